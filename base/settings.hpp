// Reads TOML settings and collects every mistake, each with its file and line.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/problems.hpp"

namespace latticegate {

/// One value of a TOML file. An accessor that meets the wrong type adds a problem and returns
/// nothing, so that reading goes on. The Problems given to parse() must outlive the value.
class Setting {
public:
    enum class Type : std::uint8_t { text, integer, real, flag, list, table, other };

    /// The root table of UTF-8 `text`; an empty one after a syntax error.
    [[nodiscard]] static Setting parse(std::string_view text, const std::string& file, Problems&);

    [[nodiscard]] Type type() const { return type_; }
    [[nodiscard]] const std::string& key() const { return key_; }
    [[nodiscard]] int line() const { return line_; }

    [[nodiscard]] std::optional<std::string> text() const;
    [[nodiscard]] std::optional<bool> flag() const;
    [[nodiscard]] std::optional<std::int64_t> integer(std::int64_t least, std::int64_t most) const;
    [[nodiscard]] std::optional<double> number(double least, double most) const;
    /// The position of the text in `choices`.
    [[nodiscard]] std::optional<std::size_t> choice(const std::vector<std::string>& choices) const;
    /// The items of a list. Any other value counts as a list of itself.
    [[nodiscard]] std::vector<const Setting*> items() const;
    /// The entries of a table, in the order of the file.
    [[nodiscard]] const std::vector<Setting>& entries() const;
    /// Null when this is no table or lacks the key.
    [[nodiscard]] const Setting* find(std::string_view key) const;

    /// Adds a problem, with the nearest valid key, for each key of this table not in `valid`.
    void allow_only(const std::vector<std::string>& valid) const;
    /// Adds a problem at this value's line.
    void complain(std::string message) const;

private:
    friend class SettingBuilder;
    bool expect(Type wanted, std::string_view example) const;

    Type type_ = Type::table;
    std::string key_;
    std::string file_;
    int line_ = 0;
    std::string text_;
    std::int64_t integer_ = 0;
    double real_ = 0;
    std::vector<Setting> children_;
    Problems* problems_ = nullptr;
};

/// `table`, and each entry of `defaults` whose key it lacks. An entry keeps its own file and line.
[[nodiscard]] Setting with_defaults(Setting table, const Setting& defaults);

}  // namespace latticegate
