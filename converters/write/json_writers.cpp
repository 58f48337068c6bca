// Writes JSON: the project's own objects, one a line, and an array of CSL-JSON items.
#include "base/join.hpp"
#include "base/json_writer.hpp"
#include "converters/write/description_json.hpp"
#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::converters {
namespace {

void write_json_line(const Item& item, Keys& /*keys*/, std::string& out) {
    JsonWriter json(out);
    json.begin_object().key("id").text_or_null(item.record.id());
    write_description(json, item.description);
    write_holdings(json, all_holdings(item));
    json.key("warnings").texts(item.record.warnings()).end_object();
    out += '\n';
}

void write_csl_names(JsonWriter& json, std::string_view key, const std::vector<Name>& names) {
    if (names.empty()) return;
    json.key(key).begin_array();
    for (const Name& name : names) {
        json.begin_object();
        if (name.family.empty()) json.key("literal").text(name.text);
        write_present(json, "family", name.family);
        write_present(json, "given", name.given);
        write_present(json, "suffix", name.suffix);
        json.end_object();
    }
    json.end_array();
}

/// Citation processors want a language tag, which has two letters where it can.
std::string_view language_tag(const std::string& code) {
    const auto language = lattice::find_language(code);
    return language && !language->alpha2.empty() ? language->alpha2 : code;
}

void write_csl(const Item& item, Keys& keys, std::string& out) {
    const Description& d = item.description;
    const Details details = details_of(item);
    JsonWriter json(out);
    const auto text = [&](std::string_view key, std::string_view value) {
        write_present(json, key, value);
    };
    json.begin_object();
    text("id", keys.claim(citation_key(d, details)));
    text("type", details.genre.csl);
    text("title", d.title);
    text("original-title", d.original_title);
    write_csl_names(json, "author", details.authors);
    write_csl_names(json, "editor", details.editors);
    write_csl_names(json, "contributor", details.contributors);
    if (d.year) {
        json.key("issued").begin_object().key("date-parts").begin_array().begin_array();
        json.integer(*d.year).end_array().end_array().end_object();
    }
    text("container-title", details.host);
    text("collection-title", d.series);
    text("volume", d.volume);
    text("issue", d.number);
    text("page", join_present({details.first_page, details.last_page}, "-"));
    text("edition", d.edition);
    text("publisher", d.publisher);
    text("publisher-place", d.place);
    text("ISBN", join_present(d.isbn, " "));
    text("ISSN", join_present(d.issn, " "));
    text("DOI", d.doi);
    if (!d.urls.empty()) text("URL", d.urls.front());
    if (!details.call_numbers.empty()) text("call-number", details.call_numbers.front());
    text("language", language_tag(d.language));
    text("abstract", d.abstract);
    text("keyword", join_present(d.subjects, "; "));
    json.end_object();
}

}  // namespace

Output json_output() { return {"json", "application/x-ndjson", "jsonl", write_json_line}; }

Output csl_output() {
    return {"csl",  "application/vnd.citationstyles.csl+json", "json", write_csl, "[\n", ",\n",
            "\n]\n"};
}

}  // namespace latticegate::converters
