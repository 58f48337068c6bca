#include "gateway/merge/articles.hpp"

#include "base/lists.hpp"
#include "base/split.hpp"

namespace latticegate::merge {
namespace {

struct Articles {
    std::string_view language;
    std::string_view common, ambiguous;  // Words between spaces.
};
constexpr Articles articles[] = {
    {"eng", "the a an", ""},
    {"fre", "le la les l", "un une"},
    {"ger", "der die das", "ein eine"},
    {"spa", "el la", "los las un una"},
    {"ita", "il la le l", "lo i gli un uno una"},
    {"por", "a", "o os as um uma"},
    {"dut", "", "de het een"},
};

bool has_word(std::string_view words, std::string_view word) {
    return contains(split(words, " "), word);
}

}  // namespace

bool is_article(std::string_view word, std::string_view language) {
    for (const Articles& entry : articles) {
        if (entry.language == language)
            return has_word(entry.common, word) || has_word(entry.ambiguous, word);
    }
    return false;
}

bool is_common_article(std::string_view word) {
    constexpr std::size_t longest = 3;  // Spares most titles the look-up.
    if (word.size() > longest) return false;
    for (const Articles& entry : articles) {
        if (has_word(entry.common, word)) return true;
    }
    return false;
}

}  // namespace latticegate::merge
