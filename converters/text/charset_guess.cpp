#include "converters/text/charset_guess.hpp"

#include <algorithm>
#include <array>
#include <memory>

#include <fmt/core.h>
#include <uchardet.h>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/npos.hpp"
#include "converters/text/decoder.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;

bool is_high(char c) { return static_cast<unsigned char>(c) >= 0x80; }

bool is_between(char c, unsigned char first, unsigned char last) {
    return static_cast<unsigned char>(c) >= first && static_cast<unsigned char>(c) <= last;
}

/// Whether `word` is in a list of words with a space after each.
bool is_listed(Text word, Text list) {
    const std::size_t at = word.empty() ? npos : list.find(std::string(word) + ' ');
    return at != npos && (at == 0 || list[at - 1] == ' ');
}

/// A library character set, in which an accent comes before its letter.
struct AccentSet {
    unsigned char first_accent;
    /// For each accent, the letters that usually bear it; after "|", those that now and then do.
    /// Empty for a byte that is not used.
    std::array<Text, 32> bearers;
    Text capitals, small_letters, signs;
};

constexpr Text any_letter = "|abcdefghijklmnopqrstuvwxyz";
constexpr Text grave = "aeiou|y", acute = "aeiouycnsz|gklmprw", circumflex = "aeiou|cghjswyz",
               tilde = "aeinouy", macron = "aeiou|glnry", breve = "aeiogu|y",
               dot_above = "ez|bcdfgimnpsty", diaeresis = "aeiouy", cedilla = "cst|egklnr",
               ogonek = "ae|iou", dot_below = "dhmnrstz|aeikluovy";

// clang-format off
constexpr AccentSet marc8{
    0xE0,
    {"aeiouy", grave, acute, circumflex, tilde, macron, breve, dot_above,
     diaeresis, "|cdeglnrstz", "au", "it|aekpz", "au|ehios", "|dgklt", "ou", "|mn",
     cedilla, ogonek, dot_below, "|dhstz", "|lr", "|h", "|dghiklnrstz", "st",
     "|o", "h", "|nt", "|gs", "", "", any_letter, ""},
    "\xA1\xA2\xA3\xA4\xA5\xA6\xAC\xAD",
    "\xB1\xB2\xB3\xB4\xB5\xB6\xB8\xBA\xBC\xBD\xC7",
    "\x88\x89\x8D\x8E\xA7\xA8\xA9\xAA\xAB\xAE\xB0\xB7\xB9\xC0\xC1\xC2\xC3\xC4\xC5\xC6\xC8"};

constexpr AccentSet iso5426{
    0xC0,
    {"|aeiouy", grave, acute, circumflex, tilde, macron, breve, dot_above,
     diaeresis, "aou|eiy", "au", "|dgklt", "|dgklt", "ou", "|ou", "cersz|dglnt",
     cedilla, "|o", "st", ogonek, "|lr", "h", dot_below, "|hstz",
     "|dghklnrstz", "|h", "|elnor", "|delnt", "", "|int", "|agsu", "|gs"},
    "\xE1\xE2\xE6\xE8\xE9\xEA\xEC",
    "\xF1\xF2\xF3\xF5\xF6\xF8\xF9\xFA\xFB\xFC",
    "\x88\x89\xA1\xA2\xA3\xA4\xA5\xA6\xA7\xA8\xA9\xAA\xAB\xAC\xAD\xAE\xAF\xB0\xB1\xB2\xB6\xB7\xB8"
    "\xB9\xBA\xBB\xBC\xBD\xBE\xBF"};
// clang-format on

/// How well a text reads in an AccentSet.
struct Fit {
    int usual = 0, possible = 0, odd = 0, impossible = 0;
    int western = 0;  // How many of the bytes make better sense in windows-1252.

    [[nodiscard]] int score() const { return 4 * usual + possible - 2 * odd - 5 * impossible; }
};

/// The count that the accent at the start of `text` adds to.
int& judge_accent(char before, Text text, const AccentSet& set, Fit& fit) {
    const auto is_accent = [&](char c) {
        return is_between(c, set.first_accent, set.first_accent + 31);
    };
    const Text bearers = set.bearers[static_cast<unsigned char>(text[0]) - set.first_accent];
    const std::size_t at = text.size() > 2 && is_accent(text[1]) ? 2 : 1;
    if (bearers.empty() || at >= text.size() || text[1] == text[0]) return fit.impossible;
    if (is_one_of(text[at], set.capitals) || is_one_of(text[at], set.small_letters)) {
        return fit.possible;
    }
    if (text.substr(at).starts_with("&#x")) return fit.possible;
    if (!is_letter(text[at])) return fit.impossible;
    const std::size_t place = bearers.find(static_cast<char>(text[at] | 0x20));
    if (place == npos) return fit.odd;
    // MARC-8's accents are small letters in windows-1252, which do not come before a capital.
    // Its caron is "é" there, which seldom follows a vowel.
    const bool telling =
        &set == &marc8 &&
        (is_upper(text[at]) ||
         (text[0] == '\xE9' && is_one_of(before, "aeou") && is_one_of(text[at], "crsz")) ||
         (text[0] == '\xE9' && before == 'i' && is_one_of(text[at], "cz")));
    return telling || place < bearers.find('|') ? fit.usual : fit.possible;
}

