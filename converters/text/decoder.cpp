#include "converters/text/decoder.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/npos.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/text/transcoder.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::converters {
namespace {

/// The mark that opens or closes a non-sorting part, or nothing. UNIMARC systems often keep the
/// codes that the marks have in ISO 6630.
std::string_view non_sort_mark(char32_t c) {
    return c == 0x98 || c == 0x88 ? non_sort_begin : c == 0x9C || c == 0x89 ? non_sort_end : "";
}

/// Marks of writing direction, which hide the punctuation at the end of a title.
bool is_invisible(char32_t c) {
    return c == 0x200E || c == 0x200F || (c >= 0x202A && c <= 0x202E) || c == 0xFEFF;
}

/// The byte that Latin-1 or windows-1252 has for a character, or 0.
char western_byte(char32_t c) {
    constexpr std::u32string_view from_0x80 = U"€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";
    if (c <= 0xFF) return static_cast<char>(c);
    const std::size_t at = from_0x80.find(c);
    return at == npos ? '\0' : static_cast<char>(0x80 + at);
}

/// Undoes the reading of UTF-8 as a Western code page: "Ã©" is "é". False if `text` is not that.
bool undo_double_encoding(std::string_view text, std::string& out) {
    out.clear();
    char lead = 0;
    for (std::size_t at = 0; at < text.size();) {
        const Character c = first_character(text.substr(at));
        const char byte = western_byte(c.code);
        if (byte == 0) return false;
        if (c.code >= 0x80 && lead == 0) lead = byte;
        out += byte;
        at += c.size;
    }
    const Utf8Fit fit = fit_utf8(out);
    // One pair may be honest text, as in "CAFÉ’S", unless it gives a Latin letter or punctuation.
    return fit.bad == 0 &&
           (fit.good > 1 || is_one_of(lead, "\xC2\xC3\xC4\xC5\xC8\xCA\xCC\xE1\xE2"));
}

/// Cheap: whether a letter from "Â" on is followed by something else beyond ASCII.
bool may_be_doubled(std::string_view text) {
    for (std::size_t at = text.find('\xC3'); at != npos && at + 2 < text.size();
         at = text.find('\xC3', at + 2)) {
        if (is_one_of(text[at + 2], "\xC2\xC5\xC6\xCB\xE2")) return true;
    }
    return false;
}

struct Reference {
    std::size_t begin = npos, end = npos;
    char32_t code = 0;
    std::string_view accents;  // MARC-8 puts them first, so the transcoder hung them on the "&".
};

Reference next_reference(std::string_view text) {
    for (std::size_t at = text.find("#x"); at != npos; at = text.find("#x", at + 1)) {
        std::size_t start = at;
        while (start > 2 && is_one_of(text[start - 2], "\xCC\xCD")) start -= 2;
        std::string_view rest = text.substr(at + 2);
        const unsigned code = take_number<unsigned>(rest, 16).value_or(0);
        if (start == 0 || text[start - 1] != '&' || !rest.starts_with(';') || code > 0x10FFFF ||
            !is_xml_character(code)) {
            continue;
        }
        return {start - 1, text.size() - rest.size() + 1, code, text.substr(start, at - start)};
    }
    return {};
}

std::string without_references(std::string_view text) {
    std::string out;
    for (Reference found = next_reference(text); found.begin != npos;
         found = next_reference(text)) {
        out += text.substr(0, found.begin);
        lattice::append_utf8(out, found.code);
        out += found.accents;
        text.remove_prefix(found.end);
    }
    return out.append(text);
}

}  // namespace

bool has_character_reference(std::string_view text) { return next_reference(text).begin != npos; }

std::string_view Decoder::to_utf8(std::string_view raw) {
    std::string_view text = raw;
    if (mode_ == Mode::transcoded || (mode_ == Mode::mixed && !fit_utf8(raw).is_likely())) {
        transcoded_.clear();
        // MARC-8 and ISO 5426 would drop a line break, and so join two words.
        clean_.assign(raw);
        std::replace_if(clean_.begin(), clean_.end(), [](char c) { return is_space(c); }, ' ');
        replaced_ |= !transcoder_->convert(clean_, transcoded_);
        text = transcoded_;
    } else {
        while (!trusted_ && may_be_doubled(text) && undo_double_encoding(text, clean_)) {
            text = transcoded_.assign(clean_);
            undoubled_ = true;
        }
    }
    if (references_) text = transcoded_ = without_references(text);
    return text;
}

std::string_view Decoder::convert(std::string_view raw, bool keep_marks) {
    if (find_unprintable(raw) == raw.size() && (!references_ || raw.find('&') == npos)) return raw;
    const std::string_view text = to_utf8(raw);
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
        } else if (is_control(c.code)) {
            if (keep_marks) keep(non_sort_mark(c.code));
        } else if (keep_marks || !is_invisible(c.code)) {
            keep(c.utf8);
            composed = composed && lattice::is_inert(c.code);
        }
    });
    if (!composed) clean_ = lattice::to_nfc(clean_);
    return clean_ == raw ? raw : clean_;
}

}  // namespace latticegate::converters
