// The index of the union catalogue: all that is derived from its originals. For this folder only.
#pragma once

#include "gateway/catalog/index/index_writer.hpp"
#include "gateway/catalog/union/overview.hpp"
#include "gateway/catalog/union/paths.hpp"
#include "gateway/catalog/union/setup.hpp"

namespace latticegate::catalog {

/// A row of the table `records`.
struct RecordRow {
    std::int64_t id = 0;
    std::int64_t source_id = 0;
    std::string_view source;
};

/// Replaces the index, of whatever layout, with an empty one. No statement may be running.
void clear_index(Connection&, const Setup&);

/// The file must have the newest format.
[[nodiscard]] Overview read_overview(Connection&, const Setup&);
/// That of a catalogue into which nothing has been harvested.
[[nodiscard]] Overview empty_overview(const Setup&);

[[nodiscard]] KnowledgeGain knowledge_gain(const Overview&, const Setup&,
                                           const std::vector<std::string>& sources);

/// Keeps up an index that is not outdated, as IndexWriter does. A record that changes gets a new
/// number and its old one is retired, so nothing need be found and taken out of the words.
class UnionIndex {
public:
    UnionIndex(Connection&, const Setup&);

    /// The record must not be in the index.
    void add(const RecordRow&, const converters::Record&, const converters::Evidence&);
    /// False if it was not in the index.
    bool retire(const RecordRow&);

    /// Why the record's latest original cannot be read; nothing if it can.
    [[nodiscard]] std::optional<std::string> rejection(const RecordRow&);
    void set_rejection(const RecordRow&, const std::optional<std::string>& reason);

    /// For the records of a source that is not configured, and so has no reader.
    void count_unread(const RecordRow&);
    /// After all of its records have been retired.
    void forget(std::int64_t source_id);

    /// Worth calling when much may have been added.
    void optimize();
    /// Whether most of it is of retired numbers.
    [[nodiscard]] bool is_worn();
    /// Call it before the commit.
    void flush();

private:
    void count(const RecordRow&, std::int64_t records, std::int64_t rejected);

    Connection& connection_;
    const Setup& setup_;
    IndexWriter writer_;
    PathWriter paths_;
    Statement add_entry_, find_entry_, retire_entry_, find_rejection_, count_, extend_reach_;
    RecordNumber last_;
    std::map<std::pair<std::int64_t, std::size_t>, std::size_t> reach_;  // By source and dimension.
};

}  // namespace latticegate::catalog
