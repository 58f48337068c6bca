#include "dbconf/read/order_settings.hpp"

#include <climits>
#include <optional>
#include <string>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "base/settings.hpp"
#include "dbconf/read/keys.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::dbconf {
namespace {

using FieldsByName = decltype(Database::sort_fields);

template <auto member>
KeyValue fields_by_name_value(const Database& database) {
    KeyValue value;
    for (const auto& [name, field] : database.*member) append_to(value, name, field);
    return value;
}

std::optional<std::string> why_bad_order_field(const DatabaseFile& file, Protocol protocol,
                                               const std::string& field) {
    const Setting* named = file.root.find("named_fields");
    const bool takes_names =
        named != nullptr && named->type() == Setting::Type::flag && named->flag() == true;
    if (takes_names && is_use_name(field)) return std::nullopt;
    const auto& names = file.lattice != nullptr ? *file.lattice : *lattice::Lattice::standard();
    if (auto reason = why_bad_field_name(field, protocol, names)) return reason;
    // A comma would part the items of sortKeys and of facetLimit.
    if (field.find(',') == std::string::npos) return std::nullopt;
    return fmt::format(R"("{}" has a comma; name one index, such as "dc.title")", field);
}

FieldsByName read_fields_by_name(const DatabaseFile& file, Protocol protocol, std::string_view key,
                                 const std::vector<std::string>& names) {
    FieldsByName fields;
    const Setting* table = file.root.find(key);
    if (table == nullptr) return fields;
    if (table->type() != Setting::Type::table) {
        const char* example = protocol == Protocol::sru ? "dc.creator" : "1=1003";
        table->complain(
            fmt::format(R"("{0}" must be a table; write [{0}], and author = "{1}")", key, example));
        return fields;
    }
    table->allow_only(names);
    for (const Setting& entry : table->entries()) {
        const auto field = contains(names, entry.key()) ? filled_text(entry) : std::nullopt;
        if (!field) continue;
        if (const auto reason = why_bad_order_field(file, protocol, *field)) {
            entry.complain(*reason);
        } else {
            fields[entry.key()] = *field;
        }
    }
    return fields;
}

}  // namespace

std::vector<DatabaseKey> order_keys() {
    const auto relevance = [](const Database& database) { return key_value(database.relevance); };
    const auto limit = [](const Database& database) { return key_value(database.sort_limit); };
    const auto sort = fields_by_name_value<&Database::sort_fields>;
    const auto facets = fields_by_name_value<&Database::facet_fields>;
    return {{"relevance", Secret::no, portable::yes, PartOf::results, relevance},
            {"sort", Secret::no, portable::yes, PartOf::results, sort},
            {"sort_limit", Secret::no, portable::yes, PartOf::results, limit},
            {"facets", Secret::no, portable::yes, PartOf::results, facets}};
}

void read_order(const DatabaseFile& file, Protocol protocol, Database& database) {
    read_flag(file.root, "relevance", database.relevance);
    read_integer(file.root, "sort_limit", 1, INT_MAX, database.sort_limit);
    database.sort_fields = read_fields_by_name(file, protocol, "sort", {"date", "title", "author"});
    database.facet_fields = read_fields_by_name(
        file, protocol, "facets", {"author", "subject", "year", "language", "format"});
}

}  // namespace latticegate::dbconf
