#include "gateway/targets/patterns/alphabet.hpp"

#include <map>
#include <vector>

#include <fmt/format.h>

#include "base/error.hpp"
#include "gateway/protocols/charset.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::targets::patterns {
namespace {

constexpr char32_t end_of_ascii = 0x80;

std::string utf8_of(char32_t c) {
    std::string text;
    lattice::append_utf8(text, c);
    return text;
}

std::string in_class(char32_t c) {
    constexpr std::string_view special = "\\[]^-", blanks = "\t\n\r", names = "tnr";
    const std::string text = utf8_of(c);
    if (const std::size_t at = blanks.find(text); at != std::string_view::npos) {
        return {'\\', names[at]};
    }
    return special.find(text) != std::string_view::npos ? '\\' + text : text;
}

std::string as_byte(char32_t c) { return fmt::format("\\u{:04X}", static_cast<unsigned>(c)); }

/// What stands between the brackets. No range reaches `end_of_ranges`.
std::string class_body(const Characters& characters, std::string (*spell)(char32_t) = in_class,
                       char32_t end_of_ranges = 0x110000) {
    std::string body;
    for (auto at = characters.begin(); at != characters.end();) {
        const char32_t first = *at;
        char32_t last = first;
        while (++at != characters.end() && *at == last + 1 && *at < end_of_ranges) ++last;
        body += spell(first);
        if (last > first + 1) body += '-';
        if (last > first) body += spell(last);
    }
    return body;
}

/// Empty if the character set lacks it.
std::string encode(const std::string& character, const std::string& charset) {
    if (lattice::to_nfc(character) != character) return {};  // It would be encoded as another.
    try {
        return protocols::encode_query(character, charset);
    } catch (const Error&) {
        return {};
    }
}

/// The same, remembered: every pattern asks for the same few hundred marks and letters.
std::string encoded(char32_t c, const std::string& charset) {
    constexpr std::size_t most_kept = 10'000;
    thread_local std::map<std::pair<char32_t, std::string>, std::string> known;
    if (known.size() > most_kept) known.clear();
    const auto [entry, is_new] = known.try_emplace({c, charset});
    if (is_new) entry->second = encode(utf8_of(c), charset);
    return entry->second;
}

std::string one_of_bytes(const Characters& characters, const std::string& charset) {
    std::map<std::string, Characters> endings;  // By the bytes before the last.
    for (const char32_t c : characters) {
        for (const std::string& bytes : {utf8_of(c), encoded(c, charset)}) {
            if (bytes.empty()) continue;
            std::string start;
            for (std::size_t i = 0; i + 1 < bytes.size(); ++i) {
                start += as_byte(static_cast<unsigned char>(bytes[i]));
            }
            endings[start].insert(static_cast<unsigned char>(bytes.back()));
        }
    }
    std::vector<std::string> choices;
    choices.reserve(endings.size());
    for (const auto& [start, last] : endings) {
        choices.push_back(fmt::format("{}[{}]", start, class_body(last, as_byte)));
    }
    return fmt::format("({})", fmt::join(choices, "|"));
}

}  // namespace

std::string Alphabet::one_of(const Characters& characters) const {
    if (characters.empty()) return std::string(never);
    if (storage == Storage::unicode) return '[' + class_body(characters) + ']';
    if (storage == Storage::bytes) return one_of_bytes(characters, charset);
    Characters held = characters;
    std::erase_if(held, [this](char32_t c) { return encoded(c, charset).empty(); });
    // Beyond ASCII, such a set has an order of its own.
    return held.empty() ? std::string(never) : '[' + class_body(held, in_class, end_of_ascii) + ']';
}

std::string Alphabet::none_of(const Characters& characters, bool nor_east_asian) const {
    if (storage == Storage::unicode) {
        constexpr std::string_view east_asian = "ぁ-ゖァ-ヺ一-龥가-힣";
        return fmt::format("[^{}{}]", class_body(characters), nor_east_asian ? east_asian : "");
    }
    return "[^" + class_body({characters.begin(), characters.lower_bound(end_of_ascii)}) + ']';
}

}  // namespace latticegate::targets::patterns
