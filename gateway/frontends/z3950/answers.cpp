#include "gateway/frontends/z3950/answers.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "gateway/frontends/common/no_answer.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/z3950/server/query.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::frontends::z3950 {
namespace {

using search::Answer;
using search::DatabaseReport;
using search::State;
using wire::Bib1;
using wire::Bib1Error;
using PresentStatus = wire::PresentResponse::Status;

// Clients size their buffers by the message size, so what surrounds the records counts too.
constexpr std::size_t bytes_around_a_response = 64;
constexpr std::size_t bytes_around_a_record = 48;
constexpr std::int64_t last_position = std::int64_t{1} << 40U;

template <class Report, class Test>
std::vector<Report> those(std::vector<Report> reports, const Test& test) {
    std::erase_if(reports, [&test](const Report& report) { return !test(report); });
    return reports;
}

constexpr auto is_missing = [](const auto& report) { return report.state != State::ok; };
bool is_pending(const DatabaseReport& report) { return report.state == State::pending; }

/// Whether records that a count may have included have not come from it.
bool owes_records(const DatabaseReport& report) {
    return is_pending(report) || (is_missing(report) && report.hits.value_or(0) > report.fetched);
}

wire::DatabaseInfo info_of(const DatabaseReport& report) {
    wire::DatabaseInfo info{report.plan.id, report.plan.sent, std::string(name_of(report.state))};
    if (report.state == State::ok) {
        info.outcome.append(": ").append(name_of(report.plan.fidelity));
        info.count =
            report.kept + std::max(report.hits.value_or(0), report.fetched) - report.fetched;
    } else if (!report.message.empty()) {
        info.outcome.append(": ").append(report.message);
    }
    return info;
}

wire::SearchResponse::Status status_of(const Answer& answer) {
    using Status = wire::SearchResponse::Status;
    const auto& reports = answer.databases;
    if (answer.total > answer.clusters) return Status::estimate;
    if (std::any_of(reports.begin(), reports.end(), is_pending)) return Status::interim;
    if (std::any_of(reports.begin(), reports.end(), is_missing)) return Status::subset;
    return answer.total_is_exact ? Status::whole : Status::estimate;
}

/// Why a page is short, if that is not because the set has ended.
std::string hindrance(const Answer& answer) {
    if (answer.shortfall != search::Shortfall::none) {
        return fmt::format("the {} of the request ran out; ask again for the rest",
                           name_of(answer.shortfall));
    }
    const auto owing = those(answer.databases, owes_records);
    return owing.empty() ? "" : "records are missing from " + causes(owing);
}

}  // namespace

wire::SearchResponse to_search_response(const Answer& answer) {
    if (!answer.any_answered()) throw no_answer(answer.databases);
    wire::SearchResponse response{answer.total, status_of(answer)};
    response.databases.reserve(answer.databases.size());
    for (const DatabaseReport& report : answer.databases) {
        response.databases.push_back(info_of(report));
    }
    return response;
}

wire::SortResponse to_sort_response(const Answer& answer) {
    wire::SortResponse response{answer.total};
    if (answer.total > answer.clusters && !answer.sort_is_complete) {
        response.note =
            fmt::format("the order will cover only the records fetched, of about {}", answer.total);
    }
    return response;
}

search::ScanRequest to_scan_request(const lattice::Lattice& lattice, const wire::Scan& scan,
                                    const std::string& charset) {
    if (scan.step != 0) throw Bib1Error(Bib1::scan_step, std::to_string(scan.step));
    if (scan.count < 0) throw Bib1Error(Bib1::malformed_scan, "the number of terms is negative");
    if (static_cast<std::size_t>(scan.count) > search::max_scan_terms) {
        throw Bib1Error(Bib1::too_many_terms, std::to_string(search::max_scan_terms));
    }
    if (scan.position < 0 || scan.position > scan.count + 1) {
        throw Bib1Error(Bib1::scan_position, std::to_string(scan.position));
    }
    const wire::TermList list = wire::read_term_list(lattice, scan.start.attributes);
    // Position 0 asks for what follows the term, so the term itself is fetched and left out.
    const bool after = scan.position == 0;
    return {.attribute = list.attribute,
            .term = protocols::decode_term(scan.start.text, charset),
            .whole_values = list.whole_values,
            .before = static_cast<std::size_t>(after ? 0 : scan.position - 1),
            .count = static_cast<std::size_t>(scan.count + (after ? 1 : 0)),
            .databases = scan.databases};
}

