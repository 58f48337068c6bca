// The address of a server that is asked over HTTP, and how far a redirect may move it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dbconf/database.hpp"

namespace latticegate::targets::http {

struct HttpAddress {
    using Names = std::vector<std::string_view>;  // Of literals.

    std::string base;        // Without query or fragment.
    std::string parameters;  // Those that the protocol does not set itself, exactly as written.
    /// The parameters that the protocol sets in each request. A pasted URL or a redirect often has
    /// them too, and they would be sent twice.
    Names protocol_parameters;
    bool foreign = false;  // A redirect has left the database's own scheme, host and port.

    [[nodiscard]] static HttpAddress parse(std::string_view url, Names protocol_parameters = {});
    /// The database's URL, with its `parameters`.
    [[nodiscard]] static HttpAddress of(const dbconf::Database&, Names protocol_parameters);
    /// With `form` after its own parameters.
    [[nodiscard]] std::string url(std::string_view form = {}) const;
    /// Where a Location header leads. A foreign address loses the database's `parameters` and
    /// secrets, even if the header repeats them. Throws Error(bad_response), naming the new
    /// address, if that leaves HTTPS.
    [[nodiscard]] HttpAddress redirected(std::string_view location, const dbconf::Database&) const;
};

}  // namespace latticegate::targets::http
