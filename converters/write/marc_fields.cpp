// Gives any record the fields of MARC 21.
#include <algorithm>

#include <fmt/core.h>

#include "base/join.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "converters/write/details.hpp"
#include "converters/write/marc_record.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

using Subfields = std::vector<MarcSubfield>;

/// Nothing is added if the subfields are all empty. Otherwise `fixed` follows them.
void add_field(MarcRecord& record, std::string_view tag, std::string_view indicators,
               Subfields subfields, MarcSubfield fixed = {}) {
    std::erase_if(subfields, [](const MarcSubfield& sub) { return sub.text.empty(); });
    if (subfields.empty()) return;
    if (!fixed.text.empty()) subfields.push_back(std::move(fixed));
    record.fields.push_back({std::string(tag), indicators[0], indicators[1], std::move(subfields)});
}

void add_holdings(MarcRecord& record, const std::vector<Holding>& holdings) {
    for (const Holding& h : holdings) {
        add_field(record, "852", "  ",
                  {{'3', h.volumes},
                   {'a', h.library},
                   {'b', h.location},
                   {'h', h.call_number},
                   {'p', h.item},
                   {'z', join_present({availability(h), h.note}, "; ")}});
    }
}

std::string fixed_field(const Description& d, const Genre& genre) {
    std::string text(40, '|');
    const bool has_year = d.year && *d.year >= 0 && *d.year <= 9999;
    text.replace(0, 18,
                 has_year ? fmt::format("      s{:04}    xx ", *d.year) : "      nuuuuuuuuxx ");
    if (genre.name == "thesis") text.replace(24, 4, "m   ");
    if (genre.name == "report") text.replace(24, 4, "t   ");
    return text.replace(35, 3, d.language.size() == 3 ? d.language : "und");
}

/// The last two digits of a name's tag, and its indicators.
std::pair<std::string_view, std::string_view> form_of(const Name& name) {
    switch (name.kind) {
        case Name::Kind::person: return {"00", name.family.empty() ? "0 " : "1 "};
        case Name::Kind::body: return {"10", "2 "};
        case Name::Kind::meeting: return {"11", "2 "};
        default: return {"20", "  "};  // There is no such main entry.
    }
}

class Composer {
public:
    explicit Composer(const Item& item)
        : item_(&item), d_(&item.description), details_(details_of(item)) {}

    MarcRecord compose() && {
        // Level 3, abbreviated: a reader must not take a missing field for a fact.
        // Form c: without ISBD punctuation.
        record_.leader = fmt::format("00000n{} a22000003c 4500", details_.genre.leader);
        add_identifiers();
        add_names();
        add_title();
        add_description();
        // The control subfield says that the host is a monograph of text.
        add("773", "0 ", {{'t', details_.host}, {'g', place_in_journal(*d_)}},
            {'7', details_.host_is_journal() ? "" : "nnam"});
        add_holdings(record_, all_holdings(*item_));
        for (const std::string& url : d_->urls) add("856", "4 ", {{'u', url}});
        std::stable_sort(record_.fields.begin(), record_.fields.end(),
                         [](const MarcField& a, const MarcField& b) { return a.tag < b.tag; });
        return std::move(record_);
    }

private:
    void add(std::string_view tag, std::string_view indicators, Subfields subfields,
             MarcSubfield fixed = {}) {
        add_field(record_, tag, indicators, std::move(subfields), std::move(fixed));
    }

    /// Adds an 880 for the field that was added last.
    void add_original(const std::string& text) {
        if (text.empty()) return;
        constexpr int most_links = 99;
        MarcField& field = record_.fields.back();
        const int link = links_ < most_links ? ++links_ : 0;
        MarcField original{
            "880", field.ind1, field.ind2, {{'6', fmt::format("{}-{:02}", field.tag, link)}}};
        original.subfields.push_back({'a', text});
        if (field.tag == "245") original.ind2 = '0';
        if (link != 0) {
            field.subfields.insert(field.subfields.begin(), {'6', fmt::format("880-{:02}", link)});
        }
        record_.fields.push_back(std::move(original));
    }

