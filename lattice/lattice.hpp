// The attributes that queries, fields and records name, ordered from general to special.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/problems.hpp"
#include "lattice/attribute.hpp"

namespace latticegate::lattice {

/// How the values of an attribute are compared.
enum class Kind : std::uint8_t { text, date, number, isbn, issn, identifier };

struct Attribute {
    std::string name;
    std::string label;  // For people: "Publication date".
    Kind kind = Kind::text;
    std::vector<AttributeId> parents;
    std::vector<AttributeId> children;
    std::vector<std::string> cql;  // "dc.title", "author"
    std::vector<int> bib1;
    bool hidden = false;  // Records may carry it; queries and database files cannot name it.
};

/// Immutable, and so safe to share between threads. Ids run from 0 to size() - 1.
class Lattice {
public:
    /// The lattice of etc/lattice.toml.
    [[nodiscard]] static const std::shared_ptr<const Lattice>& standard();
    /// Reads a user's lattice. Null if that adds any problem.
    [[nodiscard]] static std::shared_ptr<const Lattice> parse(std::string_view toml,
                                                              const std::string& file, Problems&);

    /// Parents must be set and free of cycles; children are derived.
    explicit Lattice(std::vector<Attribute> attributes);

    [[nodiscard]] std::size_t size() const { return attributes_.size(); }
    [[nodiscard]] const Attribute& operator[](AttributeId id) const { return attributes_[id]; }

    /// By name or CQL name, ignoring case. Hidden attributes are not found.
    [[nodiscard]] std::optional<AttributeId> find(std::string_view name) const;
    /// By name alone, hidden attributes included: for crosswalks.
    [[nodiscard]] std::optional<AttributeId> find_any(std::string_view name) const;
    [[nodiscard]] std::optional<AttributeId> find_bib1(int use) const;
    /// What a term without an index searches: cql.serverChoice, else the top.
    [[nodiscard]] AttributeId default_attribute() const;
    /// The names that are not hidden.
    [[nodiscard]] std::vector<std::string> names() const;

    /// `id` and all that lies below it.
    [[nodiscard]] const AttributeSet& at_or_below(AttributeId id) const { return below_[id]; }
    /// Whether `special` is `general` or lies below it.
    [[nodiscard]] bool covers(AttributeId general, AttributeId special) const {
        return below_[general][special];
    }
    /// All that lies above `id`, nearest first; parents at one distance keep their order.
    [[nodiscard]] const std::vector<AttributeId>& above(AttributeId id) const { return above_[id]; }

private:
    std::vector<Attribute> attributes_;
    std::vector<AttributeSet> below_;
    std::vector<std::vector<AttributeId>> above_;
};

}  // namespace latticegate::lattice
