#include "gateway/frontends/common/browse_parameters.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/frontends/common/form.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::frontends {
namespace {

/// The catalogue knows its dimensions, and refuses other names itself.
void refuse_if_mistyped(const dbconf::Config& config, const std::string& name) {
    if (!config.union_catalog) return;
    const std::vector<std::string> parameters{"query", "start", "count", "values"};
    std::vector<std::string> known = parameters;
    for (const dbconf::Dimension& dimension : config.union_catalog->dimensions)
        known.push_back(dimension.name);
    const std::string meant = nearest(name, known);
    if (contains(known, name) || !contains(parameters, meant)) {
        return;
    }
    throw Error(Fault::bad_parameter,
                fmt::format(R"(unknown parameter "{}"; did you mean "{}"?)", name, meant), name);
}

}  // namespace

search::BrowseRequest read_browse(const dbconf::Config& config, const net::Pairs& parameters) {
    search::BrowseRequest request;
    net::Pairs form;
    for (const auto& [name, given] : parameters) {
        const std::string_view value = trim(given);
        if (value.empty() || name.starts_with('_') || name == "x-username" || name == "x-password")
            continue;
        if (name == "query" || name == "start" || name == "count") {
            form.emplace_back(name, value);
        } else if (name == "q") {
            form.emplace_back("text", value);
        } else if (name == "values") {
            request.values = read_number(name, value, 0);
        } else {
            refuse_if_mistyped(config, name);
            request.chosen.emplace_back(name, lattice::to_nfc(value));
        }
    }
    const search::Request search = read_form(*config.lattice, form).request;
    request.query = search.query;
    request.start = search.start;
    request.count = search.count;
    return request;
}

}  // namespace latticegate::frontends
