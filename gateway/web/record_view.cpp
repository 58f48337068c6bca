// One result: in brief for a list, and in full for its own page.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "converters/origin.hpp"
#include "converters/write/details.hpp"
#include "converters/write/marc_record.hpp"
#include "converters/write/output_formats.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/web/views.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::web {
namespace {

/// Of a harvested record, a reader wants to know the library and not the catalogue.
std::string holder_of(const Page& page, const search::Member& member) {
    const std::string source(source_of(member.record));
    return page.database_title(source.empty() ? member.database : source);
}

namespace attr = lattice::attr;
using converters::Description;

constexpr std::size_t most_names = 3, cover_colours = 6;

/// Empty unless it is an address on the web: any other scheme might run something.
std::string web_address(std::string_view text) {
    const std::string start = ascii_lower(text.substr(0, 8));
    return start.starts_with("http://") || start == "https://" ? escape_target(text) : "";
}

std::string imprint(const Description& d) {
    return join_present({join_present({d.place, d.publisher}, ": "), year_text(d)}, ", ");
}

std::string_view icon_of(const std::string& format) {
    for (const std::string_view own : {"article", "map", "video", "audio", "image"}) {
        if (format == own) return own;
    }
    if (format == "journal") return "article";
    return format == "score" ? "audio" : "book";
}

/// What result.html and record.html both show. Editions of a work get the same colour.
View brief_view(const Page& page, const std::string& id, const Description& d) {
    const bool is_edited = d.authors.empty();
    std::vector<std::string> names = is_edited ? d.editors : d.authors;
    const bool has_more_names = names.size() > most_names;
    names.resize(std::min(names.size(), most_names));
    const std::size_t hash =
        std::hash<std::string>()(lattice::Words(d.title.substr(0, d.title.find(" :"))).joined());
    return {{"link", page.record_link(id)},
            {"title", d.title.empty() ? "[No title]" : d.title},
            {"original_title", d.original_title},
            {"names", if_any(texts(names))},
            {"is_edited", is_edited},
            {"has_more_names", has_more_names},
            {"format", capitalized(d.format)},
            {"year", year_text(d)},
            {"edition", d.edition},
            {"publisher", join_present({d.place, d.publisher}, ": ")},
            {"journal", join_present({d.journal, place_in_journal(d)}, ", ")},
            {"language", language_name(d.language)},
            {"icon", icon_of(d.format)},
            {"colour", std::to_string(hash % cover_colours)}};
}

/// The rows of the full description. A row without a value is left out.
class Rows {
public:
    explicit Rows(const Page& page) : page_(page) {}

    void add(std::string_view label, const std::vector<std::string>& values,
             const std::function<std::string(const std::string&)>& link = {}) {
        Views items;
        for (const std::string& value : values) {
            if (!value.empty())
                items.push_back({{"text", value}, {"link", link ? link(value) : ""}});
        }
        if (!items.empty()) rows_.push_back({{"label", label}, {"values", std::move(items)}});
    }

    /// Each value leads to a search for its words.
    void add_searches(std::string_view label, const std::vector<std::string>& values,
                      lattice::AttributeId id) {
        const lattice::Attribute& attribute = (*page_.config().lattice)[id];
        add(label, values, [&](const std::string& value) {
            std::string words = value;
            std::erase_if(words, [](char c) { return c == '*' || c == '?' || c == '"'; });
            return page_.new_search_link({{attribute.hidden ? "text" : attribute.name, words}});
        });
    }

