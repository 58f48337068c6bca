#include "dbconf/load.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/ip_range.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/database_reader.hpp"
#include "dbconf/read/gateway_keys.hpp"
#include "dbconf/read/groups.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/linked_data_settings.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/presets.hpp"
#include "dbconf/read/profile.hpp"
#include "dbconf/read/protocols.hpp"
#include "dbconf/read/rules_reader.hpp"
#include "dbconf/read/site_reader.hpp"
#include "dbconf/read/union_settings.hpp"
#include "dbconf/registry/publication.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

void read_listen(const Setting& setting, Config& config) {
    try {
        if (const auto text = setting.text()) config.listen = parse_listen_address(*text);
    } catch (const Error& error) {
        setting.complain(error.what());
    }
}

void read_data(const Setting& setting, const fs::path& folder, Config& config) {
    const auto path = filled_text(setting);
    if (!path) return;
    config.data = resolve_path(folder, *path);
    std::error_code error;
    if (fs::exists(config.data, error) && !fs::is_directory(config.data, error)) {
        setting.complain(fmt::format("{} is a file; name a folder", config.data.string()));
    }
}

void read_redis(const Setting& root, const fs::path& folder, RedisSettings& redis,
                const FileTexts& unsaved) {
    const auto password = read_secret(root, "redis_password", folder, unsaved);
    const Setting* setting = root.find("redis");
    const auto url = setting != nullptr ? filled_text(*setting) : std::nullopt;
    if (!url) return;
    try {
        redis = parse_redis_url(*url);
    } catch (const Error& error) {
        return setting->complain(fmt::format("that is no Redis URL: {}", error.what()));
    }
    if (password && !redis.password.empty())
        setting->complain("the password is given twice; take it out of the URL");
    if (password) redis.password = *password;
    if (!password && !redis.user.empty() && redis.password.empty())
        setting->complain("the user needs a password; write user:password@, or :password@ alone");
}

void read_proxies(const Setting& list, Limits& limits) {
    for (const Setting* item : list.items()) {
        const auto text = item->text();
        if (text && IpRange::parse(*text)) {
            limits.trusted_proxies.push_back(*text);
        } else if (text) {
            item->complain(fmt::format(
                R"("{}" is no IP address or range; write one such as "192.0.2.1" or "10.0.0.0/8")",
                *text));
        }
    }
}

void read_limits(const Setting& table, Limits& limits) {
    constexpr std::int64_t most = 1'000'000;
    constexpr double least_rate = 0.001;
    table.allow_only({"connections", "connections_per_client", "requests_in_flight",
                      "requests_per_second", "body_bytes", "request_seconds", "idle_seconds",
                      "trusted_proxies"});
    read_integer(table, "connections", 1, most, limits.connections);
    read_integer(table, "connections_per_client", 1, most, limits.connections_per_client);
    read_integer(table, "requests_in_flight", 1, most, limits.requests_in_flight);
    read_integer(table, "body_bytes", 1024, 1U << 30U, limits.body_bytes);
    read_seconds(table, "request_seconds", 0.01, limits.request_time);
    read_seconds(table, "idle_seconds", 0.01, limits.idle_time);
    const Setting* rate = table.find("requests_per_second");
    if (const auto number = rate != nullptr ? rate->number(0, most) : std::nullopt) {
        limits.requests_per_second = *number;
        if (*number > 0 && *number < least_rate)
            rate->complain(fmt::format("give at least {}, or 0 for no limit", least_rate));
    }
    limits.apply_to_loopback = rate != nullptr || table.find("connections_per_client") != nullptr;
    if (const Setting* list = table.find("trusted_proxies")) read_proxies(*list, limits);
}

void read_tls(const Setting& table, const fs::path& folder, TlsSettings& tls,
              const FileTexts& unsaved) {
    table.allow_only({"certificate", "key", "required"});
    if (table.type() != Setting::Type::table) return;
    const auto file_of = [&](std::string_view key, int& line) -> fs::path {
        const Setting* setting = table.find(key);
        if (setting == nullptr) {
            table.complain(fmt::format(R"([tls] lacks "{0}"; add {0} = "{0}.pem")", key));
            return {};
        }
        line = setting->line();
        const auto name = filled_text(*setting);
        const fs::path file = name ? resolve_path(folder, *name) : fs::path();
        return name && require_file(*setting, file, unsaved) ? file : fs::path();
    };
    tls.certificate = file_of("certificate", tls.certificate_line);
    tls.key = file_of("key", tls.key_line);
    if (const Setting* setting = table.find("required"))
        tls.required = setting->flag().value_or(false);
}

