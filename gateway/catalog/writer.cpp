#include "gateway/catalog/writer.hpp"

#include <fmt/core.h>

#include <atomic>

#include "gateway/catalog/layout.hpp"
#include "gateway/catalog/sqlite.hpp"
#include "gateway/catalog/tokens.hpp"
#include "gateway/catalog/word_list.hpp"

namespace latticegate::catalog {
namespace {

/// Nobody reads a new catalog before its commit, so it needs no journal. A larger buffer for FTS5
/// than its 1 MB means fewer segments to merge.
Connection& with_tables(Connection& connection) {
    connection.execute(fmt::format(R"(
        PRAGMA page_size = 16384;
        PRAGMA journal_mode = OFF;
        PRAGMA cache_size = -16384;
        PRAGMA user_version = {};
        BEGIN;
        {}
        INSERT INTO words (words, rank) VALUES ('hashsize', 16777216);)",
                                   layout::format, layout::tables));
    return connection;
}

}  // namespace

struct Writer::State {
    State(const std::string& location, const lattice::Lattice& lattice, converters::Reader from)
        : reader(std::move(from)),
          tokenizer(lattice),
          ordered(attributes_of_kind(lattice, {lattice::Kind::date, lattice::Kind::number})),
          connection(location, Connection::Access::write) {}

    std::int64_t source_id(std::string_view name) {
        if (const auto known = sources.find(name); known != sources.end()) return known->second;
        Statement(connection, "INSERT INTO sources (name) VALUES (?)").with(name).step();
        return sources[std::string(name)] = connection.last_row_id();
    }

    converters::Reader reader;
    Tokenizer tokenizer;
    lattice::AttributeSet ordered;
    std::map<std::string, std::int64_t, std::less<>> sources;
    Connection connection;
    Statement add_fact{with_tables(connection), "INSERT INTO facts VALUES (?, ?)"};
    Statement add_record{connection,
                         "INSERT INTO records (source, handle, bytes) VALUES (?, ?, ?)"};
    Statement add_words{connection, "INSERT INTO words (rowid, tokens) VALUES (?, ?)"};
    Statement add_point{connection, "INSERT OR IGNORE INTO points VALUES (?, ?, ?)"};
    WordListWriter word_list{connection};
};

Writer::Writer(const std::string& location, const lattice::Lattice& lattice,
               converters::Reader reader)
    : state_(std::make_unique<State>(location, lattice, std::move(reader))) {}

Writer::~Writer() = default;

void Writer::add(std::string_view source, std::string_view handle,
                 const converters::Record& record) {
    State& state = *state_;
    const converters::Evidence evidence = state.reader.evidence(record);
    state.add_record.with(state.source_id(source), handle, Statement::Bytes{record.bytes()}).step();
    const auto number = static_cast<RecordNumber>(state.connection.last_row_id());
    // In ascending order of row id, or FTS5 would empty its buffer at every step back.
    for (const auto& [slot, tokens] : state.tokenizer.rows(number, evidence.values)) {
        state.add_words.with(slot, tokens).step();
    }
    for (const lattice::Value& value : evidence.values) {
        state.word_list.add(value);
        if (!state.ordered[value.attribute]) continue;
        const layout::Slot slot{number, value.attribute, value.certain};
        state.add_point.with(value.attribute, value.text, slot.packed()).step();
    }
}

void Writer::add_fact(std::string_view name, std::string_view value) {
    state_->add_fact.with(name, value).step();
}

void Writer::commit() {
    state_->word_list.flush();
    state_->connection.execute("COMMIT");
}

std::string memory_location() {
    static std::atomic<std::uint64_t> made;
    return fmt::format("file:/latticegate-{}?vfs=memdb", ++made);
}

}  // namespace latticegate::catalog
