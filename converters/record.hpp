// A record: its original bytes and a compact list of (attribute, text), in one allocation.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/attribute.hpp"

namespace latticegate::converters {

/// Larger records are refused.
inline constexpr std::size_t max_record_bytes = std::size_t{8} << 20;

/// What the original bytes are.
enum class Syntax : std::uint8_t {
    marc21,   // MARC 21 in ISO 2709.
    marcxml,  // MARC 21 in MARCXML or MarcXchange.
    dublin_core,
    custom,
    mods,
    bibtex,
    ris,
    sutrs,
    marc_json,  // MARC 21 in MARC-in-JSON.
    opac,       // MARC 21 with holdings, in OPAC XML.
    unimarc,    // UNIMARC in any of those four forms.
};

/// Whether the record is MARC 21 or UNIMARC, in whatever form.
[[nodiscard]] constexpr bool is_marc(Syntax syntax) {
    return syntax == Syntax::marc21 || syntax == Syntax::marcxml || syntax == Syntax::marc_json ||
           syntax == Syntax::opac || syntax == Syntax::unimarc;
}

/// What a value is within its attribute, where display or merging needs to know.
enum class Role : std::uint8_t {
    other,     // A variant title, an added name, a cancelled ISBN.
    main,      // The title proper, the main entry, the year that is shown, a valid identifier.
    original,  // A title, name or the like that the record also gives romanised: MARC's 880.
};

/// Whether a main value of this attribute is the record's own title.
[[nodiscard]] constexpr bool is_title(lattice::AttributeId id) {
    return id == lattice::attr::title || id == lattice::attr::book_title ||
           id == lattice::attr::article_title;
}

struct RecordField {
    lattice::AttributeId attribute = lattice::attr::top;
    Role role = Role::other;
    bool certain = true;    // If not, the format cannot tell whether the text has this attribute.
    std::string_view text;  // UTF-8 in NFC. Lives as long as the record.
};

/// Immutable. Copies are cheap and share the allocation, so they may cross threads.
class Record {
public:
    [[nodiscard]] Syntax syntax() const;
    [[nodiscard]] std::string_view bytes() const;
    /// The source's own id, trimmed. Empty if the record has none.
    [[nodiscard]] std::string_view id() const;

    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] RecordField operator[](std::size_t) const;
    /// The title proper with its subtitle, or nothing.
    [[nodiscard]] std::string_view title() const;
    /// What was repaired while reading.
    [[nodiscard]] std::vector<std::string> warnings() const;
    /// The character set that the reader was told to assume. Empty if the bytes decided.
    [[nodiscard]] std::string_view charset() const;
    /// Bytes of memory held.
    [[nodiscard]] std::size_t footprint() const;

private:
    friend class RecordBuilder;
    friend std::optional<std::size_t> filing_start(const Record&);
    std::shared_ptr<const char[]> data_;
};

}  // namespace latticegate::converters
