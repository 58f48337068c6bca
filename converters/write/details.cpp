#include "converters/write/details.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <unordered_set>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/npos.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/reader.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters {
namespace {

namespace attr = lattice::attr;

/// The first is for a format that is not known.
constexpr std::array genres{
    Genre{"", "misc", "GEN", "document", "", "", "am"},
    Genre{"book", "book", "BOOK", "book", "text", "book", "am"},
    Genre{"article", "article", "JOUR", "article-journal", "text", "article", "ab"},
    Genre{"chapter", "incollection", "CHAP", "chapter", "text", "book chapter", "aa"},
    Genre{"paper", "inproceedings", "CPAPER", "paper-conference", "text", "conference paper", "aa"},
    Genre{"journal", "misc", "JFULL", "periodical", "text", "periodical", "as"},
    Genre{"thesis", "phdthesis", "THES", "thesis", "text", "thesis", "am"},
    Genre{"report", "techreport", "RPRT", "report", "text", "technical report", "am"},
    Genre{"map", "misc", "MAP", "map", "cartographic", "map", "em"},
    Genre{"score", "misc", "MUSIC", "musical_score", "notated music", "", "cm"},
    Genre{"video", "misc", "VIDEO", "motion_picture", "moving image", "", "gm"},
    Genre{"audio", "misc", "SOUND", "song", "sound recording", "", "im"},
    Genre{"image", "misc", "ART", "graphic", "still image", "", "km"},
    Genre{"software", "misc", "COMP", "software", "software, multimedia", "", "mm"},
    Genre{"dataset", "misc", "DATA", "dataset", "software, multimedia", "dataset", "mm"},
    Genre{"object", "misc", "GEN", "document", "three dimensional object", "", "rm"},
    Genre{"mixed", "misc", "GEN", "collection", "mixed material", "", "pc"},
};

Genre genre_named(std::string_view name) {
    const auto* found = std::find_if(genres.begin(), genres.end(),
                                     [name](const Genre& genre) { return genre.name == name; });
    return found == genres.end() ? genres.front() : *found;
}

/// For formats that do not tell a body from a person: "University of California, Berkeley".
bool sounds_like_a_body(std::string_view name) {
    constexpr std::string_view telling =
        " academy agency association bureau collaboration college commission committee company "
        "consortium corporation council department foundation gmbh group inc institut institute "
        "laboratory library llc ltd ministry museum office organisation organization society "
        "universidad universita universitat universite university ";
    const lattice::Words words(name);
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (is_listed(words[i], telling)) return true;
    }
    return false;
}

/// "King, Martin Luther, Jr., 1929-1968". Dates and fuller forms are no part of a citation.
void split_inverted(Name& name) {
    std::string_view rest = std::string_view(name.text).substr(0, name.text.find(" ("));
    const std::string_view family = trim(rest.substr(0, rest.find(',')));
    for (std::size_t comma = rest.find(','); comma != npos; comma = rest.find(',')) {
        rest.remove_prefix(comma + 1);
        const std::string_view part = trim(rest.substr(0, rest.find(',')));
        if (std::any_of(part.begin(), part.end(), is_digit)) continue;
        const bool is_suffix = is_listed(part, "Jr Jr. Sr Sr. II III IV");
        std::string& target = is_suffix || !name.given.empty() ? name.suffix : name.given;
        target = join_present({target, part}, " ");
    }
    if (family.empty() || name.given.empty()) {
        name.given = name.suffix = {};
    } else {
        name.family = family;
        name.kind = Name::Kind::person;
    }
}

/// What the records of an item say about each name.
class NameKinds {
public:
    void learn(const Record& record) {
        for (std::size_t i = 0; i < record.size(); ++i) {
            const RecordField field = record[i];
            const Name::Kind kind = kind_of(field.attribute);
            if (field.certain && kind != Name::Kind::unknown) kinds_.emplace(field.text, kind);
        }
    }

