// How files are cut into records. The table in formats.cpp says which splitter a format has.
#pragma once

#include <functional>
#include <string_view>

#include "converters/read/input.hpp"

namespace latticegate::converters {

struct CustomFormat;

/// Takes the bytes of what should be one record, damaged or not.
using PieceSink = std::function<void(std::string_view bytes)>;

struct FileSplitter {
    /// Whether a file that begins like this is of this kind.
    bool (*has_head)(std::string_view head) = nullptr;
    /// A piece that is too large is passed on in part, still too large to be read.
    /// Throws Error(bad_record) for a fault of the whole file. The format may be null.
    void (*split)(Input&, const CustomFormat*, const PieceSink&) = nullptr;
};

[[nodiscard]] FileSplitter xml_splitter();
[[nodiscard]] FileSplitter iso2709_splitter();
[[nodiscard]] FileSplitter json_splitter();
[[nodiscard]] FileSplitter bibtex_splitter();
[[nodiscard]] FileSplitter ris_splitter();
[[nodiscard]] FileSplitter sutrs_splitter();

}  // namespace latticegate::converters
