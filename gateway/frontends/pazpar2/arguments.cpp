#include "gateway/frontends/pazpar2/arguments.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/join.hpp"
#include "base/npos.hpp"
#include "base/random.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/pazpar2/command_error.hpp"
#include "gateway/protocols/ccl/ccl.hpp"
#include "gateway/protocols/sru/number.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

using dbconf::Config;
using dbconf::Database;
using merge::Facet;
using Ids = std::set<std::string>;

constexpr std::size_t usual_maxrecs = 100;
constexpr std::size_t most_maxrecs = 1000;
constexpr std::size_t most_items = 16;  // In a sort, a limit or a filter.

constexpr auto facets = std::to_array<std::pair<std::string_view, Facet>>({
    {"author", Facet::author},
    {"subject", Facet::subject},
    {"date", Facet::year},
    {"year", Facet::year},
    {"medium", Facet::format},
    {"format", Facet::format},
    {"language", Facet::language},
    {"database", Facet::database},
});

[[noreturn]] void refuse(std::string_view name, std::string_view cause) {
    throw CommandError(Code::bad_parameter, fmt::format("{}: {}", name, cause));
}

/// Runs `read`, and blames an Error from it on the argument.
template <class Read>
auto reading(std::string_view name, const Read& read) {
    try {
        return read();
    } catch (const Error& error) {
        refuse(name, error.what());
    }
}

std::size_t read_number(std::string_view name, std::string_view text, std::size_t otherwise) {
    if (text.empty()) return otherwise;
    if (const auto value = protocols::sru::read_number(text)) return *value;
    refuse(name, fmt::format("\"{}\" is no whole number from 0 up", text));
}

/// One "name=a|b" of a limit or a filter.
struct Choice {
    std::string name;
    char sign = 0;
    std::vector<std::string> values;
};

std::vector<Choice> read_choices(std::string_view name, std::string_view text) {
    std::vector<Choice> choices;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t sign = text.find_first_of("=~,", at);
        if (sign == npos || text[sign] == ',') {
            refuse(name, fmt::format("\"{}\" is not of the form name=value; write a comma in a "
                                     "value as \\,",
                                     text.substr(at, sign - at)));
        }
        Choice choice{std::string(trim(text.substr(at, sign - at))), text[sign], {""}};
        for (at = sign + 1; at < text.size() && text[at] != ','; ++at) {
            if (text[at] == '|') {
                choice.values.emplace_back();
                continue;
            }
            if (text[at] == '\\' && at + 1 < text.size()) ++at;
            choice.values.back() += text[at];
        }
        for (std::string& value : choice.values) value = std::string(trim(value));
        std::erase(choice.values, "");
        if (choice.values.empty()) refuse(name, fmt::format("{} has no value", choice.name));
        choices.push_back(std::move(choice));
    }
    if (choices.size() > most_items) refuse(name, fmt::format("give at most {} parts", most_items));
    return choices;
}

std::vector<merge::Narrowing> read_limit(std::string_view text) {
    std::vector<merge::Narrowing> narrowings;
    for (Choice& choice : read_choices("limit", text)) {
        const auto facet = facet_named(choice.name);
        if (!facet || choice.sign != '=') {
            refuse("limit", fmt::format("cannot limit by \"{}{}\"; use author, subject, date, "
                                        "medium or language with =, or put it in the query",
                                        choice.name, choice.sign));
        }
        narrowings.push_back(
            reading("limit", [&] { return merge::Narrowing(*facet, std::move(choice.values)); }));
    }
    return narrowings;
}

/// "host:210/name", which is how a site that had Pazpar2 names a target.
bool has_address(const Database& database, std::string_view name) {
    const std::string_view url = database.url;
    const std::size_t scheme = url.find("://");
    return !traits_of(database.protocol).is_local && scheme != npos &&
           (url == name || url.substr(scheme + 3) == name);
}

