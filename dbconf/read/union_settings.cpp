#include "dbconf/read/union_settings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/settings.hpp"
#include "converters/signature.hpp"
#include "dbconf/read/profile.hpp"

namespace latticegate::dbconf {
namespace {

void check_name_is_free(const Setting* groups, const Config& config, Problems& problems) {
    const std::string message = fmt::format(
        R"("{}" names the union catalogue once a database has "harvest"; choose another name)",
        union_database);
    for (const auto& database : config.databases) {
        if (equal_ignoring_case(database->id, union_database))
            problems.push_back({database->described_in.string(), 0, message});
    }
    if (groups == nullptr) return;
    for (const Setting& group : groups->entries()) {
        if (equal_ignoring_case(group.key(), union_database)) group.complain(message);
    }
}

}  // namespace

std::optional<Database> read_union(const std::filesystem::path& folder, const Setting* groups,
                                   Config& config, Problems& problems, const FileTexts& unsaved) {
    std::vector<std::string> sources;
    for (const auto& database : config.databases) {
        if (database->harvest) sources.push_back(database->id);
    }
    if (sources.empty() || !config.lattice) return std::nullopt;
    const std::size_t known = problems.size();
    check_name_is_free(groups, config, problems);
    if (problems.size() > known) return std::nullopt;

    UnionSettings settings{
        (config.data.empty() ? config.folder / "data" : config.data).lexically_normal() /
            "union.sqlite",
        read_dimensions(folder / "dimensions.toml", *config.lattice, sources, problems, unsaved),
        converters::signature_of(*config.lattice) + config.crosswalk_sources};
    for (const Dimension& dimension : settings.dimensions) settings.recipe += dimension.signature();
    config.union_catalog = std::make_shared<const UnionSettings>(std::move(settings));

    Database database;
    database.id = union_database;
    database.title = "Union catalogue";
    database.url = "file:" + config.union_catalog->file.string();
    database.protocol = Protocol::union_catalog;
    database.schema = default_schema(database.protocol, *config.lattice);
    return database;
}

bool names_everything(const std::vector<std::string>& names) {
    return names.empty() || std::any_of(names.begin(), names.end(), [](const std::string& name) {
               return equal_ignoring_case(name, all_databases);
           });
}

}  // namespace latticegate::dbconf
