// The table of protocols. A new one is a row in protocols.cpp, and one in
// gateway/targets/target.cpp.
#pragma once

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "base/settings.hpp"
#include "dbconf/database.hpp"
#include "dbconf/files/unsaved_files.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/location.hpp"

namespace latticegate::dbconf {

/// What the reader of a protocol's own keys is given.
struct DatabaseFile {
    const Setting& root;
    std::filesystem::path folder;     // Where its relative paths start.
    const lattice::Lattice* lattice;  // If null, attributes are left unchecked.
    const FileTexts& unsaved;
};

struct ProtocolDefinition {
    Protocol protocol;
    ProtocolTraits traits;
    /// A URL is for the first protocol that has its scheme, unless the key `protocol` names a later
    /// one. None: no database file can name the protocol.
    std::vector<Scheme> schemes;
    /// What a database is taken to search when its file lists no fields.
    lattice::Schema (*default_schema)(Protocol, const lattice::Lattice&) = nullptr;
    /// What is wrong with the name of a native field. Null: any name will do.
    FieldNameCheck* check_field_name = nullptr;
    /// The keys that it has besides those that its traits give it, and their reader, which runs
    /// after all others. Both are null if it has none.
    std::vector<DatabaseKey> (*own_keys)() = nullptr;
    void (*read_own_keys)(const DatabaseFile&, Database&) = nullptr;
    /// Why its URL alone is not enough to search it, with the way out. Empty if it is.
    std::string_view why_url_is_not_enough;
};

[[nodiscard]] std::span<const ProtocolDefinition> protocol_table();
/// Null if there is none of that name.
[[nodiscard]] const ProtocolDefinition* find_protocol(std::string_view name);
/// Throws Error(internal) if the table lacks it.
[[nodiscard]] const ProtocolDefinition& definition_of(Protocol);

}  // namespace latticegate::dbconf
