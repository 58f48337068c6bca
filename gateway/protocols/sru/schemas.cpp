#include "gateway/protocols/sru/schemas.hpp"

#include <algorithm>

#include "base/ascii.hpp"

namespace latticegate::protocols::sru {

const std::vector<RecordSchema>& record_schemas() {
    static const std::vector<RecordSchema> schemas{
        {"marcxml",
         "info:srw/schema/1/marcxml-v1.1",
         "MARC 21 in MARCXML",
         {"MARC21-xml", "marc21", "http://www.loc.gov/MARC21/slim"}},
        {"dc",
         "info:srw/schema/1/dc-v1.1",
         "Dublin Core",
         {"oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/",
          "http://purl.org/dc/elements/1.1/"}},
        {"mods",
         "info:srw/schema/1/mods-v3.7",
         "MODS 3.7",
         // Each version of MODS 3 only adds to the one before.
         {"http://www.loc.gov/mods/v3", "mods3", "info:srw/schema/1/mods-v3.0",
          "info:srw/schema/1/mods-v3.1", "info:srw/schema/1/mods-v3.2",
          "info:srw/schema/1/mods-v3.3", "info:srw/schema/1/mods-v3.4",
          "info:srw/schema/1/mods-v3.5", "info:srw/schema/1/mods-v3.6"}},
        {"turtle", "http://www.w3.org/ns/formats/Turtle", "RDF in Turtle", {"ttl"}, false},
    };
    return schemas;
}

const RecordSchema* find_schema(std::string_view name) {
    const auto matches = [name](std::string_view known) {
        return equal_ignoring_case(name, known);
    };
    for (const RecordSchema& schema : record_schemas()) {
        if (matches(schema.name) || matches(schema.identifier) ||
            std::any_of(schema.aliases.begin(), schema.aliases.end(), matches)) {
            return &schema;
        }
    }
    return nullptr;
}

}  // namespace latticegate::protocols::sru
