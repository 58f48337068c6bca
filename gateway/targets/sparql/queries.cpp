#include "gateway/targets/sparql/queries.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "converters/rdf/statements.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::targets::sparql {
namespace {

namespace rdf = converters::rdf;
using dbconf::SparqlProperty;
using lattice::Op;
using patterns::Test;
using patterns::Tests;
using Texts = std::vector<std::string>;

constexpr std::string_view as_integer = "<http://www.w3.org/2001/XMLSchema#integer>";

std::string union_of(const Texts& patterns) {
    if (patterns.empty()) return "VALUES ?s { }";
    if (patterns.size() == 1) return patterns[0];
    return fmt::format("{{ {} }}", fmt::join(patterns, " } UNION { "));
}

/// Triple patterns from ?s to `value`. The node before that is `node`.
std::string along(const SparqlProperty& property, std::string_view node, std::string_view value) {
    Texts triples;
    triples.reserve(property.path.size());
    std::string from = "?s";
    for (std::size_t left = property.path.size(); const dbconf::SparqlStep& step : property.path) {
        std::string to(--left == 0 ? value : node);
        if (left > 1) to += fmt::format("_{}", left);
        triples.push_back(fmt::format("{} {} {} .", step.inverse ? to : from,
                                      rdf::quoted_iri(step.property), step.inverse ? from : to));
        from = std::move(to);
    }
    return join(triples, " ");
}

bool is_in(const Test& test, const SparqlProperty& property) {
    return contains(test.fields, property.field);
}

/// Binds ?f to the property's number beside each of its values ?v.
std::string numbered(const SparqlProperty& property, std::size_t number) {
    return fmt::format("{} BIND({} AS ?f)", along(property, "?n", "?v"), number);
}

}  // namespace

/// Writes the graph pattern of one search.
class Queries::Pattern {
public:
    Pattern(const Queries& queries, Dialect dialect) : in_(queries), dialect_(dialect) {}

    std::string write(const Tests& tests) {
        if (tests.op() == Op::leaf) return on_values(tests.leaf());
        if (tests.is_everything()) return any_record();
        if (!tests.is_nothing() && dialect_ != Dialect::latticegate) return grouped(tests);
        Texts parts;
        parts.reserve(tests.children().size());
        for (const Tests& child : tests.children()) parts.push_back(write(child));
        if (tests.op() == Op::any_of || tests.is_nothing()) return union_of(parts);
        if (tests.op() == Op::all_of) return fmt::format("{{ {} }}", fmt::join(parts, " } { "));
        return fmt::format(
            "{{ {0} }} OPTIONAL {{ SELECT DISTINCT ?s (1 AS ?not{2}) WHERE {{ {1} }} }} "
            "FILTER(!BOUND(?not{2}))",
            parts[0], parts[1], ++variables_);
    }

private:
    /// One branch for each of the properties that `wanted` accepts, all ending in `value`.
    template <class Wanted>
    Texts branches(const std::string& value, Wanted wanted) const {
        Texts all;
        for (const SparqlProperty& property : in_.settings_->properties) {
            if (property.path.empty() || !wanted(property)) continue;
            all.push_back(along(property, value + 'n', value));
        }
        return all;
    }

    std::string new_variable() { return fmt::format("?v{}", ++variables_); }

    std::string any_record() {
        return union_of(branches(new_variable(), [](const auto&) { return true; }));
    }

    [[nodiscard]] std::string own_condition(const std::string& value,
                                            const patterns::Wanted& wanted,
                                            patterns::Side side) const {
        const lattice::Kind kind = (*in_.lattice_)[wanted.attribute].kind;
        if (const auto range = patterns::range_of(kind, wanted.term, side)) {
            const std::string text =
                kind == lattice::Kind::date ? fmt::format("SUBSTR(STR({}), 1, 4)", value) : value;
            return fmt::format("({0}({1}) >= {2} && {0}({1}) <= {3})", as_integer, text,
                               range->first, range->last);
        }
        return fmt::format("<{}words>({}, {}{})", rdf::own_namespace, value,
                           rdf::quoted_literal(wanted.term.text),
                           wanted.term.relation == lattice::Relation::whole ? ", true" : "");
    }

    [[nodiscard]] std::string condition(const std::string& value, const Test& test) const {
        if (dialect_ == Dialect::latticegate) {
            Texts choices;
            choices.reserve(test.terms.size());
            for (const auto& wanted : test.terms)
                choices.push_back(own_condition(value, wanted, test.side));
            return fmt::format("({})", fmt::join(choices, " || "));
        }
        const std::string pattern =
            dialect_ == Dialect::standard
                ? in_.tester_.pattern_of(test, {})
                : fmt::format("(a pattern that finds {})", terms_text(test));
        // Without SUBSTR, Virtuoso matches the bytes of what STR gives, and not its characters.
        return fmt::format("REGEX(SUBSTR(STR({}), 1), {})", value, rdf::quoted_literal(pattern));
    }

    /// A whole IRI is looked up. A part of one is sought in all, which a latticegate cannot list.
    void add_on_subject(const Test& test, Texts& choices) {
        Test parts{test.fields, {}, test.side};
        for (const patterns::Wanted& wanted : test.terms) {
            const std::string& text = wanted.term.text;
            if (!rdf::is_absolute_iri(text) || lattice::has_mask(text)) {
                parts.terms.push_back(wanted);
                continue;
            }
            // A term has lost any punctuation at its end.
            choices.push_back(fmt::format("VALUES ?s {{ {} {} {} }} {}", rdf::quoted_iri(text),
                                          rdf::quoted_iri(text + '/'), rdf::quoted_iri(text + ')'),
                                          any_record()));
        }
        if (parts.terms.empty() || dialect_ == Dialect::latticegate) return;
        choices.push_back(fmt::format("{} FILTER({})", any_record(), condition("?s", parts)));
    }

