// What a client is told about the databases that did not answer its search or scan.
#pragma once

#include <algorithm>

#include "gateway/search/scan/scan.hpp"

namespace latticegate::frontends {

inline const std::string& id_of(const search::DatabaseReport& report) { return report.plan.id; }
inline const std::string& id_of(const search::ScanReport& report) { return report.id; }

/// "city: connection refused; school: pending".
template <class Report>
[[nodiscard]] std::string causes(const std::vector<Report>& reports) {
    std::string text;
    for (const Report& report : reports) {
        text.append(text.empty() ? "" : "; ").append(id_of(report)).append(": ");
        text.append(report.message.empty() ? name_of(report.state) : report.message);
    }
    return text;
}

/// For when none of them did.
template <class Report>
[[nodiscard]] Error no_answer(const std::vector<Report>& reports) {
    if (reports.empty()) return {Fault::unknown_database, "the gateway has no database to search"};
    const bool all_skipped = std::all_of(reports.begin(), reports.end(), [](const auto& report) {
        return report.state == search::State::skipped;
    });
    if (all_skipped) {
        return {Fault::unsupported_index, "no database can run this query: " + causes(reports)};
    }
    return {Fault::unavailable, "no database answered: " + causes(reports)};
}

}  // namespace latticegate::frontends