void read_gateway(const Setting& root, const fs::path& folder, Config& config, Problems& problems,
                  const FileTexts& unsaved) {
    std::vector<std::string> valid;
    for (const GatewayKey& key : gateway_keys()) valid.emplace_back(key.name);
    root.allow_only(valid);
    read_redis(root, folder, config.redis, unsaved);
    config.admin_token = read_secret(root, "admin_token", folder, unsaved).value_or("");
    if (const Setting* token = root.find("admin_token"); token != nullptr && token->text())
        (void)filled_text(*token);
    if (const Setting* setting = root.find("listen")) read_listen(*setting, config);
    read_seconds(root, "deadline", 0.01, config.deadline);
    read_seconds(root, "soft_deadline", 0, config.soft_deadline);
    read_seconds(root, "reading_seconds", 0, config.reading_time);
    read_seconds(root, "suspension", 0.01, config.suspension);
    read_integer(root, "cache_seconds", 0, 31'536'000, config.cache_lifetime);
    std::size_t megabytes = config.cache_bytes >> 20U;
    read_integer(root, "cache_megabytes", 1, 1'048'576, megabytes);
    config.cache_bytes = megabytes << 20U;
    read_integer(root, "rounds", 1, 100'000, config.rounds);
    read_integer(root, "threads", 0, 256, config.threads);
    if (const Setting* table = root.find("limits")) read_limits(*table, config.limits);
    if (const Setting* table = root.find("tls")) read_tls(*table, folder, config.tls, unsaved);
    if (const Setting* setting = root.find("log"))
        config.json_log = setting->choice({"text", "json"}) == 1U;
    if (const Setting* setting = root.find("data")) read_data(*setting, folder, config);
    if (const Setting* setting = root.find("lattice")) {
        config.lattice = read_lattice(*setting, folder, problems, unsaved);
    }
}

void check_id(const fs::path& file, const std::vector<std::string>& taken, Problems& problems) {
    const std::string id = file.stem().string();
    auto reason = why_bad_name(id);
    for (const std::string& other : taken) {
        if (!equal_ignoring_case(other, id)) continue;
        reason = fmt::format("it differs from \"{}\" only in case; rename one of them", other);
    }
    if (!reason) return;
    problems.push_back(
        {file.string(), 0,
         fmt::format("the file's name is the database's id, and \"{}\" cannot be one: {}",
                     lattice::to_nfc(id), *reason)});
}

std::optional<Database> read_with_files(const Setting& own, const fs::path& file,
                                        const Config& config, RulesReader& rules,
                                        ConverterReader& converters, Problems& problems,
                                        const FileTexts& unsaved) {
    const std::size_t known = problems.size();
    const auto root = with_preset(own, config.lattice.get(), problems);
    if (!root) return std::nullopt;
    Database database = read_database(*root, file, config.lattice.get(), unsaved);
    rules.read(*root, file, database);
    database.converters = converters.read(*root, file.parent_path());
    if (problems.size() == known) read_publication(own, database, unsaved);
    return database;
}

/// Returns every id, those of unreadable files too, so that groups may still name them.
std::vector<std::string> read_databases(const fs::path& folder, Config& config,
                                        ConverterReader& converters, Problems& problems,
                                        const FileTexts& unsaved) {
    std::vector<std::string> ids;
    RulesReader rules(config.lattice, converters, problems, unsaved);
    for (const fs::path& file : toml_files(folder, problems, unsaved)) {
        check_id(file, ids, problems);
        ids.push_back(file.stem().string());
        const auto root = read_settings_file(file, problems, unsaved);
        if (!root) continue;
        if (auto database =
                read_with_files(*root, file, config, rules, converters, problems, unsaved))
            add_sorted(config, std::move(*database));
    }
    return ids;
}

std::vector<converters::CrosswalkFile> read_crosswalks(const fs::path& folder, Config& config,
                                                       Problems& problems,
                                                       const FileTexts& unsaved) {
    std::vector<converters::CrosswalkFile> files;
    for (const fs::path& file : toml_files(folder, problems, unsaved)) {
        if (auto text = read_text_file(file, problems, unsaved)) {
            files.push_back({file.stem().string(), file.string(), std::move(*text)});
            config.crosswalk_sources +=
                fmt::format("{}\n{}\n", files.back().name, files.back().text);
        }
    }
    if (config.lattice) {
        config.crosswalks = converters::compile_crosswalks(config.lattice, files, problems);
    }
    return files;
}

/// Sorts those from `first` on, and keeps one of each: databases may share a file.
void put_in_order(Problems& problems, std::ptrdiff_t first) {
    const auto key = [](const Problem& p) { return std::tie(p.file, p.line, p.column, p.message); };
    const auto before = [&](const Problem& a, const Problem& b) { return key(a) < key(b); };
    const auto same = [&](const Problem& a, const Problem& b) { return key(a) == key(b); };
    std::sort(problems.begin() + first, problems.end(), before);
    problems.erase(std::unique(problems.begin() + first, problems.end(), same), problems.end());
}

}  // namespace

