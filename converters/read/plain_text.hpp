// What the formats without markup share: character sets, lines, lists of names and page ranges.
#pragma once

#include <string>
#include <string_view>

#include "converters/read/fields.hpp"

namespace latticegate::converters {

class Input;

/// The start of a file without its byte-order mark. Empty if it is not text.
[[nodiscard]] std::string_view text_head(std::string_view head);
/// Whether there is no control character other than white space and escape.
[[nodiscard]] bool is_plain_text(std::string_view bytes);

/// Text that was copied from a web page has no-break spaces where the syntax needs plain ones.
[[nodiscard]] std::string with_plain_spaces(std::string_view text);

/// A record's bytes as UTF-8 with plain spaces, lasting as long as both arguments. Bytes that are
/// not UTF-8 are in `charset`; without one it is guessed, with a warning.
[[nodiscard]] std::string_view decode_text(std::string_view bytes, std::string_view charset,
                                           Fields&);

/// Removes the first line from `text` and returns it without its LF, CRLF or CR, and without a
/// byte-order mark, which files that were joined have in the middle.
std::string_view take_line(std::string_view& text);
/// The size, with its break, of the line at `from` in the window. Zero at the end of the file, and
/// when the window has grown larger than any record.
[[nodiscard]] std::size_t line_size(Input&, std::size_t from);

/// Copies its arguments and trims the text. Adds nothing if the text is blank.
void add_field(Fields&, std::string_view name, std::string_view text, std::string_view type = {});
/// Adds each part of `text` between any of `separators`.
void add_each(Fields&, std::string_view name, std::string_view text, std::string_view separators);

/// Whether `word` is among `words`, which single spaces part.
[[nodiscard]] bool is_listed(std::string_view word, std::string_view words);

/// "12-34" for "12 -- 34", whatever the dash.
[[nodiscard]] std::string page_range(std::string_view text);

}  // namespace latticegate::converters
