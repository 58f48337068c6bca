#include "gateway/catalog/union/record_store.hpp"

#include "base/error.hpp"

namespace latticegate::catalog {

RecordStore::RecordStore(Connection& connection, const Setup& setup)
    : connection_(connection),
      setup_(setup),
      index_(connection, setup),
      find_(connection,
            "SELECT id, pass, bytes FROM records JOIN originals ON record = id "
            "WHERE source = ? AND key = ?"),
      add_(connection, "INSERT INTO records (source, key, pass) VALUES (?, ?, ?)"),
      mark_(connection, "UPDATE records SET pass = ? WHERE id = ?"),
      write_original_(connection, "REPLACE INTO originals VALUES (?, ?)"),
      keep_earlier_(connection,
                    "INSERT OR IGNORE INTO earlier SELECT * FROM originals WHERE record = ?"),
      drop_earlier_(connection, "DELETE FROM earlier WHERE record = ?"),
      drop_original_(connection, "DELETE FROM originals WHERE record = ?"),
      drop_record_(connection, "DELETE FROM records WHERE id = ?") {}

Stored RecordStore::put(const SourceRow& source, std::string_view key, std::string_view bytes) {
    RecordRow row{0, source.id, source.name};
    const bool is_known = find_.with(source.id, key).step();
    if (is_known) {
        row.id = find_.integer(0);
        const bool is_marked = find_.integer(1) == source.pass, is_same = find_.text(2) == bytes;
        find_.reset();
        if (!is_marked) mark_.with(source.pass, row.id).step();
        if (is_same) {
            const auto reason = index_.rejection(row);
            return {reason ? Change::rejected : Change::unchanged, reason.value_or("")};
        }
    } else {
        add_.with(source.id, key, source.pass).step();
        row.id = connection_.last_row_id();
    }
    const bool was_readable = is_known && !index_.rejection(row);
    Stored stored = take(row, bytes);
    if (stored.change == Change::rejected) {
        if (was_readable) keep_earlier_.with(row.id).step();
        index_.set_rejection(row, stored.reason);
    } else if (is_known) {
        drop_earlier_.with(row.id).step();
        index_.set_rejection(row, std::nullopt);
    }
    write_original_.with(row.id, Statement::Bytes{bytes}).step();
    return stored;
}

Stored RecordStore::take(const RecordRow& row, std::string_view bytes) {
    const converters::Reader& reader = setup_.source(row.source).reader;
    converters::Record record;
    converters::Evidence evidence;
    try {
        record = reader.read(bytes);
        evidence = reader.evidence(record);
    } catch (const Error& error) {
        return {Change::rejected, error.what()};
    }
    const bool replaces = index_.retire(row);
    index_.add(row, record, evidence);
    return {replaces ? Change::changed : Change::added};
}

bool RecordStore::remove(const SourceRow& source, std::string_view key) {
    const auto id = find_.with(source.id, key).only_integer();
    if (id) remove({*id, source.id, source.name});
    return id.has_value();
}

void RecordStore::remove(const RecordRow& row) {
    index_.retire(row);
    index_.set_rejection(row, std::nullopt);
    for (Statement* drop : {&drop_earlier_, &drop_original_, &drop_record_})
        drop->with(row.id).step();
}

std::size_t RecordStore::remove_unmarked(const SourceRow& source) {
    // SQLite lets a query's current row be deleted.
    Statement unmarked(connection_, "SELECT id FROM records WHERE source = ? AND pass <> ?");
    std::size_t removed = 0;
    for (unmarked.with(source.id, source.pass); unmarked.step(); ++removed) {
        remove({unmarked.integer(0), source.id, source.name});
    }
    return removed;
}

Reindexed RecordStore::index_all(const std::function<void(std::size_t, std::size_t)>& progress) {
    const auto total = static_cast<std::size_t>(
        Statement(connection_, "SELECT count(*) FROM records").only_integer().value_or(0));
    Statement earlier(connection_, "SELECT bytes FROM earlier WHERE record = ?");
    Statement rows(connection_,
                   "SELECT record, source, name, bytes FROM originals CROSS JOIN records ON "
                   "records.id = record CROSS JOIN sources ON sources.id = source ORDER BY record");
    Reindexed counts;
    for (std::size_t done = 0; rows.step(); ++done) {
        if (progress) progress(done, total);
        const RecordRow row{rows.integer(0), rows.integer(1), rows.text(2)};
        if (!setup_.sources.contains(row.source)) {
            index_.count_unread(row);
            continue;
        }
        const Stored stored = take(row, rows.text(3));
        if (stored.change != Change::rejected) {
            drop_earlier_.with(row.id).step();
            ++counts.records;
            continue;
        }
        index_.set_rejection(row, stored.reason);
        ++counts.rejected;
        const auto bytes = earlier.with(row.id).only_text();
        if (bytes && take(row, *bytes).change != Change::rejected) ++counts.records;
    }
    if (progress) progress(total, total);
    index_.optimize();
    return counts;
}

}  // namespace latticegate::catalog
