// Answers, plans and databases as the JSON that the API and the command line share.
#pragma once

#include <string>
#include <vector>

#include "base/json_writer.hpp"
#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends {

/// A key and its number, or null, into an open object.
void write_count(JsonWriter&, std::string_view key, std::optional<std::size_t>);
void write_result(JsonWriter&, const search::Result&);

[[nodiscard]] std::string answer_json(const search::Answer&);
[[nodiscard]] std::string result_json(const search::Result&);
/// Writes the key "databases" and its array into an open object.
void write_plans(JsonWriter&, const std::vector<search::DatabasePlan>&);
/// Writes its keys into an open object.
void write_plan(JsonWriter&, const search::DatabasePlan&);
/// `query` is the query as it was understood.
[[nodiscard]] std::string plan_json(std::string_view query, lattice::Mapping,
                                    const std::vector<search::DatabasePlan>&);
[[nodiscard]] std::string databases_json(const dbconf::Config&);

}  // namespace latticegate::frontends
