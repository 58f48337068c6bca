#include "gateway/catalog/file/writer.hpp"

#include <atomic>

#include <fmt/core.h>

#include "gateway/catalog/index/common_words.hpp"
#include "gateway/catalog/index/index_writer.hpp"

namespace latticegate::catalog {
namespace {

/// Nobody reads a new catalog before its commit, so it needs no journal.
Connection& with_tables(Connection& connection) {
    connection.execute(fmt::format(R"(
        PRAGMA page_size = 16384;
        PRAGMA journal_mode = OFF;
        PRAGMA cache_size = -16384;
        PRAGMA user_version = {};
        BEGIN;
        CREATE TABLE records (number INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
        {})",
                                   layout::format, layout::tables));
    return connection;
}

}  // namespace

struct Writer::State {
    State(const std::string& location, const lattice::Lattice& lattice, converters::Reader from)
        : reader(std::move(from)),
          connection(location, Connection::Access::write),
          index(with_tables(connection), lattice) {}

    converters::Reader reader;
    Connection connection;
    IndexWriter index;
    Statement add_fact{connection, "INSERT INTO facts VALUES (?, ?)"};
    Statement add_record{connection, "INSERT INTO records VALUES (?, ?)"};
    RecordNumber last = 0;
};

Writer::Writer(const std::string& location, const lattice::Lattice& lattice,
               converters::Reader reader)
    : state_(std::make_unique<State>(location, lattice, std::move(reader))) {}

Writer::~Writer() = default;

void Writer::add(const converters::Record& record) {
    State& state = *state_;
    const converters::Evidence evidence = state.reader.evidence(record);
    state.add_record.with(++state.last, Statement::Bytes{record.bytes()}).step();
    state.index.add(state.last, {}, record, evidence);
}

void Writer::add_fact(std::string_view name, std::string_view value) {
    state_->add_fact.with(name, value).step();
}

void Writer::commit() {
    state_->index.flush();
    refresh_common_words(state_->connection, state_->last);
    state_->connection.execute("COMMIT");
}

std::string memory_location() {
    static std::atomic<std::uint64_t> made;
    return fmt::format("file:/latticegate-{}?vfs=memdb", ++made);
}

}  // namespace latticegate::catalog