/// The databases that an id, a group, an address or "*" stands for.
Ids targets_named(const Config& config, const std::string& name, Code otherwise) {
    Ids ids;
    if (const auto group = config.groups.find(name); group != config.groups.end()) {
        ids.insert(group->second.begin(), group->second.end());
    }
    for (const auto& database : config.databases) {
        if (name == "*" || database->id == name || has_address(*database, name)) {
            ids.insert(database->id);
        }
    }
    if (!ids.empty() || name == "*") return ids;
    std::vector<std::string> known;
    known.reserve(config.databases.size());
    for (const auto& database : config.databases) known.push_back(database->id);
    throw CommandError(otherwise, fmt::format("\"{}\" is no configured database or group{}", name,
                                              suggestion(name, known)));
}

Ids chosen_by(const Config& config, const Choice& choice) {
    const bool by_id = choice.name == "pz:id";
    if (!by_id && choice.name != "pz:name") {
        refuse("filter", fmt::format("cannot filter by \"{}\"; use pz:id or pz:name", choice.name));
    }
    Ids ids;
    for (const std::string& value : choice.values) {
        if (by_id && choice.sign == '=') {
            ids.merge(targets_named(config, value, Code::no_targets));
            continue;
        }
        for (const auto& database : config.databases) {
            const std::string& text = by_id ? database->id : database->title;
            if (choice.sign == '=' ? text == value : text.find(value) != npos) {
                ids.insert(database->id);
            }
        }
    }
    return ids;
}

void apply_filter(const Config& config, std::string_view text, Ids& ids) {
    const bool any = text.starts_with('|');
    std::vector<Ids> parts;
    for (const Choice& choice : read_choices("filter", text.substr(any ? 1 : 0))) {
        parts.push_back(chosen_by(config, choice));
    }
    std::erase_if(ids, [&](const std::string& id) {
        const auto has = [&id](const Ids& part) { return part.contains(id); };
        return any ? std::none_of(parts.begin(), parts.end(), has)
                   : !std::all_of(parts.begin(), parts.end(), has);
    });
}

Ids allowed_in(const Config& config, const Session& session) {
    Ids ids = targets_named(config, "*", Code::no_targets);
    if (!session.allowed) return ids;
    const std::vector<std::string> names = split_names(*session.allowed);
    const Ids allowed(names.begin(), names.end());
    std::erase_if(ids, [&allowed](const std::string& id) { return !allowed.contains(id); });
    return ids;
}

void apply_setting(const Config& config, const std::string& name, const std::string& value,
                   Ids& allowed) {
    if (!name.ends_with(']')) {
        throw CommandError(Code::bad_setting, fmt::format("{}: write name[target]=value", name));
    }
    const std::size_t open = name.find('[');
    const std::string target = name.substr(open + 1, name.size() - open - 2);
    const Ids ids = targets_named(config, target, Code::not_configurable);
    if (!name.starts_with("pz:allow[")) {
        throw CommandError(Code::not_configurable,
                           fmt::format("{}: a client can set only pz:allow; the rest is in the "
                                       "gateway's configuration",
                                       name));
    }
    if (value != "0" && value != "1") {
        throw CommandError(Code::bad_setting, fmt::format("{}: the value must be 0 or 1", name));
    }
    for (const std::string& id : ids) allowed.erase(id);
    if (value == "1") allowed.insert(ids.begin(), ids.end());
}

}  // namespace

std::string_view argument(const net::Pairs& arguments, std::string_view name) {
    const std::string_view value = net::parameter(arguments, name).value_or("");
    if (!is_utf8(value)) {
        throw CommandError(Code::bad_encoding, fmt::format("{}: encode it in UTF-8", name));
    }
    if (value.size() > lattice::max_query_bytes) {
        refuse(name, fmt::format("shorten it to at most {} bytes", lattice::max_query_bytes));
    }
    return trim(value);
}

std::string_view required(const net::Pairs& arguments, std::string_view name) {
    const std::string_view value = argument(arguments, name);
    if (value.empty()) throw CommandError(Code::missing_parameter, std::string(name));
    return value;
}

std::size_t number(const net::Pairs& arguments, std::string_view name, std::size_t otherwise) {
    return read_number(name, argument(arguments, name), otherwise);
}

