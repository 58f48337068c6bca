// latticegate search
#include <future>

#include <fmt/format.h>

#include "gateway/cli/console.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/text_report.hpp"
#include "gateway/frontends/json/answer_json.hpp"

namespace latticegate::cli {
namespace {

search::Answer ask(Task task) {
    std::promise<search::Answer> promise;
    Service service(std::move(task.config));
    service.gateway().prepare(task.request.databases);
    service.gateway().search(
        task.request, [&promise](search::Answer answer) { promise.set_value(std::move(answer)); });
    return promise.get_future().get();
}

std::string records_as(const converters::Writer& writer, const search::Answer& answer) {
    std::string out = writer.open();
    for (const search::Result& result : answer.results) {
        if (&result != &answer.results.front()) out += writer.separator();
        writer.write(result.item, out);
    }
    return out + writer.close();
}

Exit run(const Arguments& arguments) {
    const std::string format = arguments.value("format", "text");
    const converters::Writer& writer = converters::writer(format);
    const search::Answer answer = ask(read_task(arguments, {"start", "count", "filter"}));
    const bool reports_itself = format == "text" || format == "json";
    if (format == "text") print(answer_text(answer));
    if (format == "json") print(frontends::answer_json(answer));
    if (!reports_itself) print(records_as(writer, answer));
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
    options.push_back(
        {"filter", "on|off", "Check records against what was not sent (default: on)"});
    options.push_back(
        {"format", "F",
         fmt::format("{} (default: text)", fmt::join(converters::writer_names(), ", "))});
    return {"search", "Search the databases and show the merged results", std::move(options),
            query_help() +
                "\nExamples:\n"
                "  latticegate search -d z3950://127.0.0.1:9999/books 'title=emma'\n"
                "  latticegate search -d file:export.mrc --format json 'author=austen'\n"
                "  latticegate search -c /etc/latticegate -d art --start 11 'subject=painting'",
            run};
}

}  // namespace latticegate::cli
