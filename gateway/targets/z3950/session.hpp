// A fetch and a scan as Z39.50 dialogues. No I/O.
#pragma once

#include "gateway/targets/target.hpp"
#include "gateway/targets/z3950/association.hpp"

namespace latticegate::targets::z3950 {

/// Searches, sorts and presents, as far as each is needed.
/// A connection remembers its last query and order, so a fetch that goes on with them only
/// presents. One from the first hit always searches, so that it sees the database as it is now, and
/// so does one that wants facets. If the connection or its result set is lost, the fetch reconnects
/// and searches and sorts again, once.
class FetchSession final : public Association {
public:
    /// Throws Error if the query cannot be sent.
    FetchSession(std::shared_ptr<const dbconf::Database>, converters::Reader, const Fetch&,
                 std::function<void(Batch)> done);

    [[nodiscard]] bool prefers(const std::any& memory) const override;
    [[nodiscard]] net::Step lose(const Error&, bool in_order) override;
    void finish(std::optional<Error> failure) override;

private:
    enum class Awaited : std::uint8_t { search, sort, present };

    net::Step proceed(bool reused) override;
    net::Step answer(pdu::Response) override;
    net::Step on(pdu::SearchResponse);
    net::Step on(const pdu::SortResponse&);
    net::Step on(pdu::PresentResponse);

    net::Step search();
    net::Step use_result_set();
    net::Step present_or_end();
    net::Step end(std::optional<Error> refusal);

    [[nodiscard]] bool has_result_set(const Memory&) const;
    /// How many records to ask for with the search.
    [[nodiscard]] std::size_t piggyback() const;
    [[nodiscard]] bool found_nothing(const pdu::SearchResponse&) const;
    [[nodiscard]] Batch read_records() const;

    converters::Reader reader_;
    lattice::NativeQuery query_;
    pdu::Rpn rpn_;
    std::optional<pdu::SortRequest> order_;
    std::size_t offset_;
    std::size_t facet_values_;  // 0 if none are asked for.
    std::function<void(Batch)> done_;

    Retrieval retrieval_;
    Awaited awaited_ = Awaited::search;
    bool partial_ = false;
    bool is_sorted_ = false;
    std::vector<pdu::TermCount> term_counts_;
    std::vector<protocols::FacetCounts> facets_;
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
