#include "gateway/probe/probe.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "gateway/probe/inquiry.hpp"

namespace latticegate::probe {
namespace {

struct Step {
    const char* name;
    void (*run)(Inquiry&);
    bool for_indexes = true;
};
constexpr auto steps = std::to_array<Step>({
    {"Explain", ask_explain},
    {"first search", make_contact},
    {"finding records", find_records},
    {"record syntaxes", try_syntaxes},
    {"page cap", try_pages},
    {"character sets", try_charsets},
    {"common indexes", try_common_indexes},
    {"operators", try_operators, false},
    {"truncation and phrases", try_features, false},
    {"relevance", try_relevance, false},
    {"sorting", try_sorting, false},
    {"facets", try_facets, false},
    // Last, so that a server with many leaves requests for what matters most.
    {"further indexes", try_further_indexes},
});

std::string advice(const Inquiry& inquiry, Fault fault) {
    const char* other_protocol =
        inquiry.is_sru() ? "if this is a Z39.50 server, write z3950://HOST:PORT/DATABASE"
                         : "if this is an SRU server, write http://HOST:PORT/PATH";
    const bool has_answered = !inquiry.openers.empty();
    switch (fault) {
        case Fault::unsupported_operation:
        case Fault::bad_configuration:
        case Fault::cancelled: return {};
        case Fault::access_denied:
            return "give the login with --user and --password-env, or as user:password@ in the URL";
        case Fault::unknown_database: return "check the database's name at the end of the URL";
        case Fault::timeout:
            if (has_answered) return "allow more time with --timeout";
            return fmt::format("check host and port, or allow more time with --timeout; {}",
                               other_protocol);
        case Fault::unavailable:
        case Fault::suspended:
        case Fault::congested:
            if (!has_answered) return "try again later, and check the database's name in the URL";
            [[fallthrough]];
        case Fault::unreachable:
        case Fault::bad_response:
            if (has_answered) return "it answered before; try again later, or with a lower --rate";
            return fmt::format("check host, port and the database's name; {}", other_protocol);
        default:
            return "it takes none of the usual indexes, so it may be empty; if not, ask its "
                   "operator for their names, write them under [fields], and run \"latticegate "
                   "check --live\"";
    }
}

[[noreturn]] void fail(const Inquiry& inquiry, const Step& step, const Error& cause,
                       const std::string& way_out) {
    // The faults of a request would pass for the user's own mistakes.
    const Fault fault = blame(cause.fault()) == Blame::request ? Fault::diagnostic : cause.fault();
    throw Error(fault, inquiry.secrets.hidden(
                           fmt::format("the step \"{}\" failed: {}", step.name, cause.what())) +
                           (way_out.empty() ? "" : "\nwhat to try: " + way_out));
}

bool has_usable(const Findings& findings) {
    return std::any_of(findings.indexes.begin(), findings.indexes.end(),
                       [](const Index& index) { return index.usable(); });
}

void run_steps(Inquiry& inquiry) {
    for (const Step& step : steps) {
        if (inquiry.options.only_indexes && !step.for_indexes) return;
        if (inquiry.options.progress && (inquiry.is_sru() || step.run != ask_explain)) {
            inquiry.options.progress(
                fmt::format("step {} of {}: {}", &step - steps.data() + (inquiry.is_sru() ? 1 : 0),
                            steps.size() - (inquiry.is_sru() ? 0 : 1), step.name));
        }
        try {
            step.run(inquiry);
        } catch (const Error& error) {
            fail(inquiry, step, error, advice(inquiry, error.fault()));
        } catch (const Spent& spent) {
            if (!has_usable(inquiry.findings)) {
                fail(inquiry, step, Error(Fault::congested, spent.what()),
                     "allow more with --max-requests, --max-time or --timeout");
            }
            return inquiry.warn(
                fmt::format("the probe stopped in the step \"{}\", as {}; the rest "
                            "is not confirmed",
                            step.name, spent.what()));
        }
        if (step.run == try_further_indexes && !has_usable(inquiry.findings) &&
            !inquiry.options.tries_own_fields) {
            fail(inquiry, step, Error(Fault::diagnostic, "no index could be confirmed"),
                 "name a word that the catalogue holds with --word, or write [fields] yourself");
        }
    }
}

void add_untried(Inquiry& inquiry) {
    std::vector<Index>& indexes = inquiry.findings.indexes;
    const auto tried = static_cast<std::ptrdiff_t>(indexes.size());
    for (const auto& [name, label] : inquiry.explain.indexes) {
        const auto is_it = [&name](const Index& index) {
            return equal_ignoring_case(index.field.name, name);
        };
        if (std::any_of(indexes.begin(), indexes.begin() + tried, is_it)) continue;
        indexes.push_back({{name, inquiry.suggested[name]}, label});  // The top, if none is.
    }
}

Findings conclude(Inquiry& inquiry) {
    add_untried(inquiry);
    Findings& findings = inquiry.findings;
    findings.requests = inquiry.asker.requests();
    findings.database = inquiry.asker.database();
    findings.database.relevance = findings.relevance == Support::yes;
    findings.database.sort_fields = inquiry.sort_fields;
    findings.database.sorts_by_keys = inquiry.sorts_by_keys;
    findings.database.facet_fields = inquiry.facet_fields;
    lattice::Schema& schema = findings.database.schema;
    schema.fields.clear();
    for (Index& index : findings.indexes) {
        index.label = inquiry.secrets.hidden(index.label);
        index.remark = inquiry.secrets.hidden(index.remark);
        if (index.usable()) schema.fields.push_back(index.field);
    }
    schema.has_and = findings.has_and != Support::no;
    schema.has_or = findings.has_or != Support::no;
    schema.has_not = findings.has_not != Support::no;
    schema.words_together = findings.words_together == Support::yes;
    schema.trusted = inquiry.counts_are_sound;
    if (!inquiry.explain.title.empty()) {
        findings.database.title = inquiry.secrets.hidden(inquiry.explain.title);
    }
    if (!inquiry.explain.description.empty()) {
        findings.database.description = inquiry.secrets.hidden(inquiry.explain.description);
    }
    return std::move(findings);
}

}  // namespace

void Inquiry::tell(const std::string& line) const {
    if (options.progress) options.progress("  " + secrets.hidden(line));
}

void Inquiry::warn(const std::string& line) {
    const std::string shown = secrets.hidden(line);
    if (contains(findings.warnings, shown)) return;
    tell(line);
    findings.warnings.push_back(shown);
}

bool can_probe(const dbconf::Database& database) {
    // Its questions are those of these two protocols.
    return is_among(database.protocol, {dbconf::Protocol::z3950, dbconf::Protocol::sru});
}

Findings probe(const dbconf::Config& config, const dbconf::Database& database,
               const Options& options) {
    if (!can_probe(database)) {
        throw Error(Fault::bad_configuration,
                    "only a Z39.50 or SRU server can be probed; for a file of records, the line "
                    "url = \"file:NAME\" is a whole database file");
    }
    Inquiry inquiry(config, database, options);
    run_steps(inquiry);
    return conclude(inquiry);
}

}  // namespace latticegate::probe
