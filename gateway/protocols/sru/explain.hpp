// Describes an SRU address in ZeeRex, from the lattice.
#pragma once

#include <string>

#include "gateway/protocols/sru/version.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::protocols::sru {

inline constexpr std::string_view zeerex_namespace = "http://explain.z3950.org/dtd/2.0/";

struct ServerInfo {
    Version version = Version::v1_2;
    std::string host;
    std::string port;
    std::string database;  // The path, without its first slash.
    std::string title;
    std::string description;
    std::size_t max_records = 0;
    std::vector<std::string> own_schemas;  // Besides the standard ones.
    std::size_t max_terms = 0;
    bool secure = false;  // It is reached by HTTPS.
};

/// One `explain` element. It lists every attribute that is not hidden, under each of its names.
[[nodiscard]] std::string explain_record(const lattice::Lattice&, const ServerInfo&);

}  // namespace latticegate::protocols::sru
