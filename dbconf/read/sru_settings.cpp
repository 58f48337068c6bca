#include "dbconf/read/sru_settings.hpp"

#include <string>

#include "base/settings.hpp"

namespace latticegate::dbconf {

std::vector<DatabaseKey> sru_keys() {
    const auto version = [](const Database& database) { return key_value(database.sru_version); };
    return {{"sru_version", Secret::no, portable::yes, PartOf::results, version}};
}

void read_sru(const DatabaseFile& file, Database& database) {
    const Setting* version = file.root.find("sru_version");
    if (version == nullptr) return;
    const std::vector<std::string> versions{"1.1", "1.2", "2.0"};
    if (const auto chosen = version->choice(versions)) database.sru_version = versions[*chosen];
}

}  // namespace latticegate::dbconf
