// Reads MARC-in-JSON: {"leader": "...", "fields": [{"001": "..."}, {"245": {"subfields": [...]}}]}.
#include <algorithm>

#include <fmt/core.h>
#include <boost/json/monotonic_resource.hpp>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include "base/error.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

namespace json = boost::json;

/// Exporters write some values as numbers.
std::string text_of(const json::value* value) {
    if (value == nullptr || value->is_null()) return {};
    std::string text = value->is_string() ? std::string(value->get_string()) : serialize(*value);
    std::replace(text.begin(), text.end(), subfield_mark, ' ');
    return text;
}

/// Calls `visit(key, value)` for each member of an object, or of each object in an array.
template <typename Visit>
void for_each_member(const json::value& list, Fields& fields, const Visit& visit) {
    if (const json::object* object = list.if_object()) {
        for (const auto& member : *object) visit(std::string_view(member.key()), member.value());
    } else if (const json::array* array = list.if_array()) {
        for (const json::value& item : *array) for_each_member(item, fields, visit);
    } else {
        fields.warn(fmt::format("left out {}, which is no field or subfield", serialize(list)));
    }
}

void add_field(std::string_view tag, const json::value& content, Fields& fields) {
    Field field{fields.keep(tag), {}, content.is_object()};
    std::string data;
    if (const json::object* object = content.if_object()) {
        field.ind1 = (text_of(object->if_contains("ind1")) + ' ').front();
        field.ind2 = (text_of(object->if_contains("ind2")) + ' ').front();
        const json::value* subfields = object->if_contains("subfields");
        if (subfields == nullptr) {
            fields.warn(fmt::format("left out field {}, which has no \"subfields\"", tag));
            return;
        }
        for_each_member(*subfields, fields, [&](std::string_view code, const json::value& text) {
            begin_subfield(tag, code, data, fields);
            data += text_of(&text);
        });
    } else {
        data = text_of(&content);
    }
    field.data = fields.keep(data);
    add_marc_field(field, fields);
}

void parse_marc_json(std::string_view bytes, std::string_view charset, Fields& fields) {
    json::monotonic_resource memory;
    json::error_code error;
    json::parse_options options;
    options.allow_trailing_commas = true;
    options.allow_invalid_utf8 = true;
    bytes = document_as_utf8(skip_preamble(bytes), charset, fields);
    const json::value root = json::parse(bytes, error, &memory, options);
    if (error) {
        throw Error(Fault::bad_record,
                    "the MARC-in-JSON record is not valid JSON: " + error.message());
    }
    const bool is_list_of_one = root.is_array() && root.get_array().size() == 1;
    const json::object* record = (is_list_of_one ? root.get_array().front() : root).if_object();
    const json::value* list = record != nullptr ? record->if_contains("fields") : nullptr;
    if (list == nullptr || !list->is_structured()) {
        throw Error(Fault::bad_record,
                    R"(the JSON is not MARC-in-JSON: it should be one object with "fields")");
    }
    for_each_member(*list, fields, [&](std::string_view tag, const json::value& content) {
        add_field(tag, content, fields);
    });
    finish_marc_text(text_of(record->if_contains("leader")), fields);
}

bool is_marc_json(std::string_view bytes) {
    bytes = skip_preamble(bytes);
    if (bytes.starts_with('[')) bytes = skip_preamble(bytes.substr(1));
    return bytes.starts_with('{') && skip_preamble(bytes.substr(1)).starts_with('"');
}

}  // namespace

RecordParser marc_json_parser() { return {.parse = parse_marc_json, .has_bytes = is_marc_json}; }

}  // namespace latticegate::converters
