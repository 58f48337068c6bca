#include "converters/text/decoder.hpp"

#include <algorithm>

#include "converters/text/transcoder.hpp"
#include "converters/text/utf8.hpp"
#include "lattice/text.hpp"

namespace latticegate::converters {
namespace {

bool is_non_sort_mark(char32_t c) { return c == 0x98 || c == 0x9C; }

/// Whether NFC keeps the character and never joins it to the one before: Latin, basic Cyrillic,
/// Hebrew and Arabic letters, and unified Han.
bool is_inert(char32_t c) {
    return c < 0x300 || (c >= 0x400 && c <= 0x482) ||
           (c >= 0x5D0 && c <= 0x64A && (c < 0x610 || c > 0x61A)) || (c >= 0x4E00 && c <= 0x9FFF);
}

}  // namespace

std::string_view Decoder::convert(std::string_view raw, bool keep_marks) {
    if (std::all_of(raw.begin(), raw.end(), [](char c) { return c >= ' ' && c <= '~'; }))
        return raw;
    std::string_view text = raw;
    if (mode_ == Mode::transcoded) {
        transcoded_.clear();
        replaced_ |= !transcoder_->convert(raw, transcoded_);
        text = transcoded_;
    }

    clean_.clear();
    bool composed = true;
    bool after_break = false;  // A line break and the indentation around it become one space.
    const auto keep = [&](std::string_view run) {
        while (after_break && run.starts_with(' ')) run.remove_prefix(1);
        after_break = after_break && run.empty();
        clean_ += run;
    };
    split_plain(text, {}, keep, [&](const Character& c) {
        if (is_space(c.code)) {
            if (!clean_.ends_with(' ')) clean_ += ' ';
            after_break = true;
        } else if (!is_control(c.code) || (keep_marks && is_non_sort_mark(c.code))) {
            keep(c.utf8);
            composed = composed && is_inert(c.code);
        }
    });
    if (!composed) clean_ = lattice::to_nfc(clean_);
    return clean_ == raw ? raw : clean_;
}

}  // namespace latticegate::converters
