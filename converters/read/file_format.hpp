// How files are cut into records. A new kind is a file here and a line in record_file.cpp.
#pragma once

#include <functional>
#include <string_view>

#include "converters/read/input.hpp"

namespace latticegate::converters {

struct CustomFormat;

/// Takes the bytes of what should be one record, damaged or not.
using PieceSink = std::function<void(std::string_view bytes)>;

struct FileFormat {
    /// Whether a file that begins like this is of this kind.
    bool (*has_head)(std::string_view head);
    /// A piece that is too large is passed on in part, still too large to be read.
    /// Throws Error(bad_record) for a fault of the whole file. The format may be null.
    void (*split)(Input&, const CustomFormat*, const PieceSink&);
};

[[nodiscard]] FileFormat xml_file_format();
[[nodiscard]] FileFormat iso2709_file_format();
[[nodiscard]] FileFormat json_file_format();
[[nodiscard]] FileFormat bibtex_file_format();
[[nodiscard]] FileFormat ris_file_format();
[[nodiscard]] FileFormat sutrs_file_format();

}  // namespace latticegate::converters