/// Whether `text` starts with what is common in windows-1252 and rare in the library sets:
/// "é" and other letters, where they have no usual reading as an accent, or "©" before a year.
bool looks_western(Text text, bool is_usual_accent) {
    if (text[0] == '\xA9') return text.size() > 2 && is_digit(text[2]);
    return !is_usual_accent &&
           is_one_of(text[0], "\xE1\xE2\xE3\xE4\xE7\xE8\xE9\xEA\xED\xF1\xF3\xF4\xF6\xFA");
}

Fit fit_of(Text text, const AccentSet& set) {
    Fit fit;
    for (auto i = find_beyond_ascii(text); i < text.size(); i = find_beyond_ascii(text, i + 1)) {
        const char c = text[i];
        const int usual_before = fit.usual;
        if (is_between(c, set.first_accent, set.first_accent + 31)) {
            ++judge_accent(i > 0 ? text[i - 1] : ' ', text.substr(i), set, fit);
        } else if (is_one_of(c, set.capitals)) {
            ++(i > 0 && is_lower(text[i - 1]) ? fit.odd : fit.possible);
        } else {
            const bool used = is_one_of(c, set.small_letters) || is_one_of(c, set.signs);
            ++(used ? fit.possible : fit.impossible);
        }
        if (looks_western(text.substr(i), fit.usual != usual_before)) ++fit.western;
    }
    return fit;
}

/// MARC-8, ISO 5426 or nothing. The one that is not expected has to show a usual accent.
Text accent_charset(Text text, const CharsetHints& hints) {
    // A caron, which is "é" in windows-1252, is at home in these.
    const bool has_carons = is_listed(hints.language, "cze slo slv hrv scr srp scc bos lit lav ");
    Text best;
    int best_score = 0;
    for (const auto& [name, set] :
         {std::pair{marc8_charset, &marc8}, {iso5426_charset, &iso5426}}) {
        const Fit fit = fit_of(text, *set);
        const bool expected = name == hints.expected;
        if (fit.usual == 0 && (!expected || (fit.western != 0 && !has_carons))) continue;
        const int score = fit.score() + (expected ? 1 : -fit.possible - 2 * fit.odd);
        if (score <= best_score) continue;
        best = name;
        best_score = score;
    }
    return best;
}

std::string detected_charset(Text text) {
    thread_local const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(),
                                                                                uchardet_delete);
    constexpr std::size_t enough = 16384;
    text = text.substr(0, enough);
    uchardet_reset(detector.get());
    uchardet_handle_data(detector.get(), text.data(), text.size());
    uchardet_data_end(detector.get());
    return ascii_lower(uchardet_get_charset(detector.get()));
}

/// The code pages of some languages. The first is the commonest.
struct Region {
    Text languages, charsets;

    [[nodiscard]] std::string usual() const {
        return std::string(charsets.substr(0, charsets.find(' ')));
    }
};

constexpr std::array latin_regions{
    Region{"pol cze slo slv hrv scr bos hun rum ", "windows-1250 iso-8859-2 "},
    Region{"tur ", "windows-1254 iso-8859-9 "},
    Region{"lit lav est ", "windows-1257 iso-8859-13 "},
    Region{"fre ger spa ita por dut cat dan nor swe fin ice ", "windows-1252 "},
};

constexpr std::array other_regions{
    Region{"rus ukr bel bul srp scc mac ", "windows-1251 koi8-r ibm866 iso-8859-5 "},
    Region{"gre grc ", "windows-1253 iso-8859-7 "},
    Region{"heb yid ", "windows-1255 "},
    Region{"ara per urd ", "windows-1256 iso-8859-6 "},
    Region{"chi ", "gb18030 big5 euc-tw "},
    Region{"jpn ", "shift_jis euc-jp "},
    Region{"kor ", "uhc euc-kr "},
    Region{"tha ", "tis-620 iso-8859-11 "},
};

