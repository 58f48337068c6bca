#include <algorithm>
#include <map>
#include <random>

#include <doctest/doctest.h>

#include "gateway/search/scan/term_walk.hpp"
#include "lattice/text/heading_key.hpp"

namespace latticegate::search {
namespace {

/// A server that files its terms by their bytes. Each is in one record.
struct Shelf {
    std::set<std::string> terms;
    std::size_t limit = 1000;  // Of one answer.
    bool refuses_more = false;

    [[nodiscard]] targets::TermList answer(const targets::Scan& scan) const {
        if (refuses_more && scan.count > limit) return {.failure = Error(Fault::diagnostic, "no")};
        auto at = terms.lower_bound(scan.term);
        for (std::size_t i = 0; i < scan.before && at != terms.begin(); ++i) --at;
        targets::TermList list;
        for (; at != terms.end() && list.terms.size() < std::min(limit, scan.count); ++at) {
            list.terms.emplace_back(*at, 1);
        }
        return list;
    }
};

ScanAnswer scan_of(const std::vector<Shelf>& shelves, const TermWindow& window) {
    std::vector<TermWalk> walks;
    walks.reserve(shelves.size());
    for (const Shelf& shelf : shelves) {
        TermWalk walk(window, {.term = window.start}, walks.size());
        while (const auto scan = walk.next()) walk.take(shelf.answer(*scan));
        walks.push_back(walk);
    }
    return merge_terms(window, walks);
}

std::string text_of(const std::vector<ScanTerm>& terms) {
    std::string text;
    for (const auto& [value, count] : terms) {
        text.append(value).append(":").append(count ? std::to_string(*count) : "?").append(" ");
    }
    return text;
}

std::set<std::string> numbers(int first, int end, int step) {
    std::set<std::string> terms;
    for (int i = first; i < end; i += step) terms.insert(std::to_string(i));
    return terms;
}

/// Merges single answers, each from a list of its own.
std::string merged(const std::vector<targets::TermList>& lists) {
    const TermWindow window{"", 0, 9};
    std::vector<TermWalk> walks;
    walks.reserve(lists.size());
    for (const targets::TermList& list : lists) {
        TermWalk walk(window, {}, walks.size());
        while (walk.next()) walk.take(list);
        walks.push_back(walk);
    }
    return text_of(merge_terms(window, walks).terms);
}

TEST_CASE("a merged window is a stretch of the whole merged list, whatever the servers' limits") {
    std::mt19937 random(5);
    for (int round = 0; round < 300; ++round) {
        std::vector<Shelf> shelves(3);
        std::map<std::string, std::size_t> all;
        for (Shelf& shelf : shelves) {
            for (auto left = random() % 60; left > 0; --left) {
                shelf.terms.insert(std::to_string(100 + (random() % 100)));
            }
            shelf.limit = random() % 2 == 0 ? 1000 : 10 + (random() % 5);
            shelf.refuses_more = random() % 4 == 0;
            for (const std::string& term : shelf.terms) ++all[term];
        }
        const TermWindow window{std::to_string(100 + (random() % 110)), random() % 20,
                                random() % 20, random() % 2 == 0};
        std::vector<ScanTerm> expected;
        for (auto at = std::make_reverse_iterator(all.lower_bound(window.start));
             at != all.rend() && expected.size() < window.before; ++at) {
            expected.insert(expected.begin(), {at->first, at->second});
        }
        const std::size_t before = expected.size();
        for (auto at = window.exclusive ? all.upper_bound(window.start)
                                        : all.lower_bound(window.start);
             at != all.end() && expected.size() < before + window.after; ++at) {
            expected.push_back({at->first, at->second});
        }
        CAPTURE(round);
        const ScanAnswer answer = scan_of(shelves, window);
        REQUIRE(text_of(answer.terms) == text_of(expected));
        REQUIRE(answer.before == before);
        REQUIRE_FALSE(answer.cut_short);
    }
}

TEST_CASE("a list that could not be read far enough ends the page, and no term is passed over") {
    const ScanAnswer answer =
        scan_of({{numbers(100, 900, 1), 3}, {numbers(100, 900, 50)}}, {"100", 0, 100});
    CHECK(answer.cut_short);
    REQUIRE(answer.terms.size() > 10);
    CHECK(answer.terms.back().value == std::to_string(99 + answer.terms.size()));
}

TEST_CASE("scanning on from the last term gets past a server that files accents after z") {
    const std::vector<Shelf> shelves{{{"apple", "pear", "zebra", "åland", "école"}},
                                     {{"fig", "zoo", "война", "мир"}}};
    std::string seen;
    TermWindow window{"", 0, 2, true};
    for (int page = 0; page < 10; ++page) {
        const ScanAnswer answer = scan_of(shelves, window);
        if (answer.terms.empty()) break;
        seen += text_of(answer.terms);
        window.start = lattice::heading_key(answer.terms.back().value);
    }
    CHECK(seen.ends_with("fig:1 pear:1 zebra:1 zoo:1 война:1 мир:1 "));
    CHECK(seen.find("apple") == seen.rfind("apple"));
}

TEST_CASE("spellings of one term are summed, and shown in the best form that is not rare") {
    CHECK(merged({{{{"MISERABLES", 3}}}, {{{"Misérables", 1}}}, {{{"miserables", {}}}}}) ==
          "Misérables:4 ");
    CHECK(merged({{{{"the", 500}, {"thé", 2}}}}) == "the:502 ");
    CHECK(merged({{{{"c", {}}, {"C++", 2}, {"--", 1}}}}) == "c:? C++:2 ");
}

TEST_CASE("a list that fails holds no other back") {
    CHECK(merged({{.failure = Error(Fault::timeout, "slow")}, {{{"a", 1}, {"b", 2}}}}) ==
          "a:1 b:2 ");
}

}  // namespace
}  // namespace latticegate::search
