#include "gateway/sparql/unfolding/searches.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "gateway/sparql/unfolding/clue.hpp"

namespace latticegate::sparql {
namespace {

namespace attr = lattice::attr;
using lattice::Condition;
using Tree = lattice::Query;

constexpr std::size_t most_words_searched = 48;  // In one search.

std::size_t words_in(const Tree& query) {
    std::size_t count = 0;
    query.for_each_leaf([&count](const Condition& condition) {
        count += 1 + std::count(condition.term.text.begin(), condition.term.text.end(), ' ');
    });
    return count;
}

std::vector<Tree> split_search(const Tree& query, std::size_t room);

std::vector<Tree> split_any(const Tree& query, std::size_t room) {
    std::vector<Tree> batches;
    for (const Tree& child : query.children()) {
        for (const Tree& piece : split_search(child, room)) {
            if (batches.empty() || words_in(batches.back()) + words_in(piece) > room) {
                batches.push_back(piece);
            } else {
                batches.back() = Tree::any_of({batches.back(), piece});
            }
        }
    }
    return batches;
}

/// Keeps the small parts and splits the next. Leaving out the rest only widens the search.
std::vector<Tree> split_all(const Tree& query, std::size_t room) {
    std::vector<Tree> parts = query.children();
    std::stable_sort(parts.begin(), parts.end(),
                     [](const Tree& a, const Tree& b) { return words_in(a) < words_in(b); });
    Tree kept;
    auto next = parts.begin();
    for (; next + 1 != parts.end() && words_in(kept) + words_in(*next) <= room / 2; ++next)
        kept = Tree::all_of({kept, *next});
    std::vector<Tree> batches = split_search(*next, room - words_in(kept));
    for (Tree& batch : batches) batch = Tree::all_of({kept, batch});
    return batches;
}

std::vector<Tree> split_search(const Tree& query, std::size_t room) {
    if (query.children().empty() || words_in(query) <= room) return {query};
    return query.op() == lattice::Op::any_of ? split_any(query, room) : split_all(query, room);
}

/// A record's format is derived from codes, and few indexes hold the word that names it.
Tree without_format(const Tree& query) {
    const Tree rest = translate(query, [](const Condition& condition) {
        return condition.attribute == attr::format ? Tree() : Tree(condition);
    });
    return rest.is_everything() ? query : rest;
}

Tree from_word_starts(const Tree& query) {
    return translate(query, [](Condition condition) {
        if (condition.term.text.starts_with('*')) condition.term.text.erase(0, 1);
        return Tree(std::move(condition));
    });
}

}  // namespace

void add_searches(const lattice::Query& condition, std::vector<RecordSearch>& searches) {
    if (condition.is_nothing()) return;
    for (const Tree& batch : split_search(condition, most_words_searched)) {
        RecordSearch search{without_format(batch), from_word_starts(batch)};
        if (search.narrower == search.query) search.narrower.reset();
        add_once(searches, std::move(search));
    }
}

bool is_selective(const lattice::Lattice& lattice, const lattice::Query& query) {
    const auto if_selective = [&lattice](const Condition& condition) {
        const lattice::Kind kind = lattice[condition.attribute].kind;
        const bool is_broad = kind == lattice::Kind::date || kind == lattice::Kind::number ||
                              condition.attribute == attr::language ||
                              condition.attribute == attr::format;
        return is_broad ? Tree() : Tree(condition);
    };
    return !translate(query, if_selective).is_everything();
}

}  // namespace latticegate::sparql
