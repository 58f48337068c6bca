// latticegate plan
#include "gateway/cli/commands/sparql_command.hpp"
#include "gateway/cli/commands/text_report.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::cli {
namespace {

Exit run_plan(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    check_plan_format(format);
    if (std::string text = read_query_text(arguments); sparql::looks_like_sparql(text))
        return show_unfolding(arguments, std::move(text), format);
    Task task = read_task(arguments, {});
    const std::string query = to_string(*task.config.lattice, task.request.query);
    RunningGateway running(std::move(task.config));
    const auto plans = running.gateway().plan(task.request);
    print(format == "json" ? frontends::plan_json(query, task.request.mapping, plans)
                           : plan_text(plans));
    return Exit::success;
}

}  // namespace

Command plan_command() {
    std::vector<Option> options = query_options();
    options.front().help = "The query, in CQL or in SPARQL";
    options.push_back({"format", "F", "text (default) or json"});
    return {"plan", "Show what each database would be sent, without using the network",
            std::move(options),
            query_help() + "\nExample:\n  latticegate plan -c . 'title=emma not editor-name=smith'",
            run_plan};
}

}  // namespace latticegate::cli
