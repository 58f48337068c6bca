// Gives any record the fields of MARC 21.
#include <fmt/core.h>

#include <array>

#include "converters/formats/format.hpp"
#include "converters/writers/writers.hpp"

namespace latticegate::converters {
namespace {

std::string leader_for(const Description& d) {
    struct Type {
        std::string_view format, code;
    };
    constexpr std::array types{Type{"article", "ab"}, Type{"journal", "as"},  Type{"map", "em"},
                               Type{"score", "cm"},   Type{"video", "gm"},    Type{"audio", "im"},
                               Type{"image", "km"},   Type{"software", "mm"}, Type{"dataset", "mm"},
                               Type{"object", "rm"},  Type{"mixed", "pm"}};
    std::string_view code = "am";
    for (const Type& type : types) {
        if (type.format == d.format) code = type.code;
    }
    // Level 3, abbreviated: a reader must not take a missing field for a fact.
    return fmt::format("00000n{} a22000003  4500", code);
}

std::string fixed_field(const Description& d) {
    std::string text(40, '|');
    text.replace(0, 18,
                 d.year ? fmt::format("      s{:04}    xx ", *d.year) : "      nuuuuuuuuxx ");
    return text.replace(35, 3, d.language.size() == 3 ? d.language : "und");
}

class Composer {
public:
    explicit Composer(Fields& fields) : fields_(&fields) {}

    void control(std::string_view tag, std::string_view text) {
        if (!text.empty()) fields_->list.push_back({tag, fields_->keep(text)});
    }

    /// Adds nothing if the subfields are all empty. Otherwise `fixed` follows them.
    void data(std::string_view tag, std::string_view indicators,
              std::initializer_list<Subfield> subfields, Subfield fixed = {}) {
        std::string text;
        const auto append = [&](const Subfield& sub) {
            if (!sub.data.empty()) text.append({subfield_mark, sub.code}).append(sub.data);
        };
        for (const Subfield& sub : subfields) append(sub);
        if (text.empty()) return;
        append(fixed);
        fields_->list.push_back({tag, fields_->keep(text), true, indicators[0], indicators[1]});
    }

private:
    Fields* fields_;
};

/// A name is only known to be a person's when it is inverted.
bool is_inverted(std::string_view name) { return name.find(", ") != std::string_view::npos; }

void compose(const Item& item, Fields& fields) {
    const Description& d = item.description;
    fields.clear();
    fields.leader = leader_for(d);
    Composer marc(fields);
    marc.control("001", item.record.id());
    marc.control("008", fixed_field(d));
    marc.data("010", "  ", {{'a', d.lccn}});
    for (const std::string& isbn : d.isbn) marc.data("020", "  ", {{'a', isbn}});
    for (const std::string& issn : d.issn) marc.data("022", "  ", {{'a', issn}});
    marc.data("024", "7 ", {{'a', d.doi}}, {'2', "doi"});
    const bool has_main_entry = !d.authors.empty() && is_inverted(d.authors.front());
    if (has_main_entry) marc.data("100", "1 ", {{'a', d.authors.front()}});
    marc.data("245", has_main_entry ? "10" : "00", {{'a', d.title}});
    marc.data("250", "  ", {{'a', d.edition}});
    marc.data("260", "  ", {{'a', d.place}, {'b', d.publisher}, {'c', year_text(d)}});
    marc.data("300", "  ", {{'a', d.extent}});
    marc.data("490", "0 ", {{'a', d.series}});
    marc.data("520", "  ", {{'a', d.abstract}});
    for (const std::string& subject : d.subjects) marc.data("653", "  ", {{'a', subject}});
    const auto add_name = [&](const std::string& name, std::string_view relator) {
        const bool person = is_inverted(name);
        marc.data(person ? "700" : "720", person ? "1 " : "  ", {{'a', name}}, {'e', relator});
    };
    for (std::size_t i = has_main_entry ? 1 : 0; i < d.authors.size(); ++i)
        add_name(d.authors[i], "author");
    for (const std::string& editor : d.editors) add_name(editor, "editor");
    for (std::size_t i = 0; i < item.record.size(); ++i) {
        const RecordField field = item.record[i];
        if (field.attribute == lattice::attr::initiator && field.role == Role::other) {
            add_name(std::string(field.text), "contributor");
        }
    }
    marc.data("773", "0 ", {{'t', d.journal}, {'g', place_in_journal(d)}});
    for (const std::string& url : d.urls) marc.data("856", "4 ", {{'u', url}});
}

}  // namespace

void marc_fields_of(const Item& item, Fields& fields) {
    if (!item.record.bytes().empty() && item.record.syntax() != Syntax::custom) {
        parse_record(item.record.bytes(), item.record.charset(), fields);
        if (fields.crosswalk == "marc21") {
            if (!fields.list.empty() && fields.list.back().name == oai_identifier_field)
                fields.list.pop_back();
            fields.leader[9] = 'a';  // The decoder gives UTF-8.
            return;
        }
    }
    compose(item, fields);
}

}  // namespace latticegate::converters
