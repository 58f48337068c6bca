#include "converters/write/description_json.hpp"

namespace latticegate::converters {

void write_description(JsonWriter& json, const Description& d) {
    json.key("title").text_or_null(d.title).key("authors").texts(d.authors).key("year");
    if (d.year) {
        json.integer(*d.year);
    } else {
        json.null();
    }
    json.key("isbn").texts(d.isbn);

    const auto text = [&](std::string_view name, const std::string& value) {
        write_present(json, name, value);
    };
    const auto list = [&](std::string_view name, const std::vector<std::string>& values) {
        if (!values.empty()) json.key(name).texts(values);
    };
    text("original_title", d.original_title);
    list("original_authors", d.original_authors);
    list("editors", d.editors);
    text("edition", d.edition);
    text("publisher", d.publisher);
    text("place", d.place);
    text("extent", d.extent);
    text("series", d.series);
    text("journal", d.journal);
    text("volume", d.volume);
    text("number", d.number);
    text("pages", d.pages);
    list("issn", d.issn);
    text("doi", d.doi);
    text("lccn", d.lccn);
    text("language", d.language);
    text("format", d.format);
    text("abstract", d.abstract);
    list("subjects", d.subjects);
    list("urls", d.urls);
}

void write_holdings(JsonWriter& json, std::span<const Holding> holdings) {
    if (holdings.empty()) return;
    json.key("holdings").begin_array();
    for (const Holding& holding : holdings) {
        json.begin_object();
        write_present(json, "library", holding.library);
        write_present(json, "location", holding.location);
        write_present(json, "call_number", holding.call_number);
        write_present(json, "volumes", holding.volumes);
        write_present(json, "item", holding.item);
        if (holding.available) json.key("available").flag(*holding.available);
        write_present(json, "note", holding.note);
        json.end_object();
    }
    json.end_array();
}

}  // namespace latticegate::converters
