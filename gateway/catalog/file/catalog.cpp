#include "gateway/catalog/file/catalog.hpp"

#include <condition_variable>
#include <map>
#include <mutex>

#include <fmt/core.h>

#include "base/error.hpp"
#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/index/facet_columns.hpp"
#include "gateway/catalog/index/ranking.hpp"
#include "gateway/catalog/index/search.hpp"
#include "gateway/catalog/index/word_list.hpp"

namespace latticegate::catalog {
namespace {

constexpr std::size_t connection_count = 4;
constexpr std::string_view bytes_sql = "SELECT bytes FROM records WHERE number = ?";

using Facts = std::map<std::string, std::vector<std::string>, std::less<>>;

Facts facts_of(Connection& connection) {
    Statement version(connection, "PRAGMA user_version");
    if (const auto format = version.step() ? version.integer(0) : 0; format != layout::format) {
        throw Error(Fault::internal,
                    fmt::format("the index has format {}, and this version reads {}", format,
                                layout::format));
    }
    Facts facts;
    for (Statement rows(connection, "SELECT name, value FROM facts ORDER BY rowid"); rows.step();) {
        facts[std::string(rows.text(0))].emplace_back(rows.text(1));
    }
    return facts;
}

/// Lends each connection to one thread at a time.
class Pool {
public:
    using Loan = std::unique_ptr<Connection, std::function<void(Connection*)>>;

    void add(std::unique_ptr<Connection> connection) {
        idle_.push_back(connection.get());
        all_.push_back(std::move(connection));
    }

    Loan borrow(const Checkpoint& checkpoint) {
        constexpr std::chrono::milliseconds between_checkpoints(20);
        std::unique_lock lock(mutex_);
        while (!returned_.wait_for(lock, between_checkpoints, [this] { return !idle_.empty(); })) {
            checkpoint();
        }
        Connection* connection = idle_.back();
        connection->watch(checkpoint);
        idle_.pop_back();
        return {connection, [this](Connection* lent) { take_back(lent); }};
    }

private:
    void take_back(Connection* connection) {
        connection->watch({});
        const std::lock_guard lock(mutex_);
        idle_.push_back(connection);
        returned_.notify_one();
    }

    std::vector<std::unique_ptr<Connection>> all_;
    std::vector<Connection*> idle_;
    std::mutex mutex_;
    std::condition_variable returned_;
};

}  // namespace

struct Catalog::State {
    State(std::shared_ptr<const lattice::Lattice> vocabulary, converters::Reader from)
        : lattice(std::move(vocabulary)), reader(std::move(from)) {}

    [[nodiscard]] Index index(Connection& connection, const Checkpoint& checkpoint) const {
        return {connection, *lattice, attributes, checkpoint};
    }

    [[nodiscard]] converters::Record record(Statement& bytes, RecordNumber number) const {
        if (!bytes.with(number).step()) {
            throw Error(Fault::internal, fmt::format("the index has lost record {}", number));
        }
        return reader.read(bytes.text(0));
    }

    std::shared_ptr<const lattice::Lattice> lattice;
    std::vector<lattice::AttributeId> attributes = own_attributes(*lattice);
    converters::Reader reader;
    Facts facts;
    Pool pool;
};

Catalog::Catalog(const std::string& location, std::shared_ptr<const lattice::Lattice> lattice,
                 converters::Reader reader)
    : state_(std::make_unique<State>(std::move(lattice), std::move(reader))) {
    // All are opened now, because later the name may stand for another file or for none.
    for (std::size_t i = 0; i < connection_count; ++i) {
        auto connection = std::make_unique<Connection>(location, Connection::Access::read);
        Facts facts = facts_of(*connection);
        if (i > 0 && facts != state_->facts) {
            throw Error(Fault::internal, "the index was replaced while it was being opened");
        }
        state_->facts = std::move(facts);
        state_->pool.add(std::move(connection));
    }
}

Catalog::~Catalog() = default;

Hits Catalog::find(const lattice::Query& query, const Checkpoint& checkpoint,
                   std::span<const merge::Narrowing> narrowings) const {
    const auto connection = state_->pool.borrow(checkpoint);
    const Index index = state_->index(*connection, checkpoint);
    Statement bytes(*connection, bytes_sql);
    const auto evidence_of = [&](RecordNumber number) {
        return state_->reader.evidence(state_->record(bytes, number));
    };
    Hits hits{.searched = ColumnReader(*connection, checkpoint).records(layout::sources),
              .is_narrowed = true};
    hits.numbers = search(index, query, narrow(index, narrowings, hits.searched), evidence_of);
    return hits;
}

Ranking Catalog::rank(const Hits& hits, std::span<const merge::SortKey> sort,
                      const merge::Ranker& ranker, const Checkpoint& checkpoint) const {
    const auto connection = state_->pool.borrow(checkpoint);
    Statement bytes(*connection, bytes_sql);
    return rank_hits(state_->index(*connection, checkpoint), hits, sort, ranker,
                     [&](RecordNumber number) { return state_->record(bytes, number); });
}

std::vector<merge::HitCounts> Catalog::facets(const Hits& hits, std::size_t most,
                                              const Checkpoint& checkpoint) const {
    const auto connection = state_->pool.borrow(checkpoint);
    return count_facets(state_->index(*connection, checkpoint), hits.numbers, most);
}

std::vector<converters::Record> Catalog::records(std::span<const RecordNumber> numbers,
                                                 const Checkpoint& checkpoint) const {
    const auto connection = state_->pool.borrow(checkpoint);
    Statement bytes(*connection, bytes_sql);
    std::vector<converters::Record> records;
    records.reserve(numbers.size());
    for (const RecordNumber number : numbers) {
        checkpoint();
        records.push_back(state_->record(bytes, number));
    }
    return records;
}

std::vector<Word> Catalog::words(const WordRange& range, const Checkpoint& checkpoint) const {
    const auto connection = state_->pool.borrow(checkpoint);
    return list_words(state_->index(*connection, checkpoint), range,
                      ColumnReader(*connection, checkpoint).records(layout::sources));
}

std::vector<std::string> Catalog::facts(std::string_view name) const {
    const auto found = state_->facts.find(name);
    return found != state_->facts.end() ? found->second : std::vector<std::string>();
}

std::vector<std::string> read_facts(const std::string& location, std::string_view name) {
    Connection connection(location, Connection::Access::read);
    return facts_of(connection)[std::string(name)];
}

}  // namespace latticegate::catalog
