#include "gateway/catalog/union/union_catalog.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/did_you_mean.hpp"
#include "converters/origin.hpp"
#include "gateway/catalog/index/facet_columns.hpp"
#include "gateway/catalog/index/ranking.hpp"
#include "gateway/catalog/index/search.hpp"
#include "gateway/catalog/union/index.hpp"
#include "gateway/catalog/union/navigation.hpp"
#include "gateway/catalog/union/readers.hpp"

namespace latticegate::catalog {
namespace {

/// While a record's latest original cannot be read, the earlier one is in the index.
constexpr std::string_view select_record =
    "SELECT name, key, coalesce(earlier.bytes, originals.bytes) FROM entries "
    "JOIN records ON records.id = entries.record JOIN sources ON sources.id = source "
    "JOIN originals ON originals.record = records.id "
    "LEFT JOIN earlier ON earlier.record = records.id WHERE ";

/// The work of one call, on a catalogue that is not empty.
class Reading {
public:
    Reading(const UnionCatalog& catalog, const Setup& setup, const Readers::View& view,
            const Checkpoint& checkpoint)
        : catalog_(catalog),
          index_{.connection = view.connection(),
                 .lattice = *setup.lattice,
                 .attributes = view.overview().attributes,
                 .checkpoint = checkpoint,
                 .has_listing = view.overview().has_listing,
                 .has_sources = true},
          columns_(index_.connection, checkpoint),
          by_number_(index_.connection, fmt::format("{}number = ?", select_record)) {}

    [[nodiscard]] const Index& index() const { return index_; }
    [[nodiscard]] ColumnReader& columns() { return columns_; }

    [[nodiscard]] RecordSet all_of(const Scope& scope) {
        TermSet terms;
        for (const std::string& source : scope) {
            if (const auto term = columns_.find(layout::sources, 0, source)) terms.insert(*term);
        }
        return columns_.records(layout::sources, &terms) -= columns_.records(layout::retired);
    }

    [[nodiscard]] RecordSet find(const lattice::Query& query, const RecordSet& among) {
        return search(index_, query, among, [this](RecordNumber number) {
            const std::optional<converters::Record> found = record(number);
            return found ? std::optional(catalog_.evidence(*found)) : std::nullopt;
        });
    }

    /// Nothing if it has been deleted or cannot be read.
    [[nodiscard]] std::optional<converters::Record> record(RecordNumber number) {
        const Fetched one = fetch({&number, 1});
        return one.records.empty() ? std::nullopt : std::optional(one.records.front());
    }

    [[nodiscard]] Fetched fetch(std::span<const RecordNumber> numbers) {
        Fetched fetched;
        fetched.records.reserve(numbers.size());
        for (const RecordNumber number : numbers) {
            index_.checkpoint();
            if (!by_number_.with(number).step()) continue;
            const Handle handle{std::string(by_number_.text(0)), std::string(by_number_.text(1))};
            try {
                fetched.records.push_back(catalog_.read(handle, by_number_.text(2)));
            } catch (const Error& error) {
                fetched.warnings.push_back(
                    fmt::format("{} cannot be read: {}", handle.text(), error.what()));
            }
        }
        return fetched;
    }

private:
    const UnionCatalog& catalog_;
    Index index_;
    ColumnReader columns_;
    Statement by_number_;
};

}  // namespace

struct UnionCatalog::State {
    explicit State(const dbconf::Config& config) : setup(config), readers(setup) {}

