#include "converters/text/transcoder.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/core.h>
#include <yaz/yaz-iconv.h>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/reader.hpp"
#include "converters/text/charset_guess.hpp"

namespace latticegate::converters {
namespace {

yaz_iconv_t open_charset(std::string_view name) {
    // To iconv an empty name is the locale's, and "/" starts options.
    const bool plain = !name.empty() && std::all_of(name.begin(), name.end(), [](char c) {
        return is_alphanumeric(c) || is_one_of(c, "-_.:");
    });
    return plain ? yaz_iconv_open("UTF-8", std::string(name).c_str()) : nullptr;
}

void close_charset(void* handle) { yaz_iconv_close(static_cast<yaz_iconv_t>(handle)); }

/// Converts as much as one buffer holds, and returns YAZ's error, or 0. Null input flushes.
int step(void* handle, char** in, std::size_t* in_left, std::string& out) {
    auto* const converter = static_cast<yaz_iconv_t>(handle);
    std::array<char, 1024> buffer;
    char* end = buffer.data();
    std::size_t room = buffer.size();
    const bool failed = yaz_iconv(converter, in, in_left, &end, &room) == std::string::npos;
    out.append(buffer.data(), end);
    return failed ? yaz_iconv_error(converter) : 0;
}

}  // namespace

std::string_view utf16_encoding(std::string_view bytes) {
    if (bytes.size() < 2) return {};
    if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
    return {};
}

bool is_known_charset(std::string_view name) {
    return std::unique_ptr<void, void (*)(void*)>(open_charset(name), close_charset) != nullptr;
}

Transcoder::Transcoder(std::string_view charset) : handle_(open_charset(charset), close_charset) {
    if (!handle_) {
        throw Error(
            Fault::bad_record,
            fmt::format("unknown character set \"{}\"; convert the text to UTF-8", charset));
    }
    if (charset == marc8_charset) fill_table();
}

void Transcoder::fill_table() {
    std::vector<Tabled> table(256);
    for (unsigned byte = ' '; byte < table.size(); ++byte) {
        std::string out;
        if (!convert(std::string{static_cast<char>(byte), 'a'}, out) || out.size() < 2) continue;
        const bool is_accent = !out.ends_with('a');
        table[byte] = {out.substr(is_accent ? 1 : 0, out.size() - 1), is_accent};
    }
    table_ = std::move(table);
}

bool Transcoder::convert_by_table(std::string_view text, std::string& out) const {
    constexpr std::size_t most_accents = 4;
    const auto entry = [&](std::size_t at) -> const Tabled& {
        return table_[static_cast<unsigned char>(text[at])];
    };
    for (std::size_t done = 0;;) {
        const std::size_t start = find_unprintable(text, done);
        out += text.substr(done, start - done);
        if (start == text.size()) return true;
        std::size_t letter = start;
        while (letter < text.size() && entry(letter).is_accent) ++letter;
        if (letter == text.size() || entry(letter).text.empty() || letter - start > most_accents)
            return false;
        out += entry(letter).text;
        for (std::size_t accent = start; accent < letter; ++accent) out += entry(accent).text;
        done = letter + 1;
    }
}

Transcoder& Transcoder::cached(std::string_view charset) {
    thread_local std::map<std::string, Transcoder, std::less<>> opened;
    const auto found = opened.find(charset);
    if (found != opened.end()) return found->second;
    return opened.emplace(charset, Transcoder(charset)).first->second;
}

std::string_view Transcoder::convert_piece(std::string_view text, std::string& out) {
    while (!text.empty()) {
        char* in = const_cast<char*>(text.data());
        std::size_t left = text.size();
        const int error = step(handle_.get(), &in, &left, out);
        text.remove_prefix(text.size() - left);
        if (error == 0 || error == YAZ_ICONV_EINVAL) break;
        if (error == YAZ_ICONV_E2BIG) continue;
        reset(out);
        out += replacement_character;
        replaced_ = true;
        text.remove_prefix(std::min<std::size_t>(1, text.size()));
    }
    return text;
}

bool Transcoder::convert(std::string_view text, std::string& out) {
    replaced_ = false;
    const std::size_t before = out.size();
    if (!table_.empty() && convert_by_table(text, out)) return true;
    out.resize(before);
    // What looks like the start of a longer sequence may be one stray byte before good text.
    while (!(text = convert_piece(text, out)).empty()) {
        reset(out);
        out += replacement_character;
        replaced_ = true;
        text.remove_prefix(1);
    }
    reset(out);
    return !replaced_;
}

void Transcoder::reset(std::string& out) { step(handle_.get(), nullptr, nullptr, out); }

}  // namespace latticegate::converters
