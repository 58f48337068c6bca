#include "gateway/catalog/index/slots.hpp"

#include "lattice/text/likeness.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::catalog {
namespace {

bool is_word(std::string_view token) {
    return token != layout::boundary && !token.starts_with(layout::variant_mark);
}

}  // namespace

bool is_token(std::string_view word) {
    const std::size_t mask = word.find_first_of("*?");
    return mask == std::string_view::npos || (mask > 0 && word.substr(mask) == "*");
}

TokenPattern masked_tokens(std::string_view mark, const std::string& pattern) {
    if (is_token(pattern)) return {std::string(mark) + pattern};
    const auto fits = [pattern, marked = mark.size()](std::string_view token) {
        token.remove_prefix(marked);
        return is_word(token) && lattice::fits_mask(pattern, token);
    };
    return {std::string(mark) + pattern.substr(0, pattern.find_first_of("*?")), fits};
}

TokenPattern like_tokens(lattice::Likeness likeness, const std::string& key) {
    const auto is_like = [likeness, key](std::string_view token) {
        return is_word(token) && lattice::likeness_key(likeness, token) == key;
    };
    // A soundex code keeps a word's first letter, and a stem all but its own last two: "dying" has
    // the stem "die".
    const bool is_stem = likeness == lattice::Likeness::stem && key.size() > 2;
    return {key.substr(0, is_stem ? key.size() - 2 : 1), is_like};
}

SlotReader::SlotReader(Connection& connection, const Checkpoint& checkpoint)
    : connection_(connection),
      checkpoint_(checkpoint),
      match_(connection, "SELECT rowid FROM words WHERE words MATCH ? AND rowid > ?"),
      common_(connection, "SELECT last, slots FROM common_words WHERE token = ?") {}

void SlotReader::for_each_token(const TokenPattern& pattern,
                                const std::function<void(const std::string&)>& visit) {
    if (!pattern.test) return visit(pattern.prefix);
    Statement tokens(connection_, "SELECT term FROM vocabulary WHERE term >= ?");
    for (tokens.with(pattern.prefix);
         tokens.step() && tokens.text(0).starts_with(pattern.prefix);) {
        if (pattern.test(tokens.text(0))) visit(std::string(tokens.text(0)));
    }
}

}  // namespace latticegate::catalog
