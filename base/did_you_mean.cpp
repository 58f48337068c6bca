#include "base/did_you_mean.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"

namespace latticegate {
namespace {

constexpr std::size_t longest_compared = 64;
constexpr std::size_t most_listed = 16;

/// Edit distance in which swapping two neighbours is one slip.
std::size_t slips(std::string_view a, std::string_view b) {
    const std::size_t width = b.size() + 1;
    std::vector<std::size_t> table((a.size() + 1) * width);
    const auto at = [&](std::size_t i, std::size_t j) -> std::size_t& {
        return table[i * width + j];
    };
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            if (i == 0 || j == 0) {
                at(i, j) = i + j;
                continue;
            }
            at(i, j) = std::min({at(i - 1, j) + 1, at(i, j - 1) + 1,
                                 at(i - 1, j - 1) + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                at(i, j) = std::min(at(i, j), at(i - 2, j - 2) + 1);
            }
        }
    }
    return table.back();
}

}  // namespace

std::string nearest(std::string_view typed, const std::vector<std::string>& valid) {
    if (typed.empty() || typed.size() > longest_compared) return {};
    const std::string wanted = ascii_lower(typed);
    const std::size_t tolerated = std::max<std::size_t>(1, (wanted.size() + 1) / 3);
    std::size_t best = tolerated + 2;
    std::string choice;
    for (const std::string& candidate : valid) {
        const std::string name = ascii_lower(candidate);
        std::size_t cost = slips(wanted, name);
        if (cost > tolerated) {
            // "editor" for "editor-name" is likely too, but less so than any slip.
            const bool part = std::min(name.size(), wanted.size()) >= 3 &&
                              (name.find(wanted) != std::string::npos || wanted.starts_with(name));
            if (!part) continue;
            cost = tolerated + 1;
        }
        if (cost < best) {
            best = cost;
            choice = candidate;
        }
    }
    return choice;
}

std::string suggestion(std::string_view typed, const std::vector<std::string>& valid) {
    if (valid.empty()) return {};
    if (const std::string near = nearest(typed, valid); !near.empty()) {
        return fmt::format("; did you mean \"{}\"?", near);
    }
    const std::size_t listed = std::min(valid.size(), most_listed);
    return fmt::format("; use one of: {}{}", fmt::join(valid.begin(), valid.begin() + listed, ", "),
                       listed < valid.size() ? ", ..." : "");
}

}  // namespace latticegate
