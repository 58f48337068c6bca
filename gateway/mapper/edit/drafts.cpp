#include "gateway/mapper/edit/drafts.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "converters/custom_format.hpp"
#include "dbconf/files/commit.hpp"
#include "dbconf/files/folder.hpp"
#include "gateway/mapper/edit/database_edits.hpp"
#include "gateway/mapper/edit/lattice_edits.hpp"
#include "gateway/mapper/edit/marc_mappings.hpp"
#include "gateway/mapper/edit/path_stylesheet.hpp"

namespace latticegate::mapper {
namespace {

namespace fs = std::filesystem;

std::shared_ptr<const dbconf::Database> find_database(const dbconf::Config& config,
                                                      const std::string& id) {
    const auto found = std::find_if(config.databases.begin(), config.databases.end(),
                                    [&](const auto& database) { return database->id == id; });
    return found != config.databases.end() ? *found : nullptr;
}

/// Loads what the changes give. Other mistakes are left in the trial, for a draft may mend them.
Trial load_trial(dbconf::Changes changes, const std::string& id) {
    Trial trial{std::move(changes)};
    trial.config = trial.changes.load(trial.problems);
    trial.database = find_database(trial.config, id);
    if (!trial.database || !trial.config.lattice) throw_if_any(trial.problems);
    if (trial.database) return trial;
    std::vector<std::string> ids;
    ids.reserve(trial.config.databases.size());
    for (const auto& database : trial.config.databases) ids.push_back(database->id);
    throw Error(Fault::unknown_database,
                fmt::format("there is no database \"{}\"{}", id, suggestion(id, ids)));
}

Trial starting_point(const fs::path& folder, const MapperDraft& draft) {
    const DatabaseFiles files(draft.database);
    dbconf::Changes changes(folder);
    if (draft.url && dbconf::is_present(folder / files.description)) {
        throw Conflict(
            fmt::format("there is a database \"{}\" already; choose another id", draft.database));
    }
    if (draft.url) create_database(changes, draft);
    return load_trial(std::move(changes), draft.database);
}

Versions versions_now(const fs::path& folder, const std::string& id) {
    const dbconf::Changes saved(folder);
    const DatabaseFiles files(id);
    Versions versions;
    for (const std::string& file :
         {files.description, files.rules, files.stylesheet, crosswalk_file("marc21"),
          crosswalk_file("unimarc"), std::string(gateway_file), lattice_file(saved)}) {
        versions[saved.name_of(file)] = dbconf::version_of(folder / file);
    }
    return versions;
}

/// Stylesheets name attributes by their own names alone, so those that the mapper wrote follow.
void follow_renames(dbconf::Changes& changes, const dbconf::Config& config,
                    const EditedLattice& edited) {
    for (const auto& database : config.databases) {
        const Mappings old = path_mappings(*database);
        Mappings renamed = old;
        for (Mapping& mapping : renamed) {
            const auto former = edited.former_names.find(mapping.attribute);
            if (former != edited.former_names.end() && !former->second.empty())
                mapping.attribute = former->second;
        }
        if (renamed == old) continue;
        const std::string file = DatabaseFiles(database->id).stylesheet;
        if (changes.read(file) == path_stylesheet(old))
            changes.write(file, path_stylesheet(renamed));
    }
}

/// Loading does not notice an element that names no attribute: each record would only warn of it.
void check_stylesheets(Trial& trial, const EditedLattice& edited) {
    for (const auto& database : trial.config.databases) {
        if (!database->reading.custom) continue;
        const std::string& text = database->reading.custom->sources;
        for (const auto& [old, now] : edited.former_names) {
            if (text.find(fmt::format("</{}>", old)) == std::string::npos &&
                text.find(fmt::format("element name=\"{}\"", old)) == std::string::npos) {
                continue;
            }
            trial.problems.push_back(
                {trial.changes.name_of(database->described_in), 0,
                 fmt::format(R"(its stylesheet fills "{}", which would be {}; change that first)",
                             old, now.empty() ? "deleted" : "renamed")});
        }
    }
}

/// A database without [fields] has only those of its profile's fields that the lattice has.
void note_lost_indexes(Trial& trial, const dbconf::Config& before) {
    for (const auto& old : before.databases) {
        const auto now = find_database(trial.config, old->id);
        if (!now || now == trial.database || traits_of(old->protocol).is_stored) continue;
        const auto& kept = now->schema.fields;
        for (const lattice::Field& field : old->schema.fields) {
            const auto is_it = [&](const lattice::Field& other) {
                return other.name == field.name;
            };
            if (std::any_of(kept.begin(), kept.end(), is_it)) continue;
            trial.notes.push_back(fmt::format("the index {} of {} will no longer be searched",
                                              field.name, old->title));
        }
    }
}

void note_replaced_reading(Trial& trial, const dbconf::Database& before) {
    const auto &old = before.reading.custom, &now = trial.database->reading.custom;
    if (!old || (now && now->sources == old->sources)) return;
    const Mappings mappings = path_mappings(before);
    if (mappings.empty()) {
        trial.notes.emplace_back(
            "your mappings take the place of the database's own crosswalk, whose file stays");
    } else if (old->sources != path_stylesheet(mappings)) {
        trial.notes.emplace_back("the stylesheet was changed by hand, and those changes are lost");
    }
}

void check_unchanged(const dbconf::Changes& changes, const MapperDraft& draft) {
    for (const auto& [name, version] : versions_now(changes.folder(), draft.database)) {
        const auto opened = draft.versions.find(name);
        const bool is_same = version == (opened != draft.versions.end() ? opened->second : "");
        if (is_same || !changes.files().contains(changes.folder() / name)) continue;
        throw Conflict(
            fmt::format("{} has changed since it was opened, so nothing was saved; open "
                        "the database again and repeat your changes",
                        name));
    }
}

}  // namespace

Trial try_draft(const fs::path& folder, const MapperDraft& draft) {
    Trial start = starting_point(folder, draft);
    dbconf::Changes changes = start.changes;
    EditedLattice edited{start.config.lattice};
    if (!draft.lattice.empty()) {
        edited = edit_lattice(changes, draft.lattice);
        follow_renames(changes, start.config, edited);
    }
    edit_database(changes, draft, *start.database, *start.config.lattice, *edited.lattice);
    if (draft.marc21) set_marc_mappings(changes, "marc21", *draft.marc21);
    if (draft.unimarc) set_marc_mappings(changes, "unimarc", *draft.unimarc);
    if (changes.files() == start.changes.files()) return start;

    Trial trial = load_trial(std::move(changes), draft.database);
    check_stylesheets(trial, edited);
    note_lost_indexes(trial, start.config);
    note_replaced_reading(trial, *start.database);
    return trial;
}

Opened open_database(const fs::path& folder, const MapperDraft& start) {
    // The versions come first, so that a file that changes in between gives a conflict.
    Versions versions = versions_now(folder, start.database);
    Opened opened{starting_point(folder, start), {start.database, start.url}};
    const dbconf::Changes& changes = opened.trial.changes;
    const dbconf::Database& database = *opened.trial.database;
    MapperDraft& draft = opened.draft;
    draft.title = database.title;
    draft.syntax = database.syntaxes.empty() ? "" : database.syntaxes.front();
    draft.record_element = database.reading.custom ? database.reading.custom->record_element : "";
    if (traits_of(database.protocol).is_search_server)
        draft.indexes = index_mappings(database, *opened.trial.config.lattice);
    draft.paths = path_mappings(database);
    draft.marc21 = marc_mappings(changes, "marc21");
    draft.unimarc = marc_mappings(changes, "unimarc");
    draft.rules = own_rules(changes, database.id);
    draft.versions = std::move(versions);
    return opened;
}

Saved save_draft(const fs::path& folder, const MapperDraft& draft) {
    const dbconf::FolderLock lock(folder);
    const Trial trial = try_draft(folder, draft);
    check_unchanged(trial.changes, draft);
    throw_if_any(trial.problems);
    Saved saved;
    for (const auto& [file, text] : trial.changes.files())
        saved.files.push_back(trial.changes.name_of(file));
    if (!saved.files.empty()) saved.previous = dbconf::commit(trial.changes, lock);
    return saved;
}

}  // namespace latticegate::mapper
