// What the mapper is asked to change about one database, and about the lattice.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace latticegate::mapper {

struct Mapping {
    std::string source;  // An index, a record path, or a MARC tag with its subfield: "541/a".
    std::string attribute;
    /// For a path: if not empty, its text is put, after this separator, behind that of the previous
    /// path of the same attribute, instead of being a value of its own.
    std::string join;

    bool operator==(const Mapping&) const = default;
};
using Mappings = std::vector<Mapping>;

struct LatticeEdit {
    enum class Action : std::uint8_t { add, rename, move, remove };

    Action action = Action::add;
    std::string name;
    std::string to;     // The parent, for add and move. The new name, for rename.
    std::string label;  // For add and rename.
    std::string kind;   // For add. Empty: text.
};

/// By the file's name from the configuration folder; see version_of().
using Versions = std::map<std::string, std::string>;

/// A part that is not set stays as it is.
struct MapperDraft {
    std::string database;
    std::optional<std::string> url;  // Makes a new database.
    std::optional<std::string> title;
    std::optional<std::string> syntax;
    std::optional<std::string> record_element;
    std::optional<Mappings> indexes;
    std::optional<Mappings> paths;
    std::optional<Mappings> marc21, unimarc;        // These hold for every database.
    std::optional<std::vector<std::string>> rules;  // The text of each.
    std::vector<LatticeEdit> lattice;
    Versions versions;  // Of the files, when they were opened.
};

}  // namespace latticegate::mapper
