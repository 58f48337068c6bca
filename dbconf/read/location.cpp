#include "dbconf/read/location.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <algorithm>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/ip_range.hpp"
#include "base/lists.hpp"
#include "base/npos.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {
namespace {

[[noreturn]] void refuse_address(const std::string& message) {
    throw Error(Fault::bad_configuration, message);
}

/// The text before and after the character at `at`. With npos, all of it is before.
std::pair<std::string_view, std::string_view> cut(std::string_view text, std::size_t at) {
    if (at == npos) return {text, {}};
    return {text.substr(0, at), text.substr(at + 1)};
}

/// Null unless the URL has one of the protocol's schemes.
const Scheme* find_scheme(const ProtocolDefinition& definition, std::string_view url) {
    const std::size_t colon = url.find(':');
    if (colon == npos) return nullptr;
    const std::string name = ascii_lower(trim(url.substr(0, colon)));
    for (const Scheme& scheme : definition.schemes) {
        if (scheme.name == name) return &scheme;
    }
    return nullptr;
}

[[noreturn]] void refuse_scheme(std::string_view url) {
    const std::string_view name = url.substr(0, url.find("://"));
    if (name.size() == url.size() || !is_made_of(name, ".+-")) {
        refuse_address(
            "the URL has no known scheme; write z3950://host:210/database, https://host/path or "
            "file:records.mrc");
    }
    std::vector<std::string> known;
    for (const ProtocolDefinition& definition : protocol_table()) {
        for (const Scheme& scheme : definition.schemes) {
            if (scheme.kind == Scheme::usual) add_once(known, scheme.name);
        }
    }
    refuse_address(fmt::format("unknown URL scheme \"{}\"{}", name, suggestion(name, known)));
}

/// Returns what follows the login that ends at `at`. YAZ writes a login as user/password.
std::string_view take_login(Database& database, std::string_view text, std::size_t at) {
    if (at == npos) return text;
    const auto [login, rest] = cut(text, at);
    const auto [user, password] = cut(login, login.find_first_of(":/"));
    database.user = percent_decode(user);
    database.password = percent_decode(password);
    return rest;
}

/// Returns the other parameters, with their "?".
std::string take_login_parameters(Database& database, std::string_view parameters,
                                  std::string_view user = "x-username",
                                  std::string_view password = "x-password") {
    std::string kept;
    while (!parameters.empty()) {
        const auto [parameter, rest] = cut(parameters, parameters.find('&'));
        const auto [name, value] = cut(parameter, parameter.find('='));
        if (percent_decode(name) == user) {
            database.user = percent_decode(value);
        } else if (percent_decode(name) == password) {
            database.password = percent_decode(value);
        } else if (!parameter.empty()) {
            kept += fmt::format("{}{}", kept.empty() ? '?' : '&', parameter);
        }
        parameters = rest;
    }
    return kept;
}

double default_request_rate(const Address& server) {
    constexpr double polite_requests_per_second = 10;
    const std::optional<IpRange> ip = IpRange::parse(server.host);
    const bool local = ip ? ip->is_loopback() : ascii_lower(server.host) == "localhost";
    return local ? 0 : polite_requests_per_second;
}

Address server_address(std::string_view text, const Scheme& scheme) {
    Address address = parse_address(text, scheme.port);
    if (address.port == 0) refuse_address("a server cannot have port 0; use one from 1 to 65535");
    return address;
}

std::string parse_host(std::string_view text) {
    if (text.starts_with('[') && text.ends_with(']')) {
        std::string host(text.substr(1, text.size() - 2));
        in6_addr ignored{};
        if (inet_pton(AF_INET6, host.substr(0, host.find('%')).c_str(), &ignored) == 1) return host;
        refuse_address("the host in brackets is no IPv6 address; write it like [::1]");
    }
    if (text.empty())
        refuse_address("the host is missing; write a name or an address such as 127.0.0.1");
    if (!is_made_of(text, ".-_")) {
        refuse_address(
            "the host is not valid; write a name in ASCII, an IPv4 address, or an IPv6 address in "
            "brackets");
    }
    return std::string(text);
}

}  // namespace

