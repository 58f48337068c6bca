// Takes the URL of a database apart.
#pragma once

#include "dbconf/config.hpp"

namespace latticegate::dbconf {

struct Scheme;

/// Takes `rest`, what follows the scheme's colon, into the database. Throws as set_location() does.
using UrlReader = void(Database&, const Scheme&, std::string_view rest,
                       const std::filesystem::path& folder);
UrlReader read_z3950_url, read_http_url, read_file_url, read_sqlite_url, read_postgresql_url;

struct Scheme {
    enum Kind : std::uint8_t { usual, alias };  // An alias is never suggested.

    std::string_view name;
    std::uint16_t port = 0;  // The default.
    UrlReader* read = nullptr;
    Kind kind = usual;
};

/// Whether a database of this protocol may have a URL of this scheme.
[[nodiscard]] bool has_scheme_of(Protocol, std::string_view url);

/// The protocol that a URL's scheme stands for, even if the rest of the URL is wrong.
[[nodiscard]] std::optional<Protocol> protocol_of(std::string_view url);

/// Sets the protocol, URL, login, default request rate and address or file of `database`. A
/// relative file starts at `folder`.
/// Throws Error(bad_configuration) with a message that never repeats the login.
void set_location(Database& database, std::string_view url, const std::filesystem::path& folder);

/// Parses redis://[USER:PASSWORD@]HOST[:PORT][/NUMBER]. Throws Error(bad_configuration) with a
/// message that never repeats the login.
[[nodiscard]] RedisSettings parse_redis_url(std::string_view);

/// Parses HOST[:PORT]; an IPv6 host stands in brackets. Without `default_port` the port is needed.
/// Throws Error(bad_configuration) with a message that does not repeat the text.
[[nodiscard]] Address parse_address(std::string_view, std::optional<std::uint16_t> default_port);

/// Removes a parameter from an HTTP URL and returns its value, decoded. Empty if there is none.
std::string take_url_parameter(std::string& url, std::string_view name);

}  // namespace latticegate::dbconf