    Setup setup;
    Readers readers;
};

UnionCatalog::UnionCatalog(const dbconf::Config& config)
    : state_(std::make_unique<State>(config)) {}

UnionCatalog::~UnionCatalog() = default;

std::shared_ptr<const Overview> UnionCatalog::overview() const {
    return state_->readers.overview();
}

Hits UnionCatalog::find(const lattice::Query& query, const Scope& scope,
                        const Checkpoint& checkpoint,
                        std::span<const merge::Narrowing> narrowings) const {
    const Readers::View view(state_->readers, checkpoint);
    if (view.is_empty()) return {};
    Reading reading(*this, state_->setup, view, checkpoint);
    Hits hits{.index = view.overview().index,
              .searched = reading.all_of(scope),
              .is_narrowed = view.overview().has_listing};
    // Every index has the column of sources.
    std::vector<merge::Narrowing> possible(narrowings.begin(), narrowings.end());
    std::erase_if(possible, [&hits](const merge::Narrowing& narrowing) {
        return !hits.is_narrowed && narrowing.facet() != merge::Facet::database;
    });
    hits.numbers = reading.find(query, narrow(reading.index(), possible, hits.searched));
    return hits;
}

std::optional<Ranking> UnionCatalog::rank(const Hits& hits, std::span<const merge::SortKey> sort,
                                          const merge::Ranker& ranker,
                                          const Checkpoint& checkpoint) const {
    const Readers::View view(state_->readers, checkpoint);
    if (view.overview().index != hits.index) return std::nullopt;
    if (view.is_empty()) return Ranking();
    Reading reading(*this, state_->setup, view, checkpoint);
    return rank_hits(reading.index(), hits, sort, ranker,
                     [&](RecordNumber number) { return reading.record(number); });
}

std::optional<std::vector<merge::HitCounts>> UnionCatalog::facets(
    const Hits& hits, std::size_t most, const Checkpoint& checkpoint) const {
    const Readers::View view(state_->readers, checkpoint);
    if (view.overview().index != hits.index) return std::nullopt;
    if (view.is_empty()) return std::vector<merge::HitCounts>();
    const Reading reading(*this, state_->setup, view, checkpoint);
    return count_facets(reading.index(), hits.numbers, most);
}

std::optional<Fetched> UnionCatalog::records(const Hits& hits,
                                             std::span<const RecordNumber> numbers,
                                             const Checkpoint& checkpoint) const {
    if (numbers.empty()) return Fetched();
    const Readers::View view(state_->readers, checkpoint);
    if (view.overview().index != hits.index) return std::nullopt;
    return Reading(*this, state_->setup, view, checkpoint).fetch(numbers);
}

std::optional<converters::Record> UnionCatalog::record(const Handle& handle) const {
    const Readers::View view(state_->readers, {});
    if (view.is_empty()) return std::nullopt;
    Statement row(view.connection(), fmt::format("{}name = ? AND key = ? AND live", select_record));
    if (!row.with(handle.source, handle.key).step()) return std::nullopt;
    return read(handle, row.text(2));
}

std::vector<Word> UnionCatalog::words(const WordRange& range, const Scope& scope,
                                      const Checkpoint& checkpoint) const {
    const Readers::View view(state_->readers, checkpoint);
    if (view.is_empty()) return {};
    Reading reading(*this, state_->setup, view, checkpoint);
    return list_words(reading.index(), range, reading.all_of(scope));
}

Browsed UnionCatalog::browse(const Browsing& asked, const Scope& scope,
                             const Checkpoint& checkpoint) const {
    const Readers::View view(state_->readers, checkpoint);
    const Overview& overview = view.overview();
    std::vector<Navigation> ways;
    for (auto& path : paths_of(overview, asked)) {
        ways.emplace_back(overview.dimensions[ways.size()], ways.size(), std::move(path));
    }
    Browsed found{.knowledge_gain = knowledge_gain(overview, state_->setup, scope)};
    found.dimensions.reserve(ways.size());
    if (view.is_empty()) {
        for (const Navigation& way : ways) found.dimensions.push_back(way.outline());
        return found;
    }
    Reading reading(*this, state_->setup, view, checkpoint);
    RecordSet records = reading.all_of(scope);
    for (Navigation& way : ways) way.narrow(reading.columns(), records);
    records = reading.find(asked.query, records);
    for (const Navigation& way : ways) {
        found.dimensions.push_back(way.next_level(reading.columns(), records, asked.values));
    }
    found.total = records.size();
    found.page = reading.fetch(records.numbers(asked.offset, asked.count));
    return found;
}

converters::Record UnionCatalog::read(const Handle& handle, std::string_view bytes) const {
    const Setup::SourceSetup& source = state_->setup.source(handle.source);
    const converters::Record record = source.reader.read(bytes);
    return with_origin(record, handle.text(), source.key_is_id ? handle.key : record.id());
}

converters::Evidence UnionCatalog::evidence(const converters::Record& record) const {
    return state_->setup.source(source_of(record)).reader.evidence(record);
}

std::vector<std::vector<std::string>> paths_of(const Overview& overview, const Browsing& asked) {
    std::vector<std::string> names;
    names.reserve(overview.dimensions.size());
    for (const IndexedDimension& dimension : overview.dimensions) names.push_back(dimension.name);
    std::vector<std::vector<std::string>> paths(names.size());
    for (const auto& [name, value] : asked.chosen) {
        const auto position =
            static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
        if (position == names.size()) {
            throw Error(Fault::bad_parameter,
                        fmt::format("there is no dimension \"{}\"{}", name,
                                    overview.is_outdated
                                        ? "; a new one needs `latticegate harvest --reindex`"
                                        : suggestion(name, names)),
                        name);
        }
        const std::size_t levels = overview.dimensions[position].levels.size();
        if (paths[position].size() == levels) {
            throw Error(Fault::bad_parameter,
                        fmt::format("the dimension \"{}\" has {} level{}; name it no more often",
                                    name, levels, levels == 1 ? "" : "s"),
                        name);
        }
        paths[position].push_back(value);
    }
    return paths;
}

}  // namespace latticegate::catalog
