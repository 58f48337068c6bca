// The settings of the SPARQL mediator: the table [sparql], and the folder vocabularies/.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// One file of CONSTRUCT templates. gateway/sparql parses and checks it.
struct TemplateFile {
    std::string vocabulary;  // The name of its folder.
    std::string name;        // "title.rq"
    std::string file;        // For messages.
    std::string text;
};

struct LinkedDataSettings {
    /// What the IRIs of records begin with, without a final slash. Empty: as the client called us.
    std::string base_url;
    std::size_t records = 1000;                  // For each search.
    std::size_t patterns = 64;                   // Triple patterns that a query joins.
    std::chrono::milliseconds evaluation{5000};  // Key seconds.
    /// The vocabularies that the registry offers. Unset: all.
    std::optional<std::vector<std::string>> published;
    std::vector<TemplateFile> templates;  // The user's, sorted.
};

/// `root` is that of latticegate.toml, and may be null.
[[nodiscard]] std::shared_ptr<const LinkedDataSettings> read_linked_data(
    const Setting* root, const std::filesystem::path& folder, Problems&, const FileTexts& unsaved);

/// The defaults if the configuration has none.
[[nodiscard]] const std::shared_ptr<const LinkedDataSettings>& linked_data_of(const Config&);

/// The built-in files, then the user's. One of the user's takes the place of a built-in one that
/// has the same vocabulary and name.
[[nodiscard]] std::vector<TemplateFile> all_templates(const LinkedDataSettings&);

}  // namespace latticegate::dbconf
