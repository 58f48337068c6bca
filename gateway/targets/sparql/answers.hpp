// Reads what an endpoint answers to a SELECT. No I/O.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "converters/rdf/term.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::targets::sparql {

using Solution = std::map<std::string, converters::rdf::Term, std::less<>>;

struct Answer {
    std::vector<Solution> solutions;
    std::vector<std::string> warnings;  // What its headers say may be missing.
    bool has_left_out = false;          // They say that something is.
    bool has_failure = false;           // And that a failure is the cause.
};

/// What a status that is no success means, with the server's reason.
[[nodiscard]] Error refusal_in(const net::HttpResponse&);

/// Throws that, or Error(bad_response) for a body that is not SPARQL results in JSON.
[[nodiscard]] Answer read_answer(const net::HttpResponse&);

/// Whatever the status.
[[nodiscard]] bool is_from_latticegate(const net::HttpResponse&);

}  // namespace latticegate::targets::sparql
