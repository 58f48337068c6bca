#include "gateway/merge/matching/lexicon.hpp"

#include <algorithm>
#include <array>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {
namespace {

Token phrase_token(std::string_view text) {
    thread_local lattice::Words words;
    words.assign(text);
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < words.size(); ++i) hash = mix(hash, token_of(words[i]));
    return to_token(hash);
}

class Lexicon {
public:
    Lexicon() {
        const std::string name = "matching/words.toml";
        Problems problems;
        const Setting file = Setting::parse(shipped_file(name).value_or(""), name, problems);
        for (const Setting& list : file.entries()) {
            std::uint32_t line = 0;
            for (const Setting* item : list.items()) {
                add(list.key(), item->text().value_or(""), ++line);
            }
        }
        throw_if_any(problems);
        std::sort(placeholders_.begin(), placeholders_.end());
    }

    [[nodiscard]] const Word& find(Token token) const { return slots_[place(token)]; }
    [[nodiscard]] bool has_placeholder(Token token) const {
        return std::binary_search(placeholders_.begin(), placeholders_.end(), token);
    }

private:
    void add(std::string_view list, std::string_view text, std::uint32_t line) {
        if (list == "placeholders") return placeholders_.push_back(phrase_token(text));
        constexpr std::array<std::string_view, 6> traits{"stop",      "filler",   "part",
                                                         "companion", "nameless", "printing"};
        const lattice::Words words(text);
        for (std::size_t i = 0; i < words.size(); ++i) {
            Word& word = slots_[place(token_of(words[i]))];
            word.token = token_of(words[i]);
            if (list == "numbers") word.number = line;
            for (std::size_t bit = 0; bit < traits.size(); ++bit) {
                if (list == traits[bit]) word.traits |= static_cast<std::uint8_t>(1U << bit);
            }
        }
    }

    [[nodiscard]] std::size_t place(Token token) const {
        std::size_t at = token % slots_.size();
        while (slots_[at].token != 0 && slots_[at].token != token) at = (at + 1) % slots_.size();
        return at;
    }

    std::array<Word, 2048> slots_{};  // Several times the number of words.
    std::vector<Token> placeholders_;
};

const Lexicon& lexicon() {
    static const Lexicon shipped;
    return shipped;
}

bool has_digit(std::string_view word) { return std::any_of(word.begin(), word.end(), is_digit); }

std::uint32_t number_in(std::string_view text) {
    constexpr std::array<std::string_view, 10> endings{"",  "st", "nd", "rd",  "th",
                                                       "d", "e",  "er", "eme", "re"};
    std::string_view rest = text;
    const std::uint32_t number = take_number<std::uint32_t>(rest).value_or(0);
    return contains(endings, rest) ? number : 0;
}

}  // namespace

Word look_up(std::string_view text) {
    const Token token = token_of(text);
    if (!text.empty() && is_digit(text.front())) return {token, number_in(text)};
    const Word& known = lexicon().find(token);
    return {token, known.number, known.traits};
}

bool is_respelling(std::string_view a, std::string_view b) {
    if (a.size() > b.size()) std::swap(a, b);
    if (has_digit(a) || has_digit(b)) {
        const auto is_typed_for = [](char x, char y) {
            return (x == 'l' ? '1' : x) == (y == 'l' ? '1' : y);
        };
        return b.size() == 4 &&
               (a.size() == 2 ? b.ends_with(a)
                              : std::equal(a.begin(), a.end(), b.begin(), b.end(), is_typed_for));
    }
    const auto head =
        static_cast<std::size_t>(std::mismatch(a.begin(), a.end(), b.begin()).first - a.begin());
    if (head == a.size()) return head >= 3;
    if (b.size() < 5) return false;
    a.remove_prefix(head);
    b.remove_prefix(head);
    while (!a.empty() && a.back() == b.back()) {
        a.remove_suffix(1);
        b.remove_suffix(1);
    }
    return b.size() <= 1 ||
           (b.size() <= 3 && std::is_permutation(a.begin(), a.end(), b.begin(), b.end()));
}

bool is_slip(std::uint32_t a, std::uint32_t b) {
    for (; a != b && a % 10 == b % 10; b /= 10) a /= 10;
    if (a == b || a == 0 || b == 0) return false;
    return a / 10 == b / 10 ||
           (a / 100 == b / 100 && a % 10 == b / 10 % 10 && b % 10 == a / 10 % 10);
}

bool is_placeholder(std::string_view title) {
    constexpr std::size_t longest = 32;
    return title.size() <= longest && lexicon().has_placeholder(phrase_token(title));
}

}  // namespace latticegate::merge
