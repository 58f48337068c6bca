// What the structured formats need of an item besides its Description.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "converters/writer.hpp"

namespace latticegate::converters {

struct Name {
    enum class Kind : std::uint8_t { unknown, person, body, meeting };

    std::string text;
    Kind kind = Kind::unknown;
    std::string family, given, suffix;  // Set only for a person whose name is inverted.

    [[nodiscard]] bool is_group() const { return kind == Kind::body || kind == Kind::meeting; }
};

/// A kind of publication, and what each format calls it.
struct Genre {
    std::string_view name;  // Description::format, or "chapter" or "paper".
    std::string_view bibtex, ris, csl;
    std::string_view mods_type, mods_genre;
    std::string_view leader;  // Positions 6 and 7 in MARC 21.
};

struct Details {
    Genre genre;
    std::vector<Name> authors, editors;
    std::vector<Name> contributors;      // Translators, illustrators, sponsoring bodies.
    std::vector<Name> original_authors;  // As Description::original_authors.
    std::string host;                    // The journal, book or proceedings that holds a part.
    std::string first_page, last_page;   // Pages that are not one range are all in `first_page`.
    std::vector<std::string> notes, call_numbers;

    /// Whether each of `original_authors` is the author at its position.
    [[nodiscard]] bool originals_pair() const { return original_authors.size() == authors.size(); }
    [[nodiscard]] bool host_is_journal() const { return genre.leader != "aa"; }
};

/// With the fields that Reader::read leaves out, unless its format is a database's own.
[[nodiscard]] Record with_every_field(const Record&);

/// Decodes the item's record again, for what Reader::read leaves out.
[[nodiscard]] Details details_of(const Item&);

/// A name as BibTeX and CSL want their keys: "austen1816emma". ASCII, and never empty.
[[nodiscard]] std::string citation_key(const Description&, const Details&);

struct TitleParts {
    std::string_view article;  // Not filed on. With the space after it.
    std::string_view proper, subtitle;
};
/// The views are of the item's title.
[[nodiscard]] TitleParts title_parts(const Item&);

}  // namespace latticegate::converters
