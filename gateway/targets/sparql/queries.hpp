// Writes the queries for one endpoint.
#pragma once

#include "dbconf/read/sparql_settings.hpp"
#include "gateway/targets/patterns/value_tests.hpp"

namespace latticegate::targets::sparql {

/// How words are tested, and tests joined.
enum class Dialect : std::uint8_t {
    standard,     // With REGEX and HAVING.
    latticegate,  // With lg:words, from which it can derive searches, and joins.
    for_people,   // As the standard one, with each pattern's terms in its place.
};

/// Immutable, and safe to share between threads.
class Queries {
public:
    Queries(const dbconf::Config&, const dbconf::Database&);

    /// The pattern whose solutions bind ?s to the hits. Throws as Tester::tests_of does.
    [[nodiscard]] std::string hits(const lattice::NativeQuery&, Dialect) const;
    [[nodiscard]] std::string subjects(const std::string& hits) const;
    /// Gives their number as ?n.
    [[nodiscard]] std::string count(const std::string& hits) const;
    /// Gives a row for each value ?v of a stretch of the hits: ?f numbers its property, and ?n is
    /// the node before it on a path. After the values of each ?s comes a row whose ?f is the number
    /// of properties. With `rows_seen`, the order is total and so many rows are passed over.
    [[nodiscard]] std::string values(const std::string& hits, std::size_t offset, std::size_t count,
                                     std::optional<std::size_t> rows_seen) const;

private:
    class Pattern;
    [[nodiscard]] std::string select(std::string_view what, const std::string& where) const;

    std::shared_ptr<const lattice::Lattice> lattice_;
    std::shared_ptr<const dbconf::SparqlSettings> settings_;
    patterns::Tester tester_;
};

}  // namespace latticegate::targets::sparql
