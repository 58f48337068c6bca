// What matching compares of one record: a few numbers, and lists of tokens in one allocation.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "converters/record.hpp"
#include "gateway/merge/matching/titles.hpp"

namespace latticegate::merge {

/// Records of different forms never merge.
enum class Form : std::uint8_t {
    unknown,
    book,
    part,
    serial,
    score,
    map,
    video,
    audio,
    image,
    software,
    object
};
enum class Carrier : std::uint8_t { unknown, physical, online };

enum class List : std::uint8_t {
    title,
    other_title,  // In another script.
    people,       // In the order of the record. See same_person.
    bodies,
    publisher,
    journal,  // Or the book that holds a chapter.
    edition,  // Its words other than the number.
    series_numbers,
    isbn,
    issn,
    oclc,
};
inline constexpr std::size_t list_count = static_cast<std::size_t>(List::oclc) + 1;

/// Zero, or an empty list, stands for what the record does not say.
struct Profile {
    converters::Record record;
    std::vector<Token> tokens;
    std::uint64_t fingerprint = 0;  // Of everything but the record.
    Token volume = 0, issue = 0, first_page = 0;
    Token doi = 0, lccn = 0, language = 0, place = 0;
    std::array<std::uint16_t, 2> years{};  // The second is any other that the record gives.
    std::uint16_t pages = 0, volumes = 0, edition = 0;
    std::array<std::uint8_t, list_count + 1> bounds{};            // Of the lists in `tokens`.
    std::array<std::uint8_t, 2> main_sizes{};                     // Of the titles.
    std::uint16_t other_title_field = 0, first_person_field = 0;  // Positions in the record.
    Form form = Form::unknown;
    Carrier carrier = Carrier::unknown;
    bool has_placeholder = false;  // As its title.
    bool in_supplement = false;    // Of a journal.
    bool in_other_script = false;  // Its first title is.

    [[nodiscard]] std::span<const Token> operator[](List list) const {
        const auto i = static_cast<std::size_t>(list);
        return {tokens.data() + bounds[i], tokens.data() + bounds[i + 1]};
    }
    /// The title in Latin script, or that in another. It has no words if the record has none.
    [[nodiscard]] Title title(bool other_script) const;
    /// The first person's family name, or else the first body. Zero if there is neither.
    [[nodiscard]] Token first_name() const;
};

/// Any thread may call it, so that the work is spread over the threads that receive records.
[[nodiscard]] Profile make_profile(const converters::Record&);

}  // namespace latticegate::merge
