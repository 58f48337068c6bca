#include "converters/rdf/statements.hpp"

#include <algorithm>
#include <set>

#include "lattice/text/identifiers.hpp"

namespace latticegate::converters::rdf {
namespace {

namespace attr = lattice::attr;
using Statements = std::vector<Statement>;

/// In the order of the attributes, and within one as they came.
Statements each_once(const Statements& statements) {
    std::set<std::pair<lattice::AttributeId, std::string_view>> seen;
    Statements kept;
    kept.reserve(statements.size());
    for (const Statement& statement : statements) {
        if (seen.emplace(statement.attribute, statement.text).second) kept.push_back(statement);
    }
    std::stable_sort(kept.begin(), kept.end(),
                     [](const auto& a, const auto& b) { return a.attribute < b.attribute; });
    return kept;
}

void add_shown(const Record& record, Statements& out) {
    if (record.bytes().empty()) return;
    if (!record.title().empty()) out.push_back({attr::title, std::string(record.title())});
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const RecordField field = record[i];
        if (!field.certain || field.attribute == attr::note) continue;
        const bool is_main = field.role == Role::main;
        // The others are cancelled numbers, those of other editions, and the source's sources.
        const bool only_main = field.attribute == attr::isbn ||
                               field.attribute == attr::record_id ||
                               field.attribute == attr::publication_date;
        if (only_main && !is_main) continue;
        std::string text(field.text);
        if (field.attribute == attr::isbn) text = lattice::to_isbn13(text).value_or(text);
        if (is_title(field.attribute) && field.role == Role::original) {
            out.push_back({attr::title, text});
        }
        out.push_back({field.attribute, std::move(text)});
    }
}

/// Other attributes would only gain variants of what is shown: a name with its dates.
bool is_only_searched(lattice::AttributeId id) {
    return id == attr::family_name || id == attr::given_name || id == attr::call_number ||
           id == attr::crc || id == attr::entry_date || id >= attr::standard_count;
}

bool passes_up(lattice::AttributeId from, lattice::AttributeId to) {
    if (from == attr::family_name || from == attr::given_name) return false;
    return to != attr::title || from >= attr::standard_count;
}

}  // namespace

std::string property_of(const lattice::Lattice& lattice, lattice::AttributeId id) {
    return std::string(own_namespace) + lattice[id].name;
}

std::optional<lattice::AttributeId> attribute_of(const lattice::Lattice& lattice,
                                                 std::string_view property) {
    if (!property.starts_with(own_namespace)) return std::nullopt;
    const std::string_view name = property.substr(own_namespace.size());
    const auto id = lattice.find_any(name);
    return id && lattice[*id].name == name ? id : std::nullopt;
}

Statements statements_of(const Item& item, std::span<const Record> decoded) {
    Statements all;
    add_shown(item.record, all);
    for (const Record& member : item.members) {
        if (member.bytes().data() != item.record.bytes().data()) add_shown(member, all);
    }
    for (const Record& record : decoded) {
        for (std::size_t i = 0, size = record.size(); i < size; ++i) {
            const RecordField field = record[i];
            if (!field.certain || !is_only_searched(field.attribute)) continue;
            all.push_back({field.attribute, std::string(field.text)});
        }
    }
    return each_once(all);
}

Statements with_broader(const lattice::Lattice& lattice, Statements statements,
                        const lattice::AttributeSet& wanted) {
    for (std::size_t i = 0, own = statements.size(); i < own; ++i) {
        const lattice::AttributeId from = statements[i].attribute;
        for (const lattice::AttributeId to : lattice.above(from)) {
            if (wanted[to] && passes_up(from, to)) statements.push_back({to, statements[i].text});
        }
    }
    return each_once(statements);
}

bool needs_decoded(const lattice::Lattice& lattice, const lattice::AttributeSet& wanted) {
    for (std::size_t i = 0; i < lattice.size(); ++i) {
        const auto id = static_cast<lattice::AttributeId>(i);
        if (!is_only_searched(id)) continue;
        const auto takes_it = [&](lattice::AttributeId to) {
            return wanted[to] && passes_up(id, to);
        };
        const auto& above = lattice.above(id);
        if (wanted[id] || std::any_of(above.begin(), above.end(), takes_it)) return true;
    }
    return false;
}

Term object_of(const Statement& statement) {
    const bool is_link = statement.attribute == attr::url && is_absolute_iri(statement.text);
    return is_link ? iri(statement.text) : literal(statement.text);
}

std::vector<Triple> triples_of(const lattice::Lattice& lattice, const Term& subject,
                               std::span<const Statement> statements) {
    std::vector<Triple> triples;
    triples.reserve(statements.size());
    for (const Statement& statement : statements) {
        if (statement.attribute >= lattice.size()) continue;
        triples.push_back(
            {subject, iri(property_of(lattice, statement.attribute)), object_of(statement)});
    }
    return triples;
}

}  // namespace latticegate::converters::rdf