void read_z3950_url(Database& database, const Scheme& scheme, std::string_view rest,
                    const std::filesystem::path& /*folder*/) {
    const std::string_view slashes = rest.starts_with("//") ? "//" : "";
    rest.remove_prefix(slashes.size());
    rest = take_login(database, rest, rest.rfind('@'));
    auto [server, name] = cut(rest, rest.find('/'));
    database.z3950.address = server_address(server, scheme);
    database.requests_per_second = default_request_rate(database.z3950.address);
    if (name.find('?') != npos)
        refuse_address("a Z39.50 URL takes no parameters; remove the \"?\" part");
    while (name.ends_with('/')) name.remove_suffix(1);
    database.z3950.database = name.empty() ? "Default" : percent_decode(name);
    database.url = fmt::format("{}:{}{}", scheme.name, slashes, rest);
}

void read_http_url(Database& database, const Scheme& scheme, std::string_view rest,
                   const std::filesystem::path& /*folder*/) {
    if (!rest.starts_with("//"))
        refuse_address(fmt::format("write the URL as {}://host/path", scheme.name));
    rest.remove_prefix(2);
    rest = take_login(database, rest, rest.substr(0, rest.find_first_of("/?#")).rfind('@'));
    rest = rest.substr(0, rest.find('#'));
    const auto [place, parameters] = cut(rest, rest.find('?'));
    database.requests_per_second =
        default_request_rate(server_address(place.substr(0, place.find('/')), scheme));
    const std::string kept = take_login_parameters(database, parameters);
    database.url = fmt::format("{}://{}{}", scheme.name, place, kept);
    if (database.url.find(' ') != npos) refuse_address("the URL has a space; write it as %20");
}

void read_file_url(Database& database, const Scheme& /*scheme*/, std::string_view rest,
                   const std::filesystem::path& folder) {
    database.url = fmt::format("file:{}", rest);
    std::string path(rest);
    if (rest.starts_with("//")) {
        rest.remove_prefix(rest.starts_with("//localhost/") ? 11 : 2);
        if (!rest.starts_with('/')) {
            refuse_address(
                "a file URL names no host; write file:records.mrc or file:/full/path.mrc");
        }
        path = percent_decode(rest);
    }
    if (path.empty()) refuse_address("the URL names no file; write file:records.mrc");
    database.file = resolve_path(folder, path);
}

/// As in other tools, "sqlite:///books.db" may be relative and "sqlite:////srv/books.db" is not.
void read_sqlite_url(Database& database, const Scheme& /*scheme*/, std::string_view rest,
                     const std::filesystem::path& folder) {
    database.url = fmt::format("sqlite:{}", rest);
    if (rest.starts_with("//")) rest.remove_prefix(2);
    if (rest.find_first_not_of('/') == npos)
        refuse_address("the URL names no file; write sqlite:books.db");
    database.file = resolve_path(folder, rest);
    std::error_code ignored;
    if (!database.url.starts_with("sqlite:///") || exists(database.file, ignored)) return;
    const std::filesystem::path relative = resolve_path(folder, rest.substr(1));
    if (exists(relative, ignored)) database.file = relative;
}

