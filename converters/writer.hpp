// Writes records in the output formats.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "converters/description.hpp"

namespace latticegate::converters {

/// One record, or one cluster, to be written.
struct Item {
    Record record;  // The member whose original is written where the format allows.
    Description description;
};

/// A document is open(), each item's write() with separator() between them, and close().
/// Stateless and safe to share between threads. Output is always well formed.
class Writer {
public:
    virtual ~Writer() = default;

    [[nodiscard]] virtual std::string_view media_type() const = 0;
    [[nodiscard]] virtual std::string open() const { return {}; }
    [[nodiscard]] virtual std::string separator() const { return {}; }
    [[nodiscard]] virtual std::string close() const { return {}; }
    /// Appends to `out`. In an XML format it is one element that declares its own namespaces.
    virtual void write(const Item&, std::string& out) const = 0;
};

/// By name: "marcxml", "dc", "json", "text". Throws Error(unsupported_format) with a suggestion.
[[nodiscard]] const Writer& writer(std::string_view name);
[[nodiscard]] std::vector<std::string> writer_names();

/// One line of UTF-8 that is safe on a terminal: it has no control or direction-override character.
[[nodiscard]] std::string printable(std::string_view);

}  // namespace latticegate::converters
