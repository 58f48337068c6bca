#include "gateway/cli/commands/probing.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "dbconf/read/value_fields.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/probe/asker.hpp"
#include "gateway/probe/report.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::cli {
namespace {

std::optional<double> number(const Arguments& arguments, const std::string& name, double least,
                             double most) {
    if (!arguments.has(name)) return std::nullopt;
    const std::string text = arguments.value(name);
    if (const auto value = parse_number<double>(text); value && *value >= least && *value <= most) {
        return value;
    }
    throw Error(Fault::bad_parameter, fmt::format("--{} is \"{}\"; write a number from {} to {}",
                                                  name, text, least, most));
}

void read_seconds(const Arguments& arguments, const std::string& name,
                  std::chrono::milliseconds& time) {
    if (const auto seconds = number(arguments, name, 0.01, 3600)) {
        time = std::chrono::milliseconds(static_cast<std::int64_t>(*seconds * 1000));
    }
}

void report(const dbconf::Database& database, std::string_view text) {
    for (const std::string_view line : split(text, "\n")) {
        print(printable(fmt::format("{}: {}", database.id, line)) + '\n');
    }
}

bool agrees_with_server(const dbconf::Config& config, const dbconf::Database& database,
                        const probe::Options& options) {
    if (options.progress)
        options.progress(fmt::format("probing {}: {}", database.id, database.url));
    try {
        const probe::Findings findings = probe::probe(config, database, options);
        bool harmless = true;
        for (const auto& [harmful, text] :
             probe::differences(database, findings, *config.lattice)) {
            report(database, (harmful ? "disagrees: " : "could use: ") + text);
            harmless = harmless && !harmful;
        }
        for (const std::string& warning : findings.warnings) report(database, "note: " + warning);
        if (harmless) report(database, "no search contradicts the file");
        return harmless;
    } catch (const Error& error) {
        report(database, error.what());
        return false;
    }
}

/// Its fields can do all that patterns can, so the only question is whether a search works.
bool answers(const dbconf::Config& config, const dbconf::Database& database,
             const probe::Options& options) {
    try {
        const lattice::NativeQuery query({database.schema.fields.front().name, {.text = "the"}});
        const targets::Batch batch = probe::Asker(config, database, options).fetch(query, 1);
        for (const std::string& warning : batch.warnings) report(database, "note: " + warning);
        report(database, batch.failure ? batch.failure->what() : "it answers a search");
        return !batch.failure;
    } catch (const std::runtime_error& error) {
        report(database, error.what());
        return false;
    }
}

}  // namespace

std::vector<Option> probe_options() {
    return {{"word", "WORD", "A word that the catalogue holds, if the usual ones find nothing", 'w',
             Option::Takes::values},
            {"rate", "N", "Requests a second; 0 is no limit (default: 4, and none on loopback)"},
            {"timeout", "SECONDS", "For one search (default: 10)"},
            {"max-time", "SECONDS", "For one server (default: 300)"},
            {"max-requests", "N", "To one server (default: 400)"},
            {"quiet", "", "Show no progress", 'q', Option::Takes::nothing}};
}

probe::Options read_probe_options(const Arguments& arguments) {
    probe::Options options;
    for (const std::string& word : arguments.values("word")) {
        if (lattice::Words(word).empty()) {
            throw Error(Fault::bad_parameter, "--word needs letters or digits, as in --word emma");
        }
        options.words.push_back(lattice::to_nfc(trim(word)));
    }
    options.requests_per_second = number(arguments, "rate", 0, 100'000);
    if (options.requests_per_second > 0.0 && options.requests_per_second < 0.001) {
        throw Error(Fault::bad_parameter,
                    "--rate is too low; write at least 0.001, or 0 for no limit");
    }
    read_seconds(arguments, "timeout", options.request_time);
    read_seconds(arguments, "max-time", options.whole_time);
    if (const auto most = number(arguments, "max-requests", 1, 10'000)) {
        options.most_requests = static_cast<std::size_t>(*most);
    }
    if (!arguments.has("quiet")) options.progress = tell;
    return options;
}

Exit check_live(const Arguments& arguments, const dbconf::Config& config) {
    probe::Options options = read_probe_options(arguments);
    options.tries_own_fields = true;
    std::vector<std::string> names;
    for (const std::string& list : arguments.values("databases")) {
        for (std::string& name : split_names(list)) names.push_back(std::move(name));
    }
    std::size_t probed = 0, at_fault = 0;
    for (const auto& database : dbconf::select_databases(config, names)) {
        const bool holds_values = traits_of(database->protocol).holds_values;
        if (!holds_values && !probe::can_probe(*database)) {
            report(*database, fmt::format("not probed, as its protocol is {}",
                                          dbconf::name_of(database->protocol)));
            continue;
        }
        ++probed;
        if (!(holds_values ? answers : agrees_with_server)(config, *database, options)) ++at_fault;
    }
    print(
        fmt::format("Servers that agree with their files: {} of {}\n", probed - at_fault, probed));
    return at_fault == 0 ? Exit::success : Exit::no_answer;
}

}  // namespace latticegate::cli
