// Describes a command as data, so that only one file compiles the command-line parser.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace latticegate::cli {

enum class Exit : std::uint8_t {
    success = 0,
    no_answer = 1,  // No database answered, or an input could not be read.
    bad_usage = 2,  // Or a bad query or configuration.
};

struct Option {
    enum class Takes : std::uint8_t { value, values, nothing };

    std::string name;  // "count" is --count. Without a placeholder, it is positional: "QUERY".
    std::string placeholder;
    std::string help;
    char letter = 0;
    Takes takes = Takes::value;
    bool optional = false;  // Of a positional one.
};

/// The values that were given, by option name.
class Arguments {
public:
    [[nodiscard]] std::vector<std::string>& slot(const std::string& name) { return values_[name]; }
    [[nodiscard]] const std::vector<std::string>& values(const std::string& name) const {
        static const std::vector<std::string> none;  // Also of an option that the command lacks.
        const auto found = values_.find(name);
        return found != values_.end() ? found->second : none;
    }
    [[nodiscard]] bool has(const std::string& name) const { return !values(name).empty(); }
    [[nodiscard]] std::string value(const std::string& name, const std::string& absent = {}) const {
        return has(name) ? values(name).back() : absent;
    }

private:
    std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
    std::string name;
    std::string summary;
    std::vector<Option> options;
    std::string more_help;
    Exit (*run)(const Arguments&);  // May throw Error.
};

// One for each command, each in its own file.
[[nodiscard]] Command serve_command();
[[nodiscard]] Command search_command();
[[nodiscard]] Command plan_command();
[[nodiscard]] Command check_command();
[[nodiscard]] Command probe_command();
[[nodiscard]] Command harvest_command();
[[nodiscard]] Command convert_command();
[[nodiscard]] Command dedupe_command();
[[nodiscard]] Command translate_command();
[[nodiscard]] Command presets_command();
[[nodiscard]] Command import_command();
[[nodiscard]] Command registry_command();
[[nodiscard]] Command sparql_command();
[[nodiscard]] Command vocabulary_command();

/// Parses the command line, runs the command, and turns an error into a message and a status.
[[nodiscard]] Exit run_command_line(int count, const char* const* words);

}  // namespace latticegate::cli
