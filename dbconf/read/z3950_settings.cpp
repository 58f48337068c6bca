#include "dbconf/read/z3950_settings.hpp"

#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

template <auto member>
KeyValue z3950_value(const Database& database) {
    return key_value(database.z3950.*member);
}

}  // namespace

std::vector<DatabaseKey> z3950_keys() {
    using enum PartOf;
    const auto group = z3950_value<&Z3950Settings::group>;
    const auto element_set = z3950_value<&Z3950Settings::element_set>;
    const auto piggyback = z3950_value<&Z3950Settings::piggyback>;
    const auto negotiate_charset = z3950_value<&Z3950Settings::negotiate_charset>;
    return {
        {"group", Secret::no, portable::no, results | contact, group},
        // It only lets [fields] have other names.
        {"named_fields", Secret::no, portable::yes, none, nullptr},
        {"element_set", Secret::no, portable::yes, results | harvest, element_set},
        {"piggyback", Secret::no, portable::yes, results, piggyback},
        {"negotiate_charset", Secret::no, portable::yes, results, negotiate_charset},
    };
}

void read_z3950(const DatabaseFile& file, Database& database) {
    read_text(file.root, "group", database.z3950.group);
    read_text(file.root, "element_set", database.z3950.element_set);
    read_flag(file.root, "piggyback", database.z3950.piggyback);
    read_flag(file.root, "negotiate_charset", database.z3950.negotiate_charset);
}

}  // namespace latticegate::dbconf
