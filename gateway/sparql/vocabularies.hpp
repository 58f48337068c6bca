// The properties that a query may use: the gateway's own, and those that templates make of them.
#pragma once

#include <map>
#include <span>

#include "dbconf/read/linked_data_settings.hpp"
#include "gateway/sparql/syntax/algebra.hpp"

namespace latticegate::sparql {

/// A CONSTRUCT query over the own properties of one record. So each triple that it makes comes of
/// one record, whichever others have been fetched.
struct Template {
    Query query;
    Variable record = 0;
    lattice::AttributeSet attributes;  // That it reads.
    /// If set, it applies only to queries that name an IRI which begins so.
    std::string only_for;

    [[nodiscard]] const Pattern& where() const { return *query.pattern->parts.front(); }
};

/// One way in which a property gets values.
struct Definition {
    const Template* source = nullptr;       // Null for an own property.
    const TriplePattern* triple = nullptr;  // Among those that the template constructs.
    lattice::AttributeId attribute = lattice::attr::top;  // Of an own property.

    /// Whether that position always holds the record, or a blank node that belongs to it alone.
    [[nodiscard]] bool is_local(Node TriplePattern::* position) const;
};

/// Immutable, and safe to share between threads.
class Vocabularies {
public:
    /// A file with a mistake adds a problem, with its line, and is left out.
    Vocabularies(std::shared_ptr<const lattice::Lattice>, const std::vector<dbconf::TemplateFile>&,
                 Problems&);
    Vocabularies(const Vocabularies&) = delete;
    Vocabularies& operator=(const Vocabularies&) = delete;

    [[nodiscard]] const lattice::Lattice& lattice() const { return *lattice_; }
    [[nodiscard]] std::span<const Template> templates() const { return templates_; }
    /// Of a triple pattern's predicate: all of them for a variable, none for an unknown property.
    [[nodiscard]] std::span<const Definition> definitions(const Node& predicate) const;
    /// Sorted.
    [[nodiscard]] std::vector<std::string> properties() const;

private:
    void define(const std::string& property, const Definition&);

    std::shared_ptr<const lattice::Lattice> lattice_;
    std::vector<Template> templates_;
    std::vector<Definition> all_;
    std::map<std::string, std::vector<Definition>> by_property_;
};

/// Compiled once for each configuration. Throws Error(bad_configuration).
[[nodiscard]] std::shared_ptr<const Vocabularies> vocabularies_of(const dbconf::Config&);
/// Adds the mistakes of the user's templates.
void check_vocabularies(const dbconf::Config&, Problems&);

}  // namespace latticegate::sparql