Config default_config() {
    Config config;
    config.lattice = lattice::Lattice::standard();
    config.crosswalks = converters::shipped_crosswalks(config.lattice);
    return config;
}

Config load_config(const fs::path& folder, Problems& problems, const FileTexts& unsaved) {
    if (!require_folder(folder, problems)) return default_config();
    const auto known = static_cast<std::ptrdiff_t>(problems.size());
    check_top_folder(folder, problems, unsaved);

    Config config;
    config.folder = fs::absolute(folder);
    config.lattice = lattice::Lattice::standard();
    std::optional<Setting> root;
    if (const fs::path file = folder / "latticegate.toml"; is_present(file, unsaved)) {
        root = read_settings_file(file, problems, unsaved);
        if (root) read_gateway(*root, folder, config, problems, unsaved);
    }
    const auto crosswalks = read_crosswalks(folder / "crosswalks", config, problems, unsaved);
    ConverterReader converters(problems, unsaved);
    if (root) config.converters = converters.read(*root, folder);
    auto ids = read_databases(folder / "databases", config, converters, problems, unsaved);
    const Setting* groups = root ? root->find("groups") : nullptr;
    if (auto catalog = read_union(folder, groups, config, problems, unsaved)) {
        ids.push_back(catalog->id);
        add_sorted(config, std::move(*catalog));
    }
    if (groups != nullptr) config.groups = read_groups(*groups, ids);
    config.linked_data = read_linked_data(root ? &*root : nullptr, folder, problems, unsaved);
    read_site(root ? &*root : nullptr, folder, crosswalks, config, problems, unsaved);

    put_in_order(problems, known);
    return config;
}

void add_sorted(Config& config, Database database) {
    const auto place =
        std::lower_bound(config.databases.begin(), config.databases.end(), database.id,
                         [](const auto& other, const std::string& id) { return other->id < id; });
    if (place != config.databases.end() && (*place)->id == database.id) return;
    config.databases.insert(place, std::make_shared<const Database>(std::move(database)));
}

std::optional<Database> read_lone_database(const Config& config, const Setting& root,
                                           const fs::path& file, Problems& problems) {
    const FileTexts unsaved;
    ConverterReader converters(problems, unsaved);
    RulesReader rules(config.lattice, converters, problems, unsaved);
    return read_with_files(root, file, config, rules, converters, problems, unsaved);
}

std::vector<std::string> configured_names(const Config& config) {
    std::vector<std::string> names{std::string(all_databases)};
    for (const auto& database : config.databases) names.push_back(database->id);
    for (const auto& [name, ids] : config.groups) names.push_back(name);
    return names;
}

bool is_url(std::string_view name) { return name.find(':') != std::string_view::npos; }

std::string add_url_database(Config& config, std::string_view url) {
    Database database;
    set_location(database, url, ".");
    const std::string_view objection = definition_of(database.protocol).why_url_is_not_enough;
    if (!objection.empty()) throw Error(Fault::bad_configuration, std::string(objection));
    database.id = database.title = database.url;
    database.schema = default_schema(database.protocol, *config.lattice);
    std::string id = database.id;
    add_sorted(config, std::move(database));
    return id;
}

Address parse_listen_address(std::string_view text) {
    try {
        return parse_address(trim(text), std::nullopt);
    } catch (const Error& error) {
        throw Error(Fault::bad_configuration,
                    fmt::format("cannot listen on \"{}\": {}", text, error.what()));
    }
}

}  // namespace latticegate::dbconf
