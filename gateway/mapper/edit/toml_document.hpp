// Changes single values of a TOML file, and leaves its comments, order and layout as they are.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/settings.hpp"

namespace latticegate::mapper {

/// A value is named by its keys from the root, however the file spells them: under a header, with
/// dots, or in an inline table. New values are given as TOML text; see toml_text.hpp.
class TomlDocument {
public:
    using Keys = std::vector<std::string>;
    using Entries = std::vector<std::pair<std::string, std::string>>;

    /// Throws Error(bad_configuration), which names `file`, if the text is not TOML.
    TomlDocument(std::string text, std::string file);
    TomlDocument(const TomlDocument&) = delete;
    TomlDocument& operator=(const TomlDocument&) = delete;
    ~TomlDocument() = default;

    [[nodiscard]] const std::string& text() const { return text_; }
    /// The content as it is now. It must not outlive the document.
    [[nodiscard]] Setting root();

    /// Replaces a value that is no table, or adds it after the last one of its table.
    void set(const Keys&, std::string_view value);
    /// Removes a value or a whole table, if it is there.
    void erase(const Keys&);
    /// Renames a key of the root.
    void rename(const std::string& key, const std::string& to);
    /// Adds a table to a list of tables in the root.
    void append(const std::string& list, const Entries&);
    /// The key of a list's item, counted from 0.
    [[nodiscard]] static std::string item(std::size_t index);

private:
    std::string text_;
    std::string file_;
    Problems ignored_;
};

/// The texts in a list, or the one text that stands for a list. Empty for null.
[[nodiscard]] std::vector<std::string> texts_of(const Setting*);
/// Empty unless the table has a text under that key.
[[nodiscard]] std::string text_at(const Setting& table, std::string_view key);

}  // namespace latticegate::mapper