    Views take() { return std::move(rows_); }

private:
    const Page& page_;
    Views rows_;
};

Views row_views(const Page& page, const converters::Item& item) {
    const Description& d = item.description;
    const converters::Details details = details_of(item);
    std::vector<std::string> contributors;
    contributors.reserve(details.contributors.size());
    for (const converters::Name& name : details.contributors) contributors.push_back(name.text);
    Rows rows(page);
    rows.add_searches("Author", d.authors, attr::initiator);
    rows.add("In the original", d.original_authors);
    rows.add_searches("Editor", d.editors, attr::initiator);
    rows.add_searches("Contributor", contributors, attr::initiator);
    rows.add("In", {join_present({details.host, place_in_journal(d)}, ", ")});
    rows.add("Edition", {d.edition});
    rows.add("Published", {imprint(d)});
    rows.add("Extent", {d.extent});
    rows.add_searches("Series", {d.series}, attr::series_title);
    rows.add("Language", {language_name(d.language)});
    rows.add_searches("Subjects", d.subjects, attr::subject_descriptor);
    rows.add("Notes", details.notes);
    rows.add("ISBN", d.isbn);
    rows.add("ISSN", d.issn);
    rows.add("DOI", {d.doi},
             [](const std::string& doi) { return "https://doi.org/" + percent_encode(doi); });
    rows.add("LCCN", {d.lccn});
    rows.add("Call number", details.call_numbers);
    rows.add("Online", d.urls, web_address);
    return rows.take();
}

Views holding_views(const converters::Record& record) {
    Views views;
    for (const converters::Holding& holding : holdings_of(record)) {
        views.push_back({{"place", join_present({holding.library, holding.location}, ", ")},
                         {"call_number", holding.call_number},
                         {"copy", join_present({holding.volumes, holding.item}, ", ")},
                         {"status", capitalized(std::string(availability(holding)))},
                         {"is_available", holding.available.value_or(false)},
                         {"note", holding.note}});
    }
    return views;
}

View marc_view(const converters::Record& record) {
    const converters::MarcRecord marc =
        converters::marc21_of({record, converters::describe({&record, 1}), {}});
    const auto shown = [](char indicator) { return indicator == ' ' ? '#' : indicator; };
    Views fields;
    fields.reserve(marc.fields.size());
    for (const converters::MarcField& field : marc.fields) {
        const bool is_control = field.tag.starts_with("00");
        Views subfields;
        subfields.reserve(field.subfields.size());
        for (const converters::MarcSubfield& subfield : field.subfields) {
            subfields.push_back({{"code", std::string(is_control ? 0 : 1, subfield.code)},
                                 {"text", subfield.text}});
        }
        fields.push_back(
            {{"tag", field.tag},
             {"indicators", is_control ? "" : std::string{shown(field.ind1), shown(field.ind2)}},
             {"subfields", std::move(subfields)}});
    }
    return {{"leader", marc.leader},
            {"is_converted",
             !is_marc(record.syntax()) || record.syntax() == converters::Syntax::unimarc},
            {"fields", std::move(fields)}};
}

View member_view(const Page& page, const search::Member& member) {
    return {
        {"database", holder_of(page, member)}, {"source_id", member.record.id()},
        {"own_title", member.record.title()},  {"holdings", if_any(holding_views(member.record))},
        {"marc", marc_view(member.record)},    {"warnings", texts(member.record.warnings())}};
}

}  // namespace

View result_view(const Page& page, const search::Result& result) {
    const Description& d = result.item.description;
    std::string keys;
    std::vector<std::string> databases;
    for (const search::Member& member : result.members) {
        const std::string id = search::make_result_id(member.database, member.record);
        keys += fmt::format("{}{:x}", keys.empty() ? "" : " ", std::hash<std::string>()(id));
        std::string title = holder_of(page, member);
        add_once(databases, std::move(title));
    }
    const std::vector<converters::Holding> holdings = all_holdings(result.item);
    std::string online;
    for (const std::string& url : d.urls) {
        if (online.empty()) online = web_address(url);
    }
    View view = brief_view(page, result.id, d);
    view.insert(view.end(),
                {{"keys", keys},
                 {"abstract", d.abstract},
                 {"held_by", texts(databases)},
                 {"is_available",
                  std::any_of(holdings.begin(), holdings.end(),
                              [](const auto& one) { return one.available.value_or(false); })},
                 {"online_link", online},
                 {"other_editions",
                  result.editions.empty() ? "" : counted(result.editions.size(), "other edition")},
                 {"is_unverified", !result.verified}});
    return view;
}

View record_view(const Page& page, const search::Result& result) {
    Views members, editions;
    members.reserve(result.members.size());
    editions.reserve(result.editions.size());
    for (const search::Member& member : result.members)
        members.push_back(member_view(page, member));
    for (const search::Edition& edition : result.editions) {
        editions.push_back(brief_view(page, edition.id, edition.description));
    }
    std::vector<std::string> reasons = result.reasons;
    for (std::string& reason : reasons) reason = capitalized(reason);
    const auto export_link = [&](std::string format) {
        return page.record_link(result.id, {{"convert", std::move(format)}});
    };
    View record = result_view(page, result);
    record.insert(record.end(), {{"rows", row_views(page, result.item)},
                                 {"members", std::move(members)},
                                 {"member_count", counted(result.members.size(), "record")},
                                 {"reasons", if_any(texts(reasons))},
                                 {"editions", if_any(std::move(editions))},
                                 {"exports", if_any(export_views(export_link))}});
    View view = search_view(page);
    view.insert(view.end(),
                {{"page_title", result.item.description.title}, {"record", std::move(record)}});
    return view;
}

Views export_views(const std::function<std::string(std::string)>& link) {
    constexpr std::pair<const char*, const char*> formats[] = {
        {"bibtex", "BibTeX"},   {"ris", "RIS"}, {"marc", "MARC"},
        {"marcxml", "MARCXML"}, {"csv", "CSV"}, {"turtle", "Turtle"}};
    Views views;
    views.reserve(std::size(formats));
    for (const auto& [name, label] : formats)
        views.push_back({{"label", label}, {"link", link(name)}});
    return views;
}

}  // namespace latticegate::web
