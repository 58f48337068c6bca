// Reads the text of a rules file. Names are not resolved yet.
#pragma once

#include "lattice/rules/rule.hpp"

namespace latticegate::rules {

struct Use {
    std::string name;
    Place place;
};

struct Table {
    std::string name;
    Place place;
    Value entries;
};

struct ParsedFile {
    std::vector<Use> uses;
    std::vector<Table> tables;
    /// A table's name is a constant with that name, and a comparison a call of its operator.
    std::vector<Rule> rules;
};

/// A statement with a syntax error adds a problem and is left out; the others are still read.
[[nodiscard]] ParsedFile parse_rules(const SourceFile&, Problems&);

}  // namespace latticegate::rules
