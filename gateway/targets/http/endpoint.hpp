// The address of a server that is asked over HTTP, and how far a redirect may move it.
#pragma once

#include <string>
#include <string_view>

#include "dbconf/config.hpp"

namespace latticegate::targets::http {

struct HttpAddress {
    std::string base;        // Without query or fragment.
    std::string parameters;  // Those that the target does not set itself, exactly as written.
    std::string version;     // Empty unless the URL names one.
    std::string schema;      // Likewise.
    bool foreign = false;    // A redirect has left the database's own scheme, host and port.

    [[nodiscard]] static HttpAddress parse(std::string_view url);
    void add_parameters(std::string_view form);
    /// With `form` after its own parameters.
    [[nodiscard]] std::string url(std::string_view form = {}) const;
    /// Where a Location header leads. A foreign address loses the database's `parameters` and
    /// secrets, even if the header repeats them. Throws Error(bad_response), naming the new
    /// address, if that leaves HTTPS.
    [[nodiscard]] HttpAddress redirected(std::string_view location, const dbconf::Database&) const;
};

}  // namespace latticegate::targets::http
