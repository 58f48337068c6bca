#include "gateway/frontends/common/negotiation.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "gateway/frontends/common/parameters.hpp"

namespace latticegate::frontends {
namespace {

struct Fit {
    double quality = 0;
    int precision = 0;  // 1 for "*/*", 2 for "text/*", 3 for the type itself.

    auto operator<=>(const Fit&) const = default;
};

Fit fit_of(std::string_view accept, std::string_view type) {
    if (trim(accept).empty()) return {1, 1};
    const std::string covering[] = {"*/*", std::string(type.substr(0, type.find('/'))) + "/*",
                                    std::string(type)};
    Fit best;
    for (std::string item : split_names(ascii_lower(accept))) {
        std::erase_if(item, [](char c) { return c == ' ' || c == '\t'; });
        const auto* range =
            std::find(std::begin(covering), std::end(covering), item.substr(0, item.find(';')));
        Fit fit{1, static_cast<int>(range - std::begin(covering)) + 1};
        if (range == std::end(covering) || fit.precision <= best.precision) continue;
        if (const std::size_t at = item.find(";q="); at != std::string::npos)
            fit.quality = leading_number<double>(item.substr(at + 3)).value_or(1);
        best = fit;
    }
    return best;
}

}  // namespace

double quality_of(std::string_view accept, std::string_view media_type) {
    return fit_of(accept, media_type).quality;
}

const sparql::Format* negotiate(std::string_view accept, std::span<const sparql::Format> formats) {
    const sparql::Format* chosen = nullptr;
    Fit best;
    for (const sparql::Format& format : formats) {
        const Fit fit = fit_of(accept, format.media_type);
        if (fit.quality > 0 && fit > best) {
            best = fit;
            chosen = &format;
        }
    }
    return chosen;
}

}  // namespace latticegate::frontends