bool is_set(const net::Pairs& arguments, std::string_view name) {
    const std::string_view value = argument(arguments, name);
    return !value.empty() && value != "0";
}

std::optional<Facet> facet_named(std::string_view name) {
    for (const auto& [known, facet] : facets) {
        if (known == name) return facet;
    }
    return std::nullopt;
}

std::vector<merge::SortKey> read_sort(const lattice::Lattice& lattice, std::string_view text) {
    std::vector<merge::SortKey> keys;
    for (const std::string& item : split_names(text)) {
        const std::size_t colon = std::min(item.find(':'), item.size());
        std::string_view name = std::string_view(item).substr(0, colon);
        const std::string_view direction = std::string_view(item).substr(colon);
        if (name.starts_with("work-")) name.remove_prefix(5);  // Koha's work-title.
        if (name == "retrieval") name = "position";
        const auto by = reading("sort", [&] { return merge::sort_field(lattice, name); });
        const bool ascending = direction == ":1";
        if (!ascending && !direction.empty() && direction != ":0") {
            refuse("sort", fmt::format("\"{}\" has no direction; add :0 or :1 to its name", item));
        }
        if (ascending && by == merge::SortKey::By::relevance) {
            refuse("sort", "relevance always has the best first; leave out :1");
        }
        keys.push_back({by, !ascending});
    }
    if (keys.size() > most_items) refuse("sort", fmt::format("give at most {} keys", most_items));
    return keys;
}

void apply_settings(const Config& config, const net::Pairs& arguments, Session& session) {
    std::optional<Ids> allowed;
    // A setting for one target wins over one for all, wherever each stands.
    for (const bool for_all : {true, false}) {
        for (const auto& [name, value] : arguments) {
            if (name.find('[') == npos || name.ends_with("[*]") != for_all) continue;
            if (!allowed) allowed = allowed_in(config, session);
            apply_setting(config, name, value, *allowed);
        }
    }
    if (allowed) session.allowed = join(*allowed, ",");
}

SavedSearch read_search(const Config& config, const net::Pairs& arguments, const Session& session) {
    SavedSearch search{.id = random_id(),
                       .query = std::string(required(arguments, "query")),
                       .limit = std::string(argument(arguments, "limit")),
                       .sort = std::string(argument(arguments, "sort")),
                       .maxrecs = std::string(argument(arguments, "maxrecs")),
                       .startrecs = std::string(argument(arguments, "startrecs"))};
    Ids ids = allowed_in(config, session);
    apply_filter(config, argument(arguments, "filter"), ids);
    if (ids.empty()) {
        throw CommandError(Code::no_targets,
                           "no database is both allowed and within the filter; widen either");
    }
    // With a union catalogue, a search of everything is not one of each.
    const bool everything = config.union_catalog && ids.size() == config.databases.size();
    search.databases = everything ? std::string(dbconf::all_databases) : join(ids, ",");
    return search;
}

void keep_open_databases(const Config& config, SavedSearch& search) {
    std::vector<std::string> ids = split_names(search.databases);
    std::erase_if(ids, [&](const std::string& id) {
        return std::none_of(config.databases.begin(), config.databases.end(),
                            [&](const auto& database) { return database->id == id; });
    });
    if (!ids.empty()) search.databases = join(ids, ",");
}

search::Request to_request(const lattice::Lattice& lattice, const SavedSearch& search) {
    const std::size_t maxrecs = read_number("maxrecs", search.maxrecs, usual_maxrecs);
    return {.query = reading("query", [&] { return protocols::parse_ccl(lattice, search.query); }),
            .databases = split_names(search.databases),
            .window = std::clamp<std::size_t>(maxrecs, 1, most_maxrecs),
            // A client that reads a target in stretches needs them all in one order.
            .tiers = search.startrecs.empty(),
            .skipped = read_number("startrecs", search.startrecs, 0),
            .eager = true,
            .attempt = search.attempt,
            .count = 0,
            .arrangement = {
                read_sort(lattice, search.shown_sort.empty() ? search.sort : search.shown_sort),
                read_limit(search.limit)}};
}

}  // namespace latticegate::frontends::pazpar2
