#include "gateway/protocols/oai/formats.hpp"

#include <algorithm>

#include "base/ascii.hpp"

namespace latticegate::protocols::oai {
namespace {

/// A prefix is any name, so it counts only where the namespace is missing. Empty for other kinds.
std::string_view kind_of(const MetadataFormat& format) {
    const std::string space = ascii_lower(format.space);
    const std::string prefix = ascii_lower(format.prefix);
    const auto has = [&](std::string_view part) { return space.find(part) != std::string::npos; };
    if (has("marc21/slim") || has("marcxchange")) return "marc21";
    if (has("loc.gov/mods")) return "mods";
    if (prefix == required_prefix) return "dc";
    if (!space.empty()) return {};
    if (prefix.starts_with("marc")) return "marc21";
    return prefix == "mods" ? "mods" : "";
}

void add_kind(const std::vector<MetadataFormat>& offered, std::string_view kind,
              std::vector<std::string>& prefixes) {
    for (const MetadataFormat& format : offered) {
        if (kind_of(format) == kind && !format.prefix.empty()) prefixes.push_back(format.prefix);
    }
}

}  // namespace

std::vector<std::string> rank_formats(const std::vector<MetadataFormat>& offered,
                                      const std::vector<std::string>& syntaxes) {
    std::vector<std::string> prefixes;
    if (syntaxes.empty()) {
        add_kind(offered, "marc21", prefixes);
        add_kind(offered, "mods", prefixes);
        prefixes.emplace_back(required_prefix);
    }
    for (const std::string& syntax : syntaxes) {
        const std::size_t before = prefixes.size();
        const bool is_prefix =
            std::any_of(offered.begin(), offered.end(),
                        [&](const MetadataFormat& format) { return format.prefix == syntax; });
        if (!is_prefix) add_kind(offered, syntax == "marcxml" ? "marc21" : syntax, prefixes);
        if (prefixes.size() == before)
            prefixes.emplace_back(syntax == "dc" && !is_prefix ? required_prefix : syntax);
    }
    return prefixes;
}

}  // namespace latticegate::protocols::oai
