// One fetch as a Z39.50 dialogue: Init, Search and Present, as far as each is needed. No I/O.
#pragma once

#include "gateway/net/dialogue.hpp"
#include "gateway/protocols/z3950/framing.hpp"
#include "gateway/targets/target.hpp"
#include "gateway/targets/z3950/retrieval.hpp"

namespace latticegate::targets::z3950 {

/// A connection remembers its last query, so a fetch that goes on with it only presents. One from
/// the first hit always searches, so that it sees the database as it is now. If the connection or
/// its result set is lost, the fetch reconnects and searches again, once.
class Session final : public net::Dialogue {
public:
    /// Throws Error if the query cannot be sent.
    Session(std::shared_ptr<const dbconf::Database>, converters::Reader, const Fetch&,
            std::function<void(Batch)> done);

    [[nodiscard]] bool prefers(const std::any& memory) const override;
    [[nodiscard]] net::Step begin(std::any memory) override;
    [[nodiscard]] net::Step receive(std::string_view bytes) override;
    [[nodiscard]] net::Step lose(const Error&, bool in_order) override;
    void finish(std::optional<Error> failure) override;

private:
    enum class Awaiting : std::uint8_t { init, search, present };

    struct Memory {
        std::optional<lattice::NativeQuery> query;  // Of the server's result set, if it has one.
        std::size_t hits = 0;
        std::size_t format = 0;
    };

    net::Step on(const pdu::InitResponse&);
    net::Step on(pdu::SearchResponse);
    net::Step on(pdu::PresentResponse);
    net::Step on(const pdu::Close&);

    net::Step init();
    net::Step search();
    net::Step present_or_end();
    net::Step end(std::optional<Error> refusal);
    /// Reconnects if that is still allowed, and otherwise fails with `error`.
    net::Step start_over(const Error& error, std::string last_words);

    std::optional<pdu::Response> next_response();
    void expect(Awaiting) const;
    /// How many records to ask for with the search.
    [[nodiscard]] std::size_t piggyback() const;
    [[nodiscard]] bool found_nothing(const pdu::SearchResponse&) const;
    [[nodiscard]] Batch read_records() const;
    [[nodiscard]] std::string server() const;

    std::shared_ptr<const dbconf::Database> database_;
    converters::Reader reader_;
    lattice::NativeQuery query_;
    pdu::Rpn rpn_;
    std::size_t offset_;
    std::function<void(Batch)> done_;

    Retrieval retrieval_;
    pdu::PduBuffer input_;
    Memory memory_;
    Awaiting awaiting_ = Awaiting::init;
    bool started_over_ = false;
    bool partial_ = false;
    std::optional<Error> refusal_;  // A failure that leaves the connection in good order.
};

}  // namespace latticegate::targets::z3950
