// The syntax of BibTeX: blocks, values, names and the LaTeX in them.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "converters/read/fields.hpp"

namespace latticegate::converters::bibtex {

/// What @string has defined, by name in lower case.
using Macros = std::map<std::string, std::string, std::less<>>;

/// An entry or a @string. Names are in lower case; values are expanded, and still LaTeX.
struct Block {
    std::string type, key;
    std::vector<std::pair<std::string, std::string>> fields;
    std::vector<std::string> macros;  // The defined ones that it used.
    std::vector<std::string> repairs;
    std::size_t size = 0;  // Of its text.

    /// The first value of that name, or nothing.
    [[nodiscard]] std::string_view value(std::string_view name) const;
};

/// The type of the block whose "@" starts `text`, in lower case. Empty if none starts there.
[[nodiscard]] std::string block_type(std::string_view text);
/// Reads the block that starts `text`. Throws Error(bad_record).
[[nodiscard]] Block read_block(std::string_view text, const Macros&);
/// The entry of a whole record, with the fields of its crossref. Warnings go to `Fields`.
[[nodiscard]] Block read_entry(std::string_view text, Fields&);

/// Without braces and commands, and with accents as combining characters.
[[nodiscard]] std::string from_latex(std::string_view);
/// For URLs and the like, where only braces and the escaping of signs are LaTeX.
[[nodiscard]] std::string from_verbatim(std::string_view);

struct Name {
    std::string text;  // "van Beethoven, Ludwig", "King, Martin Luther, Jr."
    bool is_body = false;
};
struct Names {
    std::vector<Name> list;
    bool has_others = false;
};
/// Takes apart the LaTeX of a field such as `author`.
[[nodiscard]] Names read_names(std::string_view);

}  // namespace latticegate::converters::bibtex
