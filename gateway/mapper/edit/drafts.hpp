// Opens a database for editing, tries a draft against the whole configuration, and saves it.
// Every call reads the folder afresh, blocks, and throws Error.
#pragma once

#include "base/error.hpp"
#include "dbconf/files/changes.hpp"
#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::mapper {

/// The configuration as it would be with a draft.
struct Trial {
    dbconf::Changes changes;
    dbconf::Config config;
    std::shared_ptr<const dbconf::Database> database;  // Not null.
    Problems problems;                                 // Any one of them forbids saving.
    std::vector<std::string> notes;                    // What else a save would change or replace.
};
[[nodiscard]] Trial try_draft(const std::filesystem::path& folder, const MapperDraft&);

struct Opened {
    Trial trial;
    MapperDraft draft;  // With every part set as it is, so that saving it changes nothing.
};
/// `start` names the database, and has the URL and title of a new one.
[[nodiscard]] Opened open_database(const std::filesystem::path& folder, const MapperDraft& start);

/// A file is not as it was when the draft was opened.
class Conflict : public Error {
public:
    explicit Conflict(const std::string& message) : Error(Fault::bad_parameter, message) {}
};

struct Saved {
    std::vector<std::string> files;  // From the folder. Empty if nothing had changed.
    std::string previous;            // The folder that has their previous versions.
};
/// Throws Conflict, Error(bad_configuration) with the trial's problems, or what commit() throws.
Saved save_draft(const std::filesystem::path& folder, const MapperDraft&);

}  // namespace latticegate::mapper
