// What a comparison of two records can find, what each finding weighs, and how it is told.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::merge {

enum class Finding : std::uint8_t {
    isbn_same,
    isbn_shared,
    isbn_differs,
    doi_same,
    lccn_same,
    lccn_differs,
    oclc_same,
    oclc_differs,
    issn_same,
    title_same,
    title_respelt,
    subtitle_added,
    title_continued,
    title_words_added,
    subtitle_reworded,
    subtitle_differs,
    title_word_replaced,
    title_short,
    title_long,
    title_number_added,
    title_companion,
    names_same,
    names_shared,
    names_alike,
    names_differ,
    bodies_same,
    bodies_differ,
    year_same,
    year_near,
    year_close,
    year_differs,
    year_guessed,
    form_differs,
    language_differs,
    publisher_same,
    publisher_shared,
    publisher_differs,
    place_same,
    place_differs,
    pages_same,
    pages_near,
    pages_differ,
    pages_far,
    volumes_same,
    volumes_differ,
    edition_same,
    edition_added,
    edition_differs,
    series_number_same,
    series_differs,
    series_number_differs,
    journal_same,
    journal_differs,
    venue_differs,
    volume_same,
    issue_same,
    issue_differs,
    first_page_same,
    first_page_differs,
};
inline constexpr std::size_t finding_count =
    static_cast<std::size_t>(Finding::first_page_differs) + 1;

class Findings {
public:
    constexpr Findings() = default;
    constexpr Findings(std::initializer_list<Finding> findings) {
        for (const Finding finding : findings) add(finding);
    }

    constexpr void add(Finding finding) {
        bits_ |= std::uint64_t{1} << static_cast<unsigned>(finding);
    }
    [[nodiscard]] constexpr bool has_any(Findings others) const {
        return (bits_ & others.bits_) != 0;
    }

    /// The log odds that the records are one edition, by etc/matching/weights.toml. Articles and
    /// chapters have their own weights.
    [[nodiscard]] float score(bool of_parts) const;
    /// As the weights file has them.
    [[nodiscard]] std::vector<std::string_view> names() const;
    /// For library staff: "same title, same year; but the publishers differ".
    [[nodiscard]] std::string in_words() const;
    /// Whether the descriptions disagree in anything.
    [[nodiscard]] bool has_conflict() const;

private:
    template <typename Visit>
    void for_each(Visit) const;

    std::uint64_t bits_ = 0;
};

}  // namespace latticegate::merge
