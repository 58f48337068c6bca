#include "gateway/frontends/sru/answer.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/xml_writer.hpp"
#include "converters/origin.hpp"
#include "converters/xslt/xslt.hpp"
#include "gateway/frontends/common/no_answer.hpp"

namespace latticegate::frontends::sru {
namespace {

using search::Answer;
using search::DatabaseReport;
using search::State;

std::string_view flag(bool value) { return value ? "true" : "false"; }

/// VuFind fails a whole search if this text is anywhere in the response.
std::string without_diagnostic_uris(std::string xml) {
    constexpr std::string_view uri = "info:srw/diagnostic";
    for (auto at = xml.find(uri); at != std::string::npos; at = xml.find(uri, at)) {
        xml.replace(at, uri.size(), "SRU diagnostic ");
    }
    return xml;
}

std::string record_extra(const search::Result& result) {
    std::string out;
    XmlWriter xml(out);
    xml.open("lg:result").attribute("xmlns:lg", extension_namespace).attribute("id", result.id);
    xml.attribute("verified", flag(result.verified));
    for (const search::Member& member : result.members) {
        xml.open("lg:member").attribute("database", member.database);
        xml.attribute("id", member.record.id());
        if (const std::string_view handle = handle_of(member.record); !handle.empty())
            xml.attribute("source", source_of(member.record)).attribute("handle", handle);
        xml.close();
    }
    xml.close();
    return out;
}

protocols::sru::OutgoingRecord to_record(const protocols::sru::SruRequest& request,
                                         const search::Result& result, const OutputFormat* format,
                                         converters::Keys& keys) {
    protocols::sru::OutgoingRecord record{.extra = record_extra(result)};
    if (!request.schema->is_xml && format != nullptr) {
        converters::Keys own;  // Each record is a document.
        record.loss = failure_of([&] { format->write(result, own, record.data); });
        return record;
    }
    const converters::Writer* writer = format != nullptr ? &format->writer_for(result) : nullptr;
    if (writer == nullptr || !writes_xml(*writer)) {
        writer = &converters::writer(request.schema->name);
    } else if (!request.own_schema.empty()) {
        record.schema = protocols::sru::own_schema_identifier(request.own_schema);
    }
    record.loss = failure_of([&] { writer->write_among(result.item, keys, record.data); });
    return record;
}

void write_condition(XmlWriter& xml, const lattice::ConditionReport& condition) {
    xml.open("lg:condition").attribute("attribute", condition.attribute);
    xml.attribute("operation", name_of(condition.operation));
    for (const std::string& field : condition.fields) xml.element("lg:field", field);
    for (const std::string& note : condition.notes) xml.element("lg:note", note);
    xml.close();
}

void write_database(XmlWriter& xml, const DatabaseReport& report) {
    xml.open("lg:database").attribute("id", report.plan.id);
    xml.attribute("state", name_of(report.state));
    xml.attribute("fidelity", name_of(report.plan.fidelity));
    if (report.hits) xml.attribute("hits", std::to_string(*report.hits));
    xml.attribute("fetched", std::to_string(report.fetched));
    xml.attribute("kept", std::to_string(report.kept));
    xml.attribute("selection", name_of(report.selection));
    xml.attribute("ms", std::to_string(report.time.count()));
    if (!report.message.empty()) xml.element("lg:message", report.message);
    if (!report.plan.sent.empty()) xml.element("lg:sent", report.plan.sent);
    for (const auto& condition : report.plan.conditions) write_condition(xml, condition);
    for (const std::string& note : report.plan.notes) xml.element("lg:note", note);
    for (const std::string& warning : report.warnings) xml.element("lg:warning", warning);
    xml.close();
}

/// VuFind's source facet, in no namespace. A database that failed has no count to give.
void write_count(XmlWriter& xml, const DatabaseReport& report) {
    if (report.state != State::ok) return;
    const std::size_t unfetched =
        std::max(report.hits.value_or(0), report.fetched) - report.fetched;
    xml.open("resultCountForDatabase").element("databaseId", report.plan.id);
    xml.element("databaseCode", report.plan.id);
    xml.element("databaseName", report.plan.title.empty() ? report.plan.id : report.plan.title);
    xml.element("numberOfRecords", std::to_string(report.kept + unfetched)).close();
}

void write_shortfall(XmlWriter& xml, search::Shortfall shortfall) {
    if (shortfall == search::Shortfall::none) return;
    const std::string_view reason =
        shortfall == search::Shortfall::deadline ? "deadline" : "budget";
    xml.open("lg:shortPage").attribute("reason", reason);
    xml.text(
        fmt::format("the {} of the request ran out before this page was full; go on at "
                    "nextRecordPosition",
                    reason));
    xml.close();
}

std::string response_extra(const Answer& answer, std::string_view unsorted) {
    std::string out;
    XmlWriter xml(out);
    xml.open("lg:search").attribute("xmlns:lg", extension_namespace);
    if (answer.any_answered()) xml.attribute("totalIsExact", flag(answer.total_is_exact));
    write_shortfall(xml, answer.shortfall);
    if (!unsorted.empty()) xml.element("lg:unsorted", unsorted);
    if (!answer.sort.empty()) {
        xml.open("lg:sort").attribute("complete", flag(answer.sort_is_complete));
        xml.text(to_string(answer.sort)).close();
    }
    for (const DatabaseReport& report : answer.databases) write_database(xml, report);
    xml.close();
    for (const DatabaseReport& report : answer.databases) write_count(xml, report);
    return without_diagnostic_uris(std::move(out));
}

}  // namespace

protocols::sru::SearchResult to_search_result(const protocols::sru::SruRequest& request,
                                              const Answer& answer, std::string_view unsorted,
                                              const OutputFormat* format) {
    protocols::sru::SearchResult result;
    result.extra = response_extra(answer, unsorted);
    if (!answer.any_answered() && answer.total == 0) {
        result.diagnostic = no_answer(answer.databases);
        return result;
    }
    result.total = answer.total;
    result.total_is_exact = answer.total_is_exact;
    if (request.count == 0) return result;

    converters::Keys keys;
    for (const search::Result& found : answer.results) {
        result.records.push_back(to_record(request, found, format, keys));
    }
    if (answer.has_more) {
        result.next = request.start + answer.results.size();
    } else if (request.start > std::max<std::size_t>(answer.total, 1)) {
        result.diagnostic = Error(Fault::start_out_of_range,
                                  fmt::format("startRecord {} is past the end of the {} records",
                                              request.start, answer.total),
                                  std::to_string(request.start));
    }
    return result;
}

protocols::sru::ScanResult to_scan_result(const search::ScanAnswer& answer) {
    protocols::sru::ScanResult result;
    result.terms.reserve(answer.terms.size());
    for (const auto& [value, count] : answer.terms) result.terms.emplace_back(value, count);
    XmlWriter xml(result.extra);
    xml.open("lg:scan").attribute("xmlns:lg", extension_namespace);
    xml.attribute("cutShort", flag(answer.cut_short));
    bool answered = !answer.terms.empty();
    for (const search::ScanReport& report : answer.databases) {
        xml.open("lg:database").attribute("id", report.id);
        xml.attribute("state", name_of(report.state));
        if (!report.message.empty()) xml.element("lg:message", report.message);
        xml.close();
        answered = answered || report.state == State::ok;
    }
    xml.close();
    if (!answered) result.diagnostic = no_answer(answer.databases);
    return result;
}

}  // namespace latticegate::frontends::sru
