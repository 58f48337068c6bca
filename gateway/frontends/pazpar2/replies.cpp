#include "gateway/frontends/pazpar2/replies.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "gateway/frontends/common/turtle_results.hpp"
#include "gateway/frontends/pazpar2/arguments.hpp"
#include "gateway/protocols/diagnostics.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

using search::DatabaseReport;
using search::State;

constexpr std::string_view xml_type = "text/xml; charset=UTF-8";

net::HttpResponse response(std::string_view media_type, std::string body) {
    return {200,
            {{"Content-Type", std::string(media_type)}, {"Cache-Control", "no-store"}},
            std::move(body)};
}

/// A reply that is being written.
class Document : public XmlWriter {
public:
    Document(std::string& body, std::string_view root) : XmlWriter(body), body_(body) {
        declaration().open(root);
    }

    Document& ok() {
        element("status", "OK");
        return *this;
    }
    Document& count(std::string_view name, std::size_t value) {
        element(name, std::to_string(value));
        return *this;
    }
    net::HttpResponse finish() {
        close().markup("\n");
        return response(xml_type, std::move(body_));
    }

private:
    std::string& body_;
};

std::string_view message_of(Code code) {
    switch (code) {
        case Code::no_session: return "Session does not exist or it has expired";
        case Code::missing_parameter: return "Missing parameter";
        case Code::bad_parameter: return "Malformed parameter value";
        case Code::bad_encoding: return "Malformed parameter encoding";
        case Code::bad_setting: return "Malformed setting argument";
        case Code::record_missing: return "Record missing";
        case Code::no_targets: return "No targets";
        case Code::not_configurable: return "Target cannot be configured";
        case Code::record_failed: return "Record command failed";
        case Code::not_implemented: return "Not implemented";
        case Code::no_service: return "No service";
    }
    return {};
}

constexpr std::string_view working = "Client_Working", idle = "Client_Idle",
                           failed = "Client_Failed", in_error = "Client_Error",
                           disconnected = "Client_Disconnected";

std::string_view state_of(const DatabaseReport& report, const SearchProgress& progress) {
    if (report.state == State::ok)
        return report.is_being_read && !progress.stopped ? working : idle;
    if (report.state == State::pending) return progress.stopped ? disconnected : working;
    const bool is_down = report.state == State::suspended || report.fault == Fault::unreachable;
    return is_down ? failed : in_error;
}

/// A number of Bib-1, or from 10000 up one of ZOOM.
int diagnostic_of(const DatabaseReport& report) {
    constexpr int unsupported_search = 3, database_unavailable = 109;
    constexpr int connect_failed = 10000, decoding_failed = 10003, timed_out = 10007;
    switch (report.state) {
        case State::ok:
        case State::pending: return 0;
        case State::skipped: return unsupported_search;
        case State::suspended: return database_unavailable;
        case State::timeout: return timed_out;
        case State::failed: break;
    }
    if (report.fault == Fault::unreachable) return connect_failed;
    if (report.fault == Fault::bad_response) return decoding_failed;
    return protocols::bib1_code(report.fault.value_or(Fault::diagnostic));
}

std::size_t hits_of(const DatabaseReport& report) { return report.hits.value_or(0); }
std::size_t records_of(const DatabaseReport& report) { return report.fetched; }

/// The hits that would be left if the filter kept the same share of them all.
std::size_t approximation_of(const DatabaseReport& report) {
    return report.fetched == 0 ? hits_of(report) : hits_of(report) * report.kept / report.fetched;
}

std::size_t sum(const SearchProgress& progress, std::size_t (*part)(const DatabaseReport&)) {
    std::size_t total = 0;
    for (const DatabaseReport& report : progress.answer.databases) total += part(report);
    return total;
}

std::size_t count_in(const SearchProgress& progress, std::string_view state) {
    const auto& reports = progress.answer.databases;
    return std::count_if(reports.begin(), reports.end(), [&](const DatabaseReport& report) {
        return state_of(report, progress) == state;
    });
}

void write_name(Document& xml, const DatabaseReport& report) {
    xml.element("id", report.plan.id);
    xml.element("name", report.plan.title.empty() ? report.plan.id : report.plan.title);
}

void write_yield(Document& xml, const DatabaseReport& report) {
    xml.count("records", report.fetched).count("filtered", report.fetched - report.kept);
}

void write_target_terms(Document& xml, const SearchProgress& progress, const TermLists& lists) {
    std::vector<const DatabaseReport*> reports;
    for (const DatabaseReport& report : progress.answer.databases) {
        if (hits_of(report) > 0) reports.push_back(&report);
    }
    std::stable_sort(reports.begin(), reports.end(),
                     [](const auto* a, const auto* b) { return a->hits > b->hits; });
    reports.resize(std::min(reports.size(), lists.length));
    for (const DatabaseReport* report : reports) {
        xml.open("term");
        write_name(xml, *report);
        xml.count("frequency", hits_of(*report));
        if (lists.extended)
            write_yield(xml.count("approximation", approximation_of(*report)), *report);
        xml.element("state", state_of(*report, progress));
        xml.count("diagnostic", diagnostic_of(*report)).close();
    }
}

void write_terms(Document& xml, const std::vector<merge::FacetValue>& values, std::size_t most) {
    for (std::size_t i = 0; i < std::min(values.size(), most); ++i) {
        xml.open("term").element("name", values[i].value);
        xml.count("frequency", values[i].count).close();
    }
}

}  // namespace

