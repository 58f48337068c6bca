// The address of an SRU server, whose URL may have been pasted with a whole request in it.
#pragma once

#include <string>
#include <string_view>

#include "gateway/net/http.hpp"
#include "gateway/targets/http/endpoint.hpp"

namespace latticegate::targets::sru {

[[nodiscard]] inline http::HttpAddress address_of(const dbconf::Database& database) {
    return http::HttpAddress::of(
        database, {"operation", "version", "query", "startRecord", "maximumRecords", "recordSchema",
                   "scanClause", "responsePosition", "maximumTerms"});
}

/// The value that the database's URL gives a parameter, such as the version. Empty if it has none.
[[nodiscard]] inline std::string url_parameter(const dbconf::Database& database,
                                               std::string_view name) {
    const net::Pairs written = net::decode_form(http::HttpAddress::parse(database.url).parameters);
    return std::string(net::parameter(written, name).value_or(""));
}

}  // namespace latticegate::targets::sru
