#include "dbconf/registry/publication.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "base/settings.hpp"
#include "base/split.hpp"
#include "converters/xml/xml_text.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/identity.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/rules_reader.hpp"
#include "dbconf/registry/portable.hpp"
#include "lattice/rules/parser.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

/// Gathers the files that a description needs, under names that tell nothing of local folders.
class Gatherer {
public:
    explicit Gatherer(const FileTexts& unsaved) : unsaved_(&unsaved) {}

    /// Throws Error if it cannot be read.
    std::string add(const fs::path& from, const std::string& written, FileUse use) {
        const fs::path path = plain_path(from.parent_path(), written);
        if (const auto known = names_.find(path); known != names_.end()) return known->second;
        std::string name = names_[path] = free_name(path, use);
        files_[name].clear();  // Keeps the name from the files that this one uses.
        if (use == FileUse::stylesheet) {
            files_[name] = stylesheet_text(path);
        } else {
            rules::SourceFile source = read_rules_as_edited(written, from.string(), *unsaved_);
            files_[name] = is_lua_name(name) ? source.text : with_uses(std::move(source));
        }
        return name;
    }

    SharedFiles take() { return std::move(files_); }

private:
    [[nodiscard]] std::string free_name(const fs::path& path, FileUse use) const {
        const std::string_view ending = use == FileUse::stylesheet   ? ".xsl"
                                        : is_lua_name(path.string()) ? ".lua"
                                                                     : ".rules";
        const std::string stem = why_bad_name(path.stem().string()) ? "file" : path.stem().string();
        std::string name = fmt::format("{}{}", stem, ending);
        for (int number = 2; files_.contains(name); ++number)
            name = fmt::format("{}-{}{}", stem, number, ending);
        return name;
    }

    [[nodiscard]] std::string stylesheet_text(const fs::path& path) const {
        Problems problems;
        const auto bytes = read_bytes(path, problems, *unsaved_);
        throw_if_any(problems);
        return converters::without_declaration(bytes.value_or(""));
    }

    /// With each `use` on a line that names the published file. The lines keep their numbers.
    std::string with_uses(rules::SourceFile source) {
        Problems reported_already;
        for (const rules::Use& use : rules::parse_rules(source, reported_already).uses) {
            if (is_library_name(use.name)) continue;
            const std::string name = add(source.name, use.name, FileUse::rules);
            const std::size_t quote =
                source.text.find('"', line_start(source.text, use.place.line));
            source.text.replace(quote, source.text.find('\n', quote) - quote, toml_string(name));
        }
        return std::move(source.text);
    }

    const FileTexts* unsaved_;
    std::map<fs::path, std::string> names_;
    SharedFiles files_;
};

/// Adds the values that it takes out to `secrets`.
std::string without_keys(std::string url, std::vector<std::string>& secrets) {
    const std::size_t mark = url.find('?');
    const std::string query = mark == std::string::npos ? "" : url.substr(mark + 1);
    for (const std::string_view parameter : split_list(query, "&")) {
        const std::string_view name = parameter.substr(0, parameter.find('='));
        const std::string_view value = parameter.substr(parameter.find('=') + 1);
        // The protocols' own parameters may be as long as a key.
        if (name == "recordSchema" || name == "operation" || name.ends_with("-graph-uri")) continue;
        if (!looks_like_key(percent_decode(name), value)) continue;
        take_url_parameter(url, name);
        secrets.push_back(percent_decode(value));
    }
    return url;
}

/// The keys of an OAI-PMH selection may also have stood in the URL or in [harvest].
std::string selection_lines(const Setting& root, const Database& database) {
    if (!database.harvest) return {};
    const auto lacks = [&](const char* key) { return root.find(key) == nullptr; };
    std::string lines;
    if (!database.harvest->sets.empty() && lacks("set") && lacks("sets"))
        lines += fmt::format("sets = {}\n", toml_list(database.harvest->sets));
    if (!database.harvest->format.empty() && lacks("format") && lacks("metadata_prefix"))
        lines += fmt::format("format = {}\n", toml_string(database.harvest->format));
    return lines;
}

/// Files are published as they are written, so a secret in one would be too.
void check_secrets(const Setting& key, const Database& database, const SharedFiles& files,
                   std::vector<std::string> secrets) {
    constexpr std::size_t shortest = 6;  // A shorter one stands in any text by chance.
    add_each_once(secrets, secrets_of(database));
    const auto check = [&](std::string_view place, const std::string& text) {
        if (std::none_of(secrets.begin(), secrets.end(), [&](const std::string& secret) {
                return secret.size() >= shortest && text.find(secret) != std::string::npos;
            })) {
            return;
        }
        key.complain(fmt::format(
            "{} would be published, and holds this database's password or a key; take that out",
            place));
    };
    check("the description", database.description);
    for (const auto& [name, text] : files) check(name, text);
}

Publication publish(const Setting& root, const Setting& key, const Database& database,
                    const FileTexts& unsaved) {
    Publication publication;
    std::vector<std::string> url_keys;
    const std::string url = without_keys(database.url, url_keys);
    Gatherer gatherer(unsaved);
    const PortableFile file = portable_file(
        root, url, [&](const Setting& /*item*/, const std::string& name, FileUse use) {
            return gatherer.add(database.described_in, name, use);
        });
    publication.files = gatherer.take();
    check_secrets(key, database, publication.files, url_keys);
    if (!traits_of(database.protocol).has_own_address) return publication;

    publication.url = url;
    publication.file = file.text;
    publication.file.insert(line_start(file.text, 2), selection_lines(root, database));
    // The URL may have held these two.
    if (!database.user.empty() || !database.password.empty())
        publication.withheld.emplace_back("login");
    if (!url_keys.empty()) publication.withheld.emplace_back("parameters");
    for (const DatabaseKey& known : keys_of(database.protocol)) {
        const std::string_view what = known.portable.withheld_as;
        if (!what.empty() && root.find(known.name) != nullptr) add_once(publication.withheld, what);
    }
    return publication;
}

}  // namespace

void read_publication(const Setting& root, Database& database, const FileTexts& unsaved) {
    const Setting* key = root.find("public");
    if (key == nullptr || key->flag() != true) return;
    if (database.restricted) {
        return key->complain(
            R"(a restricted database cannot be public; remove one of the two keys)");
    }
    try {
        database.publication =
            std::make_shared<const Publication>(publish(root, *key, database, unsaved));
        database.is_public = true;
    } catch (const Error& error) {
        key->complain(fmt::format("it cannot be published: {}", error.what()));
    }
}

std::vector<lattice::Field> exported_attributes(const Database& database,
                                                const lattice::Lattice& lattice) {
    std::vector<lattice::Field> exported;
    for (lattice::Field field : database.schema.fields) {
        field.name = lattice[field.attribute].name;
        const auto is_same = [&](const lattice::Field& other) { return other.name == field.name; };
        if (std::none_of(exported.begin(), exported.end(), is_same))
            exported.push_back(std::move(field));
    }
    return exported;
}

std::string file_through_gateway(const Database& database, const lattice::Lattice& lattice,
                                 const std::string& url) {
    std::string text =
        fmt::format("url = {}\ntitle = {}\n", toml_string(url), toml_string(database.title));
    if (!database.description.empty())
        text += fmt::format("description = {}\n", toml_string(database.description));
    if (!database.schema.trusted) text += "trusted = false\n";
    text += "\n[fields]\n";
    for (const lattice::Field& field : exported_attributes(database, lattice)) {
        text += field_entry(field, lattice);
        text += '\n';
    }
    return text;
}

}  // namespace latticegate::dbconf