std::size_t SearchProgress::active() const {
    return std::max<std::size_t>(count_in(*this, working), running && !stopped ? 1 : 0);
}

net::HttpResponse error_reply(const CommandError& refusal) {
    std::string body;
    Document xml(body, "error");
    xml.attribute("code", std::to_string(static_cast<int>(refusal.code)));
    xml.attribute("msg", message_of(refusal.code)).text(refusal.what());
    net::HttpResponse reply = xml.finish();
    reply.status = 417;
    return reply;
}

net::HttpResponse ok_reply(std::string_view command) {
    std::string body;
    return Document(body, command).ok().finish();
}

net::HttpResponse init_reply(std::string_view session) {
    constexpr std::size_t keep_alive_ms = 50'000;
    std::string body;
    Document xml(body, "init");
    xml.ok().element("session", session);
    return xml.count("protocol", 1).count("keepAlive", keep_alive_ms).finish();
}

net::HttpResponse info_reply() {
    std::string body;
    Document xml(body, "info");
    xml.open("version").element("pazpar2", "latticegate").close();
    return xml.finish();
}

net::HttpResponse stat_reply(const SearchProgress& progress) {
    const std::size_t all = progress.answer.databases.size(), active = progress.active();
    std::string body;
    Document xml(body, "stat");
    xml.count("activeclients", active).count("hits", sum(progress, hits_of));
    xml.count("records", sum(progress, records_of)).count("clients", all);
    xml.count("unconnected", count_in(progress, disconnected)).count("connecting", 0);
    xml.count("working", count_in(progress, working)).count("idle", count_in(progress, idle));
    xml.count("failed", count_in(progress, failed)).count("error", count_in(progress, in_error));
    // Rounded down, so that it is 1 only at the end.
    const std::size_t percent = all == 0 ? 0 : 100 * (all - active) / all;
    xml.element("progress", fmt::format("{}.{:02}", percent / 100, percent % 100));
    return xml.finish();
}

net::HttpResponse show_reply(const SearchProgress& progress, const HitFormat& how, bool extended) {
    const search::Answer& answer = progress.answer;
    std::string body;
    Document xml(body, "show");
    xml.ok().count("activeclients", progress.active()).count("merged", answer.clusters);
    xml.count("total", sum(progress, hits_of));
    if (extended) xml.count("approximation", sum(progress, approximation_of));
    xml.count("start", answer.start - 1).count("num", answer.results.size());
    for (const search::Result& result : answer.results) {
        write_metadata(xml.open("hit"), result, how);
        xml.count("count", result.members.size());
        if (!result.verified) xml.element("verified", "false");
        xml.element("recid", result.id).close();
    }
    return xml.finish();
}

net::HttpResponse bytarget_reply(const SearchProgress& progress, bool extended) {
    std::string body;
    Document xml(body, "bytarget");
    xml.ok();
    for (const DatabaseReport& report : progress.answer.databases) {
        xml.open("target");
        write_name(xml, report);
        xml.count("hits", hits_of(report)).count("diagnostic", diagnostic_of(report));
        if (diagnostic_of(report) != 0) {
            // pz2.js fails on an element that is empty.
            xml.element("message", report.message.empty() ? name_of(report.state) : report.message);
            xml.element("addinfo", name_of(report.state));
        }
        write_yield(xml, report);
        if (extended) xml.count("approximation", approximation_of(report));
        xml.element("state", state_of(report, progress));
        xml.element("fidelity", name_of(report.plan.fidelity));
        if (!report.plan.sent.empty()) xml.element("query_data", report.plan.sent);
        xml.close();
    }
    return xml.finish();
}

net::HttpResponse termlist_reply(const SearchProgress& progress, const TermLists& lists) {
    std::string body;
    Document xml(body, "termlist");
    if (lists.with_status) xml.ok();
    xml.count("activeclients", progress.active());
    for (const std::string& name : lists.names) {
        xml.open("list").attribute("name", name);
        if (name == target_list) write_target_terms(xml, progress, lists);
        for (const search::FacetCounts& counts : progress.answer.facets) {
            if (counts.facet == facet_named(name)) write_terms(xml, counts.values, lists.length);
        }
        xml.close();
    }
    return xml.finish();
}

net::HttpResponse record_reply(const search::Result& result, const HitFormat& how,
                               std::size_t active) {
    std::string body;
    Document xml(body, "record");
    xml.element("recid", result.id);
    write_metadata(xml.count("activeclients", active), result, how);
    return xml.finish();
}

net::HttpResponse source_reply(const dbconf::Config& config, const search::Member& member,
                               const converters::Writer& writer, bool binary) {
    const bool is_xml = writer.extension() == "xml";
    std::string body;
    if (is_xml) XmlWriter(body).declaration();
    const converters::Item item{member.record, converters::describe({&member.record, 1})};
    converters::Keys keys;
    if (is_turtle(writer)) {
        TurtleResults(config, {}).write({.item = item, .members = {member}}, keys, body);
    } else {
        writer.write_among(item, keys, body);
    }
    if (binary) return response("application/octet-stream", std::move(body));
    return response(is_xml ? xml_type : writer.media_type(), std::move(body));
}

}  // namespace latticegate::frontends::pazpar2