/// A few words mislead a detector more often than a record misstates its language.
template <std::size_t size>
const Region* region_of(const std::array<Region, size>& regions, const CharsetHints& hints,
                        Text detected) {
    for (const Region& region : regions) {
        if (is_listed(hints.language, region.languages) ||
            is_listed(hints.other_language, region.languages)) {
            return &region;
        }
    }
    for (const Region& region : regions) {
        if (is_listed(detected, region.charsets)) return &region;
    }
    return nullptr;
}

auto count_between(Text text, unsigned char first, unsigned char last) {
    return std::count_if(text.begin(), text.end(),
                         [&](char c) { return is_between(c, first, last); });
}

std::string latin_code_page(Text text, const CharsetHints& hints) {
    // A few letters that Western languages have too are no reason to ask the detector.
    constexpr int few = 8;
    const bool is_plain =
        count_between(text, 0xC0, 0xFF) < few &&
        text.find_first_of("\x8C\x8F\x9D\x9F\xA3\xA5\xB1\xB3\xB6\xB9\xBC\xBE") == npos;
    const Region* region = region_of(latin_regions, hints, is_plain ? "" : detected_charset(text));
    if (region == nullptr) return "windows-1252";
    // The two Central European sets differ in a few letters, which only Windows has below 0xA0.
    const bool is_iso = region == latin_regions.data() && count_between(text, 0x80, 0x9F) == 0 &&
                        (text.find_first_of("\xA1\xA6\xAC\xB1\xB6\xBC") != npos ||
                         (text.find_first_of("\xA9\xAE\xB9\xBE") != npos &&
                          hints.language != "pol" && text.find_first_of("\xB3\xBF") == npos));
    return is_iso ? "iso-8859-2" : region->usual();
}

std::string other_code_page(Text text, const CharsetHints& hints) {
    std::string detected = detected_charset(text);
    const Region* region = region_of(other_regions, hints, detected);
    if (region != nullptr && is_listed(detected, region->charsets)) return detected;
    if (region != nullptr && region != other_regions.data()) return region->usual();
    // Most letters are small ones, and the two Cyrillic sets have the cases the other way round.
    const bool is_koi8 = count_between(text, 0xC0, 0xDF) > count_between(text, 0xE0, 0xFF);
    return is_koi8 ? "koi8-r" : "windows-1251";
}

}  // namespace

bool has_dense_high_bytes(Text text) {
    std::size_t all = 0, in_runs = 0;
    for (auto i = find_beyond_ascii(text); i < text.size(); i = find_beyond_ascii(text, i)) {
        std::size_t run = 0;
        for (; i < text.size() && is_high(text[i]); ++i) ++run;
        all += run;
        in_runs += run >= 4 ? run : 0;
    }
    return in_runs * 3 > all;
}

bool has_escape_sequence(Text text) {
    for (std::size_t at = text.find('\x1b'); at != npos && at + 1 < text.size();
         at = text.find('\x1b', at + 1)) {
        if (is_one_of(text[at + 1], "$(),-bgps")) return true;
    }
    return false;
}

std::string guess_charset(Text text, const CharsetHints& hints) {
    if (has_escape_sequence(text)) return std::string(marc8_charset);
    if (has_dense_high_bytes(text)) return other_code_page(text, hints);
    // Nothing else needs references for its letters.
    if (hints.expected == marc8_charset && has_character_reference(text))
        return std::string(marc8_charset);
    const Text accents = accent_charset(text, hints);
    if (!accents.empty()) return std::string(accents);
    // Short words and abbreviations make no long runs.
    const bool has_words = text.end() != std::search_n(text.begin(), text.end(), 3, true,
                                                       [](char c, bool) { return is_high(c); });
    return has_words && region_of(other_regions, hints, {}) != nullptr
               ? other_code_page(text, hints)
               : latin_code_page(text, hints);
}

bool is_damaged(Text text, Text charset) {
    if (!has_escape_sequence(text)) {
        return fit_of(text, charset == marc8_charset ? marc8 : iso5426).impossible != 0;
    }
    // East Asian characters have three bytes each, and a space one.
    constexpr Text east_asian = "\x1b$1";
    for (std::size_t at = text.find(east_asian); at != npos; at = text.find(east_asian, at + 1)) {
        Text run = text.substr(at + east_asian.size());
        run = run.substr(0, run.find('\x1b'));
        while (!run.empty() && (run[0] == ' ' || (run.size() >= 3 && run[1] != ' '))) {
            run.remove_prefix(run[0] == ' ' ? 1 : 3);
        }
        if (!run.empty()) return true;
    }
    return false;
}

std::string guess_warning(Text cause, Text charset) {
    return fmt::format("{}; read them as {}, which is a guess; set charset if that is wrong", cause,
                       charset);
}

}  // namespace latticegate::converters