    [[nodiscard]] Name name(std::string_view text) const {
        Name name{std::string(text)};
        if (const auto found = kinds_.find(text); found != kinds_.end()) name.kind = found->second;
        if (name.kind == Name::Kind::unknown && sounds_like_a_body(text)) {
            name.kind = Name::Kind::body;
        }
        if (!name.is_group()) split_inverted(name);
        return name;
    }

    [[nodiscard]] std::vector<Name> names(const std::vector<std::string>& texts) const {
        std::vector<Name> list;
        list.reserve(texts.size());
        for (const std::string& text : texts) list.push_back(name(text));
        return list;
    }

private:
    static Name::Kind kind_of(lattice::AttributeId attribute) {
        switch (attribute) {
            case attr::author_name:
            case attr::editor_name: return Name::Kind::person;
            case attr::corporate: return Name::Kind::body;
            case attr::conference: return Name::Kind::meeting;
            default: return Name::Kind::unknown;
        }
    }

    std::unordered_map<std::string_view, Name::Kind> kinds_;
};

/// Calls `visit(RecordField)` for each certain value that is not a main or an original one.
template <typename Visit>
void for_each_secondary(const Record& record, Visit visit) {
    for (std::size_t i = 0; i < record.size(); ++i) {
        if (const RecordField f = record[i]; f.certain && f.role == Role::other) visit(f);
    }
}

void take_names(const Item& item, Details& details) {
    const Description& d = item.description;
    NameKinds kinds;
    kinds.learn(item.record);
    for (const Record& member : item.members) kinds.learn(member);
    details.authors = kinds.names(d.authors);
    details.editors = kinds.names(d.editors);
    details.original_authors = kinds.names(d.original_authors);
    std::unordered_set<std::string_view> named(d.authors.begin(), d.authors.end());
    named.insert(d.editors.begin(), d.editors.end());
    for_each_secondary(item.record, [&](const RecordField& field) {
        const bool is_name = field.attribute == attr::initiator ||
                             field.attribute == attr::corporate ||
                             field.attribute == attr::conference;
        if (is_name && named.insert(field.text).second) {
            details.contributors.push_back(kinds.name(field.text));
        }
    });
}

/// The description calls every part an article. What holds it tells which kind it is, and so does
/// the type that a citation gives itself.
void take_genre(const Item& item, std::string_view declared, Details& details) {
    const Description& d = item.description;
    details.host = d.journal;
    details.genre = genre_named(d.format.empty() && !d.isbn.empty() ? "book" : d.format);
    if (d.format.empty() && !d.journal.empty()) details.genre = genre_named("article");
    if (details.genre.leader != "ab" && details.genre.leader != "aa") return;
    std::string_view book, meeting;
    for_each_secondary(item.record, [&](const RecordField& field) {
        if (field.attribute == attr::book_title && book.empty()) book = field.text;
        if (field.attribute == attr::conference && meeting.empty()) meeting = field.text;
    });
    if (details.host.empty()) details.host = book.empty() ? meeting : book;
    if (!declared.empty()) {
        details.genre = genre_named(declared);
    } else if (!details.host.empty() && (details.host == book || details.host == meeting)) {
        details.genre = genre_named(meeting.empty() ? "chapter" : "paper");
    }
}

void take_pages(std::string_view pages, Details& details) {
    details.first_page = pages;
    if (pages.find_first_of(",;") != npos) return;
    for (const std::string_view dash : {"--", "\u2013", "-"}) {
        const std::size_t at = pages.find(dash);
        if (at == npos) continue;
        const std::string_view first = trim(pages.substr(0, at));
        const std::string_view last = trim(pages.substr(at + dash.size()));
        if (first.empty() || last.empty() || last.find(dash) != npos) return;
        details.first_page = first;
        details.last_page = last;
        return;
    }
}

/// Whether the field is a note for readers, which an abstract or a local field is not.
bool is_note(std::string_view crosswalk, std::string_view name) {
    if (crosswalk == marc21_crosswalk) {
        return name.starts_with('5') && !name.starts_with("59") &&
               !is_listed(name, "520 541 561 583");  // The last three are often private.
    }
    if (crosswalk == unimarc_crosswalk) return name.starts_with('3') && name != "330";
    return is_listed(name, "note annote n1");
}

