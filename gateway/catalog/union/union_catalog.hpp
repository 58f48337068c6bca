// Searches and browses the union catalogue, while a harvest may be changing it.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/catalog/file/catalog.hpp"
#include "gateway/catalog/union/overview.hpp"

namespace latticegate::catalog {

/// The ids of the harvested databases that a call may see. The others' records count for nothing.
using Scope = std::vector<std::string>;

struct Fetched {
    std::vector<converters::Record> records;  // As they are now; the deleted are left out.
    std::vector<std::string> warnings;        // Of those that cannot be read.
};

struct Browsing {
    std::vector<std::pair<std::string, std::string>> chosen;  // As in search::BrowseRequest.
    lattice::Query query;
    std::size_t values = 0;
    std::size_t offset = 0, count = 0;
};

struct Browsed {
    std::size_t total = 0;
    std::vector<BrowseDimension> dimensions;
    Fetched page;
    KnowledgeGain knowledge_gain;
};

/// Any thread may use it. Each call sees the catalogue as of the last commit, blocks unless it says
/// otherwise, and throws Error, such as Overview::problem. Its records have their origin.
class UnionCatalog {
public:
    /// Does no I/O. Throws Error(bad_configuration) if nothing is harvested.
    explicit UnionCatalog(const dbconf::Config&);
    ~UnionCatalog();

    /// Never throws, and waits for no harvest or search. Unless there has been a commit it takes
    /// microseconds, so an I/O thread may call it.
    [[nodiscard]] std::shared_ptr<const Overview> overview() const;

    /// As Catalog::find, but a narrowing by `database` names sources. An index without its listing
    /// applies no narrowing.
    [[nodiscard]] Hits find(const lattice::Query&, const Scope&, const Checkpoint&,
                            std::span<const merge::Narrowing> = {}) const;

    // These three give nothing if there has been a re-index since the hits were found.
    /// As Catalog::rank. An index without its listing cannot sort by date, title or author.
    [[nodiscard]] std::optional<Ranking> rank(const Hits&, std::span<const merge::SortKey>,
                                              const merge::Ranker&, const Checkpoint&) const;
    /// As Catalog::facets, after all the values of `database`. An index without its listing has
    /// only those.
    [[nodiscard]] std::optional<std::vector<merge::HitCounts>> facets(const Hits&, std::size_t most,
                                                                      const Checkpoint&) const;
    /// The numbers are among the hits.
    [[nodiscard]] std::optional<Fetched> records(const Hits&, std::span<const RecordNumber>,
                                                 const Checkpoint&) const;

    [[nodiscard]] std::optional<converters::Record> record(const Handle&) const;
    [[nodiscard]] std::vector<Word> words(const WordRange&, const Scope&, const Checkpoint&) const;
    [[nodiscard]] Browsed browse(const Browsing&, const Scope&, const Checkpoint&) const;

    /// These use only the reader of the record's source, and do not block.
    [[nodiscard]] converters::Record read(const Handle&, std::string_view bytes) const;
    [[nodiscard]] converters::Evidence evidence(const converters::Record&) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The values chosen in each of the overview's dimensions. Throws Error(bad_parameter) for an
/// unknown dimension or too many levels.
[[nodiscard]] std::vector<std::vector<std::string>> paths_of(const Overview&, const Browsing&);

}  // namespace latticegate::catalog
