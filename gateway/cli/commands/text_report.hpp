// Answers and plans as text for people.
#pragma once

#include <string>

#include "gateway/search/answer.hpp"

namespace latticegate::cli {

/// The results, then what each database was sent, how that was mapped, and how it fared.
[[nodiscard]] std::string answer_text(const search::Answer&);
/// Throws Error(unsupported_format) unless it is "text" or "json".
void check_plan_format(const std::string& format);
[[nodiscard]] std::string plan_text(const std::vector<search::DatabasePlan>&);
/// A line for each thing that may have cost answers, for formats that have no place for them.
[[nodiscard]] std::string losses_text(const search::Answer&);

}  // namespace latticegate::cli
