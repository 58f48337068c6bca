#include "dbconf/read/harvest_settings.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"

namespace latticegate::dbconf {
namespace {

using Names = std::initializer_list<std::string_view>;

struct Unit {
    std::string_view name;
    double seconds;
};
constexpr auto units = std::to_array<Unit>(
    {{"seconds", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86'400}, {"weeks", 604'800}});
constexpr double most_seconds = 10 * 365 * 86'400.0;

/// Of "90s", "6 hours", "1d", "daily" or "never".
std::optional<double> seconds_in(std::string_view written) {
    const std::string text = ascii_lower(trim(written));
    if (text == "never") return 0;
    if (text == "hourly") return seconds_in("1h");
    if (text == "daily") return seconds_in("1d");
    if (text == "weekly") return seconds_in("1w");
    const std::string_view unit_name = skip_any(text, "-.0123456789");
    const auto number = parse_decimal(text.substr(0, text.size() - unit_name.size()));
    const std::string_view name = trim(unit_name);
    if (!number || name.empty()) return std::nullopt;
    for (const Unit& unit : units) {
        const double seconds = *number * unit.seconds;
        if (unit.name.starts_with(name) && seconds >= 0 && seconds <= most_seconds) return seconds;
    }
    return std::nullopt;
}

void read_period(const Setting* setting, std::chrono::milliseconds& period) {
    if (setting == nullptr) return;
    const bool is_text = setting->type() == Setting::Type::text;
    const auto seconds =
        is_text ? seconds_in(setting->text().value_or("")) : setting->number(0, most_seconds);
    if (seconds) {
        period =
            std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(*seconds));
    } else if (is_text) {
        setting->complain(
            fmt::format(R"("{}" needs a length of time, such as "30m", "6h" or "7d", or "never")",
                        setting->key()));
    }
}

/// Finds each key in [harvest] or beside it, under any of its names.
class Keys {
public:
    Keys(const Setting& root, Protocol protocol) : root_(root), protocol_(protocol) {}

    [[nodiscard]] const Setting* find(Names names, bool applies = true) const {
        const Setting* found = nullptr;
        for (const Setting* table : {&root_, root_.find("harvest")}) {
            for (const std::string_view name : names) {
                const Setting* setting = table != nullptr ? table->find(name) : nullptr;
                if (setting == nullptr) continue;
                if (!applies) {
                    refuse(*setting);
                } else if (found != nullptr) {
                    setting->complain(fmt::format(R"("{}" repeats "{}" of line {}; keep one)", name,
                                                  found->key(), found->line()));
                } else {
                    found = setting;
                }
            }
        }
        return found;
    }

private:
    void refuse(const Setting& setting) const {
        const std::string_view way_out =
            protocol_ == Protocol::oai   ? R"(OAI-PMH selects records only by set = "name")"
            : protocol_ == Protocol::sru ? R"(remove it, or add protocol = "oai")"
                                         : "remove it";
        setting.complain(fmt::format(R"("{}" does not apply to protocol "{}"; {})", setting.key(),
                                     name_of(protocol_), way_out));
    }

    const Setting& root_;
    Protocol protocol_;
};

void take_url_arguments(std::string& url, HarvestSettings& harvest) {
    for (const char* name : {"verb", "resumptionToken", "from", "until", "identifier"})
        take_url_parameter(url, name);
    if (auto set = take_url_parameter(url, "set"); !set.empty()) harvest.sets = {std::move(set)};
    harvest.format = take_url_parameter(url, "metadataPrefix");
}

std::vector<std::string> read_sets(const Setting& list) {
    if (list.items().empty()) list.complain("no set is named; remove the key to harvest them all");
    std::vector<std::string> sets;
    for (const Setting* item : list.items()) {
        if (auto name = filled_text(*item)) sets.emplace_back(trim(*name));
    }
    std::sort(sets.begin(), sets.end());
    sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
    return sets;
}

bool is_harvested(const Setting& root, Protocol protocol) {
    const Setting* harvest = root.find("harvest");
    if (harvest != nullptr && harvest->type() == Setting::Type::table) {
        harvest->allow_only(harvest_keys());
        return true;
    }
    const bool wanted = harvest != nullptr && harvest->flag().value_or(true);
    const bool is_copy = traits_of(protocol).is_copy;
    if (is_copy && harvest != nullptr && !wanted)
        harvest->complain("an OAI-PMH repository can only be harvested; remove this key");
    if (wanted || is_copy) return true;
    for (const std::string& key : harvest_keys()) {
        const Setting* setting = root.find(key);
        if (setting != nullptr && harvest == nullptr) {
            setting->complain(fmt::format(
                R"("{}" is for harvesting; add harvest = true or protocol = "oai", or remove it)",
                key));
        }
    }
    return false;
}

}  // namespace

void read_harvest(const Setting& root, Database& database) {
    if (!is_harvested(root, database.protocol)) return;
    const bool is_oai = traits_of(database.protocol).harvest == HarvestMethod::repository;
    const Keys keys(root, database.protocol);
    HarvestSettings harvest;
    if (is_oai) take_url_arguments(database.url, harvest);
    if (const Setting* query = keys.find({"query"}, !is_oai)) {
        harvest.query = filled_text(*query).value_or("");
        harvest.query_line = query->line();
    }
    if (const Setting* list = keys.find({"set", "sets"}, is_oai)) harvest.sets = read_sets(*list);
    if (const Setting* format = keys.find({"format", "metadata_prefix"}, is_oai))
        harvest.format = trim(filled_text(*format).value_or(""));
    read_period(keys.find({"every"}), harvest.every);
    read_period(keys.find({"full_every"}, is_oai), harvest.full_every);
    const Setting* timeout = keys.find({"timeout"});
    read_period(timeout, harvest.timeout);
    if (harvest.timeout.count() == 0) timeout->complain(R"("timeout" must be more than 0)");
    if (const Setting* retries = keys.find({"retries"}))
        harvest.retries = static_cast<int>(retries->integer(0, 100).value_or(0));
    database.harvest = std::make_shared<const HarvestSettings>(std::move(harvest));
}

}  // namespace latticegate::dbconf
