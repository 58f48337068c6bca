#include "gateway/merge/summary.hpp"

#include <algorithm>
#include <utility>

namespace latticegate::merge {
namespace {

using converters::Description;
using converters::Record;

constexpr std::size_t most_consulted = 32;  // Members that vote on a field.

bool is_richer(const Record& a, const Record& b) {
    return std::pair(is_marc(a.syntax()), a.size()) > std::pair(is_marc(b.syntax()), b.size());
}

/// A title in capitals is a last resort.
std::pair<bool, std::size_t> fullness(const std::string& title) {
    return {std::any_of(title.begin(), title.end(), [](char c) { return c >= 'a' && c <= 'z'; }),
            title.size()};
}

/// The value that most members give, or the richest member's of those that tie.
template <typename Value>
void take_majority(const std::vector<Description>& members, Value Description::* field,
                   Description& best) {
    std::ptrdiff_t most = 0;
    for (const Description& member : members) {
        if (member.*field == Value{}) continue;
        const auto votes = std::count_if(members.begin(), members.end(), [&](const auto& other) {
            return other.*field == member.*field;
        });
        if (votes <= most) continue;
        most = votes;
        best.*field = member.*field;
    }
}

void take_fullest(const Description& member, Description& best) {
    if (fullness(member.title) > fullness(best.title)) best.title = member.title;
    // One list names authors and editors alike where another tells them apart.
    if (member.authors.size() + member.editors.size() > best.authors.size() + best.editors.size()) {
        best.authors = member.authors;
        best.editors = member.editors;
    }
    if (member.abstract.size() > best.abstract.size()) best.abstract = member.abstract;
    if (member.journal.size() > best.journal.size()) best.journal = member.journal;
    if (member.pages.size() > best.pages.size()) best.pages = member.pages;
}

}  // namespace

converters::Item summarize(std::span<const Record> members) {
    if (members.size() == 1) return {members.front(), converters::describe(members)};
    std::vector<Record> records(members.begin(), members.end());
    std::stable_sort(records.begin(), records.end(), is_richer);
    Description best = converters::describe(records);
    std::vector<Description> each;
    for (std::size_t i = 0; i < std::min(records.size(), most_consulted); ++i) {
        take_fullest(each.emplace_back(converters::describe({&records[i], 1})), best);
    }
    take_majority(each, &Description::year, best);
    take_majority(each, &Description::publisher, best);
    take_majority(each, &Description::language, best);
    return {records.front(), std::move(best), records};
}

}  // namespace latticegate::merge
