// A store of records in SQLite, searched by lattice attributes.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "converters/reader.hpp"
#include "gateway/catalog/index/hits.hpp"
#include "gateway/catalog/sqlite/checkpoint.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/merge/rank.hpp"
#include "gateway/merge/sort.hpp"

namespace latticegate::catalog {

/// The words of an attribute and of those below it, on both sides of `start`.
struct WordRange {
    lattice::AttributeId attribute = lattice::attr::top;
    std::string start;
    std::size_t before = 0;
    std::size_t after = 0;  // With `start` itself.
};

struct Word {
    std::string text;  // With its accents, unless a record has it without.
    std::size_t records = 0;
};

/// Reads what a Writer made. Any thread may use it, and every call blocks. It stays usable when
/// its file is removed or replaced. Throws Error(internal) if the file is damaged or has another
/// format.
class Catalog {
public:
    /// The lattice and the reader must be like those of the Writer.
    Catalog(const std::string& location, std::shared_ptr<const lattice::Lattice>,
            converters::Reader);
    ~Catalog();

    /// The records that match and meet every narrowing but those by `database`. Where a record's
    /// format cannot tell whether a text has an attribute, a match in that text satisfies a
    /// condition and does not satisfy a negated one, so the doubt never loses the record.
    [[nodiscard]] Hits find(const lattice::Query&, const Checkpoint&,
                            std::span<const merge::Narrowing> = {}) const;
    /// Orders all the hits. A record without a key's value comes last in either direction. Ties go
    /// by relevance, and then by the order in which the records were added, which is also that of
    /// `position`. Without keys it only counts the ranker's words.
    [[nodiscard]] Ranking rank(const Hits&, std::span<const merge::SortKey>, const merge::Ranker&,
                               const Checkpoint&) const;
    /// The `most` commonest values among all the hits, of each facet but `database`.
    [[nodiscard]] std::vector<merge::HitCounts> facets(const Hits&, std::size_t most,
                                                       const Checkpoint&) const;
    [[nodiscard]] std::vector<converters::Record> records(std::span<const RecordNumber>,
                                                          const Checkpoint&) const;
    /// In the order of their folded forms. Only values whose attribute is certain count.
    [[nodiscard]] std::vector<Word> words(const WordRange&, const Checkpoint&) const;
    /// What Writer::add_fact kept under a name, in order.
    [[nodiscard]] std::vector<std::string> facts(std::string_view name) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The facts of a catalog that is not open.
[[nodiscard]] std::vector<std::string> read_facts(const std::string& location,
                                                  std::string_view name);

}  // namespace latticegate::catalog
