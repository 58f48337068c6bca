#include "dbconf/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "dbconf/database_reader.hpp"
#include "dbconf/folder.hpp"
#include "dbconf/groups.hpp"
#include "dbconf/keys.hpp"
#include "dbconf/location.hpp"
#include "dbconf/profile.hpp"
#include "dbconf/rules_reader.hpp"
#include "dbconf/site_reader.hpp"
#include "dbconf/text_file.hpp"
#include "lattice/support/error.hpp"
#include "lattice/text.hpp"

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

void read_gateway(const Setting& root, const fs::path& folder, Config& config, Problems& problems) {
    check_keys(root,
               {"listen", "deadline", "cache_seconds", "cache_megabytes", "rounds", "threads",
                "lattice", "data", "groups", "converters", "title", "cors_origins", "templates",
                "clients", "lattices"},
               {"redis"});
    if (const Setting* setting = root.find("listen")) read_listen(*setting, config);
    if (const Setting* setting = root.find("deadline")) {
        const std::chrono::duration<double> seconds(setting->number(0.01, 3600).value_or(0));
        config.deadline = std::chrono::round<std::chrono::milliseconds>(seconds);
    }
    read_integer(root, "cache_seconds", 0, 31'536'000, config.cache_lifetime);
    std::size_t megabytes = config.cache_bytes >> 20U;
    read_integer(root, "cache_megabytes", 1, 1'048'576, megabytes);
    config.cache_bytes = megabytes << 20U;
    read_integer(root, "rounds", 1, 100'000, config.rounds);
    read_integer(root, "threads", 0, 256, config.threads);
    if (const Setting* setting = root.find("data")) read_data(*setting, folder, config);
    if (const Setting* setting = root.find("lattice")) {
        config.lattice = read_lattice(*setting, folder, problems);
    }
}

void add_sorted(Config& config, Database database) {
    const auto place =
        std::lower_bound(config.databases.begin(), config.databases.end(), database.id,
                         [](const auto& other, const std::string& id) { return other->id < id; });
    if (place != config.databases.end() && (*place)->id == database.id) return;
    config.databases.insert(place, std::make_shared<const Database>(std::move(database)));
}

void check_id(const fs::path& file, const std::vector<std::string>& taken, Problems& problems) {
    const std::string id = file.stem().string();
    auto reason = why_bad_name(id);
    for (const std::string& other : taken) {
        if (!lattice::equal_ignoring_case(other, id)) continue;
        reason = fmt::format("it differs from \"{}\" only in case; rename one of them", other);
    }
    if (!reason) return;
    problems.push_back(
        {file.string(), 0,
         fmt::format("the file's name is the database's id, and \"{}\" cannot be one: {}",
                     lattice::to_nfc(id), *reason)});
}

/// Returns every id, those of unreadable files too, so that groups may still name them.
std::vector<std::string> read_databases(const fs::path& folder, Config& config,
                                        ConverterReader& converters, Problems& problems) {
    std::vector<std::string> ids;
    RulesReader rules(config.lattice, converters, problems);
    for (const fs::path& file : toml_files(folder, problems)) {
        check_id(file, ids, problems);
        ids.push_back(file.stem().string());
        if (const auto root = read_settings_file(file, problems)) {
            Database database = read_database(*root, file, config.lattice.get());
            rules.read(*root, file, database);
            database.converters = converters.read(*root, folder);
            add_sorted(config, std::move(database));
        }
    }
    return ids;
}

std::vector<converters::CrosswalkFile> read_crosswalks(const fs::path& folder, Config& config,
                                                       Problems& problems) {
    std::vector<converters::CrosswalkFile> files;
    for (const fs::path& file : toml_files(folder, problems)) {
        if (auto text = read_text_file(file, problems)) {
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

Config load_config(const fs::path& folder, Problems& problems) {
    if (!require_folder(folder, problems)) return default_config();
    const auto known = static_cast<std::ptrdiff_t>(problems.size());
    check_top_folder(folder, problems);

    Config config;
    config.lattice = lattice::Lattice::standard();
    std::optional<Setting> root;
    if (const fs::path file = folder / "latticegate.toml"; is_present(file)) {
        root = read_settings_file(file, problems);
        if (root) read_gateway(*root, folder, config, problems);
    }
    const auto crosswalks = read_crosswalks(folder / "crosswalks", config, problems);
    ConverterReader converters(problems);
    if (root) config.converters = converters.read(*root, folder);
    const auto ids = read_databases(folder / "databases", config, converters, problems);
    if (const Setting* table = root ? root->find("groups") : nullptr) {
        config.groups = read_groups(*table, ids);
    }
    read_site(root ? &*root : nullptr, folder, crosswalks, config, problems);

    put_in_order(problems, known);
    return config;
}

bool is_url(std::string_view name) { return name.find(':') != std::string_view::npos; }

std::string add_url_database(Config& config, std::string_view url) {
    Database database;
    set_location(database, url, ".");
    database.id = database.title = database.url;
    database.schema = default_schema(database.protocol, *config.lattice);
    std::string id = database.id;
    add_sorted(config, std::move(database));
    return id;
}

Address parse_listen_address(std::string_view text) {
    try {
        return parse_address(lattice::trim(text), std::nullopt);
    } catch (const Error& error) {
        throw Error(Fault::bad_configuration,
                    fmt::format("cannot listen on \"{}\": {}", text, error.what()));
    }
}

}  // namespace latticegate::dbconf
