#include "lattice/filter.hpp"
#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

Verdict check(const Query& query, const std::vector<Value>& values) {
    return Filter(standard(), query).check(values, AttributeSet().set().reset(attr::abstract));
}

Verdict check_title(const Term& term, std::string_view title) {
    return check(has(attr::title, term), {{attr::book_title, title}});
}

TEST_CASE("the words of a term may lie in different values, and a phrase may not") {
    const std::vector<Value> record{{attr::title, "Pride"}, {attr::series_title, "Prejudice"}};
    CHECK(check(has(attr::title, "prejudice pride"), record) == Verdict::yes);
    CHECK(check(has(attr::title, "pride prejudice", Relation::phrase), record) == Verdict::no);
    CHECK(check(has(attr::series_title, "pride"), record) == Verdict::no);
    CHECK(check(has(attr::series_title, "pride prejudice", Relation::any), record) == Verdict::yes);
}

TEST_CASE("a record is dropped only when the answer is certainly no") {
    const std::vector<Value> record{{attr::title, "Emma"}, {attr::editor_name, "Smith", false}};
    const Query emma = has(attr::title, "emma"), whales = has(attr::abstract, "whales");
    CHECK(check(whales, record) == Verdict::unknown);
    CHECK(check(emma - whales, record) == Verdict::unknown);
    CHECK(check(emma | whales, record) == Verdict::yes);
    CHECK(check(whales - emma, record) == Verdict::no);
    CHECK(check(has(attr::editor_name, "smith"), record) == Verdict::unknown);
    CHECK(check(has(attr::editor_name, "jones"), record) == Verdict::no);
}

TEST_CASE("an apostrophe parts words, and a record that only might match stays either way") {
    CHECK(check_title({.text = "america"}, "America's game") == Verdict::yes);
    CHECK(check_title({.text = "americas"}, "America's game") == Verdict::unknown);
    CHECK(check_title({.text = "O'Brien"}, "Flann O’Brien") == Verdict::yes);
    CHECK(check_title({.text = "O'Brien"}, "Flann OBrien") == Verdict::unknown);
    CHECK(check_title({.text = "hashimi"}, "Hāshimīʹnizhād") == Verdict::unknown);
    CHECK(check_title({.text = "abd qur'an"}, "ʻAbd al-Qurʼān") == Verdict::yes);
    CHECK(check_title({.text = "O'Brien"}, "Brien, O.") == Verdict::no);
}

TEST_CASE("C++ is not C") {
    CHECK(check_title({.text = "C++"}, "The C++ language") == Verdict::yes);
    CHECK(check_title({.text = "C++"}, "The C language") == Verdict::no);
    CHECK(check_title({.text = "c"}, "The C++ language") == Verdict::yes);
}

TEST_CASE("a term without spaces is found inside a longer run") {
    CHECK(check_title({.text = "物語"}, "源氏物語") == Verdict::yes);
    CHECK(check_title({.text = "源氏*"}, "源氏") == Verdict::yes);
    CHECK(check_title({.text = "語物"}, "源氏物語") == Verdict::no);
}

TEST_CASE("whole values, anchors, masks, proximity, stems and sounds are checked") {
    const char* title = "The old man and the sea";
    CHECK(check_title({Relation::whole, "the old man and the SEA."}, title) == Verdict::yes);
    CHECK(check_title({Relation::whole, "the old man"}, title) == Verdict::no);
    CHECK(check_title({.text = "old", .at_start = true}, title) == Verdict::no);
    CHECK(check_title({.text = "sea", .at_end = true}, title) == Verdict::yes);
    CHECK(check_title({Relation::phrase, "*ld m?n"}, title) == Verdict::yes);
    CHECK(check_title({.relation = Relation::near, .text = "sea man", .distance = 3}, title) ==
          Verdict::yes);
    CHECK(check_title({.relation = Relation::near, .text = "sea man", .distance = 2}, title) ==
          Verdict::no);
    CHECK(
        check_title({.relation = Relation::near, .text = "sea man", .ordered = true, .distance = 3},
                    title) == Verdict::no);
    CHECK(check_title({.text = "seas", .likeness = Likeness::stem}, title) == Verdict::yes);
    CHECK(check_title({.text = "moon", .likeness = Likeness::sound}, title) == Verdict::yes);
}

TEST_CASE("an ISBN matches in either length, with or without hyphens") {
    const std::vector<Value> record{{attr::isbn, "0-14-143958-0 (pbk.)"}};
    CHECK(check(has(attr::isbn, "9780141439587"), record) == Verdict::yes);
    CHECK(check(has(attr::keywords, "0141439580"), record) == Verdict::yes);
    CHECK(check(has(attr::isbn, "014143*"), record) == Verdict::yes);
    CHECK(check(has(attr::isbn, "080442957X"), record) == Verdict::no);
}

TEST_CASE("dates compare at the precision that they have") {
    const auto dated = [](const char* bound, Relation relation, std::string_view date) {
        return check(has(attr::date, bound, relation), {{attr::publication_date, date}});
    };
    CHECK(dated("1990", Relation::greater, "c1991.") == Verdict::yes);
    CHECK(dated("1990", Relation::greater, "1990-12-31") == Verdict::no);
    CHECK(dated("1990-05", Relation::greater_or_equal, "1990") == Verdict::unknown);
    CHECK(dated("1990-05", Relation::less, "19900430") == Verdict::yes);
    CHECK(dated("1990", Relation::less, "[19--]") == Verdict::unknown);
}

}  // namespace
}  // namespace latticegate::lattice::test
