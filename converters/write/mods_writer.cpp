// Writes MODS 3.7.
#include "converters/write/details.hpp"
#include "converters/write/mods.hpp"
#include "converters/write/output_formats.hpp"
#include "converters/xml/xml_reader.hpp"

namespace latticegate::converters {
namespace {

using mods::copy_mods;
using mods::is_any_uri;
using mods::mods_namespace;
using Attributes = std::initializer_list<XmlAttribute>;

/// Writes indented elements and leaves out empty ones, many of which the schema forbids: a group
/// is opened only when it gets its first text.
class Elements {
public:
    explicit Elements(XmlWriter& xml) : xml_(&xml) {}

    template <typename Content>
    void group(std::string_view name, Attributes attributes, Content content) {
        path_.push_back({name, attributes});
        content();
        path_.pop_back();
        if (opened_ <= path_.size()) return;
        --opened_;
        indent().close();
    }

    void text(std::string_view name, std::string_view text, Attributes attributes = {}) {
        if (text.empty()) return;
        for (; opened_ < path_.size(); ++opened_) open(path_[opened_]);
        open({name, attributes}).text(text).close();
    }

private:
    struct Tag {
        std::string_view name;
        std::vector<XmlAttribute> attributes;
    };

    XmlWriter& indent() { return xml_->text("\n" + std::string(2 * opened_ + 2, ' ')); }

    XmlWriter& open(const Tag& tag) {
        indent().open(tag.name);
        for (const auto& [name, value] : tag.attributes) {
            if (!value.empty()) xml_->attribute(name, value);
        }
        return *xml_;
    }