/// "paper" or "chapter" if the record's own type says so.
std::string_view declared_part(const Fields& fields) {
    for (const Field& field : fields.list) {
        if (!is_listed(field.name, "@type ty genre")) continue;
        const std::string type = ascii_lower(field.data);
        if (is_listed(type, "inproceedings conference conf cpaper") || type == "conference paper") {
            return "paper";
        }
        if (is_listed(type, "incollection inbook chap echap") || type == "book chapter")
            return "chapter";
    }
    return {};
}

void take_notes(Fields& fields, Details& details) {
    for (const Field& field : fields.list) {
        if (!is_note(fields.crosswalk, field.name)) continue;
        std::string note;
        for_each_subfield(field, [&](const Subfield& sub) {
            if (!is_letter(sub.code)) return;
            note.append(" ").append(trim(fields.decoder.decode_visible(sub.data)));
        });
        if (!trim(note).empty()) details.notes.emplace_back(trim(note));
    }
}

/// Only a database's own reader can decode a custom record.
bool can_decode(const Record& record) {
    return !record.bytes().empty() && record.syntax() != Syntax::custom;
}

std::string ascii_word(std::string_view word) {
    constexpr std::size_t longest = 24;
    std::string kept;
    for (const char c : word) {
        if (is_alphanumeric(c) && kept.size() < longest) kept += c;
    }
    return kept;
}

std::string first_telling_word(std::string_view text) {
    constexpr std::string_view slight =
        " a al an das de der des die ein eine el il in l la le les los of on the un une ";
    const lattice::Words words(text);
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (!is_listed(words[i], slight)) return ascii_word(words[i]);
    }
    return {};
}

}  // namespace

/// The standard attributes have the same ids in every lattice, so the shipped reader will do.
Record with_every_field(const Record& record) {
    static const auto crosswalks = shipped_crosswalks(lattice::Lattice::standard());
    return can_decode(record) ? Reader(crosswalks).evidence(record).record : record;
}

Details details_of(const Item& item) {
    Details details;
    take_names(item, details);
    take_pages(item.description.pages, details);
    Fields fields;
    if (can_decode(item.record)) parse_record(item.record.bytes(), item.record.charset(), fields);
    take_notes(fields, details);
    take_genre(item, declared_part(fields), details);
    const Record full = with_every_field(item.record);
    std::unordered_set<std::string_view> seen;
    for_each_secondary(full, [&](const RecordField& field) {
        const bool is_plain_text = full.syntax() == Syntax::sutrs &&
                                   field.attribute == attr::note && details.notes.empty();
        if (is_plain_text) details.notes.emplace_back(field.text);
        if (field.attribute == attr::call_number && seen.insert(field.text).second) {
            details.call_numbers.emplace_back(field.text);
        }
    });
    return details;
}

std::string citation_key(const Description& d, const Details& details) {
    std::string who;
    if (const auto& names = d.authors.empty() ? details.editors : details.authors; !names.empty()) {
        const Name& first = names.front();
        who = first.family.empty() ? first_telling_word(first.text)
                                   : ascii_word(lattice::Words(first.family).joined());
    }
    const std::string what = first_telling_word(d.title);
    std::string key = who.empty() ? what + year_text(d) : who + year_text(d) + what;
    return !key.empty() && is_letter(key.front()) ? key : "record" + key;
}

TitleParts title_parts(const Item& item) {
    const std::string_view title = item.description.title;
    constexpr std::string_view colon = " : ";
    const std::size_t end = title.find(colon);
    TitleParts parts{{}, title.substr(0, end), end == npos ? "" : title.substr(end + colon.size())};
    if (title.empty() || title != item.record.title()) return parts;
    const std::size_t start = filing_start(item.record).value_or(0);
    if (start < parts.proper.size()) {
        parts.article = parts.proper.substr(0, start);
        parts.proper.remove_prefix(start);
    }
    return parts;
}

}  // namespace latticegate::converters
