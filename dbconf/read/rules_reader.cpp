#include "dbconf/read/rules_reader.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "converters/custom_format.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/keys.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

rules::SourceFile read_source(const fs::path& path, Problems& problems, const FileTexts& unsaved) {
    // Records and queries are in NFC, and a rule's constants are compared with them.
    return {path.string(), lattice::to_nfc(read_text_file(path, problems, unsaved).value_or(""))};
}

/// A file that is missing is the fault of the key that names it; one that is not text, its own.
std::optional<rules::SourceFile> read_named(const Setting& item, const fs::path& folder,
                                            Problems& problems, const FileTexts& unsaved) {
    const auto name = filled_text(item);
    if (!name) return std::nullopt;
    try {
        if (auto built_in = rules::library_file(*name)) return built_in;
    } catch (const Error& error) {
        item.complain(error.what());
        return std::nullopt;
    }
    const fs::path path = plain_path(folder, *name);
    if (!require_file(item, path, unsaved)) return std::nullopt;
    return read_source(path, problems, unsaved);
}

bool has_source(const std::vector<rules::SourceFile>& sources, const std::string& name) {
    return std::any_of(sources.begin(), sources.end(),
                       [&](const rules::SourceFile& source) { return source.name == name; });
}

std::vector<rules::SourceFile> read_sources(const Setting& names, const fs::path& file,
                                            Problems& problems, const FileTexts& unsaved) {
    std::vector<rules::SourceFile> sources;
    for (const Setting* item : names.items()) {
        auto source = read_named(*item, file.parent_path(), problems, unsaved);
        if (!source) continue;
        if (has_source(sources, source->name)) {
            item->complain(fmt::format("{} is named twice; remove one", source->name));
        } else {
            sources.push_back(std::move(*source));
        }
    }
    return sources;
}

const Setting* crosswalk_key(const Setting& root) {
    const Setting* crosswalk = root.find("crosswalk");
    const Setting* stylesheet = root.find("stylesheet");
    if (crosswalk != nullptr && stylesheet != nullptr) {
        stylesheet->complain(R"("stylesheet" is another name for "crosswalk"; keep one of them)");
    }
    return crosswalk != nullptr ? crosswalk : stylesheet;
}

bool names_stylesheet(const Setting* item) {
    if (item->type() != Setting::Type::text) return false;
    const std::string name = item->text().value_or("");
    return converters::is_stylesheet_name(name) || name == converters::pica_stylesheet ||
           (item->key() == "stylesheet" && !name.ends_with(".rules"));
}

std::string read_record_element(const Setting& setting) {
    const std::string name = filled_text(setting).value_or("");
    if (name.find_first_of(" \t<>/\"'=") != std::string::npos || name.ends_with(':')) {
        setting.complain(
            fmt::format(R"("{}" is no element's name; write one alone, such as "book")", name));
    }
    return name.substr(name.find(':') + 1);
}

/// A server would otherwise be asked for MARC.
void ask_for_xml(const Setting& crosswalk, Database& database) {
    if (!database.syntaxes.empty()) return;
    if (database.protocol == Protocol::z3950) database.syntaxes = {"xml"};
    if (database.protocol != Protocol::sru ||
        ascii_lower(database.url).find("recordschema=") != std::string::npos) {
        return;
    }
    if (crosswalk.type() == Setting::Type::text &&
        crosswalk.text() == converters::pica_stylesheet) {
        database.syntaxes = {"pica"};
    } else {
        crosswalk.complain(
            R"(name the record schema that this crosswalk reads, as in syntax = "mods")");
    }
}

}  // namespace

rules::SourceFile read_rules_file(const std::string& name, const std::string& from) {
    return read_rules_as_edited(name, from, {});
}

rules::SourceFile read_rules_as_edited(const std::string& name, const std::string& from,
                                       const FileTexts& unsaved) {
    if (auto built_in = rules::library_file(name)) return std::move(*built_in);
    if (name.empty()) throw Error(Fault::bad_configuration, "the name of the file is empty");
    const fs::path path = plain_path(fs::path(from).parent_path(), name);
    const std::string_view way_out = from.empty() ? "check the path" : relative_path_advice;
    if (const auto reason = why_unusable(path, way_out, unsaved)) {
        throw Error(Fault::bad_configuration, *reason);
    }
    Problems problems;
    rules::SourceFile source = read_source(path, problems, unsaved);
    throw_if_any(problems);
    return source;
}

void RulesReader::read(const Setting& root, const fs::path& file, Database& database) {
    std::vector<rules::SourceFile> sources;
    if (const Setting* names = root.find("rules"))
        sources = read_sources(*names, file, *problems_, *unsaved_);
    if (const Setting* flag = root.find("isbn_hyphens"); flag != nullptr && flag->flag() == true) {
        auto hyphens = read_rules_file("library:isbn-hyphens", {});
        if (!has_source(sources, hyphens.name)) sources.push_back(std::move(hyphens));
    }
    database.rules = load(sources, rules::Purpose::queries, database.protocol);

    const Setting* crosswalk = crosswalk_key(root);
    const Setting* element = root.find("record_element");
    if (crosswalk == nullptr) {
        if (element != nullptr) {
            element->complain(R"("record_element" needs a crosswalk; add crosswalk = "my.rules")");
        }
        return;
    }
    ask_for_xml(*crosswalk, database);
    const std::string record_element = element != nullptr ? read_record_element(*element) : "";
    if (auto format = read_crosswalk(*crosswalk, file, database.protocol)) {
        if (element != nullptr) format->record_element = record_element;
        database.reading.custom = std::make_shared<converters::CustomFormat>(std::move(*format));
    }
}

std::optional<converters::CustomFormat> RulesReader::read_crosswalk(const Setting& names,
                                                                    const fs::path& file,
                                                                    Protocol protocol) {
    const std::vector<const Setting*> items = names.items();
    if (items.empty()) {
        names.complain(fmt::format(R"("{}" is empty; name a file or remove it)", names.key()));
    }
    if (std::none_of(items.begin(), items.end(), names_stylesheet)) {
        auto set = load(read_sources(names, file, *problems_, *unsaved_), rules::Purpose::crosswalk,
                        protocol);
        if (!set) return std::nullopt;
        return converters::rules_format(std::move(set), lattice_);
    }
    if (items.size() > 1) names.complain("a stylesheet works alone; name only one file");
    auto stylesheet = stylesheets_->stylesheet(
        **std::find_if(items.begin(), items.end(), names_stylesheet), file.parent_path());
    if (!stylesheet || !lattice_) return std::nullopt;
    return converters::stylesheet_format(std::move(stylesheet), lattice_);
}

std::shared_ptr<const rules::RuleSet> RulesReader::load(
    const std::vector<rules::SourceFile>& sources, rules::Purpose purpose, Protocol protocol) {
    if (sources.empty() || !lattice_) return nullptr;
    std::vector<std::string> paths;
    paths.reserve(sources.size());
    for (const rules::SourceFile& source : sources) paths.push_back(source.name);

    auto& [shared, checked] = loaded_[{purpose, paths}];
    if (contains(checked, protocol)) return shared;
    checked.push_back(protocol);
    const auto check_field = [&](const std::string& name) {
        return why_bad_field_name(name, protocol, *lattice_).value_or("");
    };
    const auto read_used = [this](const std::string& name, const std::string& from) {
        return read_rules_as_edited(name, from, *unsaved_);
    };
    auto set =
        rules::load_rules(sources, {purpose, lattice_.get(), read_used, check_field}, *problems_);
    if (!shared) shared = std::move(set);
    return shared;
}

}  // namespace latticegate::dbconf
