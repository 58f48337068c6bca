#include "gateway/targets/sql/connection.hpp"

#include <algorithm>

#include "base/utf8.hpp"
#include "converters/text/transcoder.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::targets::sql {

std::string decoded(std::string_view stored, const std::string& charset) {
    std::string text(stored);
    std::replace_if(text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, ' ');
    if (is_utf8(text)) return text;
    // No guess from the bytes: a value is too short for one, and must read the same every time.
    if (charset == "utf-8" || (charset.empty() && fit_utf8(text).is_likely())) {
        return lattice::to_nfc(text);
    }
    std::string converted;
    converters::Transcoder::cached(charset.empty() ? usual_charset : charset)
        .convert(text, converted);
    return converted;
}

}  // namespace latticegate::targets::sql