wire::ScanResponse to_scan_response(const wire::Scan& scan, const search::ScanAnswer& answer,
                                    const std::string& charset) {
    const auto missing = those(answer.databases, is_missing);
    if (missing.size() == answer.databases.size()) throw no_answer(missing);
    wire::ScanResponse response{.position = scan.position == 0 ? 0 : answer.before + 1};
    const auto count = static_cast<std::size_t>(scan.count);
    const std::string start =
        lattice::Words(protocols::decode_term(scan.start.text, charset)).joined();
    for (const search::ScanTerm& term : answer.terms) {
        if (response.entries.size() == count) break;
        if (scan.position == 0 && lattice::Words(term.value).joined() == start) continue;
        response.entries.push_back({protocols::encode_term(term.value, charset), term.count});
    }
    using Status = wire::ScanResponse::Status;
    if (response.entries.size() < count) response.status = Status::list_ended;
    // A database that has no such list takes nothing away from it.
    if (std::any_of(missing.begin(), missing.end(),
                    [](const auto& report) { return report.state != State::skipped; })) {
        response.status = Status::cut_short;
    }
    if (!missing.empty()) response.note = "no terms came from " + causes(missing);
    return response;
}

PresentBuilder::PresentBuilder(RecordForm form, std::vector<wire::Range> ranges, SizeLimits limits,
                               bool alone)
    : form_(std::move(form)), ranges_(std::move(ranges)), limits_(limits), alone_(alone) {
    for (const wire::Range& range : ranges_) {
        if (range.start >= 1 && range.start <= last_position && range.count >= 0) continue;
        throw Bib1Error(
            Bib1::out_of_range,
            fmt::format("there are no {} records from position {}; positions start at 1",
                        range.count, range.start));
    }
    response_.next = static_cast<std::size_t>(ranges_.at(0).start);
    std::erase_if(ranges_, [](const wire::Range& range) { return range.count == 0; });
    std::reverse(ranges_.begin(), ranges_.end());
}

std::optional<PresentBuilder::Page> PresentBuilder::wanted() const {
    if (ranges_.empty()) return std::nullopt;
    const std::size_t room = search::max_page_size - response_.positions.size();
    return Page{static_cast<std::size_t>(ranges_.back().start),
                std::min(static_cast<std::size_t>(ranges_.back().count), room),
                form_.has_stylesheet()};
}

bool PresentBuilder::append(wire::Position position) {
    const std::size_t size = size_of(position);
    if (std::holds_alternative<wire::OutgoingRecord>(position.content)) {
        if (size > limits_.record) {
            position.content = Bib1Error(Bib1::over_record_size, std::to_string(size));
        } else if (size > limits_.message && !alone_) {
            position.content = Bib1Error(Bib1::over_message_size, std::to_string(size));
        }
    }
    bytes_ += size_of(position) + position.database.size() + bytes_around_a_record;
    // The first one always goes, so that the client gets on.
    if (!response_.positions.empty() && bytes_ + bytes_around_a_response > limits_.message) {
        return false;
    }
    response_.positions.push_back(std::move(position));
    return true;
}

void PresentBuilder::end_early(const Answer& answer) {
    const std::string why = hindrance(answer);
    if (response_.positions.empty()) {
        response_.refusal =
            why.empty() ? Bib1Error(Bib1::out_of_range,
                                    fmt::format("position {} is past the end of the {} records",
                                                answer.start, answer.total))
                        : Bib1Error::of(Error(Fault::unavailable, why));
    } else if (!why.empty()) {
        response_.status = PresentStatus::cut_short;
        response_.note = why;
    }
    if (why.empty()) response_.next = 0;
}

void PresentBuilder::add(const Answer& answer) {
    const Page page = wanted().value();
    const bool capped = page.count < static_cast<std::size_t>(ranges_.back().count);
    ranges_.pop_back();
    response_.next = page.start;
    for (const search::Result& result : answer.results) {
        if (!append(form_.write(result))) {
            response_.status = PresentStatus::message_full;
            return ranges_.clear();
        }
        ++response_.next;
    }
    if (answer.results.size() < page.count) {
        end_early(answer);
        return ranges_.clear();
    }
    if (!answer.has_more && hindrance(answer).empty()) response_.next = 0;
    const bool wants_more = (capped && answer.has_more) || !ranges_.empty();
    if (wants_more && response_.positions.size() == search::max_page_size) {
        response_.status = PresentStatus::cut_short;
        response_.note = fmt::format("a response holds at most {} records", search::max_page_size);
        ranges_.clear();
    }
}

}  // namespace latticegate::frontends::z3950
