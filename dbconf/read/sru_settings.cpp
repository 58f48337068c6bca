#include "dbconf/read/sru_settings.hpp"

#include <string>
#include <string_view>

#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/split.hpp"

namespace latticegate::dbconf {
namespace {

/// A version in the URL wins over the key.
bool speaks_version_1_1(const Database& database) {
    std::string_view parameters = database.url;
    take_until(parameters, "?");
    for (const std::string_view parameter : split(parameters, "&")) {
        if (parameter == "version=1.1") return true;
        if (is_among(parameter, {"version=1.2", "version=2.0"})) return false;
    }
    return database.sru_version == "1.1";
}

}  // namespace

std::vector<DatabaseKey> sru_keys() {
    const auto version = [](const Database& database) { return key_value(database.sru_version); };
    const auto method = [](const Database& database) { return key_value(database.sorts_by_keys); };
    return {{"sru_version", Secret::no, portable::yes, PartOf::results, version},
            {"sort_method", Secret::no, portable::yes, PartOf::results, method}};
}

void read_sru(const DatabaseFile& file, Database& database) {
    if (const Setting* version = file.root.find("sru_version")) {
        const std::vector<std::string> versions{"1.1", "1.2", "2.0"};
        if (const auto chosen = version->choice(versions)) database.sru_version = versions[*chosen];
    }
    // CQL has had sortBy since SRU 1.2.
    database.sorts_by_keys = speaks_version_1_1(database);
    if (const Setting* method = file.root.find("sort_method"))
        database.sorts_by_keys = method->choice({"sortBy", "sortKeys"}) == 1U;
}

}  // namespace latticegate::dbconf
