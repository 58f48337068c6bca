#include "converters/read/plain_text.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/read/input.hpp"
#include "converters/record.hpp"
#include "converters/text/charset_guess.hpp"
#include "converters/text/transcoder.hpp"

namespace latticegate::converters {
namespace {

constexpr const char* western = "windows-1252";

std::string_view without_mark(std::string_view text) {
    return text.substr(text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
}

bool is_binary(char c) {
    // DOS ends a file with 0x1A, and ISO 2022 switches sets with 0x1B.
    return static_cast<unsigned char>(c) < ' ' && !is_one_of(c, "\t\n\v\f\r\x1a\x1b");
}

/// Keeps what is UTF-8, since files that were pasted together mix the two.
std::string from_western(std::string_view bytes) {
    std::string text;
    while (!bytes.empty()) {
        const Character next = first_character(bytes);
        if (next.valid) {
            text += next.utf8;
        } else {
            Transcoder::cached(western).convert(bytes.substr(0, next.size), text);
        }
        bytes.remove_prefix(next.size);
    }
    return text;
}

}  // namespace

bool is_plain_text(std::string_view bytes) {
    return std::none_of(bytes.begin(), bytes.end(), is_binary);
}

std::string_view text_head(std::string_view head) {
    // Text that was pasted from a PDF has the odd control character.
    const auto controls =
        static_cast<std::size_t>(std::count_if(head.begin(), head.end(), is_binary));
    return controls > 1 + head.size() / 100 ? std::string_view() : without_mark(head);
}

std::string with_plain_spaces(std::string_view text) {
    constexpr std::string_view no_break = "\u00A0";
    if (text.find(no_break) == npos || !is_utf8(text)) return std::string(text);
    std::string plain;
    for (std::size_t at = text.find(no_break); at != npos; at = text.find(no_break)) {
        plain.append(text.substr(0, at)).append(" ");
        text.remove_prefix(at + no_break.size());
    }
    return plain.append(text);
}

std::string_view decode_text(std::string_view bytes, std::string_view charset, Fields& fields) {
    if (is_utf8(bytes) && (charset.empty() || !has_escape_sequence(bytes))) {
        return fields.keep(with_plain_spaces(bytes));
    }
    std::string name(charset), text;
    if (name.empty()) {
        // A few accented letters are too little to guess from.
        name = has_dense_high_bytes(bytes) ? guess_charset(bytes) : western;
        fields.warn(guess_warning("the text is not UTF-8", name));
        if (name == western) return fields.keep(with_plain_spaces(from_western(bytes)));
    }
    bool is_whole = true;
    // MARC-8 and ISO 5426 have no line breaks.
    while (!bytes.empty()) {
        is_whole = Transcoder::cached(name).convert(take_line(bytes), text) && is_whole;
        text += '\n';
    }
    if (!is_whole) fields.warn("replaced bytes that the character set does not have");
    return fields.keep(with_plain_spaces(text));
}

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(line.size());
    if (!text.empty()) text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
    return without_mark(line);
}

std::size_t line_size(Input& input, std::size_t from) {
    while (from <= max_record_bytes) {
        std::string_view rest = input.window().substr(from);
        const std::size_t before = rest.size();
        take_line(rest);
        // A break at the very end may be the first half of a CRLF.
        if (!rest.empty() || before > max_record_bytes || !input.more())
            return before - rest.size();
    }
    return 0;
}

void add_field(Fields& fields, std::string_view name, std::string_view text,
               std::string_view type) {
    text = trim(text);
    if (text.empty()) return;
    fields.list.push_back(
        {.name = fields.keep(name), .data = fields.keep(text), .type = fields.keep(type)});
}

void add_each(Fields& fields, std::string_view name, std::string_view text,
              std::string_view separators) {
    for (const std::string_view part : split(text, separators)) {
        add_field(fields, name, part);
    }
}

bool is_listed(std::string_view word, std::string_view words) {
    if (word.empty()) return false;
    for (std::size_t at = words.find(word); at != npos; at = words.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) {
            return true;
        }
    }
    return false;
}

std::string page_range(std::string_view text) {
    std::string range;
    while (!text.empty()) {
        const Character next = first_character(text);
        text.remove_prefix(next.size);
        if (next.code == U'-' || (next.code >= U'‐' && next.code <= U'―') || next.code == U'−') {
            while (range.ends_with(' ') || range.ends_with('-')) range.pop_back();
            range += '-';
        } else if (next.code != U' ' || !range.ends_with('-')) {
            range += next.utf8;
        }
    }
    return range;
}

}  // namespace latticegate::converters
