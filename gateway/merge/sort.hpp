// Orders clusters by date, title or author.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "converters/record.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::merge {

struct SortKey {
    /// `position` takes each database's first record, then each one's second, and so on.
    enum class By : std::uint8_t { relevance, date, title, author, position };

    By by = By::relevance;
    bool descending = false;  // Relevance always has the best first.

    bool operator==(const SortKey&) const = default;
};

[[nodiscard]] std::string_view name_of(SortKey::By);
/// By its own name, or that of an attribute or CQL index. Throws Error(unsupported_sort).
[[nodiscard]] SortKey::By sort_field(const lattice::Lattice&, std::string_view name);
/// Reads "date:desc,title". Throws Error(unsupported_sort).
[[nodiscard]] std::vector<SortKey> parse_sort(const lattice::Lattice&, std::string_view);
[[nodiscard]] inline bool is_by_position(const std::vector<SortKey>& keys) {
    return !keys.empty() && keys[0].by == SortKey::By::position;
}
/// The keys before `relevance`, which ends every order anyway.
[[nodiscard]] std::vector<SortKey> without_relevance(std::vector<SortKey>);
[[nodiscard]] std::string to_string(const std::vector<SortKey>&);

/// What a cluster shows for the date, title or author, as text that sorts by its bytes: without
/// case, accents or a non-filing article. Empty if it has no such value.
[[nodiscard]] std::string sort_text(SortKey::By, std::span<const converters::Record> members);

}  // namespace latticegate::merge
