// What a record or a cluster says in the gateway's own properties, one for each attribute.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "converters/rdf/term.hpp"
#include "converters/writer.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::converters::rdf {

/// Attribute `title` is the property `urn:latticegate:title`.
inline constexpr std::string_view own_namespace = "urn:latticegate:";
inline constexpr std::string_view own_prefix = "lg";

[[nodiscard]] std::string property_of(const lattice::Lattice&, lattice::AttributeId);
/// Hidden attributes too (`url`, `extent`, `pages`), which records have and queries cannot name.
[[nodiscard]] std::optional<lattice::AttributeId> attribute_of(const lattice::Lattice&,
                                                               std::string_view property);

struct Statement {
    lattice::AttributeId attribute = lattice::attr::top;
    std::string text;  // As it is shown: "Shakespeare, William", "Hamlet", "2003".

    bool operator==(const Statement&) const = default;
};

/// What any member of the item says for certain, each once, in the order of the attributes. A
/// record's own title is a `title` whatever its kind, and a valid ISBN has 13 digits.
///
/// The item's records lack the attributes that only searches use, such as `family-name`,
/// `given-name` and `call-number`. They are taken from `decoded`, which may be empty: the members
/// as Reader::evidence gives them.
[[nodiscard]] std::vector<Statement> statements_of(const Item&,
                                                   std::span<const Record> decoded = {});

/// The same, and each statement again for those of `wanted` that lie above its attribute: an author
/// is an `initiator`. Parts of a name stay parts, and a series or a host does not become a `title`.
[[nodiscard]] std::vector<Statement> with_broader(const lattice::Lattice&, std::vector<Statement>,
                                                  const lattice::AttributeSet& wanted);

/// Whether the statements of these attributes are whole only with the decoded members.
[[nodiscard]] bool needs_decoded(const lattice::Lattice&, const lattice::AttributeSet& wanted);

/// A plain literal, or an IRI for a `url` that is one.
[[nodiscard]] Term object_of(const Statement&);

[[nodiscard]] std::vector<Triple> triples_of(const lattice::Lattice&, const Term& subject,
                                             std::span<const Statement>);

}  // namespace latticegate::converters::rdf
