// The table of the keys of a database file. What a file may say, what the registry passes on, what
// is hidden in messages and what counts as the same database are all read from it.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include "dbconf/database.hpp"

namespace latticegate::dbconf {

enum class Secret : std::uint8_t {
    no,
    yes,
    if_like_a_key,  // Its value is names and values in turn, of which looks_like_key() decides.
};

/// Whether the registry passes a key on to other gateways.
struct Portable {
    enum class Kind : std::uint8_t { no, data, load, rules, crosswalk, converters };

    Kind kind;
    double most = 0;  // Of a load: a pulled file may ask less of a server, but not more.
    std::string_view withheld_as;  // What the registry says that the server may need besides.
};

namespace portable {
inline constexpr Portable no{Portable::Kind::no};
inline constexpr Portable yes{Portable::Kind::data};
// With the files that it names.
inline constexpr Portable with_rules{Portable::Kind::rules};
inline constexpr Portable with_crosswalk{Portable::Kind::crosswalk};
inline constexpr Portable with_converters{Portable::Kind::converters};

[[nodiscard]] constexpr Portable up_to(double most) { return {Portable::Kind::load, most}; }
[[nodiscard]] constexpr Portable withheld_as(std::string_view what) {
    return {Portable::Kind::no, 0, what};
}
}  // namespace portable

/// The ways in which two descriptions can be of the same database. A key may be part of several.
enum class PartOf : std::uint8_t {
    none = 0,
    results = 1U << 0U,  // A search finds the same, so a result set in Redis may answer it.
    contact = 1U << 1U,  // The server is reached alike, so a suspension outlasts a reload.
    harvest = 1U << 2U,  // The same records are copied, so a harvest goes on from its bookmarks.
};
[[nodiscard]] constexpr PartOf operator|(PartOf a, PartOf b) {
    return static_cast<PartOf>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

/// What a key came to, whether the file, its URL or its preset set it. A file that it names counts
/// by its content, never by its path, which differs between gateways.
///
/// The union catalogue stores a digest of the values of Identity::harvest. So those must keep their
/// form, and a new key's must be empty unless the key is set.
using KeyValue = std::vector<std::string>;

template <class... Parts>
void append_to(KeyValue& value, const Parts&... parts) {
    (value.push_back(fmt::to_string(parts)), ...);
}

template <class... Parts>
[[nodiscard]] KeyValue key_value(const Parts&... parts) {
    return {fmt::to_string(parts)...};
}

struct DatabaseKey {
    using ValueOf = KeyValue (*)(const Database&);

    /// There are no defaults, so that each question is answered for each key.
    DatabaseKey(std::string_view key, Secret secrecy, Portable portability, PartOf part_of,
                ValueOf value)
        : name(key), secret(secrecy), portable(portability), identities(part_of), value_of(value) {}

    [[nodiscard]] bool is_part_of(PartOf identity) const {
        return (identities | identity) == identities;
    }

    std::string_view name;
    Secret secret;
    Portable portable;
    PartOf identities;
    ValueOf value_of;  // Null only if it is neither secret nor part of an identity.
};

/// Those that a database of this protocol may have. Two protocols may each have a key of one name.
[[nodiscard]] std::span<const DatabaseKey> keys_of(Protocol);
/// Null if the protocol has no such key.
[[nodiscard]] const DatabaseKey* find_key(Protocol, std::string_view name);
/// The key of that name in the first protocol that has one, or null.
[[nodiscard]] const DatabaseKey* find_key(std::string_view name);

/// The keys of [harvest], which may also stand beside `harvest = true`.
[[nodiscard]] const std::vector<std::string>& harvest_keys();

}  // namespace latticegate::dbconf
