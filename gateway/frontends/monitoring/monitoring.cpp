#include "gateway/frontends/monitoring/monitoring.hpp"

#include <algorithm>
#include <iterator>

#include <fmt/core.h>

#include "base/json_writer.hpp"
#include "base/log.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/search/health/statistics.hpp"

namespace latticegate::frontends {
namespace {

using search::Statistics;

std::string_view kind_of(Fault fault) {
    switch (fault) {
        case Fault::unreachable: return "unreachable";
        case Fault::timeout: return "timeout";
        case Fault::access_denied: return "access_denied";
        case Fault::unavailable: return "unavailable";
        case Fault::result_set_lost: return "result_set_lost";
        case Fault::bad_response: return "bad_response";
        case Fault::diagnostic: return "diagnostic";
        case Fault::suspended: return "suspended";
        case Fault::congested: return "congested";
        case Fault::cancelled: return "cancelled";
        default: return blame(fault) == Blame::request ? "query" : "local";
    }
}

std::string label(std::string_view name, std::string_view value) {
    std::string text = fmt::format("{}=\"", name);
    for (const char c : value) {
        if (c == '\\' || c == '"' || c == '\n') text += '\\';
        text += c == '\n' ? 'n' : c;
    }
    return text + '"';
}

std::string labels(const std::string& first, std::string_view name, std::string_view value) {
    return fmt::format("{},{}", first, label(name, value));
}

class Exposition {
public:
    /// The samples that follow are of this family.
    Exposition& family(std::string_view name, std::string_view type, std::string_view help) {
        name_ = fmt::format("latticegate_{}", name);
        fmt::format_to(std::back_inserter(text_), "# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                       type);
        return *this;
    }

    template <class Number>
    void sample(Number value, const std::string& labels = {}, std::string_view suffix = {}) {
        text_.append(name_).append(suffix);
        if (!labels.empty()) text_.append("{").append(labels).append("}");
        fmt::format_to(std::back_inserter(text_), " {}\n", value);
    }

    [[nodiscard]] std::string take() { return std::move(text_); }

private:
    std::string text_, name_;
};

void add_process(Exposition& out, const Figures& figures) {
    const net::Traffic& traffic = figures.traffic;
    out.family("requests_total", "counter", "Requests by HTTP status, or Bib-1 diagnostic.");
    for (const auto& [key, count] : traffic.requests)
        out.sample(count,
                   labels(label("frontend", key.first), "status", std::to_string(key.second)));
    out.family("refusals_total", "counter", "Requests and connections that met a limit.");
    for (std::size_t i = 0; i < traffic.refusals.size(); ++i)
        out.sample(traffic.refusals[i], label("limit", net::limit_names[i]));
    out.family("requests_in_flight", "gauge", "Requests being answered.").sample(traffic.in_flight);
    out.family("connections", "gauge", "Open connections of clients.").sample(traffic.connections);
    out.family("reloads_total", "counter", "Reloads of the configuration.");
    out.sample(figures.reloads, label("result", "ok"));
    out.sample(figures.refused_reloads, label("result", "refused"));
    out.family("log_lines_dropped_total", "counter", "Lines lost because the log was not read.")
        .sample(dropped_log_lines());
}

void add_latency(Exposition& out, const std::string& target, const Statistics& counts) {
    const auto& bounds = Statistics::latency_bounds;
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < counts.fetches.size(); ++i) {
        total += counts.fetches[i];
        const std::string bound = i < bounds.size() ? fmt::format("{}", bounds[i]) : "+Inf";
        out.sample(total, labels(target, "le", bound), "_bucket");
    }
    out.sample(static_cast<double>(counts.microseconds) / 1e6, target, "_sum");
    out.sample(total, target, "_count");
}

void add_errors(Exposition& out, const std::string& target, const Statistics& counts) {
    std::map<std::string_view, std::uint64_t> by_kind;
    for (std::size_t i = 0; i < counts.failures.size(); ++i)
        by_kind[kind_of(static_cast<Fault>(i))] += counts.failures[i];
    for (const auto& [kind, count] : by_kind) out.sample(count, labels(target, "kind", kind));
}

void add_fidelity(Exposition& out, const std::string& target, const Statistics& counts) {
    for (std::size_t i = 0; i < counts.searches.size(); ++i) {
        out.sample(counts.searches[i].load(),
                   labels(target, "fidelity", name_of(static_cast<lattice::Fidelity>(i))));
    }
}

void add_records(Exposition& out, const std::string& target, const Statistics& counts) {
    out.sample(counts.records.load(), target);
}

void add_suspension(Exposition& out, const std::string& target, const Statistics& counts) {
    out.sample(counts.suspended ? 1 : 0, target);
}

struct TargetFamily {
    std::string_view name, type, help;
    void (*add)(Exposition&, const std::string& target, const Statistics&);
};

constexpr TargetFamily target_families[] = {
    {"target_latency_seconds", "histogram", "Time of a fetch from a database.", add_latency},
    {"target_errors_total", "counter", "Fetches that failed.", add_errors},
    {"target_searches_total", "counter", "Searches by fidelity of the query sent.", add_fidelity},
    {"target_records_total", "counter", "Records fetched.", add_records},
    {"target_suspended", "gauge", "1 while the database is suspended.", add_suspension},
};

}  // namespace

net::HttpResponse health_response(const search::Gateway& gateway) {
    const auto& databases = gateway.config().databases;
    const auto suspended = std::count_if(databases.begin(), databases.end(), [](const auto& one) {
        return search::statistics_of(one->id).suspended.load();
    });
    std::string body;
    JsonWriter json(body);
    json.begin_object().key("ok").flag(true);
    json.key("databases").integer(std::ssize(databases)).key("suspended").integer(suspended);
    json.key("sharing_problem").text_or_null(gateway.sharing_problem()).end_object();
    return json_response(200, body + '\n');
}

net::HttpResponse metrics_response(const search::Gateway& gateway, const Figures& figures) {
    Exposition out;
    add_process(out, figures);
    out.family("sharing_problem", "gauge",
               "1 while the state shared through Redis is out of reach.")
        .sample(gateway.sharing_problem().empty() ? 0 : 1);
    for (const TargetFamily& family : target_families) {
        out.family(family.name, family.type, family.help);
        for (const auto& database : gateway.config().databases)
            family.add(out, label("target", database->id), search::statistics_of(database->id));
    }
    return {200,
            {{"Content-Type", "text/plain; version=0.0.4; charset=utf-8"},
             {"Cache-Control", "no-store"}},
            out.take()};
}

}  // namespace latticegate::frontends
