// Counts clusters by the values of their members, and narrows by those values.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::merge {

enum class Facet : std::uint8_t { database, author, subject, year, language, format };
inline constexpr std::size_t facet_count = 6;

[[nodiscard]] std::string_view name_of(Facet);
/// Throws Error(bad_parameter).
[[nodiscard]] Facet parse_facet(std::string_view name);

struct FacetValue {
    std::string value;
    std::size_t count = 0;

    bool operator==(const FacetValue&) const = default;
};

/// How many of all a database's hits have each of a facet's commonest values.
struct HitCounts {
    Facet facet = Facet::database;
    std::vector<FacetValue> values;

    bool operator==(const HitCounts&) const = default;
};

/// A subject without its subdivisions. With them, nearly every one would be of one record alone.
[[nodiscard]] std::string_view main_heading(std::string_view subject);
/// Equal for values that count as one. An index stores it, so the index's recipe must change with
/// it.
[[nodiscard]] std::string facet_key(Facet, std::string_view value);
/// Visits a record's values of every facet but `database`. A value may come twice.
void for_each_facet_value(const converters::Record&,
                          const std::function<void(Facet, std::string_view)>& visit);

/// Values that differ only in case, accents or punctuation are one, shown as first met.
class FacetCounter {
public:
    /// Add the members of a cluster one after another. They must outlive the counter.
    void add(std::uint32_t cluster, std::string_view database, const converters::Record&);
    /// Adds so many clusters that were not added one by one. The value must outlive the counter.
    void add(Facet, std::string_view value, std::size_t count);
    [[nodiscard]] std::size_t count_of(Facet, std::string_view value);
    /// The commonest first; then years from the latest, and others by their text.
    [[nodiscard]] std::vector<FacetValue> top(Facet, std::size_t limit) const;

private:
    struct Slot {
        std::uint64_t key = 0;
        std::string_view text;
        std::uint32_t count = 0;
        std::uint32_t last_cluster = 0;
    };
    struct Table {
        std::vector<Slot> slots;  // Open addressing; a power of two, at most half full.
        std::size_t used = 0;

        Slot& find(std::uint64_t key);
    };

    Table tables_[facet_count];
};

/// Keeps the clusters that have any of these values. A year may be a range: "1990-1999".
class Narrowing {
public:
    /// Throws Error(bad_parameter).
    Narrowing(Facet, std::vector<std::string> values);
    /// Reads "language:eng". Throws Error(bad_parameter).
    [[nodiscard]] static Narrowing parse(std::string_view);

    [[nodiscard]] Facet facet() const { return facet_; }
    [[nodiscard]] const std::vector<std::string>& values() const { return values_; }
    [[nodiscard]] bool admits(std::string_view database, const converters::Record&) const;
    /// A value as for_each_facet_value() gives it, or a database's id.
    [[nodiscard]] bool admits(std::string_view value) const;
    /// For the facet `year`: the first and the last of each range. An open end is 0 or 9999.
    [[nodiscard]] const std::vector<std::pair<int, int>>& years() const { return years_; }
    /// False if no record of this database can be the one that admits a cluster.
    [[nodiscard]] bool concerns(std::string_view database) const;

    bool operator==(const Narrowing&) const = default;

private:
    Facet facet_;
    std::vector<std::string> values_;
    std::vector<std::uint64_t> keys_;
    std::vector<std::pair<int, int>> years_;
};

}  // namespace latticegate::merge