    void add_identifiers() {
        add("001", "  ", {{'a', std::string(item_->record.id())}});
        add("008", "  ", {{'a', fixed_field(*d_, details_.genre)}});
        add("010", "  ", {{'a', d_->lccn}});
        for (const std::string& isbn : d_->isbn) add("020", "  ", {{'a', isbn}});
        for (const std::string& issn : d_->issn) add("022", "  ", {{'a', issn}});
        add("024", "7 ", {{'a', d_->doi}}, {'2', "doi"});
        for (const std::string& number : details_.call_numbers) add("099", "  ", {{'a', number}});
    }

    void add_name(const Name& name, char group, std::string_view relator) {
        const auto [digits, indicators] = form_of(name);
        // In a meeting's name, $e is a subordinate unit.
        add(group + std::string(digits), indicators, {{'a', name.text}},
            {name.kind == Name::Kind::meeting ? 'j' : 'e', std::string(relator)});
    }

    void add_names() {
        const std::vector<Name>& authors = details_.authors;
        has_main_entry_ = !authors.empty() && authors.front().kind != Name::Kind::unknown;
        for (std::size_t i = 0; i < authors.size(); ++i) {
            add_name(authors[i], i == 0 && has_main_entry_ ? '1' : '7', "author");
            if (details_.originals_pair()) add_original(d_->original_authors[i]);
        }
        for (const Name& name : details_.original_authors) {
            if (details_.originals_pair()) break;
            const auto [digits, indicators] = form_of(name);
            add("880", indicators, {{'6', fmt::format("7{}-00", digits)}, {'a', name.text}});
        }
        for (const Name& name : details_.editors) add_name(name, '7', "editor");
        for (const Name& name : details_.contributors) add_name(name, '7', "contributor");
    }

    void add_title() {
        if (d_->title.empty()) return;
        const TitleParts title = title_parts(*item_);
        const auto skipped = std::count_if(title.article.begin(), title.article.end(),
                                           [](char c) { return (c & 0xC0) != 0x80; });
        add("245", fmt::format("{:d}{}", has_main_entry_, skipped <= 9 ? skipped : 0),
            {{'a', std::string(title.article).append(title.proper)},
             {'b', std::string(title.subtitle)}});
        add_original(d_->original_title);
    }

    void add_description() {
        add("250", "  ", {{'a', d_->edition}});
        add("260", "  ", {{'a', d_->place}, {'b', d_->publisher}, {'c', year_text(*d_)}});
        add("300", "  ", {{'a', d_->extent}});
        add("490", "0 ", {{'a', d_->series}});
        for (const std::string& note : details_.notes) add("500", "  ", {{'a', note}});
        add("520", "  ", {{'a', d_->abstract}});
        for (const std::string& subject : d_->subjects) add("653", "  ", {{'a', subject}});
    }

    const Item* item_;
    const Description* d_;
    Details details_;
    MarcRecord record_;
    bool has_main_entry_ = false;
    int links_ = 0;
};

MarcField decoded(const Field& field, Decoder& decoder) {
    MarcField out{std::string(field.name), field.ind1, field.ind2};
    const bool is_control = is_control_tag(field.name);
    for_each_subfield(field, [&](const Subfield& sub) {
        if (!is_control || out.subfields.empty()) out.subfields.push_back({sub.code});
        out.subfields.back().text += decoder.decode(sub.data);
    });
    if (out.subfields.empty()) out.subfields.emplace_back();  // The schema wants one.
    return out;
}

}  // namespace

MarcRecord marc21_of(const Item& item) {
    const Syntax syntax = item.record.syntax();
    if (item.record.bytes().empty() || !is_marc(syntax) || syntax == Syntax::unimarc) {
        return Composer(item).compose();
    }
    thread_local Fields fields;
    parse_record(item.record.bytes(), item.record.charset(), fields);
    MarcRecord record{fields.leader};
    record.leader[9] = 'a';  // The decoder gives UTF-8.
    record.fields.reserve(fields.list.size());
    for (const Field& field : fields.list) {
        if (field.name.size() == 3) record.fields.push_back(decoded(field, fields.decoder));
    }
    std::stable_partition(record.fields.begin(), record.fields.end(),
                          [](const MarcField& field) { return is_control_tag(field.tag); });
    // An OPAC record has its holdings outside its fields, and MARC output has no other place.
    if (fields.has_opac_holdings) add_holdings(record, holdings_of(item.record));
    return record;
}

}  // namespace latticegate::converters
