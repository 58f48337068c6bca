// Users' XSLT 1.0 stylesheets, as input formats and as writers.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/problems.hpp"
#include "converters/custom_format.hpp"
#include "converters/writer.hpp"

namespace latticegate::converters {

/// A compiled stylesheet. It can reach no file and no network, and its work on one record is
/// bounded. Immutable and safe to share between threads.
class Stylesheet;

/// The shipped stylesheet for PICA XML.
inline constexpr std::string_view pica_stylesheet = "library:pica";

/// The two ends of a document whose records may be any XML.
inline constexpr std::string_view open_records =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<records>\n";
inline constexpr std::string_view close_records = "</records>\n";

[[nodiscard]] bool writes_xml(const Writer&);

/// Whether a name on the command line or in a configuration ends in ".xsl" or ".xslt".
[[nodiscard]] bool is_stylesheet_name(std::string_view);

/// `bytes` are those of the file, in any encoding; `file` is for messages. Null if it adds
/// problems.
[[nodiscard]] std::shared_ptr<const Stylesheet> compile_stylesheet(std::string_view bytes,
                                                                   const std::string& file,
                                                                   Problems&);
/// Reads and compiles a file, or a shipped stylesheet such as "library:pica".
/// Throws Error(bad_configuration) with file and line.
[[nodiscard]] std::shared_ptr<const Stylesheet> load_stylesheet(const std::string& name);
/// The same, but it throws only if there is no such stylesheet. Null if it adds problems.
[[nodiscard]] std::shared_ptr<const Stylesheet> load_stylesheet(const std::string& name, Problems&);

/// The format whose records the stylesheet turns into MARCXML, MODS, Dublin Core, or a `record`
/// with children that are named for the attributes of this lattice.
[[nodiscard]] CustomFormat stylesheet_format(std::shared_ptr<const Stylesheet>,
                                             std::shared_ptr<const lattice::Lattice>);

/// Applies the stylesheet to what `input`, a writer of XML, makes of each item. It writes XML, HTML
/// or text, as xsl:output says. Its write() throws Error(bad_record), and appends nothing, if the
/// stylesheet fails on that item.
[[nodiscard]] std::shared_ptr<const Writer> stylesheet_writer(
    std::shared_ptr<const Stylesheet>, const Writer& input = writer("marcxml"));

}  // namespace latticegate::converters
