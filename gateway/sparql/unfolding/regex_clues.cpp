// Finds the texts that every match of a regular expression holds.
#include <algorithm>
#include <utility>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "gateway/sparql/unfolding/clue.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::sparql {
namespace {

/// A character, class, anchor or group.
struct Atom {
    enum class Kind : std::uint8_t { other, literal, start, end, edge };  // An edge of a word.

    Kind kind = Kind::other;
    std::string text;  // Of a literal.
    Clues clues;       // Of a group.

    [[nodiscard]] bool is_edge() const { return kind >= Kind::start; }
};

/// A class such as [eéÈ] is one letter to a catalogue.
Atom class_of(std::string_view members) {
    const auto has = [members](std::string_view part) {
        return members.find(part) != std::string_view::npos;
    };
    if (members.starts_with('^')) {
        const bool has_letters = has("\\p{L}") || has("\\pL"),
                   has_digits = has("\\p{N}") || has("\\pN");
        return {has("\\w") || (has_letters && has_digits) ? Atom::Kind::edge : Atom::Kind::other};
    }
    std::string letter;
    while (!members.empty()) {
        const Character c = first_character(members);
        const std::string folded = lattice::Words(c.utf8).joined();
        if (folded.empty() || (!letter.empty() && folded != letter)) return {};
        letter = folded;
        members.remove_prefix(c.size);
    }
    return {Atom::Kind::literal, letter};
}

class RegexReader {
public:
    RegexReader(std::string_view pattern, bool has_lines) : rest_(pattern), has_lines_(has_lines) {}

    Clues read() && {
        const Atom whole = alternatives();
        return is_understood_ && rest_.empty() ? whole.clues : Clues::everything();
    }

private:
    bool take(std::string_view text) {
        if (!rest_.starts_with(text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }

    std::string_view take_through(char last) {
        std::size_t size = 0;
        while (size < rest_.size() && rest_[size] != last) size += rest_[size] == '\\' ? 2 : 1;
        const std::string_view taken = rest_.substr(0, size);
        is_understood_ &= size < rest_.size() && size > 0;
        rest_.remove_prefix(std::min(size + 1, rest_.size()));
        return taken;
    }

    Atom character() {
        const Character c = first_character(rest_);
        rest_.remove_prefix(c.size);
        return {Atom::Kind::literal, std::string(c.utf8)};
    }

    Atom escaped() {
        if (take("p{") || take("P{")) return take_through('}'), Atom{};
        if (rest_.empty()) return {};
        Atom atom = character();
        if (!is_alphanumeric(atom.text[0])) return atom;
        if (is_one_of(atom.text[0], "bsWnrt")) return {Atom::Kind::edge};
        is_understood_ &= is_one_of(atom.text[0], "dDwS");
        return {};
    }

    Atom atom() {
        if (take("\\")) return escaped();
        if (take("[")) return class_of(take_through(']'));
        if (take(".") || take("(?i)")) return {};
        if (take("^")) return {has_lines_ ? Atom::Kind::edge : Atom::Kind::start};
        if (take("$")) return {has_lines_ ? Atom::Kind::edge : Atom::Kind::end};
        if (!take("(?:") && !take("(")) return character();
        is_understood_ &= !rest_.starts_with('?');
        Atom group = alternatives();
        is_understood_ &= take(")");
        return group;
    }

    /// Whether the atom before may be absent, and whether it may repeat.
    std::pair<bool, bool> quantifier() {
        bool may_lack = false, may_repeat = false;
        while (!rest_.empty() && is_one_of(rest_[0], "?*+{")) {
            may_repeat = true;
            if (take("{")) {
                const std::string_view counts = take_through('}');
                is_understood_ &= counts.find_first_not_of("0123456789,") == std::string_view::npos;
                may_lack |= counts.starts_with('0') || counts.starts_with(',');
            } else {
                may_lack |= rest_[0] != '+';
                rest_.remove_prefix(1);
            }
        }
        return {may_lack, may_repeat};
    }

    Atom sequence() {
        std::vector<Clues> clues;
        Clue run;
        const auto end_run = [&](const Atom& at) {
            run.closes = at.kind == Atom::Kind::end;
            run.ends_word = at.is_edge();
            if (!run.text.empty()) clues.emplace_back(run);
            run = {.opens = at.kind == Atom::Kind::start, .starts_word = at.is_edge()};
            clues.push_back(at.clues);
        };
        std::size_t atoms = 0, edges = 0;
        for (; !rest_.empty() && !is_one_of(rest_[0], "|)"); ++atoms) {
            Atom next = atom();
            const auto [may_lack, may_repeat] = quantifier();
            if (may_lack) next = {};
            edges += static_cast<std::size_t>(next.is_edge());
            run.text += next.text;
            if (next.kind != Atom::Kind::literal || may_repeat) end_run(next);
        }
        end_run({});
        const bool is_edge = atoms > 0 && edges == atoms;
        return {is_edge ? Atom::Kind::edge : Atom::Kind::other, {}, Clues::all_of(clues)};
    }

    Atom alternatives() {
        std::vector<Clues> branches;
        bool is_edge = true;
        do {
            const Atom branch = sequence();
            is_edge &= branch.is_edge();
            branches.push_back(branch.clues);
        } while (take("|"));
        return {is_edge ? Atom::Kind::edge : Atom::Kind::other, {}, Clues::any_of(branches)};
    }

    std::string_view rest_;
    bool has_lines_, is_understood_ = true;
};

}  // namespace

Clues matching(std::string_view pattern, std::string_view flags) {
    constexpr std::ptrdiff_t most_groups = 100;  // Bounds the recursion.
    if (is_one_of('q', flags)) return Clues({.text = std::string(pattern)});
    if (is_one_of('x', flags) || std::count(pattern.begin(), pattern.end(), '(') > most_groups)
        return Clues::everything();
    return RegexReader(pattern, is_one_of('m', flags)).read();
}

}  // namespace latticegate::sparql
