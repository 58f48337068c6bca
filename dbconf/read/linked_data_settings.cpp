#include "dbconf/read/linked_data_settings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "converters/rdf/term.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

bool is_template(const fs::path& path) { return path.extension() == ".rq"; }

bool is_misnamed(const fs::path& path) {
    const std::string name = ascii_lower(path.filename().string());
    return name.ends_with(".rq") || name.ends_with(".rq.txt") || name.ends_with(".sparql");
}

void read_vocabulary(const fs::path& folder, std::vector<TemplateFile>& files, Problems& problems,
                     const FileTexts& unsaved) {
    if (!require_folder(folder, problems)) return;
    for (const fs::path& path : list_folder(folder, unsaved)) {
        const std::string name = path.filename().string();
        if (is_template(path)) {
            if (auto text = read_text_file(path, problems, unsaved))
                files.push_back(
                    {folder.filename().string(), name, path.string(), std::move(*text)});
        } else if (is_misnamed(path)) {
            problems.push_back({path.string(), 0,
                                fmt::format(R"(only *.rq files are read; did you mean "{}.rq"?)",
                                            name.substr(0, name.find('.')))});
        } else if (holds_files(path, ".rq", unsaved)) {
            problems.push_back({path.string(), 0,
                                "files in this subfolder are not read; move them up one folder"});
        }
    }
}

std::vector<TemplateFile> read_vocabularies(const fs::path& top, Problems& problems,
                                            const FileTexts& unsaved) {
    std::vector<TemplateFile> files;
    const fs::path folder = top / "vocabularies";
    if (!is_present(folder, unsaved)) {
        for (const fs::path& path : list_folder(top, unsaved)) {
            if (!is_folder(path) ||
                nearest(path.filename().string(), {"vocabularies", "vocabulary"}).empty()) {
                continue;
            }
            const auto inner = list_folder(path, unsaved);
            const auto has_templates = [&](const fs::path& one) {
                return holds_files(one, ".rq", unsaved);
            };
            if (std::any_of(inner.begin(), inner.end(), has_templates))
                problems.push_back(
                    {path.string(), 0, R"(this is not read; did you mean "vocabularies"?)"});
        }
    } else if (require_folder(folder, problems)) {
        for (const fs::path& path : list_folder(folder, unsaved)) {
            if (is_folder(path)) {
                read_vocabulary(path, files, problems, unsaved);
            } else if (is_template(path)) {
                problems.push_back({path.string(), 0,
                                    "a template is not read here; move it to vocabularies/NAME/"});
            }
        }
    }
    return files;
}

void read_base_url(const Setting& setting, std::string& base) {
    const auto text = filled_text(setting);
    if (!text) return;
    base = text->substr(0, text->find_last_not_of('/') + 1);
    const bool is_http = base.starts_with("http://") || base.starts_with("https://");
    if (is_http && converters::rdf::is_absolute_iri(base) &&
        base.find_first_of("?#@") == std::string::npos) {
        return;
    }
    setting.complain(R"(give the gateway's public address, such as "https://example.org/search")");
}

void read_published(const Setting& list, LinkedDataSettings& settings) {
    std::vector<std::string> names;
    for (const TemplateFile& file : all_templates(settings)) {
        add_once(names, file.vocabulary);
    }
    settings.published.emplace();
    for (const Setting* item : list.items()) {
        const auto name = item->text();
        if (!name) continue;
        if (!contains(names, *name)) {
            item->complain(
                fmt::format("there is no vocabulary \"{}\"{}", *name, suggestion(*name, names)));
        }
        settings.published->push_back(*name);
    }
}

}  // namespace

std::shared_ptr<const LinkedDataSettings> read_linked_data(const Setting* root,
                                                           const fs::path& folder,
                                                           Problems& problems,
                                                           const FileTexts& unsaved) {
    LinkedDataSettings settings{.templates = read_vocabularies(folder, problems, unsaved)};
    if (const Setting* table = root != nullptr ? root->find("sparql") : nullptr) {
        table->allow_only({"base_url", "records", "patterns", "seconds", "publish"});
        if (const Setting* base = table->find("base_url")) read_base_url(*base, settings.base_url);
        read_integer(*table, "records", 1, 20'000, settings.records);
        read_integer(*table, "patterns", 1, 400, settings.patterns);
        read_seconds(*table, "seconds", 0.001, settings.evaluation);
        if (const Setting* list = table->find("publish")) read_published(*list, settings);
    }
    return std::make_shared<const LinkedDataSettings>(std::move(settings));
}

const std::shared_ptr<const LinkedDataSettings>& linked_data_of(const Config& config) {
    static const auto defaults = std::make_shared<const LinkedDataSettings>();
    return config.linked_data ? config.linked_data : defaults;
}

std::vector<TemplateFile> all_templates(const LinkedDataSettings& settings) {
    std::vector<TemplateFile> files;
    for (const std::string& shipped : shipped_files("vocabularies/")) {
        const fs::path path = shipped;
        TemplateFile file{path.parent_path().filename().string(), path.filename().string(),
                          "built-in " + shipped, std::string(*shipped_file(shipped))};
        const auto replaces = [&file](const TemplateFile& own) {
            return own.vocabulary == file.vocabulary && own.name == file.name;
        };
        if (std::none_of(settings.templates.begin(), settings.templates.end(), replaces))
            files.push_back(std::move(file));
    }
    files.insert(files.end(), settings.templates.begin(), settings.templates.end());
    return files;
}

}  // namespace latticegate::dbconf
