// latticegate translate
#include <fmt/core.h>

#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "converters/read/input.hpp"
#include "converters/trees/trees.hpp"
#include "dbconf/read/rules_reader.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "lattice/rules/translate.hpp"

namespace latticegate::cli {
namespace {

constexpr std::size_t largest_input = std::size_t{256} << 20U;

std::shared_ptr<const rules::RuleSet> read_rules(const std::vector<std::string>& names) {
    if (names.empty()) throw Error(Fault::missing_parameter, "name the rules with --rules FILE");
    std::vector<rules::SourceFile> files;
    files.reserve(names.size());
    for (const std::string& name : names) files.push_back(dbconf::read_rules_file(name, {}));
    Problems problems;
    auto set = rules::load_rules(files, {.read = dbconf::read_rules_file}, problems);
    if (set && set->rules.empty()) {
        problems.push_back({names.front(), 0, "there is no rule in it"});
    }
    throw_if_any(problems);
    return set;
}

converters::Trees read_input(const std::string& path) {
    converters::Input input(path);
    const auto unreadable = [&](std::string_view cause) {
        return Error(Fault::unreadable_input, fmt::format("{}: {}", input.name(), cause));
    };
    while (input.more()) {
        if (input.window().size() <= largest_input) continue;
        throw unreadable(fmt::format("it is over {} MB; split it", largest_input >> 20U));
    }
    try {
        return converters::read_trees(input.window());
    } catch (const Error& error) {
        throw unreadable(error.what());
    }
}

/// Tells what the translations left out, in a screenful however many they are.
class Losses {
public:
    /// `place` begins each warning.
    void add(const rules::Translated& translated, const std::string& place) {
        for (const std::string& warning : translated.warnings) {
            if (++warnings_ <= most_shown) tell(place + warning);
        }
        for (const std::string& path : translated.unused) ++unused_[path];
        capped_ = capped_ || translated.capped;
    }

    void summarise() const {
        if (warnings_ > most_shown) tell(fmt::format("{} more warnings", warnings_ - most_shown));
        if (!unused_.empty()) tell("no rule took: " + unused_paths());
        if (capped_) tell("the output is incomplete, because matching was capped");
    }

    [[nodiscard]] bool capped() const { return capped_; }

private:
    static constexpr std::size_t most_shown = 20;

    [[nodiscard]] std::string unused_paths() const {
        std::string text;
        std::size_t shown = 0;
        for (const auto& [path, count] : unused_) {
            if (shown == most_shown) break;
            text.append(shown++ == 0 ? "" : ", ").append(path);
            if (count > 1) text += fmt::format(" ({} records)", count);
        }
        if (shown < unused_.size()) text += fmt::format(" and {} more", unused_.size() - shown);
        return text;
    }

    std::map<std::string, std::size_t> unused_;
    std::size_t warnings_ = 0;
    bool capped_ = false;
};

Exit run_translate(const Arguments& arguments) {
    const auto set = read_rules(arguments.values("rules"));
    const converters::Trees input = read_input(arguments.value("INPUT"));
    std::string out;
    JsonWriter json(out, JsonWriter::Layout::indented);
    Losses losses;
    if (input.is_series) json.begin_array();
    for (std::size_t i = 0; i < input.list.size(); ++i) {
        const rules::Translated translated = rules::translate(*set, input.list[i]);
        converters::write_value(json, translated.tree);
        losses.add(translated, input.is_series ? fmt::format("record {}: ", i + 1) : "");
    }
    if (input.is_series) json.end_array();
    print(out += '\n');
    losses.summarise();
    return losses.capped() ? Exit::no_answer : Exit::success;
}

}  // namespace

Command translate_command() {
    return {"translate",
            "Translate JSON or XML by rules, and print the result as JSON",
            {{"rules", "FILE", "The rules; required, and may be given more than once"},
             {"INPUT", "", "A file of JSON, JSON lines or XML; - for standard input"}},
            "Warnings, and the paths that no rule took, go to standard error.\n\n"
            "Example:\n  latticegate translate --rules car.rules car.json",
            run_translate};
}

}  // namespace latticegate::cli
