#include "lattice/text/likeness.hpp"

#include <algorithm>
#include <memory>
#include <new>

#include <libstemmer.h>

namespace latticegate::lattice {
namespace {

std::string stem(std::string_view word) {
    thread_local const std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> stemmer(
        sb_stemmer_new("english", "UTF_8"), sb_stemmer_delete);
    const sb_symbol* stem =
        stemmer ? sb_stemmer_stem(stemmer.get(), reinterpret_cast<const sb_symbol*>(word.data()),
                                  static_cast<int>(word.size()))
                : nullptr;
    if (stem == nullptr) throw std::bad_alloc();
    return {reinterpret_cast<const char*>(stem),
            static_cast<std::size_t>(sb_stemmer_length(stemmer.get()))};
}

std::string soundex(std::string_view word) {
    const auto latin = [](char c) { return c >= 'a' && c <= 'z'; };
    if (word.empty() || !std::all_of(word.begin(), word.end(), latin)) return std::string(word);
    // A vowel (0) parts two like consonants; h and w (-) do not.
    constexpr std::string_view groups = "0123012-02245501262301-202";
    std::string code(1, word[0]);
    char previous = groups[word[0] - 'a'];
    for (const char letter : word.substr(1)) {
        const char group = groups[letter - 'a'];
        if (group == '-') continue;
        if (group != '0' && group != previous) code += group;
        previous = group;
    }
    code.resize(4, '0');
    return code;
}

}  // namespace

std::string likeness_key(Likeness likeness, std::string_view word) {
    if (likeness == Likeness::stem) return stem(word);
    return likeness == Likeness::sound ? soundex(word) : std::string(word);
}

}  // namespace latticegate::lattice
