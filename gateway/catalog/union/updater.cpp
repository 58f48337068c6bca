#include "gateway/catalog/union/updater.hpp"

#include <fmt/core.h>

#include "gateway/catalog/union/record_store.hpp"
#include "gateway/catalog/union/writable_file.hpp"

namespace latticegate::catalog {

struct Updater::State {
    explicit State(const dbconf::Config& config) : setup(config), file(setup.settings->file) {}

    /// Runs `work` in the transaction, all of which is undone if that throws.
    template <class Work>
    auto writing(const Work& work) {
        try {
            if (!connection.in_transaction()) connection.execute("BEGIN IMMEDIATE");
            return work();
        } catch (...) {
            roll_back();
            throw;
        }
    }

    void roll_back() {
        open_store.reset();
        sources.clear();
        connection.roll_back();
    }

    Reindexed reindex(const std::function<void(std::size_t, std::size_t)>& progress) {
        open_store.reset();
        clear_index(connection, setup);
        return open_store.emplace(connection, setup).index_all(progress);
    }

    /// Records are never added to an index that was made otherwise.
    RecordStore& store() {
        if (open_store) return *open_store;
        const Overview now = overview();
        if (now.is_outdated || now.index.empty()) reindex({});
        return open_store ? *open_store : open_store.emplace(connection, setup);
    }

    /// Null if it has no row.
    SourceRow* find_source(std::string_view name) {
        if (const auto known = sources.find(name); known != sources.end()) return &known->second;
        Statement row(connection, "SELECT id, pass FROM sources WHERE name = ?");
        if (!row.with(name).step()) return nullptr;
        const SourceRow found{row.integer(0), std::string(name), row.integer(1)};
        return &sources.emplace(found.name, found).first->second;
    }

    SourceRow& source(std::string_view name) {
        if (SourceRow* known = find_source(name)) return *known;
        (void)setup.source(name);
        store();  // A catalogue that has a source has an index.
        Statement(connection, "INSERT INTO sources (name) VALUES (?)").with(name).step();
        return *find_source(name);
    }

    Overview overview() { return read_overview(connection, setup); }

    Setup setup;
    WritableFile file;
    Connection& connection = file.connection();
    std::optional<RecordStore> open_store;
    std::map<std::string, SourceRow, std::less<>> sources;
    Statement seen{connection,
                   "SELECT 1 FROM sources JOIN records ON source = sources.id WHERE name = ? AND "
                   "key = ? AND in_pass AND records.pass = sources.pass"};
};

Updater::Updater(const dbconf::Config& config) : state_(std::make_unique<State>(config)) {}

Updater::~Updater() = default;

bool Updater::needs_reindex() const {
    const Overview now = state_->overview();
    return now.is_outdated || (!now.index.empty() && state_->store().index().is_worn());
}

Reindexed Updater::reindex(const std::function<void(std::size_t, std::size_t)>& progress) {
    const Reindexed counts = state_->writing([&] { return state_->reindex(progress); });
    commit();
    return counts;
}

Stored Updater::put(std::string_view source, std::string_view key, std::string_view bytes) {
    if (key.empty()) return {Change::rejected, "the record has no identifier"};
    return state_->writing([&] { return state_->store().put(state_->source(source), key, bytes); });
}

bool Updater::remove(std::string_view source, std::string_view key) {
    const SourceRow* row = state_->find_source(source);
    return row != nullptr && state_->writing([&] { return state_->store().remove(*row, key); });
}

std::optional<std::string> Updater::original(std::string_view source, std::string_view key) const {
    return Statement(state_->connection,
                     "SELECT bytes FROM sources JOIN records ON source = sources.id JOIN originals "
                     "ON record = records.id WHERE name = ? AND key = ?")
        .with(source, key)
        .only_text();
}

std::string Updater::bookmark(std::string_view source, std::string_view name) const {
    return Statement(state_->connection,
                     "SELECT value FROM sources JOIN bookmarks ON source = id "
                     "WHERE sources.name = ? AND bookmarks.name = ?")
        .with(source, name)
        .only_text()
        .value_or("");
}

void Updater::set_bookmark(std::string_view source, std::string_view name, std::string_view value) {
    state_->writing([&] {
        const std::int64_t id = state_->source(source).id;
        Statement(state_->connection,
                  value.empty()
                      ? "DELETE FROM bookmarks WHERE source = ? AND name = ? AND value > ?"
                      : "REPLACE INTO bookmarks VALUES (?, ?, ?)")
            .with(id, name, value)
            .step();
    });
}

void Updater::begin_pass(std::string_view source) {
    state_->writing([&] {
        SourceRow& row = state_->source(source);
        Statement(state_->connection, "UPDATE sources SET pass = ?, in_pass = 1 WHERE id = ?")
            .with(++row.pass, row.id)
            .step();
    });
}

bool Updater::seen_in_pass(std::string_view source, std::string_view key) const {
    return state_->seen.with(source, key).only_integer().has_value();
}

std::size_t Updater::finish_pass(std::string_view source) {
    if (!status(source).in_pass) return 0;
    return state_->writing([&] {
        const SourceRow& row = state_->source(source);
        Statement(state_->connection, "UPDATE sources SET in_pass = 0 WHERE id = ?")
            .with(row.id)
            .step();
        return state_->store().remove_unmarked(row);
    });
}

void Updater::mark_complete(std::string_view source) {
    state_->writing([&] {
        const std::int64_t id = state_->source(source).id;
        Statement(state_->connection, "UPDATE sources SET completed = unixepoch() WHERE id = ?")
            .with(id)
            .step();
        state_->store().index().optimize();
    });
}

std::size_t Updater::drop(std::string_view source) {
    const SourceRow* row = state_->find_source(source);
    if (row == nullptr) return 0;
    return state_->writing([&] {
        // No record has the mark of a pass that has not begun.
        const SourceRow next{row->id, row->name, row->pass + 1};
        const std::size_t removed = state_->store().remove_unmarked(next);
        state_->store().index().forget(next.id);
        state_->connection.execute(fmt::format(
            "DELETE FROM bookmarks WHERE source = {0}; DELETE FROM sources WHERE id = {0}",
            next.id));
        state_->sources.clear();
        return removed;
    });
}

void Updater::commit() {
    if (!state_->connection.in_transaction()) return;
    state_->writing([&] {
        state_->store().index().flush();
        state_->connection.execute("COMMIT");
    });
}

void Updater::roll_back() { state_->roll_back(); }

SourceStatus Updater::status(std::string_view source) const {
    return state_->overview().status(source);
}

std::vector<SourceStatus> Updater::sources() const { return state_->overview().sources; }

}  // namespace latticegate::catalog
