// The IRIs of records, which are the addresses of their pages.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace latticegate::sparql {

struct RecordIris {
    std::string base;  // Without a final slash.
    /// It is configured. If not, the gateway may go by several names, and any is taken for it.
    bool is_only_base = false;

    [[nodiscard]] std::string iri_of(std::string_view id) const {
        return std::string(base).append(path).append(id);
    }

    [[nodiscard]] std::optional<std::string> id_in(std::string_view iri) const {
        const std::size_t at = iri.rfind(path);
        if (at == std::string_view::npos || (is_only_base && iri.substr(0, at) != base))
            return std::nullopt;
        return std::string(iri.substr(at + path.size()));
    }

    static constexpr std::string_view path = "/record/";
};

}  // namespace latticegate::sparql
