// One fetch from a SPARQL endpoint: names each query, and makes records of the answers. No I/O.
#pragma once

#include "gateway/targets/sparql/answers.hpp"
#include "gateway/targets/sparql/queries.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::sparql {

/// Counts the hits, then reads their values a chunk at a time. An endpoint that caps its rows is
/// asked for the rest. The database and the queries must outlive it.
class Retrieval {
public:
    /// `hits` is the pattern that Queries::hits gave for the fetch.
    Retrieval(const dbconf::Database&, const Queries&, converters::Reader, const Fetch&,
              std::string hits);

    [[nodiscard]] bool finished() const;
    [[nodiscard]] std::string next_query() const;
    /// Throws Error if the answer does not fit the query.
    void receive(Answer);
    void fail(Error error) { batch_.failure = std::move(error); }
    [[nodiscard]] Batch take_batch() &&;

private:
    [[nodiscard]] std::size_t chunk() const;
    void take_count(const Answer&);
    void take_values(std::vector<Solution>);
    void add_record(std::span<const Solution>);
    void warn(std::string);

    const dbconf::Database& database_;
    const Queries& queries_;
    converters::Reader reader_;
    std::string hits_;
    std::size_t offset_, wanted_;
    std::vector<Solution> rows_;  // Of the chunk so far.
    bool is_capped_ = false, has_left_out_ = false;
    Batch batch_;
};

}  // namespace latticegate::targets::sparql