    XmlWriter* xml_;
    std::vector<Tag> path_;
    std::size_t opened_ = 0;
};

void write_title(Elements& mods, std::string_view title, std::string_view pair = {}) {
    mods.group("titleInfo", {{"altRepGroup", pair}}, [&] { mods.text("title", title); });
}

/// The same thing in two scripts has one `altRepGroup`.
void write_titles(Elements& mods, const Item& item) {
    const std::string& original = item.description.original_title;
    const std::string_view pair = original.empty() ? "" : "title";
    const TitleParts title = title_parts(item);
    mods.group("titleInfo", {{"altRepGroup", pair}}, [&] {
        mods.text("nonSort", title.article, {{"xml:space", "preserve"}});
        mods.text("title", title.proper);
        mods.text("subTitle", title.subtitle);
    });
    write_title(mods, original, pair);
}

void write_name(Elements& mods, const Name& name, std::string_view role,
                std::string_view pair = {}) {
    const std::string_view type = name.kind == Name::Kind::person    ? "personal"
                                  : name.kind == Name::Kind::body    ? "corporate"
                                  : name.kind == Name::Kind::meeting ? "conference"
                                                                     : "";
    mods.group("name", {{"type", type}, {"altRepGroup", pair}}, [&] {
        mods.text("namePart", name.text);
        mods.group("role", {}, [&] {
            mods.text("roleTerm", role, {{"type", "text"}, {"authority", "marcrelator"}});
        });
    });
}

void write_names(Elements& mods, const Details& details) {
    for (const std::vector<Name>* names : {&details.authors, &details.original_authors}) {
        for (std::size_t i = 0; i < names->size(); ++i) {
            write_name(mods, (*names)[i], "author",
                       details.originals_pair() ? "name" + std::to_string(i + 1) : "");
        }
    }
    for (const Name& name : details.editors) write_name(mods, name, "editor");
    for (const Name& name : details.contributors) write_name(mods, name, "contributor");
}

void write_origin(Elements& mods, const Description& d, const Genre& genre) {
    mods.group("originInfo", {}, [&] {
        mods.group("place", {}, [&] { mods.text("placeTerm", d.place, {{"type", "text"}}); });
        mods.text("publisher", d.publisher);
        mods.text("dateIssued", year_text(d), {{"encoding", "w3cdtf"}, {"keyDate", "yes"}});
        mods.text("edition", d.edition);
        mods.text("issuance", genre.name == "journal" ? "serial"
                              : genre.name == "book"  ? "monographic"
                                                      : "");
    });
}

void write_part(Elements& mods, const Description& d, const Details& details) {
    mods.group("part", {}, [&] {
        mods.group("detail", {{"type", "volume"}}, [&] { mods.text("number", d.volume); });
        mods.group("detail", {{"type", "issue"}}, [&] { mods.text("number", d.number); });
        mods.group("extent", {{"unit", "pages"}}, [&] {
            mods.text("start", details.first_page);
            mods.text("end", details.last_page);
        });
    });
}

void write_relations(Elements& mods, const Description& d, const Details& details) {
    mods.group("relatedItem", {{"type", "series"}}, [&] { write_title(mods, d.series); });
    if (details.host.empty()) {
        write_part(mods, d, details);
        return;
    }
    mods.group("relatedItem", {{"type", "host"}}, [&] {
        write_title(mods, details.host);
        mods.text("genre", details.host_is_journal() ? "periodical" : "book",
                  {{"authority", "marcgt"}});
        write_part(mods, d, details);
    });
}

void write_identifiers(Elements& mods, const Description& d) {
    for (const std::string& isbn : d.isbn) mods.text("identifier", isbn, {{"type", "isbn"}});
    for (const std::string& issn : d.issn) mods.text("identifier", issn, {{"type", "issn"}});
    mods.text("identifier", d.doi, {{"type", "doi"}});
    mods.text("identifier", d.lccn, {{"type", "lccn"}});
    for (const std::string& url : d.urls) {
        if (is_any_uri(url)) {
            mods.group("location", {}, [&] { mods.text("url", url); });
        } else {
            mods.text("identifier", url, {{"type", "uri"}});
        }
    }
}

void write_holding(Elements& mods, const Holding& holding) {
    const auto copy = [&] {
        mods.text("subLocation", holding.location);
        mods.text("shelfLocator", holding.call_number);
        mods.text("note", availability(holding), {{"type", "availability"}});
        mods.text("note", holding.note);
        mods.text("enumerationAndChronology", holding.volumes);
        mods.text("itemIdentifier", holding.item, {{"type", "barcode"}});
    };
    mods.group("location", {}, [&] {
        mods.text("physicalLocation", holding.library);
        mods.group("holdingSimple", {}, [&] { mods.group("copyInformation", {}, copy); });
    });
}

void write_described(Elements& mods, const Item& item) {
    const Description& d = item.description;
    const Details details = details_of(item);
    write_titles(mods, item);
    write_names(mods, details);
    mods.text("typeOfResource", details.genre.mods_type);
    mods.text("genre", details.genre.mods_genre);
    write_origin(mods, d, details.genre);
    mods.group("language", {}, [&] {
        mods.text("languageTerm", d.language, {{"type", "code"}, {"authority", "iso639-2b"}});
    });
    mods.group("physicalDescription", {}, [&] { mods.text("extent", d.extent); });
    mods.text("abstract", d.abstract);
    for (const std::string& note : details.notes) mods.text("note", note);
    for (const std::string& subject : d.subjects) {
        mods.group("subject", {}, [&] { mods.text("topic", subject); });
    }
    for (const std::string& number : details.call_numbers) mods.text("classification", number);
    write_relations(mods, d, details);
    write_identifiers(mods, d);
    // This also gives an empty record the one element that the schema wants.
    mods.group("recordInfo", {}, [&] {
        mods.text("recordIdentifier", item.record.id());
        mods.text("recordOrigin", "Converted by latticegate");
    });
}

void write_mods(const Item& item, Keys& keys, std::string& out) {
    XmlWriter xml(out);
    xml.open("mods").attribute("xmlns", mods_namespace).attribute("version", "3.7");
    Elements mods(xml);
    const bool copied = has_source(item, Syntax::mods) && copy_mods(item.record.bytes(), keys, xml);
    if (!copied) write_described(mods, item);
    for (const Holding& holding : all_holdings(item)) write_holding(mods, holding);
    xml.text("\n").close();
}

}  // namespace

Output mods_output() {
    return {"mods",
            "application/mods+xml",
            "xml",
            write_mods,
            open_collection("modsCollection", "xmlns", mods_namespace),
            "\n",
            "\n</modsCollection>\n"};
}

}  // namespace latticegate::converters
