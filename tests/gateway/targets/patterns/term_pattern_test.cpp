#include <doctest/doctest.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include "gateway/targets/patterns/term_pattern.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/term_matcher.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::targets::patterns {
namespace {

namespace attr = lattice::attr;
using lattice::Match;
using lattice::Relation;
using lattice::Term;
using Texts = std::vector<std::string>;

/// Each pattern lies on its side of what the filter says. Returns the values on which one differs.
Texts check_bounds(lattice::AttributeId attribute, const Term& term, const Texts& values) {
    const lattice::Lattice& lattice = *lattice::Lattice::standard();
    const RE2 upper(term_pattern(lattice, attribute, term, Side::upper, {}), RE2::Quiet);
    const RE2 lower(term_pattern(lattice, attribute, term, Side::lower, {}), RE2::Quiet);
    REQUIRE((upper.ok() && lower.ok()));
    const lattice::TermMatcher matcher(lattice, {attribute, term});
    Texts inexact;
    for (const std::string& value : values) {
        INFO(to_string(term), " in ", value);
        const lattice::Words words(value);
        const lattice::SplitValue split{value, &words};
        const Match match = matcher.match({&split, 1});
        const bool above = RE2::PartialMatch(value, upper), below = RE2::PartialMatch(value, lower);
        if (match != Match::none) CHECK(above);
        if (below) CHECK(match != Match::none);
        if (above != (match != Match::none) || (match == Match::strict && !below)) {
            inexact.push_back(value);
        }
    }
    return inexact;
}

const Texts titles{"Émile",
                   "E\u0301mile",
                   "the last MILE.",
                   "smile",
                   "Straße",
                   "STRASSE",
                   "Strase",
                   "Æsop's ﬁnest",
                   "Łódź",
                   "O'Brien",
                   "OBrien",
                   "O’Brien",
                   "Saʻdī",
                   "t\ufe20s\ufe21ar",
                   "Война и мир",
                   "Мировая",
                   "ΟΔΥΣΣΕΥΣ",
                   "Οδυσσεύς",
                   "東京物語",
                   "東の京",
                   "한국 문학",
                   "ガラス",
                   "カ\u3099ラス",
                   "שָׁלוֹם",
                   "كِتَاب",
                   "हिन्दी साहित्य",
                   "ภาษาไทย",
                   "\u0098The \u009cHobbit",
                   "Ｈｏｂｂｉｔ",
                   "hob\u00adbit",
                   "Henry Ⅷ",
                   "C++ (2nd)",
                   "a.b",
                   "axb",
                   "U.S.A."};

TEST_CASE("the pattern of a word finds what the filter does, in any script or form") {
    for (const std::string& title : titles) {
        for (const auto& word : split_term(*lattice::Lattice::standard(), attr::title, title)) {
            const std::string text = lattice::to_nfc(word.text());
            if (text.ends_with('+')) continue;  // The planner knows that signs are widened.
            const std::string folded = lattice::Words(text).joined();
            for (const Term& term :
                 {Term{.text = text}, Term{.text = text + '*'}, Term{.text = '*' + text},
                  Term{Relation::phrase, folded}, Term{Relation::whole, text}}) {
                std::ignore = check_bounds(attr::title, term, titles);
            }
        }
    }
}

TEST_CASE("the pattern of a word in a script with spaces is exact") {
    for (const char* word :
         {"mile", "emile", "strasse", "stras*", "*se", "aesop", "finest", "lodz", "obrien", "tsar",
          "мир", "οδυσσευς", "שלום", "كتاب", "hobbit", "viii"}) {
        CHECK(check_bounds(attr::title, {.text = word}, titles) == Texts{});
    }
}

TEST_CASE("a long run of letters that ligatures can spell keeps its pattern short") {
    const Term term{.text = std::string(200, 's')};
    CHECK(term_pattern(*lattice::Lattice::standard(), attr::title, term, Side::upper, {}).size() <
          400'000);
    CHECK(check_bounds(attr::title, term, {term.text, term.text + 's'}).empty());
}

TEST_CASE("a standard number is found with any hyphens") {
    CHECK(check_bounds(attr::isbn, {.text = "0141439580"},
                       {"0-14-143958-0 (pbk.)", "0 14 143958 0", "0141439580", "01414395801"})
              .empty());
}

TEST_CASE("a range of digits matches its numbers and no others") {
    for (const auto& [first, last] :
         {std::pair{0, 999}, {7, 7}, {95, 105}, {100, 899}, {123, 654}}) {
        const RE2 range(digits_between(fmt::format("{:03}", first), fmt::format("{:03}", last)));
        for (int number = 0; number < 1000; ++number) {
            CHECK(RE2::FullMatch(fmt::format("{:03}", number), range) ==
                  (number >= first && number <= last));
        }
    }
}

TEST_CASE("comparisons of years and numbers agree with the filter") {
    const Texts years{"1989", "1990", "c1991.", "[1990?]", "0800", "2024"};
    const Texts volumes{"9", "10", "v. 011", "12a", "100", "XIV", "0"};
    for (const Relation relation :
         {Relation::less, Relation::less_or_equal, Relation::greater, Relation::greater_or_equal}) {
        CHECK(check_bounds(attr::publication_date, {relation, "1990"}, years).empty());
        CHECK(check_bounds(attr::publication_date, {relation, "1990-05"}, years).empty());
        CHECK(check_bounds(attr::volume, {relation, "11"}, volumes).empty());
        CHECK(check_bounds(attr::volume, {relation, "0"}, volumes).empty());
    }
}

}  // namespace
}  // namespace latticegate::targets::patterns
