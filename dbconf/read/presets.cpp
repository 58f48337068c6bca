#include "dbconf/read/presets.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {
namespace {

std::string text_of(const Setting& root, std::string_view key) {
    const Setting* setting = root.find(key);
    return setting != nullptr ? setting->text().value_or("") : "";
}

std::vector<Preset> read_presets() {
    std::vector<Preset> all;
    Problems problems;
    for (const std::string& file : shipped_files("presets/")) {
        const std::string_view text = shipped_file(file).value();
        const Setting root = Setting::parse(text, file, problems);
        all.push_back({std::filesystem::path(file).stem().string(), text_of(root, "title"),
                       text_of(root, "url"), text});
    }
    throw_if_any(problems);
    return all;
}

std::vector<std::string> preset_names() {
    std::vector<std::string> names;
    names.reserve(presets().size());
    for (const Preset& preset : presets()) names.push_back(preset.name);
    return names;
}

bool is_known(const Setting& field, const lattice::Lattice& lattice) {
    const Setting* attribute = field.find("attribute");
    std::vector<const Setting*> names{attribute != nullptr ? attribute : &field};
    if (const Setting* except = field.find("except")) {
        for (const Setting* item : except->items()) names.push_back(item);
    }
    return std::all_of(names.begin(), names.end(), [&](const Setting* name) {
        return lattice.find(name->text().value_or("")).has_value();
    });
}

/// Without the fields whose attributes a user's lattice lacks. Each has a line of its own.
Setting settings_of(const Preset& preset, const lattice::Lattice* lattice, Problems& problems) {
    const std::string file = "preset " + preset.name;
    Setting whole = Setting::parse(preset.text, file, problems);
    const Setting* fields = whole.find("fields");
    if (fields == nullptr || lattice == nullptr) return whole;
    std::string text(preset.text);
    for (const Setting& field : fields->entries()) {
        if (!is_known(field, *lattice)) text.insert(line_start(text, field.line()), "#");
    }
    return Setting::parse(text, file, problems);
}

/// The fields and most other keys of a preset make sense in one protocol only.
bool fits_url(const Preset& preset, const Setting& defaults, const Setting& url) {
    if (url.type() != Setting::Type::text) return true;
    const std::string written = url.text().value_or("");
    const auto given = protocol_of(written);
    const ProtocolDefinition* named = find_protocol(text_of(defaults, "protocol"));
    const auto wanted = named != nullptr ? named->protocol : protocol_of(preset.url);
    if (!given || !wanted || has_scheme_of(*wanted, written)) return true;
    url.complain(fmt::format(
        R"(the preset "{}" is for protocol "{}", and this URL for "{}"; change one of them)",
        preset.name, name_of(*wanted), name_of(*given)));
    return false;
}

void add_preset(Config& config, const Preset& preset) {
    if (preset.url.empty()) {
        throw Error(Fault::bad_configuration,
                    fmt::format(R"(the preset "{0}" has no address; write a database file with )"
                                R"(preset = "{0}" and the library's url)",
                                preset.name));
    }
    Problems problems;
    const Setting root = settings_of(preset, config.lattice.get(), problems);
    Database database = read_lone_database(config, root, preset.name + ".toml", problems).value();
    throw_if_any(problems);
    database.described_in.clear();
    add_sorted(config, std::move(database));
}

}  // namespace

const std::vector<Preset>& presets() {
    static const std::vector<Preset> all = read_presets();
    return all;
}

const Preset* find_preset(std::string_view name) {
    for (const Preset& preset : presets()) {
        if (equal_ignoring_case(preset.name, name)) return &preset;
    }
    return nullptr;
}

const Preset& preset_named(std::string_view name) {
    if (const Preset* preset = find_preset(name)) return *preset;
    throw Error(Fault::unknown_database,
                fmt::format("unknown preset \"{}\"{}", name, suggestion(name, preset_names())));
}

std::optional<Setting> with_preset(const Setting& root, const lattice::Lattice* lattice,
                                   Problems& problems) {
    const Setting* key = root.find("preset");
    if (key == nullptr) return root;
    const auto name = filled_text(*key);
    if (!name) return std::nullopt;
    try {
        const Preset& preset = preset_named(*name);
        const Setting defaults = settings_of(preset, lattice, problems);
        const Setting* url = root.find("url");
        if (url != nullptr && !fits_url(preset, defaults, *url)) return std::nullopt;
        return with_defaults(root, defaults);
    } catch (const Error& error) {
        key->complain(error.what());
        return std::nullopt;
    }
}

void add_presets(Config& config, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
        const std::vector<std::string> known = configured_names(config);
        const auto is_it = [&](const std::string& other) {
            return equal_ignoring_case(other, name);
        };
        if (std::any_of(known.begin(), known.end(), is_it)) continue;
        if (const Preset* preset = find_preset(name)) {
            add_preset(config, *preset);
        } else if (const std::string near = nearest(name, preset_names());
                   !near.empty() && nearest(name, known).empty()) {
            throw Error(
                Fault::unknown_database,
                fmt::format(R"(unknown database "{}"; did you mean the preset "{}"?)", name, near));
        }
    }
}

}  // namespace latticegate::dbconf
