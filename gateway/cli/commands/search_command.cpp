// latticegate search

#include <fmt/format.h>

#include "converters/xslt/xslt.hpp"
#include "gateway/cli/commands/text_report.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/common/output.hpp"
#include "gateway/net/wait_for.hpp"

namespace latticegate::cli {
namespace {

search::Answer ask(Task task) {
    RunningGateway running(std::move(task.config));
    running.gateway().prepare(task.request.databases);
    return net::wait_for<search::Answer>(
        [&](const auto& done) { running.gateway().search(task.request, done); });
}

/// Only here may a format's name be a path.
frontends::OutputFormat output_format(const Task& task, const std::string& name) {
    if (!converters::is_stylesheet_name(name)) return {task.config, task.request.databases, name};
    return frontends::OutputFormat(
        converters::stylesheet_writer(converters::load_stylesheet(name)));
}

Exit run_search(const Arguments& arguments) {
    Task task = read_task(arguments, {"start", "count", "filter", "sort", "facet"});
    const std::string name = arguments.value("format", std::string(dbconf::default_converter));
    const frontends::OutputFormat format = output_format(task, name);
    const search::Answer answer = ask(std::move(task));
    const converters::Writer* plain = format.is_configured() ? nullptr : &format.first_writer();
    const bool is_json = plain == &converters::writer("json");
    const bool reports_itself = is_json || plain == &converters::writer("text");
    if (reports_itself) {
        print(is_json ? frontends::answer_json(answer) : answer_text(answer));
    } else {
        const frontends::Output output = write_results(format, answer);
        print(output.body);
        for (const std::string& warning : output.warnings) tell(warning);
    }
    if (!reports_itself || !answer.any_answered()) tell(losses_text(answer));
    if (answer.any_answered()) return Exit::success;
    tell("no database answered");
    return Exit::no_answer;
}

}  // namespace

Command search_command() {
    std::vector<Option> options = query_options();
    options.push_back({"start", "N", "The first position to show, from 1"});
    options.push_back({"count", "N", "How many results to show, up to 1000 (default: 10)"});
    options.push_back({"sort", "KEY[:desc],...", "date, title, author or relevance (the default)"});
    options.push_back({"facet", "NAME:VALUE",
                       "Narrow by database, author, subject, year, language or format", 0,
                       Option::Takes::values});
    options.push_back(
        {"filter", "on|off", "Check records against what was not sent (default: on)"});
    options.push_back({"format", "F",
                       fmt::format("{}, a configured converter, or FILE.xsl (default: text)",
                                   fmt::join(converters::writer_names(), ", "))});
    return {"search", "Search the databases and show the merged results", std::move(options),
            query_help() +
                "\nExamples:\n"
                "  latticegate search -d z3950://127.0.0.1:9999/books 'title=emma'\n"
                "  latticegate search -d loc,dnb,k10plus 'isbn=9780141439587'\n"
                "  latticegate search -d file:export.mrc --format json 'author=austen'\n"
                "  latticegate search -c /etc/latticegate -d art --start 11 'subject=painting'",
            run_search};
}

}  // namespace latticegate::cli
