#include "dbconf/read/database_keys.hpp"

#include <map>

#include "converters/custom_format.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/order_settings.hpp"
#include "dbconf/read/protocols.hpp"
#include "lattice/rules/rule_set.hpp"

namespace latticegate::dbconf {
namespace {

using KeyRows = std::vector<DatabaseKey>;

template <auto member>
KeyValue member_value(const Database& database) {
    return key_value(database.*member);
}

KeyValue url_value(const Database& database) {
    // Nobody wrote the union catalogue's, which is a path of this machine.
    if (database.protocol == Protocol::union_catalog) return {};
    return {database.url};
}

KeyValue protocol_value(const Database& database) { return key_value(database.protocol.name); }

KeyValue fields_value(const Database& database) {
    KeyValue value;
    // The binding names every member, so that a new one is not overlooked.
    for (const auto& [name, attribute, abilities, except, partial] : database.schema.fields)
        append_to(value, name, +attribute, abilities, fmt::join(except, " "), partial);
    return value;
}

KeyValue operators_value(const Database& database) {
    const lattice::Schema& schema = database.schema;
    return key_value(schema.has_and, schema.has_or, schema.has_not);
}

KeyValue multiword_value(const Database& database) {
    return key_value(database.schema.words_together, database.bare_words);
}

KeyValue covered_value(const Database& database) { return {database.schema.covered.to_string()}; }
KeyValue trusted_value(const Database& database) { return key_value(database.schema.trusted); }
KeyValue syntax_value(const Database& database) { return database.syntaxes; }
KeyValue charset_value(const Database& database) { return {database.reading.charset}; }

KeyValue rules_value(const Database& database) {
    return database.rules ? KeyValue{database.rules->sources} : KeyValue();
}

template <auto member>
KeyValue custom_format_value(const Database& database) {
    const auto& format = database.reading.custom;
    return format ? key_value((*format).*member) : KeyValue();
}

KeyValue no_hits_value(const Database& database) {
    KeyValue value;
    for (const auto& [number, message] : database.no_hits)
        append_to(value, number.value_or(-1), message);
    return value;
}

KeyValue method_value(const Database& database) { return key_value(database.http.post); }
KeyValue certificates_value(const Database& database) { return {database.http.ca_digest}; }

KeyValue parameters_value(const Database& database) {
    KeyValue value;
    for (const auto& [name, text] : database.http.parameters) append_to(value, name, text);
    return value;
}

KeyValue harvest_value(const Database& database) { return key_value(database.harvest != nullptr); }

template <auto member>
KeyValue harvest_member_value(const Database& database) {
    return database.harvest ? KeyValue{(*database.harvest).*member} : KeyValue();
}

/// Keys that protocols share, by the traits that call for them. A key that is one protocol's own
/// stands beside that protocol's reader.
KeyRows shared_keys(const ProtocolTraits& traits) {
    using enum PartOf;
    using converters::CustomFormat;
    KeyRows keys{
        {"title", Secret::no, portable::yes, none, nullptr},
        {"description", Secret::no, portable::yes, none, nullptr},
        {"preset", Secret::no, portable::yes, none, nullptr},  // It works through the other keys.
        {"url", Secret::no, portable::yes, results | contact | harvest, url_value},
        {"protocol", Secret::no, portable::yes, results | contact | harvest, protocol_value},
        {"window", Secret::no, portable::up_to(1000), results, member_value<&Database::window>},
        {"fields", Secret::no, portable::yes, results, fields_value},
        {"operators", Secret::no, portable::yes, results, operators_value},
        {"multiword", Secret::no, portable::yes, results, multiword_value},
        {"covered", Secret::no, portable::yes, results, covered_value},
        {"trusted", Secret::no, portable::yes, results, trusted_value},
        {"restricted", Secret::no, portable::no, results, member_value<&Database::restricted>},
        {"public", Secret::no, portable::no, none, nullptr},
        {"rules", Secret::no, portable::with_rules, results, rules_value},
        {"converters", Secret::no, portable::with_converters, none, nullptr},
        {"harvest", Secret::no, portable::no, results, harvest_value},
        // The bytes decide how a record is read, so for a file it is only a note.
        {"syntax", Secret::no, portable::yes, results | harvest, syntax_value},
    };
    const auto add = [&keys](const KeyRows& more) {
        keys.insert(keys.end(), more.begin(), more.end());
    };
    if (!traits.holds_values) {
        const auto crosswalk = custom_format_value<&CustomFormat::sources>;
        const auto element = custom_format_value<&CustomFormat::record_element>;
        // The union catalogue keeps the originals, and reads them again without a harvest.
        add({{"charset", Secret::no, portable::yes, results, charset_value},
             {"crosswalk", Secret::no, portable::with_crosswalk, results, crosswalk},
             {"stylesheet", Secret::no, portable::with_crosswalk, results, crosswalk},
             {"record_element", Secret::no, portable::yes, results, element}});
    }
    if (traits.is_search_server) {
        const auto query_charset = member_value<&Database::query_charset>;
        add({{"query_charset", Secret::no, portable::yes, results, query_charset},
             {"isbn_hyphens", Secret::no, portable::yes, results, rules_value},
             {"no_hits", Secret::no, portable::yes, results, no_hits_value}});
        add(order_keys());
    }
    if (traits.has_own_address && !traits.is_stored) {
        const auto chunk = member_value<&Database::chunk>;
        add({{"chunk", Secret::no, portable::up_to(1000), results, chunk}});
    }
    if (!traits.is_stored) {
        add({{"connections", Secret::no, portable::up_to(4), none, nullptr},
             {"tiers", Secret::no, portable::yes, results, member_value<&Database::tiers>}});
    }
    if (traits.has_own_address)
        add({{"requests_per_second", Secret::no, portable::up_to(10), none, nullptr}});
    if (!traits.is_local) {
        const auto most_bytes = member_value<&Database::max_response_bytes>;
        const auto user = member_value<&Database::user>;
        const auto password = member_value<&Database::password>;
        const Portable login = portable::withheld_as("login");
        add({{"response_megabytes", Secret::no, portable::no, results, most_bytes},
             {"user", Secret::no, login, results | contact, user},
             {"password", Secret::yes, login, results | contact, password},
             {"password_env", Secret::yes, login, results | contact, password},
             {"password_file", Secret::yes, login, results | contact, password}});
    }
    if (traits.is_over_http) {
        add({{"method", Secret::no, portable::yes, results, method_value},
             {"parameters", Secret::if_like_a_key, portable::withheld_as("parameters"),
              results | contact | harvest, parameters_value},
             {"ca_file", Secret::no, portable::withheld_as("certificates"), results | contact,
              certificates_value}});
    }
    return keys;
}

/// Every protocol has them all, since their reader has better advice for one that does not apply.
KeyRows keys_of_harvest() {
    using enum PartOf;
    const auto query = harvest_member_value<&HarvestSettings::query>;
    const auto sets = harvest_member_value<&HarvestSettings::sets>;
    const auto format = harvest_member_value<&HarvestSettings::format>;
    return {
        {"query", Secret::no, portable::no, results | harvest, query},
        {"set", Secret::no, portable::yes, results | harvest, sets},
        {"sets", Secret::no, portable::yes, results | harvest, sets},
        {"format", Secret::no, portable::yes, results | harvest, format},
        {"metadata_prefix", Secret::no, portable::yes, results | harvest, format},
        {"every", Secret::no, portable::no, none, nullptr},
        {"full_every", Secret::no, portable::no, none, nullptr},
        {"timeout", Secret::no, portable::no, none, nullptr},
        {"retries", Secret::no, portable::no, none, nullptr},
    };
}

std::map<std::string_view, KeyRows> make_key_table() {
    std::map<std::string_view, KeyRows> table;
    for (const ProtocolDefinition& definition : protocol_table()) {
        const KeyRows own = definition.own_keys != nullptr ? definition.own_keys() : KeyRows();
        KeyRows& keys = table[definition.protocol.name];
        for (const KeyRows& part : {shared_keys(definition.traits), own, keys_of_harvest()})
            keys.insert(keys.end(), part.begin(), part.end());
    }
    return table;
}

}  // namespace

std::span<const DatabaseKey> keys_of(Protocol protocol) {
    static const auto table = make_key_table();
    return table.at(protocol.name);
}

const DatabaseKey* find_key(Protocol protocol, std::string_view name) {
    for (const DatabaseKey& key : keys_of(protocol)) {
        if (key.name == name) return &key;
    }
    return nullptr;
}

const DatabaseKey* find_key(std::string_view name) {
    for (const ProtocolDefinition& definition : protocol_table()) {
        if (const DatabaseKey* key = find_key(definition.protocol, name)) return key;
    }
    return nullptr;
}

const std::vector<std::string>& harvest_keys() {
    static const std::vector<std::string> names = [] {
        std::vector<std::string> found;
        for (const DatabaseKey& key : keys_of_harvest()) found.emplace_back(key.name);
        return found;
    }();
    return names;
}

}  // namespace latticegate::dbconf
