#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/terminal/console.hpp"

namespace latticegate::cli {
namespace {

std::vector<Command> commands() {
    return {search_command(),  plan_command(),      serve_command(),  check_command(),
            probe_command(),   convert_command(),   dedupe_command(), translate_command(),
            harvest_command(), presets_command(),   import_command(), registry_command(),
            sparql_command(),  vocabulary_command()};
}

void add_option(CLI::App& app, const Option& option, std::vector<std::string>& slot) {
    std::string names = "--" + option.name;
    if (option.letter != 0) names = fmt::format("-{},{}", option.letter, names);
    if (option.takes == Option::Takes::nothing) {
        app.add_flag_callback(names, [&slot] { slot.emplace_back("on"); }, option.help);
        return;
    }
    const bool positional = option.placeholder.empty();
    CLI::Option* added = app.add_option(positional ? option.name : names, slot, option.help);
    if (positional) {
        added->required(!option.optional)->type_name("");
        if (option.takes == Option::Takes::value) added->expected(1)->allow_extra_args(false);
    } else {
        added->option_text(option.placeholder)->allow_extra_args(false);
    }
}

Exit usage_error(const std::string& message, const std::string& command) {
    tell(message);
    tell(fmt::format("see \"latticegate {}{}--help\"", command, command.empty() ? "" : " "));
    return Exit::bad_usage;
}

Exit parse_and_run(int count, const char* const* words) {
    CLI::App app("Searches many unlike library catalogues with one query, and merges the answers.",
                 "latticegate");
    app.set_version_flag("--version", "latticegate " LATTICEGATE_VERSION);
    app.require_subcommand(1);
    app.footer(
        "Exit status: 0 on success, even with no hits or with some databases failing; 1 when no\n"
        "database answered or an input could not be read; 2 for bad usage, query or "
        "configuration.");
    const std::vector<Command> known = commands();
    std::vector<std::string> names;
    std::map<std::string, Arguments> arguments;
    for (const Command& command : known) {
        names.push_back(command.name);
        CLI::App* sub = app.add_subcommand(command.name, command.summary);
        sub->footer(command.more_help);
        for (const Option& option : command.options) {
            add_option(*sub, option, arguments[command.name].slot(option.name));
        }
    }
    if (count < 2) {
        fmt::print(stderr, "{}", app.help());
        return Exit::bad_usage;
    }
    const std::string name = words[1];
    const auto chosen = std::find(names.begin(), names.end(), name);
    if (chosen == names.end() && !name.starts_with('-')) {
        return usage_error(fmt::format("unknown command \"{}\"{}", name, suggestion(name, names)),
                           "");
    }
    try {
        app.parse(count, words);
    } catch (const CLI::Success& request) {
        app.exit(request);
        return Exit::success;
    } catch (const CLI::ParseError& error) {
        return usage_error(error.what(), chosen == names.end() ? "" : name);
    }
    if (chosen == names.end()) return usage_error("the command must come first", "");
    return known[chosen - names.begin()].run(arguments[name]);
}

}  // namespace

Exit run_command_line(int count, const char* const* words) {
    try {
        const Exit status = parse_and_run(count, words);
        finish_output();
        return status;
    } catch (const Error& error) {
        tell(error.what());
        const Fault fault = error.fault();
        const bool usage = blame(fault) == Blame::request || fault == Fault::bad_configuration;
        return usage ? Exit::bad_usage : Exit::no_answer;
    } catch (const std::exception& error) {
        tell(error.what());
        return Exit::no_answer;
    }
}

}  // namespace latticegate::cli
