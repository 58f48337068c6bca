// Tells from bytes alone which character set they are in.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace latticegate::converters {

inline constexpr std::string_view marc8_charset = "marc-8", iso5426_charset = "iso5426";

/// What is known of a text besides its bytes.
struct CharsetHints {
    std::string_view expected;  // marc8_charset or iso5426_charset, if the format calls for it.
    std::string_view language, other_language;  // MARC's codes, of the item and of its record.
};

/// The likeliest character set of a text that is not UTF-8, as Transcoder names it. Slow for a code
/// page, and unsure if the text has only a few bytes beyond ASCII.
[[nodiscard]] std::string guess_charset(std::string_view text, const CharsetHints& = {});

/// Whether a text in MARC-8 or ISO 5426 has bytes that mean nothing there. Transcoder passes over
/// most of those without a sign.
[[nodiscard]] bool is_damaged(std::string_view text, std::string_view charset);

/// Whether most bytes beyond ASCII stand in runs, as they do in any script but Latin.
[[nodiscard]] bool has_dense_high_bytes(std::string_view text);

/// Whether the text switches script as MARC-8 does.
[[nodiscard]] bool has_escape_sequence(std::string_view text);

/// The warning for a text that was read in a guessed character set.
[[nodiscard]] std::string guess_warning(std::string_view cause, std::string_view charset);

}  // namespace latticegate::converters
