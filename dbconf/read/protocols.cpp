#include "dbconf/read/protocols.hpp"

#include <fmt/core.h>

#include "base/error.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/profile.hpp"
#include "dbconf/read/sparql_settings.hpp"
#include "dbconf/read/sql_settings.hpp"
#include "dbconf/read/sru_settings.hpp"
#include "dbconf/read/z3950_settings.hpp"

namespace latticegate::dbconf {
namespace {

std::vector<ProtocolDefinition> make_protocol_table() {
    const Scheme file_scheme{"file", 0, read_file_url};
    const std::vector<Scheme> http_schemes{{"http", 80, read_http_url},
                                           {"https", 443, read_http_url}};
    return {
        {.protocol = Protocol::z3950,
         .traits = {.is_search_server = true, .has_own_address = true},
         .schemes = {{"z3950", 210, read_z3950_url},
                     {"z39.50", 210, read_z3950_url, Scheme::alias},
                     {"z39.50s", 210, read_z3950_url, Scheme::alias},
                     {"tcp", 210, read_z3950_url, Scheme::alias}},
         .default_schema = shipped_profile,
         .check_field_name = why_not_z3950_field,
         .own_keys = z3950_keys,
         .read_own_keys = read_z3950},

        {.protocol = Protocol::sru,
         .traits = {.is_search_server = true, .is_over_http = true, .has_own_address = true},
         .schemes = http_schemes,
         .default_schema = shipped_profile,
         .check_field_name = why_not_cql_index,
         .own_keys = sru_keys,
         .read_own_keys = read_sru},

        {.protocol = Protocol::file,
         .traits = {.is_local = true, .is_stored = true, .harvest = HarvestMethod::file},
         .schemes = {file_scheme},
         .default_schema = every_attribute,
         .check_field_name = why_not_attribute},

        {.protocol = Protocol::oai,
         .traits = {.is_stored = true,
                    .is_copy = true,
                    .is_over_http = true,
                    .has_own_address = true,
                    .harvest = HarvestMethod::repository},
         .schemes = http_schemes,
         .default_schema = every_attribute,
         .check_field_name = why_not_attribute},

        {.protocol = Protocol::sql,
         .traits = {.holds_values = true},
         .schemes = {file_scheme,
                     {"sqlite", 0, read_sqlite_url},
                     {"sqlite3", 0, read_sqlite_url, Scheme::alias},
                     {"postgresql", 5432, read_postgresql_url},
                     {"postgres", 5432, read_postgresql_url, Scheme::alias}},
         .default_schema = no_fields,
         .own_keys = sql_keys,
         .read_own_keys = read_sql,
         .why_url_is_not_enough =
             "a relational database needs a file that names its table and columns; write "
             "databases/NAME.toml, and name that with -d NAME"},

        {.protocol = Protocol::sparql,
         .traits = {.holds_values = true, .is_over_http = true, .has_own_address = true},
         .schemes = http_schemes,
         .default_schema = shipped_profile,
         .own_keys = sparql_keys,
         .read_own_keys = read_sparql},

        {.protocol = Protocol::union_catalog,
         .traits =
             {.is_local = true, .is_stored = true, .is_copy = true, .harvest = HarvestMethod::none},
         .default_schema = every_attribute},
    };
}

}  // namespace

std::span<const ProtocolDefinition> protocol_table() {
    static const std::vector<ProtocolDefinition> table = make_protocol_table();
    return table;
}

const ProtocolDefinition* find_protocol(std::string_view name) {
    for (const ProtocolDefinition& definition : protocol_table()) {
        if (definition.protocol.name == name) return &definition;
    }
    return nullptr;
}

const ProtocolDefinition& definition_of(Protocol protocol) {
    if (const ProtocolDefinition* definition = find_protocol(protocol.name)) return *definition;
    throw Error(Fault::internal, fmt::format("there is no protocol \"{}\"", protocol.name));
}

const ProtocolTraits& traits_of(Protocol protocol) { return definition_of(protocol).traits; }

}  // namespace latticegate::dbconf