/// What is left is for libpq, which also takes a login from the parameters.
void read_postgresql_url(Database& database, const Scheme& scheme, std::string_view rest,
                         const std::filesystem::path& /*folder*/) {
    if (!rest.starts_with("//")) refuse_address("write the URL as postgresql://host:5432/database");
    rest.remove_prefix(2);
    // A password may hold an unescaped "/" or "?", and a parameter an "@".
    const std::size_t first_value =
        rest.find('=', std::min(rest.find('?', rest.find('/')), rest.size()));
    const std::size_t end_of_login = rest.substr(0, first_value).rfind('@');
    rest = take_login(database, rest, end_of_login);
    const auto [place, parameters] = cut(rest, rest.find('?'));
    const std::string_view server = place.substr(0, place.find('/'));
    // None, a socket's folder and a list of hosts are libpq's to judge.
    if (!server.empty() && server.find_first_of("%,") == npos && !server.starts_with(':')) {
        std::ignore = server_address(server, scheme);
    }
    const std::string kept = take_login_parameters(database, parameters, "user", "password");
    if (percent_decode(kept).find("password=") != npos) {
        refuse_address(
            "the URL would show a key's password; put that in a service file, and name it with "
            "?service=");
    }
    database.url = fmt::format("postgresql://{}{}", place, kept);
}

Address parse_address(std::string_view text, std::optional<std::uint16_t> default_port) {
    const std::size_t colon = text.ends_with(']') ? npos : text.rfind(':');
    const auto [host, port] = cut(text, colon);
    Address address{parse_host(host), default_port.value_or(0)};
    if (colon == npos && default_port) return address;
    if (colon == npos)
        refuse_address("the port is missing; write HOST:PORT, such as 127.0.0.1:9210");
    const auto number = parse_number<std::uint16_t>(port);
    if (!number) {
        refuse_address("the port is not valid; write a number up to 65535 after the colon");
    }
    address.port = *number;
    return address;
}

bool has_scheme_of(Protocol protocol, std::string_view url) {
    return find_scheme(definition_of(protocol), url) != nullptr;
}

std::optional<Protocol> protocol_of(std::string_view url) {
    for (const ProtocolDefinition& definition : protocol_table()) {
        if (find_scheme(definition, url) != nullptr) return definition.protocol;
    }
    return std::nullopt;
}

void set_location(Database& database, std::string_view url, const std::filesystem::path& folder) {
    url = trim(url);
    const std::optional<Protocol> protocol = protocol_of(url);
    if (!protocol) refuse_scheme(url);
    if (has_control_character(url)) refuse_address("the URL has a control character; remove it");
    database.protocol = *protocol;
    const Scheme& scheme = *find_scheme(definition_of(*protocol), url);
    scheme.read(database, scheme, url.substr(url.find(':') + 1), folder);
}

std::string take_url_parameter(std::string& url, std::string_view name) {
    auto [place, parameters] = cut(url, url.find('?'));
    std::string kept(place);
    std::string taken;
    while (!parameters.empty()) {
        const auto [parameter, rest] = cut(parameters, parameters.find('&'));
        if (const auto [key, value] = cut(parameter, parameter.find('=')); key == name) {
            taken = percent_decode(value);
        } else {
            kept += fmt::format("{}{}", kept.size() == place.size() ? '?' : '&', parameter);
        }
        parameters = rest;
    }
    url = std::move(kept);
    return taken;
}

RedisSettings parse_redis_url(std::string_view url) {
    constexpr Scheme scheme{"redis://", 6379};
    url = trim(url);
    if (!ascii_lower(url).starts_with(scheme.name))
        refuse_address("write redis://host:6379 or redis://user:password@host:6379/0");
    url.remove_prefix(scheme.name.size());
    RedisSettings redis;
    if (const std::size_t at = url.rfind('@'); at != npos) {
        const std::size_t colon = url.substr(0, at).find(':');
        const auto [user, password] = cut(url.substr(0, at), colon);
        redis.user = percent_decode(user);
        redis.password = percent_decode(password);
        url.remove_prefix(at + 1);
    }
    const auto [server, number] = cut(url, url.find('/'));
    redis.address = server_address(server, scheme);
    redis.database = number.empty() ? 0 : parse_number<int>(number).value_or(-1);
    if (redis.database < 0)
        refuse_address("only the number of a database may follow the host, as in redis://host/0");
    return redis;
}

}  // namespace latticegate::dbconf
