// Turns the bytes of one record into a Record, whatever their format.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "converters/record.hpp"
#include "lattice/filter.hpp"

namespace latticegate::converters {

/// The crosswalk files, compiled to tables for one lattice.
class Crosswalks;
[[nodiscard]] std::shared_ptr<const Crosswalks> shipped_crosswalks(
    const std::shared_ptr<const lattice::Lattice>&);

/// A user's additions to a shipped crosswalk, as docs/reference/formats.md describes them.
struct CrosswalkFile {
    std::string name;  // Of the crosswalk that it extends: "marc21" for crosswalks/marc21.toml.
    std::string file;  // For messages.
    std::string text;
};
/// The shipped crosswalks with `files` applied over them. Null if that adds any problem.
[[nodiscard]] std::shared_ptr<const Crosswalks> compile_crosswalks(
    const std::shared_ptr<const lattice::Lattice>&, const std::vector<CrosswalkFile>& files,
    Problems&);

/// Whether ReadOptions::charset may be `name`: "marc-8", "utf-8", "iso5426", or a name of iconv's.
[[nodiscard]] bool is_known_charset(std::string_view name);

struct CustomFormat;

struct ReadOptions {
    std::string charset;                         // Of ISO 2709 records. Empty: the bytes decide.
    std::shared_ptr<const CustomFormat> custom;  // If set, it reads every record that is XML.
};

/// A record with every field that its crosswalk knows, for the filter and for indexing.
struct Evidence {
    Record record;  // Owns the text of `values`.
    std::vector<lattice::Value> values;
    lattice::AttributeSet conclusive;  // As Filter::check takes it.
};

/// Immutable, cheap to copy and safe to share between threads.
class Reader {
public:
    /// Throws Error(bad_configuration) if the charset is not known.
    explicit Reader(std::shared_ptr<const Crosswalks>, ReadOptions = {});

    /// Reads ISO 2709 or one XML element, and decodes only the fields that display, merging,
    /// ranking and facets use. The element may be inside its SRU or OAI-PMH `record`.
    /// Throws Error(bad_record).
    [[nodiscard]] Record read(std::string_view bytes) const;
    /// Decodes the rest too. `record` must come from a reader with the same options.
    [[nodiscard]] Evidence evidence(const Record& record) const;

    [[nodiscard]] const ReadOptions& options() const { return options_; }

private:
    std::shared_ptr<const Crosswalks> crosswalks_;
    ReadOptions options_;
};

}  // namespace latticegate::converters
