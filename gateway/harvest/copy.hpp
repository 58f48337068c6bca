// What every kind of harvest does to the catalogue: keys, counts, bookmarks, and when to delete.
#pragma once

#include "dbconf/read/harvest_settings.hpp"
#include "gateway/harvest/harvest.hpp"
#include "gateway/targets/secrets.hpp"

namespace latticegate::harvest {

/// One harvest of one source. Records and bookmarks are committed together, so the bookmarks always
/// say how far the records go.
class Copy {
public:
    explicit Copy(const Task&);

    [[nodiscard]] const Task& task() const { return task_; }
    [[nodiscard]] const dbconf::Database& database() const { return *task_.database; }
    [[nodiscard]] const dbconf::HarvestSettings& settings() const { return *database().harvest; }
    [[nodiscard]] const converters::Reader& reader() const { return reader_; }
    [[nodiscard]] const Counts& committed() const { return committed_; }

    /// A bookmark, which outlives the process. Empty, or 0, if it is not set.
    [[nodiscard]] std::string text(std::string_view name) const;
    [[nodiscard]] std::size_t number(std::string_view name) const;
    void set(std::string_view name, std::string_view value);
    void set(std::string_view name, std::size_t value) { set(name, std::to_string(value)); }

    /// Whether an earlier harvest ran to its end, and nothing but the changes since is wanted.
    [[nodiscard]] bool may_update() const;
    /// Whether an earlier harvest broke off, and was of the kind that is wanted.
    [[nodiscard]] bool may_resume() const;
    /// Forgets any harvest that broke off. A full pass deletes, at its end, what it has not met.
    void begin(bool full);
    [[nodiscard]] bool is_full() const;
    /// Makes the next harvest begin anew.
    void abandon();
    /// Deletes what is gone, unless that is in doubt, and commits.
    void finish();

    /// Stores a record under a key of the source's. An empty key gives way to a digest.
    void put(std::string_view key, std::string_view bytes);
    /// In a full pass: stores it under its id, or if another has taken that, under the id and a
    /// digest. False if the pass has had these very bytes.
    bool put(const converters::Record&);
    [[nodiscard]] bool has_met(const converters::Record&) const;
    void remove(std::string_view key);
    /// Counts a record that could not be read, and whose key is therefore unknown.
    void reject(const std::string& reason);
    /// The source has this many records that the pass cannot name, which are not to be deleted.
    void miss(std::size_t records) { missed_ += records; }
    /// The pass may have left records out, so it will delete none.
    void doubt(std::string_view why);
    void commit();

    void note(const std::string&) const;
    /// Tells of one of many faults, of which only the first few are shown.
    void note_fault(const std::string&);
    void report(const Position&) const;
    /// Throws Error(cancelled) if the harvest is to stop.
    void check_stop() const;
    /// Sleeps. Throws as check_stop() does.
    void wait(std::chrono::milliseconds) const;
    /// Waits before try number `failures` + 1, or throws `failure` if there is to be none.
    void back_off(const Error& failure, int failures, bool has_answered) const;
    void ask_for_pause(std::chrono::seconds pause) { pause_ = pause; }

    /// Undoes what is not committed, and remembers why.
    [[nodiscard]] Outcome fail(const Error&);

private:
    [[nodiscard]] std::string why_not_delete() const;
    /// Returns what the user should know, if it holds back.
    [[nodiscard]] std::string delete_unmet();

    const Task& task_;
    const std::string& id_;
    catalog::Updater& updater_;
    converters::Reader reader_;
    targets::Secrets secrets_;
    Counts committed_, pending_;
    std::size_t met_ = 0, missed_ = 0;  // In this pass, over all processes.
    std::size_t faults_ = 0;
    std::chrono::seconds pause_{0};
};

// One for each kind of source, each in its own file. They throw Error.
void copy_repository(Copy&);
void copy_result_set(Copy&);
void copy_file(Copy&);

}  // namespace latticegate::harvest
