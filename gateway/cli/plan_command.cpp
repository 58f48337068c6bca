// latticegate plan
#include <fmt/format.h>

#include "gateway/cli/console.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/text_report.hpp"
#include "gateway/frontends/json/answer_json.hpp"

namespace latticegate::cli {
namespace {

Exit run(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    if (format != "text" && format != "json") {
        throw Error(Fault::unsupported_format,
                    fmt::format("a plan has no format \"{}\"; use text or json", format));
    }
    Task task = read_task(arguments, {});
    const std::string query = to_string(*task.config.lattice, task.request.query);
    Service service(std::move(task.config));
    const auto plans = service.gateway().plan(task.request);
    print(format == "json" ? frontends::plan_json(query, task.request.mapping, plans)
                           : plan_text(plans));
    return Exit::success;
}

}  // namespace

Command plan_command() {
    std::vector<Option> options = query_options();
    options.push_back({"format", "F", "text (default) or json"});
    return {"plan", "Show what each database would be sent, without using the network",
            std::move(options),
            query_help() + "\nExample:\n  latticegate plan -c . 'title=emma not editor-name=smith'",
            run};
}

}  // namespace latticegate::cli
