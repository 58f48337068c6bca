// A crosswalk file as tables: which fields give values to which attributes. See
// docs/reference/formats.md.
#pragma once

#include <array>
#include <bitset>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "converters/crosswalk/forms.hpp"
#include "converters/read/fields.hpp"
#include "converters/reader.hpp"
#include "converters/record_builder.hpp"

namespace latticegate::converters {

template <typename Value>
using ByName = std::map<std::string, Value, std::less<>>;

/// Subfield codes.
using Codes = std::bitset<128>;

/// A test of a field or of its record's leader.
struct FieldTest {
    enum class On : std::uint8_t { leader, ind1, ind2, subfields, type };

    On on = On::leader;
    std::size_t position = 0;        // In the leader.
    std::string characters;          // One of which the leader or indicator has.
    Codes codes;                     // The subfields to look in.
    std::vector<std::string> words;  // One of which they, or the type, have. Empty: anything.
};

struct CrosswalkRule {
    enum class Rank : std::uint8_t { other, main, first };

    std::vector<FieldTest> when, unless;

    Codes codes;
    bool each = false;  // A value from each subfield, instead of one from all.
    std::vector<std::pair<Codes, std::string>> separators;
    std::size_t offset = 0, length = std::string::npos;
    std::string constant;
    bool qualifies_id = false;  // The text names the agency behind the record's id.
    bool nonfiling = false;     // The second indicator counts the characters of an article.
    std::shared_ptr<const ByName<std::string>> table;
    const Form* form = nullptr;  // Null: only what the table has.
    const Form* unless_form = nullptr;

    std::optional<lattice::AttributeId> to;
    std::vector<lattice::AttributeId> maybe;
    Rank rank = Rank::other;
    bool core = false;
    bool feeds_keywords = false;  // Every word of its subfields lands below `keywords`.
};

enum class Conclusive : std::uint8_t {
    never,
    when_present,
    when_possible,
    unless_abbreviated,
    always
};

/// The number of a three-digit tag, or nothing.
[[nodiscard]] std::optional<std::size_t> tag_number(std::string_view name);

struct Crosswalk {
    /// Positions in `rules`, in order.
    struct Selection {
        std::vector<std::uint32_t> core, all;
    };

    std::vector<CrosswalkRule> rules;
    std::vector<Selection> by_tag = std::vector<Selection>(1000);
    ByName<Selection> by_name;
    std::array<Conclusive, lattice::max_attributes> conclusive{};
    std::optional<FieldTest> abbreviated;
};

class Crosswalks {
public:
    std::shared_ptr<const lattice::Lattice> lattice;
    ByName<Crosswalk> by_name;
};

enum class Depth : std::uint8_t { core, everything };

/// Adds the values of `fields` to a builder that has been started.
void apply_crosswalk(const Crosswalk&, Fields& fields, Depth, RecordBuilder&);

/// The attributes of which `record`, made from `fields` with Depth::everything, has every value.
[[nodiscard]] lattice::AttributeSet conclusive_attributes(const Crosswalk&, const lattice::Lattice&,
                                                          Fields& fields, const Record& record);

}  // namespace latticegate::converters
