// The part of a database file that may travel between gateways. Publishing and pulling both go by
// the table of keys, in read/database_keys.hpp.
#pragma once

#include <functional>

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

enum class FileUse : std::uint8_t { rules, stylesheet };

/// Gives the name to write for a file that `item` names. Built-in files never come here.
using RenameFile =
    std::function<std::string(const Setting& item, const std::string& name, FileUse)>;

struct PortableFile {
    std::string text;                      // TOML, without comments.
    std::vector<const Setting*> left_out;  // Entries of the root.
};

/// With `url` in place of the root's own.
[[nodiscard]] PortableFile portable_file(const Setting& root, const std::string& url,
                                         const RenameFile&);

/// Whether the host of a server's URL is the machine that reads it, or is link-local.
[[nodiscard]] bool is_local_url(std::string_view url);

[[nodiscard]] bool is_library_name(std::string_view);
[[nodiscard]] bool is_lua_name(std::string_view);

}  // namespace latticegate::dbconf
