#include "dbconf/identity.hpp"

#include <map>

#include <fmt/core.h>

#include "base/digest.hpp"
#include "base/lists.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/gateway_keys.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/union_settings.hpp"

namespace latticegate::dbconf {
namespace {

/// By name, so that the order of a table's rows does not matter.
using NamedValues = std::map<std::string_view, KeyValue>;

/// A key without a value leaves no trace, so a new key changes no stored digest until it is set.
std::string digest_of(const NamedValues& values) {
    std::string text;
    for (const auto& [name, value] : values) {
        for (const std::string& part : value)
            text += fmt::format("{} {} {}\n", name, part.size(), part);
    }
    return digest(text);
}

std::string digest_of_keys(const Database& database, PartOf identity) {
    NamedValues values;
    for (const DatabaseKey& key : keys_of(database.protocol)) {
        if (key.is_part_of(identity)) values[key.name] = key.value_of(database);
    }
    return digest_of(values);
}

/// A record of the union catalogue is read with the settings of its source.
KeyValue union_value(const Config& config) {
    KeyValue value{config.union_catalog->recipe};
    for (const auto& source : config.databases) {
        if (source->harvest) append_to(value, source->id, digest_of_keys(*source, PartOf::results));
    }
    return value;
}

}  // namespace

std::string results_identity(const Config& config, const Database& database) {
    NamedValues values;
    for (const GatewayKey& key : gateway_keys()) {
        if (key.effect_on_results != nullptr) values[key.name] = key.effect_on_results(config);
    }
    values["crosswalks/"] = {config.crosswalk_sources};
    values["databases/"] = {database.id, digest_of_keys(database, PartOf::results)};
    if (traits_of(database.protocol).is_copy && config.union_catalog)
        values["union"] = union_value(config);
    return digest_of(values);
}

std::string contact_identity(const Database& database) {
    return digest_of_keys(database, PartOf::contact);
}

std::string harvest_identity(const Database& database) {
    return digest_of_keys(database, PartOf::harvest);
}

std::vector<std::string> secrets_of(const Database& database) {
    std::vector<std::string> secrets;
    for (const DatabaseKey& key : keys_of(database.protocol)) {
        if (key.secret == Secret::no) continue;
        const KeyValue value = key.value_of(database);
        if (key.secret == Secret::yes) {
            add_each_once(secrets, value);
            continue;
        }
        for (std::size_t name = 0; name + 1 < value.size(); name += 2) {
            if (looks_like_key(value[name], value[name + 1])) add_once(secrets, value[name + 1]);
        }
    }
    std::erase(secrets, "");
    return secrets;
}

}  // namespace latticegate::dbconf
