#include "gateway/frontends/common/parameters.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"

namespace latticegate::frontends {
namespace {

constexpr std::size_t usual_facet_values = 20;
constexpr std::size_t most_narrowings = 16;

std::chrono::milliseconds read_seconds(const std::string& name, std::string_view text) {
    constexpr double longest = 3600;
    const double seconds = parse_number<double>(text).value_or(-1);
    if (seconds >= 0 && seconds <= longest) {
        return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
    }
    throw Error(
        Fault::bad_parameter,
        fmt::format("{} must be a number of seconds, such as 1.5, and is \"{}\"", name, text),
        name);
}

bool read_switch(const std::string& name, std::string_view text) {
    if (text == "on" || text == "off") return text == "on";
    throw Error(Fault::bad_parameter,
                fmt::format("{} must be \"on\" or \"off\", and is \"{}\"", name, text), name);
}

}  // namespace

std::size_t read_number(const std::string& name, std::string_view text, std::size_t least) {
    const auto number = parse_clamped<std::size_t>(text);
    if (number && *number >= least) return *number;
    throw Error(
        Fault::bad_parameter,
        fmt::format("{} must be a whole number, {} or more, and is \"{}\"", name, least, text),
        name);
}

std::vector<merge::SortKey> sort_keys(const lattice::Lattice& lattice,
                                      const std::vector<protocols::SortKey>& keys) {
    std::vector<merge::SortKey> sort;
    sort.reserve(keys.size());
    for (const protocols::SortKey& key : keys) {
        sort.push_back({merge::sort_field(lattice, key.index), key.descending.value_or(false)});
    }
    return sort;
}

search::Request read_options(const lattice::Lattice& lattice, const net::Pairs& parameters) {
    search::Request request{
        .facet_values = usual_facet_values, .facets_are_optional = true, .explained = true};
    for (const auto& [name, given] : parameters) {
        const std::string_view value = trim(given);
        if (value.empty()) continue;
        if (name == "start") request.start = read_number(name, value, 1);
        if (name == "count") request.count = read_number(name, value, 0);
        if (name == "mapping") request.mapping = lattice::parse_mapping(value);
        if (name == "filter") request.filter = read_switch(name, value);
        if (name == "soft_deadline") request.soft_deadline = read_seconds(name, value);
        if (name == "sort") request.arrangement.sort = merge::parse_sort(lattice, value);
        if (name == "facet")
            request.arrangement.narrowings.push_back(merge::Narrowing::parse(value));
        if (name == "facet_values") {
            request.facet_values = std::min(read_number(name, value, 0), search::max_page_size);
            request.facets_are_optional = false;
        }
        if (name == "databases") {
            const std::vector<std::string> names = split_names(value);
            request.databases.insert(request.databases.end(), names.begin(), names.end());
        }
    }
    if (request.arrangement.narrowings.size() > most_narrowings ||
        request.arrangement.sort.size() > most_narrowings) {
        throw Error(
            Fault::bad_parameter,
            fmt::format("a search may have {} facets and as many sort keys", most_narrowings));
    }
    return request;
}

search::Request read_request(const lattice::Lattice& lattice, const net::Pairs& parameters) {
    const std::string_view query = net::parameter(parameters, "query").value_or("");
    if (trim(query).empty()) {
        throw Error(Fault::missing_parameter, "the query is missing; give one such as title=emma",
                    "query");
    }
    const protocols::ParsedQuery parsed = protocols::parse_cql(lattice, query);
    search::Request request = read_options(lattice, parameters);
    request.query = parsed.query;
    if (request.arrangement.sort.empty())
        request.arrangement.sort = sort_keys(lattice, parsed.sort);
    return request;
}

}  // namespace latticegate::frontends
