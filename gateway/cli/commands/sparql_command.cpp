// latticegate sparql
#include "gateway/cli/commands/sparql_command.hpp"

#include <cstdio>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/utf8.hpp"
#include "dbconf/files/text_file.hpp"
#include "gateway/cli/commands/text_report.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/frontends/sparql/descriptions.hpp"
#include "gateway/net/wait_for.hpp"
#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::cli {
namespace {

std::optional<std::string> read_standard_input(Problems& problems) {
    std::string bytes(4 * sparql::max_query_bytes, '\0');  // Enough to see that it is too long.
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stdin));
    return dbconf::decode_text(bytes, "standard input", problems);
}

sparql::Prepared prepare(const Arguments& arguments, RunningGateway& running, const Task& task,
                         std::string query) {
    sparql::SparqlRequest request{std::move(query), task.request.databases};
    if (arguments.has("mapping"))
        request.mapping = lattice::parse_mapping(arguments.value("mapping"));
    return sparql::prepare(running.gateway(), std::move(request));
}

std::string unfolding_text(const sparql::Prepared& prepared) {
    std::vector<std::string> parts;
    parts.reserve(prepared.unfolding.records.size());
    for (const std::string& iri : prepared.unfolding.records)
        parts.push_back(fmt::format("<{}> is looked up\n", printable(iri)));
    for (const sparql::PlannedSearch& search : plan(prepared)) {
        const std::string when = search.for_each.empty()
                                     ? ""
                                     : fmt::format(", for each {} found before", search.for_each);
        parts.push_back(printable(fmt::format("{}{}: {}", search.subject, when, search.query)) +
                        "\n\n" + plan_text(search.databases));
    }
    if (parts.empty()) parts.emplace_back("No record can match, so no database is asked.\n");
    for (const std::string& note : prepared.unfolding.notes)
        parts.push_back(printable(note) + '\n');
    return join(parts, "\n");
}

struct SparqlOutput {
    std::string text;
    std::optional<Error> failure;
};

/// Tells what the answer lacks, and returns its text.
std::string report_outcome(const sparql::Outcome& outcome, const sparql::Format& format) {
    for (const std::string& note : outcome.notes) tell(note);
    for (const sparql::Gap& gap : outcome.gaps) tell(gap.text());
    return format.write(outcome.results);
}

Exit run_sparql(const Arguments& arguments) {
    std::string query = read_query_text(arguments);
    if (arguments.has("plan"))
        return show_unfolding(arguments, std::move(query), arguments.value("format", "text"));
    const Task task = read_databases(arguments);
    RunningGateway running(task.config);
    sparql::Prepared prepared = prepare(arguments, running, task, std::move(query));
    const sparql::Format& format =
        arguments.has("format") ? format_named(prepared.query.form, arguments.value("format"))
                                : formats_for(prepared.query.form).front();
    running.gateway().prepare(task.request.databases);
    const auto written = net::wait_for<SparqlOutput>([&](const auto& done) {
        // The results point into the evaluation's memory, so they are written before it ends.
        answer(std::move(prepared), [done, &format](const sparql::Outcome& outcome) {
            SparqlOutput output{.failure = outcome.failure};
            if (!output.failure)
                output.failure = failure_of([&] { output.text = report_outcome(outcome, format); });
            done(std::move(output));
        });
    });
    if (written.failure) throw Error(*written.failure);
    print(written.text);
    return Exit::success;
}

}  // namespace

std::string read_query_text(const Arguments& arguments) {
    std::string words = join(arguments.values("QUERY"), " ");
    const bool is_file = (words.ends_with(".rq") || words.ends_with(".sparql")) &&
                         words.find_first_of("{=") == std::string::npos;
    if (!is_file && words != "-") return words;
    Problems problems;
    const auto text =
        is_file ? dbconf::read_text_file(words, problems) : read_standard_input(problems);
    if (!text) throw Error(Fault::unreadable_input, problems.front().text());
    return *text;
}

Exit show_unfolding(const Arguments& arguments, std::string query, const std::string& format) {
    check_plan_format(format);
    const Task task = read_databases(arguments);
    RunningGateway running(task.config);
    const sparql::Prepared prepared = prepare(arguments, running, task, std::move(query));
    print(format == "json" ? frontends::unfolding_json(prepared) : unfolding_text(prepared));
    return Exit::success;
}

Command sparql_command() {
    std::vector<Option> options = query_options();
    options.front().help = "The query in SPARQL, a file NAME.rq, or - for standard input";
    options.back().help = "complete (default), or closest";
    options.push_back({"format", "F",
                       "json (default), xml, csv or turtle; for CONSTRUCT, turtle (default), xml, "
                       "ntriples or json-ld"});
    options.push_back({"plan", "on", "Show the searches that the query unfolds into, and send none",
                       0, Option::Takes::nothing});
    return {
        "sparql", "Answer a SPARQL query from the databases", std::move(options),
        "SELECT, ASK and CONSTRUCT are answered. Each record in a query needs a value to search\n"
        "for. The prefixes dc, dcterms, schema, frbr and lg (the gateway's own) are predefined.\n"
        "Whatever may have cost answers is told on standard error.\n"
        "\nExample:\n"
        "  latticegate sparql -c . --format csv \\\n"
        "    'SELECT ?t { ?x dc:title ?t ; dc:creator \"Shakespeare, William\" } ORDER BY ?t'",
        run_sparql};
}

}  // namespace latticegate::cli
