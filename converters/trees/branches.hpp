// Collects the children of one node of a tree, so that a name that repeats loses nothing.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/rules/value.hpp"

namespace latticegate::converters {

class Branches {
public:
    void add(std::string_view name, rules::Value);
    [[nodiscard]] bool empty() const { return groups_.empty(); }
    /// A name that was added twice holds one list of all its values, or of their items.
    [[nodiscard]] rules::Value finish() &&;

private:
    std::vector<std::pair<std::string, rules::Value::List>> groups_;
    std::map<std::string, std::size_t> positions_;
};

}  // namespace latticegate::converters
