// Sums up what was repaired in the records of one database.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::targets {

class RecordWarnings {
public:
    void add(const converters::Record&);
    /// A line for each of the commonest warnings, with its count and an example, then one for the
    /// rest. They do not depend on the order in which records were added.
    [[nodiscard]] std::vector<std::string> lines() const;

private:
    struct Tally {
        std::size_t records = 0;
        std::string example;  // The least id.
    };
    std::map<std::string, Tally> tallies_;
};

}  // namespace latticegate::targets
