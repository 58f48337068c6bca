#include "gateway/targets/record_warnings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "converters/writer.hpp"

namespace latticegate::targets {

void RecordWarnings::add(const converters::Record& record) {
    for (const std::string& warning : record.warnings()) {
        Tally& tally = tallies_[warning];
        if (tally.records++ == 0 || record.id() < tally.example) tally.example = record.id();
    }
}

std::vector<std::string> RecordWarnings::lines() const {
    constexpr std::size_t most_lines = 5;
    std::vector<std::pair<std::string, Tally>> all(tallies_.begin(), tallies_.end());
    std::stable_sort(all.begin(), all.end(), [](const auto& a, const auto& b) {
        return a.second.records > b.second.records;
    });
    std::vector<std::string> lines;
    std::size_t others = 0;
    for (const auto& [warning, tally] : all) {
        if (lines.size() == most_lines) {
            others += tally.records;
            continue;
        }
        const bool one = tally.records == 1;
        std::string line = fmt::format("{} record{}", tally.records, one ? "" : "s");
        if (!tally.example.empty())
            line += fmt::format(" ({}{})", one ? "" : "such as ", tally.example);
        lines.push_back(printable(fmt::format("{}: {}", line, warning)));
    }
    if (others > 0) lines.push_back(fmt::format("other warnings about records: {}", others));
    return lines;
}

}  // namespace latticegate::targets