    std::string on_values(const Test& test) {
        const auto is_tested = [&test](const auto& property) { return is_in(test, property); };
        Texts choices;
        const std::string value = new_variable();
        if (const Texts all = branches(value, is_tested); !all.empty()) {
            choices.push_back(fmt::format("{} FILTER({})", union_of(all), condition(value, test)));
        }
        for (const SparqlProperty& property : in_.settings_->properties) {
            if (property.path.empty() && is_tested(property)) add_on_subject(test, choices);
        }
        return union_of(choices);
    }

    /// Whether a row of grouped() passes the test. Notes the properties that it needs.
    /// STR of a blank node is an error, which would cost the whole record.
    std::string on_row(const Test& test) {
        const std::vector<SparqlProperty>& properties = in_.settings_->properties;
        Texts numbers, choices;
        for (std::size_t i = 0; i < properties.size(); ++i) {
            if (!is_in(test, properties[i])) continue;
            if (properties[i].path.empty()) {
                choices.push_back("!isBlank(?s) && " + condition("?s", test));
                needs_all_ = true;
            } else {
                numbers.push_back(fmt::format("?f = {}", i));
                needed_.insert(i);
            }
        }
        if (!numbers.empty()) {
            choices.push_back(fmt::format("({}) && !isBlank(?v) && {}", fmt::join(numbers, " || "),
                                          condition("?v", test)));
        }
        return join(choices, " || ");
    }

    std::string on_group(const Tests& tests) {
        if (tests.op() == Op::leaf)
            return fmt::format("SUM(IF({}, 1, 0)) > 0", on_row(tests.leaf()));
        if (tests.is_everything()) {
            needs_all_ = true;
            return "true";
        }
        Texts parts;
        parts.reserve(tests.children().size());
        for (const Tests& child : tests.children()) parts.push_back(on_group(child));
        if (tests.op() == Op::but_not) parts[1] = fmt::format("!({})", parts[1]);
        return fmt::format("({})", fmt::join(parts, tests.op() == Op::any_of ? " || " : " && "));
    }

    /// One pass over the values, grouped by record. Virtuoso takes many seconds to plan a join of
    /// only four unions, and gets EXISTS within a union wrong.
    std::string grouped(const Tests& tests) {
        const std::string having = on_group(tests);
        const std::vector<SparqlProperty>& properties = in_.settings_->properties;
        Texts rows;
        for (std::size_t i = 0; i < properties.size(); ++i) {
            if (properties[i].path.empty() || !(needs_all_ || needed_.contains(i))) continue;
            rows.push_back(numbered(properties[i], i));
        }
        return fmt::format("{{ SELECT ?s WHERE {{ {} }} GROUP BY ?s HAVING({}) }}", union_of(rows),
                           having);
    }

    const Queries& in_;
    Dialect dialect_;
    std::size_t variables_ = 0;
    std::set<std::size_t> needed_;
    bool needs_all_ = false;
};

Queries::Queries(const dbconf::Config& config, const dbconf::Database& database)
    : lattice_(config.lattice),
      settings_(sparql_of(database)),
      tester_(config.lattice, config.crosswalks, database.schema.fields) {}

std::string Queries::hits(const lattice::NativeQuery& query, Dialect dialect) const {
    const std::string pattern = Pattern(*this, dialect).write(tester_.tests_of(query));
    Texts classes;
    classes.reserve(settings_->classes.size());
    for (const std::string& iri : settings_->classes) {
        classes.push_back(fmt::format("?s a {} .", rdf::quoted_iri(iri)));
    }
    return classes.empty() ? pattern : fmt::format("{} {{ {} }}", union_of(classes), pattern);
}

std::string Queries::select(std::string_view what, const std::string& where) const {
    std::string graphs;
    for (const std::string& iri : settings_->graphs)
        graphs += fmt::format(" FROM {}", rdf::quoted_iri(iri));
    return fmt::format("SELECT {}{} WHERE {{ {} }}", what, graphs, where);
}

std::string Queries::subjects(const std::string& hits) const { return select("DISTINCT ?s", hits); }

std::string Queries::count(const std::string& hits) const {
    return select("(COUNT(DISTINCT ?s) AS ?n)", hits);
}

std::string Queries::values(const std::string& hits, std::size_t offset, std::size_t count,
                            std::optional<std::size_t> rows_seen) const {
    const std::vector<SparqlProperty>& properties = settings_->properties;
    Texts branches;
    for (std::size_t i = 0; i < properties.size(); ++i) {
        if (properties[i].path.empty()) continue;
        branches.push_back(numbered(properties[i], i));
    }
    branches.push_back(fmt::format("BIND({} AS ?f)", properties.size()));
    const std::string query = select(
        "?s ?f ?n ?v",
        fmt::format("{{ SELECT DISTINCT ?s WHERE {{ {} }} ORDER BY ?s LIMIT {} OFFSET {} }} {}",
                    hits, count, offset, union_of(branches)));
    if (!rows_seen) return query + " ORDER BY ?s ?f";
    return fmt::format("{} ORDER BY ?s ?f ?n STR(?v) LANG(?v) OFFSET {}", query, *rows_seen);
}

}  // namespace latticegate::targets::sparql
