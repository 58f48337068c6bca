#include "gateway/targets/z3950/session.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "dbconf/sort_field.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/targets/z3950/counts.hpp"

namespace latticegate::targets::z3950 {

using net::Step;

namespace {

/// A count is the same in any order, so it needs no Sort.
std::optional<pdu::SortRequest> sort_request_of(const Fetch& fetch,
                                                const dbconf::Database& database) {
    if (fetch.sort.empty() || fetch.count == 0) return std::nullopt;
    const merge::SortKey key = fetch.sort.front();
    return pdu::SortRequest{pdu::parse_field(dbconf::sort_field_of(database, name_of(key.by))),
                            key.descending};
}

}  // namespace

FetchSession::FetchSession(std::shared_ptr<const dbconf::Database> described,
                           converters::Reader reader, const Fetch& fetch,
                           std::function<void(Batch)> done)
    : Association(std::move(described)),
      reader_(std::move(reader)),
      query_(fetch.query),
      rpn_(pdu::encode_terms(pdu::to_rpn(query_, database().bare_words), database().query_charset)),
      order_(sort_request_of(fetch, database())),
      offset_(fetch.offset),
      facet_values_(database().facet_fields.empty() ? 0 : fetch.facet_values),
      done_(std::move(done)),
      retrieval_(fetch.offset, fetch.count, database().chunk,
                 pdu::record_formats(database().syntaxes, database().z3950.element_set)) {}

bool FetchSession::prefers(const std::any& memory) const {
    const auto* known = std::any_cast<Memory>(&memory);
    return known != nullptr && has_result_set(*known);
}

bool FetchSession::has_result_set(const Memory& known) const {
    return known.query == query_ && known.order == order_;
}

Step FetchSession::proceed(bool reused) {
    if (reused) retrieval_.prefer_format(memory().format);
    if (offset_ == 0 || facet_values_ > 0 || !has_result_set(memory())) return search();
    retrieval_.set_hits(memory().hits);
    return use_result_set();
}

Step FetchSession::answer(pdu::Response response) {
    auto* found = std::get_if<pdu::SearchResponse>(&response);
    const auto* sorted = std::get_if<pdu::SortResponse>(&response);
    auto* presented = std::get_if<pdu::PresentResponse>(&response);
    if (found != nullptr && awaited_ == Awaited::search) return on(std::move(*found));
    if (sorted != nullptr && awaited_ == Awaited::sort) return on(*sorted);
    if (presented != nullptr && awaited_ == Awaited::present) return on(std::move(*presented));
    throw unasked();
}

Step FetchSession::lose(const Error& error, bool in_order) {
    // Some servers die on a large Present.
    if (initialised() && awaited_ == Awaited::present) retrieval_.ask_for_less();
    return Association::lose(error, in_order);
}

Step FetchSession::on(pdu::SearchResponse response) {
    if (found_nothing(response)) {
        retrieval_.set_hits(0);
        is_sorted_ = order_.has_value();
        return end(std::nullopt);
    }
    const std::vector<pdu::Diagnostic>& diagnostics = response.records.diagnostics;
    const bool changed_format = retrieval_.change_format(diagnostics);
    const bool usable = response.hits > 0 ? response.succeeded || response.partial
                                          : response.succeeded && diagnostics.empty();
    if (!usable) {
        if (changed_format) return search();
        if (!diagnostics.empty()) return end(to_error(diagnostics));
        return end(Error(Fault::diagnostic, server() + " refused the search, and gave no reason"));
    }
    // Any other diagnostic is about the piggybacked records, and a Present will meet it again.
    const bool piggybacked = piggyback() > 0;
    partial_ = response.partial;
    term_counts_ = std::move(response.term_counts);
    facets_ = std::move(response.facets);
    memory().hits = response.hits;
    retrieval_.set_hits(response.hits);
    if (piggybacked) retrieval_.take(std::move(response.records.entries));
    if (!order_ || response.hits < 2) return use_result_set();
    // A server may end the session for a service that it did not agree to.
    if (!memory().sorts) {
        return end(Error(Fault::unsupported_sort, server() + " does not offer Sort"));
    }
    awaited_ = Awaited::sort;
    return {Step::Then::listen, pdu::encode(*order_)};
}

Step FetchSession::on(const pdu::SortResponse& response) {
    if (response.succeeded) return use_result_set();
    if (response.diagnostics.empty()) {
        return end(Error(Fault::unsupported_sort,
                         server() + " did not sort all the hits, and gave no reason"));
    }
    const Error error = to_error(response.diagnostics);
    if (error.fault() == Fault::result_set_lost) {
        return start_over(error, pdu::encode(pdu::CloseRequest{}));
    }
    // An unsupported use attribute here says nothing of the indexes that can be searched.
    return end(Error(Fault::unsupported_sort, error.what(), error.detail()));
}

Step FetchSession::on(pdu::PresentResponse response) {
    if (!response.records.entries.empty()) {
        retrieval_.take(std::move(response.records.entries));
        return present_or_end();
    }
    if (!response.records.diagnostics.empty()) {
        const Error error = to_error(response.records.diagnostics);
        if (error.fault() == Fault::result_set_lost) {
            return start_over(error, pdu::encode(pdu::CloseRequest{}));
        }
    }
    if (std::optional<Error> failure = retrieval_.recover(response)) return end(std::move(failure));
    return present_or_end();
}

std::size_t FetchSession::piggyback() const {
    const pdu::PresentRequest wanted = retrieval_.next();
    // Records that came with the search would be unsorted.
    return database().z3950.piggyback && !order_ && wanted.start == 1 ? wanted.count : 0;
}

bool FetchSession::found_nothing(const pdu::SearchResponse& response) const {
    const std::vector<pdu::Diagnostic>& all = response.records.diagnostics;
    return response.hits == 0 && !all.empty() &&
           std::all_of(all.begin(), all.end(), [this](const pdu::Diagnostic& one) {
               return means_no_hits(database(), one.code, to_error({one}).what());
           });
}

Step FetchSession::search() {
    awaited_ = Awaited::search;
    memory().query.reset();
    pdu::SearchRequest request{database().z3950.database, rpn_, piggyback(),
                               retrieval_.next().format};
    if (facet_values_ > 0) {
        request.facet_terms = facet_values_;
        for (const auto& [name, field] : database().facet_fields) add_once(request.facets, field);
    }
    return {Step::Then::listen, pdu::encode(request)};
}

Step FetchSession::use_result_set() {
    memory().query = query_;
    memory().order = order_;
    is_sorted_ = order_.has_value();
    return present_or_end();
}

Step FetchSession::present_or_end() {
    const pdu::PresentRequest wanted = retrieval_.next();
    if (wanted.count == 0) return end(retrieval_.format_failure());
    awaited_ = Awaited::present;
    return {Step::Then::listen, pdu::encode(wanted)};
}

Step FetchSession::end(std::optional<Error> refusal) {
    if (!refusal) memory().format = retrieval_.format();
    return keep(std::move(refusal));
}

void FetchSession::finish(std::optional<Error> failure) {
    Batch batch = read_records();
    batch.hits = retrieval_.hits();
    batch.was_recounted = retrieval_.was_recounted();
    batch.failure = failure ? failure : refusal();
    batch.is_sorted = is_sorted_;
    batch.word_counts = word_counts_of(term_counts_, query_, database().query_charset);
    if (facet_values_ > 0) {
        batch.facets =
            hit_counts_of(std::move(facets_), database(), batch.hits.value_or(0), facet_values_);
    }
    if (partial_) batch.warnings.emplace_back("the server found only part of the matches");
    if (retrieval_.ended_early()) {
        batch.warnings.push_back(fmt::format("the server counted {} records, but has no record {}",
                                             *batch.hits, offset_ + batch.advanced + 1));
    }
    done_(std::move(batch));
}

Batch FetchSession::read_records() const {
    Batch batch;
    batch.records.reserve(retrieval_.entries().size());
    const auto warn = [&](const std::exception& why) {
        batch.warnings.push_back(
            fmt::format("record {} was left out: {}", offset_ + batch.advanced, why.what()));
    };
    for (const pdu::Entry& entry : retrieval_.entries()) {
        ++batch.advanced;
        if (const auto* diagnostic = std::get_if<pdu::Diagnostic>(&entry)) {
            warn(to_error({*diagnostic}));
            continue;
        }
        try {
            const auto* opac = std::get_if<pdu::OpacRecord>(&entry);
            std::vector<std::string> repairs;
            batch.records.push_back(
                opac != nullptr ? reader_.read(to_xml(*opac, database().reading.charset, repairs))
                                : reader_.read(std::get<std::string>(entry)));
            // Without a position, the same repair of many records is told once.
            for (const std::string& repair : repairs) {
                batch.warnings.push_back("OPAC records: " + repair);
            }
        } catch (const std::exception& error) {
            warn(error);
        }
    }
    return batch;
}

ScanSession::ScanSession(std::shared_ptr<const dbconf::Database> described, const Scan& scan,
                         std::function<void(TermList)> done)
    : Association(std::move(described)),
      request_(pdu::encode(pdu::ScanRequest{
          database().z3950.database,
          pdu::encode_terms(pdu::scan_point(scan.field, scan.term, scan.whole_values),
                            database().query_charset),
          scan.before, scan.count})),
      done_(std::move(done)) {}

Step ScanSession::proceed(bool /*reused*/) {
    if (memory().scans) return {Step::Then::listen, request_};
    return keep(Error(Fault::unsupported_operation, server() + " does not offer Scan"));
}

Step ScanSession::answer(pdu::Response response) {
    auto* list = std::get_if<pdu::ScanResponse>(&response);
    if (list == nullptr) throw unasked();
    terms_ = std::move(list->terms);
    if (!terms_.empty()) return keep(std::nullopt);
    if (!list->diagnostics.empty()) return keep(to_error(list->diagnostics));
    if (!list->failed) return keep(std::nullopt);
    return keep(Error(Fault::diagnostic, server() + " refused the scan, and gave no reason"));
}

void ScanSession::finish(std::optional<Error> failure) {
    TermList list{.failure = failure ? failure : refusal()};
    const std::string& charset = database().query_charset;
    list.terms.reserve(terms_.size());
    for (const auto& [value, display, count] : terms_) {
        list.terms.emplace_back(protocols::listed_form(protocols::decode_term(value, charset),
                                                       protocols::decode_term(display, charset)),
                                count);
    }
    done_(std::move(list));
}

}  // namespace latticegate::targets::z3950
