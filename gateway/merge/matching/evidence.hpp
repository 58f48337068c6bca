// Collects what the fields of two records say for and against their being one edition.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>

#include "gateway/merge/matching/findings.hpp"
#include "gateway/merge/matching/profile.hpp"

namespace latticegate::merge {

/// Whether both are known, and differ.
template <typename Value>
[[nodiscard]] bool conflict(Value a, Value b) {
    return a != b && a != Value{} && b != Value{};
}

/// How much two lists share.
struct Overlap {
    template <typename Same = std::equal_to<>>
    Overlap(std::span<const Token> a, std::span<const Token> b, Same same = {})
        : fewer(std::min(a.size(), b.size())) {
        if (a.size() > b.size()) std::swap(a, b);
        for (const Token token : a) {
            if (std::any_of(b.begin(), b.end(), [&](Token other) { return same(token, other); }))
                ++shared;
        }
    }

    [[nodiscard]] bool is_known() const { return fewer > 0; }
    [[nodiscard]] bool is_whole() const { return is_known() && shared == fewer; }
    [[nodiscard]] bool is_most() const { return 3 * shared >= 2 * fewer && is_known(); }
    [[nodiscard]] bool is_none() const { return is_known() && shared == 0; }

    std::size_t fewer;
    std::size_t shared = 0;
};

/// The closer of the comparisons in Latin and in another script. Nothing if they share no script.
[[nodiscard]] std::optional<TitleComparison> closest_titles(const Profile&, const Profile&);

/// The record's main value of the attribute, or nothing. Slow.
[[nodiscard]] std::string_view main_text(const Profile&, lattice::AttributeId);

/// It judges nothing. The steps are separate so that a veto can spare the dearer ones, and each
/// relies on those declared before it. The profiles must outlive it.
struct Evidence {
    Evidence(const Profile& one, const Profile& other)
        : a(one), b(other), of_parts(a.form == Form::part || b.form == Form::part) {}

    void add_numbers();  // Identifiers, extent and years.
    void add_titles();
    void add_names();
    void add_publication();  // Form, language, imprint, edition, and place in a series or journal.

    [[nodiscard]] bool has_any(Findings wanted) const { return found.has_any(wanted); }
    [[nodiscard]] Overlap overlap(List list) const { return {a[list], b[list]}; }
    /// Zero unless both have a year.
    [[nodiscard]] int earlier_year() const { return std::min(a.years[0], b.years[0]); }
    /// Whether they have the same number of volumes, or of pages and at least `pages`.
    [[nodiscard]] bool has_same_extent(int pages = 0) const {
        return has_any({Finding::volumes_same}) ||
               (has_any({Finding::pages_same}) && a.pages >= pages);
    }

    const Profile& a;
    const Profile& b;
    bool of_parts;  // Articles or chapters.
    Findings found;
    int year_gap = 0;                            // The least between any of their years.
    std::size_t title_words = 0;                 // That they share.
    TitleLikeness titles = TitleLikeness::same;  // Also if they cannot be compared.
};

}  // namespace latticegate::merge
