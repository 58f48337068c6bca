// Writes records in the output formats.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "converters/description.hpp"

namespace latticegate::converters {

/// One record, or one cluster, to be written.
struct Item {
    Record record;  // The member whose original is written where the format allows.
    Description description;
    std::vector<Record> members;  // Of a cluster, `record` among them. Empty for a lone record.
};

/// The holdings of every member. Those that an earlier member has too are left out.
[[nodiscard]] std::vector<Holding> all_holdings(const Item&);

/// Names that must not repeat within a document: BibTeX keys, CSL ids, XML IDs.
class Keys {
public:
    /// `wanted` if it is still free, else with "-2", "-3", ... after it. ASCII case is ignored.
    [[nodiscard]] std::string claim(std::string_view wanted);

private:
    std::unordered_map<std::string, std::size_t> uses_;
};

/// A format. To write several items, use a Document.
/// Stateless and safe to share between threads. Output is always well formed.
class Writer {
public:
    virtual ~Writer() = default;

    [[nodiscard]] virtual std::string_view media_type() const = 0;
    /// For the name of a download, without the dot.
    [[nodiscard]] virtual std::string_view extension() const { return "txt"; }
    /// A stylesheet takes as long as its author makes it.
    [[nodiscard]] virtual bool is_stylesheet() const { return false; }
    [[nodiscard]] virtual std::string open() const { return {}; }
    [[nodiscard]] virtual std::string separator() const { return {}; }
    [[nodiscard]] virtual std::string close() const { return {}; }
    /// Appends to `out`. In an XML format it is one element that declares its own namespaces.
    virtual void write(const Item&, std::string& out) const = 0;
    /// The same for one of several items that share `Keys`.
    virtual void write_among(const Item& item, Keys& /*keys*/, std::string& out) const {
        write(item, out);
    }
};

/// One document, written piece by piece: the writer's open(), the items with its separator()
/// between them, and its close(). `out` may be emptied between calls. The writer must outlive it.
class Document {
public:
    explicit Document(const Writer& writer) : writer_(&writer) {}

    void add(const Item&, std::string& out);
    /// Once, also if nothing was added.
    void finish(std::string& out) const;

private:
    const Writer* writer_;
    Keys keys_;
    bool started_ = false;
};

/// By a name in writer_names(). Throws Error(unsupported_format) with a suggestion.
[[nodiscard]] const Writer& writer(std::string_view name);
[[nodiscard]] std::vector<std::string> writer_names();

}  // namespace latticegate::converters
