// What is copied from a database into the union catalogue, and how often.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

struct HarvestSettings {
    std::string query;  // CQL. Empty: every record. Not for OAI-PMH.
    int query_line = 0;
    std::vector<std::string> sets;  // Of OAI-PMH, sorted. Empty: the whole repository.
    std::string format;             // An OAI-PMH metadata prefix. Empty: the richest that we read.
    std::chrono::milliseconds every{0};  // Between the harvests of `serve`. 0: it makes none.
    /// Between the full passes over a repository that may forget what it has deleted. 0: none.
    std::chrono::milliseconds full_every = std::chrono::days(30);
    std::chrono::milliseconds timeout = std::chrono::minutes(2);  // For one request.
    int retries = 5;                                              // Of one request that fails.
};

/// Sets Database::harvest. The protocol, URL and syntaxes must have been read. The OAI-PMH
/// arguments of a pasted URL are taken out of it, and give the set and the format.
void read_harvest(const Setting& root, Database&);

}  // namespace latticegate::dbconf
