// What every dialogue with a Z39.50 server has: the Init, framing, and one new start. No I/O.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/net/client/dialogue.hpp"
#include "gateway/protocols/z3950/framing.hpp"
#include "gateway/targets/z3950/retrieval.hpp"

namespace latticegate::targets::z3950 {

/// If the connection is lost after its Init, the dialogue begins again on a new one, once.
class Association : public net::Dialogue {
public:
    [[nodiscard]] net::Step begin(std::any memory) final;
    [[nodiscard]] net::Step receive(std::string_view bytes) final;
    [[nodiscard]] net::Step lose(const Error&, bool in_order) override;

protected:
    /// What a connection passes on from one dialogue to the next.
    struct Memory {
        bool scans = false;                         // Its server offered the Scan service.
        bool sorts = false;                         // And Sort.
        std::optional<lattice::NativeQuery> query;  // Of the server's result set, if it has one.
        std::optional<pdu::SortRequest> order;      // Of that set. None: the server's own.
        std::size_t hits = 0;
        std::size_t format = 0;
    };

    explicit Association(std::shared_ptr<const dbconf::Database>);

    /// The first step on a connection that is past its Init.
    virtual net::Step proceed(bool reused) = 0;
    /// Takes any response but those to Init and Close.
    virtual net::Step answer(pdu::Response) = 0;

    /// Ends the dialogue, and leaves the connection in good order.
    net::Step keep(std::optional<Error> refusal);
    /// Reconnects if that is still allowed, and otherwise fails with `error`.
    net::Step start_over(const Error& error, std::string last_words);
    [[nodiscard]] Error unasked() const;
    [[nodiscard]] std::string server() const;

    [[nodiscard]] const dbconf::Database& database() const { return *database_; }
    [[nodiscard]] Memory& memory() { return memory_; }
    [[nodiscard]] bool initialised() const { return initialised_; }
    [[nodiscard]] const std::optional<Error>& refusal() const { return refusal_; }

private:
    net::Step on(pdu::Response);
    net::Step on_init(const pdu::InitResponse&);
    std::optional<pdu::Response> next_response();

    std::shared_ptr<const dbconf::Database> database_;
    pdu::PduBuffer input_;
    Memory memory_;
    bool initialised_ = false;
    bool started_over_ = false;
    std::optional<Error> refusal_;
};

}  // namespace latticegate::targets::z3950
