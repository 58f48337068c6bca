// A fetch and a scan as Z39.50 dialogues. No I/O.
#pragma once

#include "gateway/targets/target.hpp"
#include "gateway/targets/z3950/association.hpp"

namespace latticegate::targets::z3950 {

/// Searches and presents, as far as each is needed.
/// A connection remembers its last query, so a fetch that goes on with it only presents. One from
/// the first hit always searches, so that it sees the database as it is now. If the connection or
/// its result set is lost, the fetch reconnects and searches again, once.
class FetchSession final : public Association {
public:
    /// Throws Error if the query cannot be sent.
    FetchSession(std::shared_ptr<const dbconf::Database>, converters::Reader, const Fetch&,
                 std::function<void(Batch)> done);

    [[nodiscard]] bool prefers(const std::any& memory) const override;
    [[nodiscard]] net::Step lose(const Error&, bool in_order) override;
    void finish(std::optional<Error> failure) override;

private:
    net::Step proceed(bool reused) override;
    net::Step answer(pdu::Response) override;
    net::Step on(pdu::SearchResponse);
    net::Step on(pdu::PresentResponse);

    net::Step search();
    net::Step present_or_end();
    net::Step end(std::optional<Error> refusal);

    /// How many records to ask for with the search.
    [[nodiscard]] std::size_t piggyback() const;
    [[nodiscard]] bool found_nothing(const pdu::SearchResponse&) const;
    [[nodiscard]] Batch read_records() const;

    converters::Reader reader_;
    lattice::NativeQuery query_;
    pdu::Rpn rpn_;
    std::size_t offset_;
    std::function<void(Batch)> done_;

    Retrieval retrieval_;
    bool presenting_ = false;
    bool partial_ = false;
};

/// Leaves the connection's result set as it is.
class ScanSession final : public Association {
public:
    /// Throws Error if the term cannot be sent.
    ScanSession(std::shared_ptr<const dbconf::Database>, const Scan&,
                std::function<void(TermList)> done);

    void finish(std::optional<Error> failure) override;

private:
    net::Step proceed(bool reused) override;
    net::Step answer(pdu::Response) override;

    std::string request_;
    std::function<void(TermList)> done_;
    std::vector<pdu::ScanResponse::Term> terms_;
};

}  // namespace latticegate::targets::z3950
