// Finds where filing starts in a title: past an article that the record marks or counts.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace latticegate::converters {

/// In bytes of `title`. `marked` is its beginning as the record has it, with any non-sort marks.
/// `count` is MARC's indicator of non-filing characters. Nothing if neither says.
[[nodiscard]] std::optional<std::size_t> filing_offset(std::string_view title,
                                                       std::string_view marked, char count);

/// `text` without the marks that some systems write as "<<The>>" or "¬The¬". The result lies in
/// `text` if there are none, else in `scratch`.
[[nodiscard]] std::string_view without_written_marks(std::string_view text, std::string& scratch);

}  // namespace latticegate::converters
