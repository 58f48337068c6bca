// Changes the union catalogue.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dbconf/config.hpp"
#include "gateway/catalog/union/union_state.hpp"

namespace latticegate::catalog {

enum class Change : std::uint8_t { added, changed, unchanged, rejected };

struct Stored {
    Change change = Change::added;
    std::string reason;  // Why it was rejected.
};

struct Reindexed {
    std::size_t records = 0;
    std::size_t rejected = 0;
};

/// For one thread at a time; every call blocks, and its memory does not grow with the records.
///
/// Changes gather in one transaction, which searches see after commit(). Without that they are
/// undone, bookmarks and all, whether the updater is destroyed or its process killed. A failure of
/// the file, such as a full disk, is thrown as Error(internal) and undoes them too; the updater can
/// then be used again. A `source` is the id of a database that has `harvest`.
class Updater {
public:
    /// Opens the file of Config::union_catalog, making or migrating it if need be, and locks out
    /// other updaters. Throws Error(congested) if one has the lock, and Error(bad_configuration) if
    /// nothing is harvested or the file has a newer format.
    explicit Updater(const dbconf::Config&);
    ~Updater();

    /// Whether the index was made under another lattice, crosswalk, stylesheet, rules or
    /// dimensions, or by a version that stored less, or is mostly of records that have since
    /// changed. Ask before a harvest, and call reindex().
    [[nodiscard]] bool needs_reindex() const;
    /// Makes the index again from the originals, and commits. Searches use the old one meanwhile.
    /// `progress` may be unset; it may throw to give up.
    Reindexed reindex(
        const std::function<void(std::size_t done, std::size_t total)>& progress = {});

    /// Keeps `bytes` as the original of the record, and indexes what the source's reader makes of
    /// them; an OAI-PMH `record` may come whole. If they cannot be read, an earlier version stays.
    Stored put(std::string_view source, std::string_view key, std::string_view bytes);
    /// False if there was no such record.
    bool remove(std::string_view source, std::string_view key);
    /// The original bytes.
    [[nodiscard]] std::optional<std::string> original(std::string_view source,
                                                      std::string_view key) const;

    /// What a harvester wants to remember of a source. Empty if it is not set, and that unsets it.
    [[nodiscard]] std::string bookmark(std::string_view source, std::string_view name) const;
    void set_bookmark(std::string_view source, std::string_view name, std::string_view value);

    /// Begins a pass over all of a source's records, forgetting any unfinished one. It lasts over
    /// commits and processes: to resume it, see SourceStatus::in_pass and go on putting.
    void begin_pass(std::string_view source);
    /// Whether the key has been put since begin_pass().
    [[nodiscard]] bool seen_in_pass(std::string_view source, std::string_view key) const;
    /// Removes the records that the pass has not put, and returns their number.
    std::size_t finish_pass(std::string_view source);
    /// Says that a harvest, full or incremental, has run to its end. From the first on, a search of
    /// everything takes the source from the catalogue.
    void mark_complete(std::string_view source);

    /// Removes a source, configured or not, with its bookmarks. Returns its number of records.
    std::size_t drop(std::string_view source);

    /// Costs a few milliseconds and an fsync. A bulk load is fastest with 10,000 records or more to
    /// a commit.
    void commit();
    void roll_back();

    /// All zero for a source that has never been harvested.
    [[nodiscard]] SourceStatus status(std::string_view source) const;
    /// Of every source in the file, by name, those no longer configured too.
    [[nodiscard]] std::vector<SourceStatus> sources() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace latticegate::catalog
