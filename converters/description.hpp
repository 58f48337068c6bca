// What is shown of a record, or of several records of one edition.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::converters {

struct Description {
    std::string title;
    std::vector<std::string> authors;  // The main entry first: "Austen, Jane".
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
