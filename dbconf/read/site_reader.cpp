#include "dbconf/read/site_reader.hpp"

#include <algorithm>
#include <fstream>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/settings.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/profile.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

void read_origins(const Setting& list, Config& config) {
    for (const Setting* item : list.items()) {
        std::string origin = ascii_lower(filled_text(*item).value_or("*"));
        if (origin.ends_with('/')) origin.pop_back();
        const std::size_t host = origin.starts_with("https://")  ? 8
                                 : origin.starts_with("http://") ? 7
                                                                 : 0;
        if (origin != "*" && (host == 0 || !is_made_of(origin.substr(host), "-_.:[]"))) {
            item->complain(fmt::format(
                R"("{}" is no origin; write "https://host", "https://host:port" or "*")", origin));
        }
        config.cors_origins.push_back(std::move(origin));
    }
}

void read_templates(const fs::path& folder, Config& config, Problems& problems,
                    const FileTexts& unsaved) {
    constexpr std::uintmax_t largest = 8U << 20U;
    std::map<std::string, WebFile> files;
    for (const fs::path& file : list_folder(folder, unsaved)) {
        std::error_code error;
        if (fs::is_directory(file, error)) continue;
        const std::string ending = ascii_lower(file.extension().string());
        std::optional<std::string> content;
        if (const auto reason = why_unreadable(file, unsaved);
            reason || fs::file_size(file, error) > largest) {
            problems.push_back(
                {file.string(), 0, "the file " + reason.value_or("is larger than 8 MB")});
        } else if (ending == ".html" || ending == ".mustache" || ending == ".css" ||
                   ending == ".js") {
            content = read_text_file(file, problems, unsaved);
        } else {
            std::ifstream stream(file, std::ios::binary);
            content.emplace(std::istreambuf_iterator<char>(stream),
                            std::istreambuf_iterator<char>());
        }
        if (content) files[file.filename().string()] = {file.string(), std::move(*content)};
    }
    config.templates = std::make_shared<const std::map<std::string, WebFile>>(std::move(files));
}

void read_client(const Setting& entry, const fs::path& folder, Config& config,
                 const FileTexts& unsaved) {
    entry.allow_only({"token", "token_env", "token_file", "user", "password", "password_env",
                      "password_file", "databases"});
    if (entry.type() != Setting::Type::table) return;
    Client client{.name = entry.key()};
    const auto token = read_secret(entry, "token", folder, unsaved),
               password = read_secret(entry, "password", folder, unsaved);
    client.token = token.value_or("");
    client.password = password.value_or("");
    if (const Setting* user = entry.find("user")) client.user = filled_text(*user).value_or("");
    if (password && client.user.empty()) client.user = client.name;
    if (password ? password->empty() : !token || !client.user.empty()) {
        entry.complain(fmt::format("the client \"{}\" needs a token, or a password", client.name));
    }
    for (const Client& other : config.clients) {
        if ((!client.token.empty() && other.token == client.token) ||
            (!client.user.empty() && other.user == client.user)) {
            entry.complain(fmt::format(R"(the clients "{}" and "{}" have the same token or user)",
                                       other.name, client.name));
        }
    }
    const Setting* list = entry.find("databases");
    if (list == nullptr)
        return entry.complain(R"(name what is open to this client, as in databases = ["met"])");
    for (const Setting* item : list->items()) {
        try {
            const auto name = item->text();
            if (!name) continue;
            for (const auto& database : select_databases(config, {*name}))
                client.databases.push_back(database->id);
        } catch (const Error& error) {
            item->complain(error.what());
        }
    }
    config.clients.push_back(std::move(client));
}

/// The standard attributes are in every lattice. A field of another one that `to` lacks is left
/// out.
lattice::Schema carry_over(const Database& database, const lattice::Lattice& from,
                           const lattice::Lattice& to) {
    lattice::Schema schema = database.schema;
    const auto same = [&](lattice::AttributeId id) { return to.find_any(from[id].name); };
    schema.fields.clear();
    schema.covered.reset();  // What lies below an attribute may be something else here.
    if (traits_of(database.protocol).is_stored) {
        const bool offers_all =
            database.schema.fields.size() == default_schema(database.protocol, from).fields.size();
        for (const lattice::Field& field : default_schema(database.protocol, to).fields) {
            const auto is_it = [&](const lattice::Field& own) { return own.name == field.name; };
            if (offers_all ||
                std::any_of(database.schema.fields.begin(), database.schema.fields.end(), is_it)) {
                schema.fields.push_back(field);
            }
        }
        return schema;
    }
    for (const lattice::Field& field : database.schema.fields) {
        if (!same(field.attribute)) continue;
        lattice::Field& kept = schema.fields.emplace_back(
            lattice::Field{field.name, *same(field.attribute), field.abilities});
        for (const lattice::AttributeId excepted : field.except) {
            if (same(excepted)) kept.except.push_back(*same(excepted));
            kept.partial |= !same(excepted);
        }
    }
    return schema;
}

Config under_lattice(Config config, std::shared_ptr<const lattice::Lattice> lattice,
                     const std::vector<converters::CrosswalkFile>& crosswalks) {
    config.lattices.clear();
    for (auto& database : config.databases) {
        Database copy = *database;
        copy.schema = carry_over(copy, *config.lattice, *lattice);
        database = std::make_shared<const Database>(std::move(copy));
    }
    // The user's crosswalks may fill attributes that only the main lattice has.
    Problems unfit;
    config.crosswalks = converters::compile_crosswalks(lattice, crosswalks, unfit);
    if (!config.crosswalks) {
        config.crosswalks = converters::shipped_crosswalks(lattice);
        config.crosswalk_sources.clear();
    }
    config.lattice = std::move(lattice);
    return config;
}

}  // namespace

std::shared_ptr<const lattice::Lattice> read_lattice(const Setting& setting, const fs::path& folder,
                                                     Problems& problems, const FileTexts& unsaved) {
    const auto name = filled_text(setting);
    if (!name || !require_file(setting, resolve_path(folder, *name), unsaved)) return nullptr;
    const fs::path file = folder / *name;
    const auto text = read_text_file(file, problems, unsaved);
    return text ? lattice::Lattice::parse(*text, file.string(), problems) : nullptr;
}

void read_site(const Setting* root, const fs::path& folder,
               const std::vector<converters::CrosswalkFile>& crosswalks, Config& config,
               Problems& problems, const FileTexts& unsaved) {
    const auto find = [root](std::string_view key) {
        return root != nullptr ? root->find(key) : nullptr;
    };
    fs::path templates = folder / "templates";
    if (const Setting* setting = find("templates")) {
        templates = folder / filled_text(*setting).value_or("");
        std::error_code error;
        if (!fs::is_directory(templates, error)) {
            setting->complain(
                fmt::format("{} is no folder; {}", templates.string(), relative_path_advice));
        }
    }
    read_templates(templates, config, problems, unsaved);
    if (const Setting* title = find("title"))
        config.site_title = lattice::to_nfc(filled_text(*title).value_or(""));
    if (const Setting* list = find("cors_origins")) read_origins(*list, config);
    if (const Setting* table = find("clients")) {
        for (const Setting& entry : table->entries()) read_client(entry, folder, config, unsaved);
    }
    if (const Setting* table = find("lattices")) {
        for (const Setting& entry : table->entries()) {
            auto lattice = read_lattice(entry, folder, problems, unsaved);
            if (!lattice || !config.lattice) continue;
            config.lattices[entry.key()] = std::make_shared<const Config>(
                under_lattice(config, std::move(lattice), crosswalks));
        }
    }
}

}  // namespace latticegate::dbconf
