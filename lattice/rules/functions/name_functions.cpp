// Built-in functions that take personal names apart and put them in order.
#include <algorithm>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::rules {
namespace {

using Text = std::string_view;
using Parts = std::vector<std::string>;

/// "Beethoven, Ludwig van" has a particle. In "Le Guin, Ursula" it is part of the family name.
struct Name {
    std::string given, particle, family, suffix;
};

Parts parts_of(Text text, Text separators) {
    const std::vector<Text> parts = split_list(text, separators);
    return {parts.begin(), parts.end()};
}

Parts words_of(Text text) { return parts_of(text, " \t\r\n"); }

std::string spaced(std::span<const std::string> words) { return join_present(words, " "); }

/// In lower case only.
bool is_particle(Text word) {
    return is_among(word, {"af",  "al",    "av",  "bin", "da",  "das", "de",  "degli", "dei", "del",
                           "dem", "della", "den", "der", "des", "di",  "do",  "dos",   "du",  "el",
                           "ibn", "la",    "las", "le",  "los", "ten", "ter", "van",   "vom", "von",
                           "zu",  "zum",   "zur", "d'",  "'t",  "st.", "op",  "und"});
}

bool is_suffix(Text word) {
    if (word.ends_with('.')) word.remove_suffix(1);
    return is_among(ascii_lower(word), {"jr", "sr", "jnr", "snr", "ii", "iii", "iv"});
}

bool has_digit(Text text) { return text.find_first_of("0123456789") != Text::npos; }

/// Without what stands in brackets, as the fuller form does in "Eliot, T. S. (Thomas Stearns)".
std::string without_brackets(Text text) {
    std::string out;
    int depth = 0;
    for (const char c : text) {
        if (c == '(' || c == '[') ++depth;
        if (depth == 0) out += c;
        if ((c == ')' || c == ']') && depth > 0) --depth;
    }
    return out;
}

/// Drops dates, and the full stop that ends a heading unless it belongs to an initial.
Parts name_words(Text text) {
    Parts words = words_of(text);
    const auto date = std::find_if(words.begin(), words.end(), has_digit);
    if (date != words.end() && date != words.begin() &&
        is_among(date[-1], {"b.", "d.", "ca.", "fl.", "active", "approximately", "born", "died"})) {
        words.erase(date - 1, words.end());
    } else {
        words.erase(date, words.end());
    }
    if (words.empty() || is_suffix(words.back()) || !words.back().ends_with('.')) return words;
    const lattice::Words pieces(words.back());
    std::size_t first = 0;
    const Text last = pieces.empty() ? Text(" ") : pieces[pieces.size() - 1];
    (void)lattice::next_character(last, first);
    if (first < last.size()) words.back().pop_back();
    return words;
}

Name from_inverted(const Parts& family, std::span<const std::string> given) {
    std::size_t end = given.size();
    while (end > 0 && is_particle(given[end - 1])) --end;
    return {spaced(given.first(end)), spaced(given.subspan(end)), spaced(family)};
}

Name from_direct(std::span<const std::string> words) {
    // "Van Morrison" starts with a given name, and "de Gaulle" does not.
    const auto joins_family = [&](std::size_t i) {
        return is_particle(i == 0 ? words[i] : ascii_lower(words[i]));
    };
    std::size_t particle = 0;
    while (particle + 1 < words.size() && !joins_family(particle)) ++particle;
    std::size_t family = particle;
    while (family + 1 < words.size() && is_particle(words[family])) ++family;
    return {spaced(words.first(particle)), spaced(words.subspan(particle, family - particle)),
            spaced(words.subspan(family))};
}

std::optional<Name> parse(const Call& call) {
    std::vector<Parts> segments;
    std::string suffix;
    for (const std::string& segment : parts_of(without_brackets(call.text(0)), ",")) {
        Parts words = name_words(segment);
        // What follows the dates is a role, such as "author".
        if (words.empty() && !segments.empty()) break;
        const bool alone = segments.empty() && words.size() == 1;
        if (!words.empty() && !alone && is_suffix(words.back())) {
            suffix = words.back();
            words.pop_back();
        }
        if (!words.empty()) segments.push_back(std::move(words));
    }
    if (segments.empty()) return std::nullopt;
    Name name =
        segments.size() == 1 ? from_direct(segments[0]) : from_inverted(segments[0], segments[1]);
    name.suffix = suffix;
    return name;
}

std::string whole_family(const Name& name) {
    return join_present({name.particle, name.family}, name.particle.ends_with('\'') ? "" : " ");
}

Results name_parts(const Call& call) {
    const auto name = parse(call);
    if (!name) return {};
    return {whole_family(*name), name->given.empty() ? Value() : Value(name->given)};
}

Results invert_name(const Call& call) {
    const auto name = parse(call);
    if (!name) return {};
    if (name->given.empty()) return {join_present({whole_family(*name), name->suffix}, ", ")};
    return {join_present(
        {name->family, join_present({name->given, name->particle}, " "), name->suffix}, ", ")};
}

Results direct_name(const Call& call) {
    const auto name = parse(call);
    if (!name) return {};
    return {
        join_present({join_present({name->given, whole_family(*name)}, " "), name->suffix}, ", ")};
}

/// The first letter with its accents, and a full stop. Empty if there is no letter.
std::string initial(Text word) {
    using lattice::CharacterClass;
    std::string out;
    for (std::size_t at = 0; at < word.size();) {
        const char32_t c = lattice::next_character(word, at);
        const CharacterClass kind = lattice::classify(c);
        const bool accent = kind == CharacterClass::mark || kind == CharacterClass::ignored;
        const bool letter = kind == CharacterClass::letter || kind == CharacterClass::unspaced;
        if (!out.empty() && !accent) break;
        if (!out.empty() || letter) lattice::append_utf8(out, c);
    }
    return out.empty() ? out : out + '.';
}

Results initials(const Call& call) {
    Parts all;
    for (const std::string& word : parts_of(without_brackets(call.text(0)), " \t\r\n,")) {
        if (is_particle(word) || is_suffix(word) || has_digit(word)) continue;
        Parts halves = parts_of(word, "-");
        for (std::string& half : halves) {
            Parts letters = parts_of(half, ".");
            for (std::string& letter : letters) letter = initial(letter);
            half = spaced(letters);
        }
        all.push_back(join_present(halves, "-"));
    }
    const std::string out = spaced(all);
    return out.empty() ? Results{} : Results{out};
}

}  // namespace

std::vector<Builtin> name_functions() {
    return {
        {"name_parts", 1, 1, name_parts, 2},
        {"invert_name", 1, 1, invert_name},
        {"direct_name", 1, 1, direct_name},
        {"initials", 1, 1, initials},
    };
}

}  // namespace latticegate::rules
