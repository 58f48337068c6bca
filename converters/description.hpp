// What is shown of a record, or of several records of one edition.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::converters {

/// One copy, or one run of a serial, at one place.
struct Holding {
    std::string library, location, call_number;
    std::string volumes;  // What is held: "v.1-12 (1990-2001)".
    std::string item;     // Its barcode.
    std::optional<bool> available;
    std::string note;  // A due date, a restriction.

    bool operator==(const Holding&) const = default;
};

/// From an OPAC record, or from a record's own holdings fields. Decoded on demand.
[[nodiscard]] std::vector<Holding> holdings_of(const Record&);

/// Where filing starts in Record::title(), in bytes: past an article that the record marks as
/// non-filing. Nothing if its format has no way to say.
[[nodiscard]] std::optional<std::size_t> filing_start(const Record&);

struct Description {
    std::string title;
    std::string original_title;                 // In its own script, if `title` is romanised.
    std::vector<std::string> original_authors;  // Likewise.
    std::vector<std::string> authors;           // The main entry first: "Austen, Jane".
    std::vector<std::string> editors;
    std::optional<int> year;
    std::string edition, publisher, place, extent, series;
    std::string journal, volume, number, pages;
    std::vector<std::string> isbn;  // Valid ones, in 13 digits.
    std::vector<std::string> issn;
    std::string doi, lccn;
    std::string language;  // MARC's three-letter code.
    std::string format;    // "book", "article", "journal", "map", ...
    std::string abstract;
    std::vector<std::string> subjects;
    std::vector<std::string> urls;
};

/// Takes each field from the first record that has it; identifiers, subjects and links from all.
/// The records are those of Reader::read, not of Reader::evidence.
[[nodiscard]] Description describe(std::span<const Record>);

}  // namespace latticegate::converters
