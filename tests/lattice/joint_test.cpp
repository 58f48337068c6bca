// Rules in queries, and the rule library.
#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

const Schema catalogue{{{"au", attr::initiator}, {"ti", attr::title}, {"kw", attr::keywords}}};
const std::string names =
    "rule name: [family-name L]; [given-name F] => emit [\"au\" adj concat(L, \", \", F)]\n"
    "rule surname: [family-name L] => emit [\"au\" L]\n";

Plan plan_with(const std::string& text, const Query& query, Mapping mapping = Mapping::closest,
               const Schema& schema = catalogue) {
    Problems problems;
    const auto set =
        rules::load_rules({{"x.rules", text}}, {rules::Purpose::queries, &standard()}, problems);
    throw_if_any(problems);
    return make_plan({standard(), query}, schema, set.get(), mapping);
}

std::string sent(const std::string& text, const Query& query, Mapping mapping = Mapping::closest) {
    return show(plan_with(text, query, mapping));
}

Query family(const char* text) { return has(attr::family_name, text); }
Query given(const char* text) { return has(attr::given_name, text); }
Query title_with(const std::string& text) { return has(attr::title, text.c_str()); }

TEST_CASE("a rule takes its conditions together, and the lattice takes the rest") {
    const Plan plan = plan_with(names, family("(Austen)") & title_with("emma") & given("Jane"));
    CHECK(show(plan) == "superset: au adj \"Austen, Jane\" and ti = emma");
    CHECK(plan.unchecked == (family("(Austen)") & given("Jane")));
    CHECK(plan.conditions[2].operation == Operation::rule);
    CHECK(plan.conditions[2].rules == std::vector<std::string>{"name"});
    REQUIRE(plan.rules.size() == 1);
    CHECK(plan.rules[0].conditions ==
          std::vector<std::string>{"family-name = \"(Austen)\"", "given-name = Jane"});
    CHECK(plan.rules[0].emitted == "au adj \"Austen, Jane\"");
}

TEST_CASE("an AND goes into an OR only where a rule spans them") {
    CHECK(sent(names,
               family("b") & (given("e") | given("a")) & (title_with("x") | title_with("y"))) ==
          "superset: (au adj \"b, e\" or au adj \"b, a\") and (ti = x or ti = y)");
    CHECK(sent(names, family("b") & (title_with("x") | given("e") | title_with("y"))) ==
          "superset: au adj \"b, e\" or (au = b and (ti = x or ti = y))");
    CHECK(sent(names, (family("b") | given("e")) & title_with("x")) ==
          "superset: (au = b or au = e) and ti = x");
    CHECK(sent(names,
               family("b") & (title_with("x") | (title_with("y") & (given("e") | given("a"))))) ==
          "superset: ((au adj \"b, e\" or au adj \"b, a\") and ti = y) or (au = b and ti = x)");
}

TEST_CASE("past the cap the conditions are mapped one by one, and the plan says so") {
    Query families = Query::nothing(), givens = Query::nothing();
    for (const char* word : {"a", "b", "c", "d", "e", "f"}) {
        families = families | family(word);
        givens = givens | given(word);
    }
    const Plan plan = plan_with(names, families & givens);
    CHECK(show(plan) == "superset: au = a or au = b or au = c or au = d or au = e or au = f");
    REQUIRE(plan.notes.size() == 1);
    CHECK(plan.notes[0].find("too many alternatives") != std::string::npos);
}

TEST_CASE("under NOT only exact rules apply") {
    const Query query = title_with("x") - (family("a") & given("j"));
    CHECK(sent(names, query) == "superset: ti = x");
    CHECK(sent("exact " + names, query) == "exact: ti = x not au adj \"a, j\"");
    CHECK(sent(names, title_with("x") - (title_with("y") - (family("a") & given("j")))) ==
          "superset: ti = x not (ti = y not (au = a and au = j))");
}

TEST_CASE("a rule is not exact for a condition that says more than its pattern") {
    const char* rule = "exact rule r: [edition E] => emit [\"ed\" E]";
    CHECK(sent(rule, has(attr::edition, "second")) == "exact: ed = second");
    CHECK(sent(rule, has(attr::edition, "second", Relation::whole)) == "superset: ed = second");
    CHECK(sent(rule, has(attr::edition, "a b", Relation::any)) == "skipped:");
    CHECK(sent(rule, has(attr::edition, {.text = "a", .likeness = Likeness::stem})) == "skipped:");
}

TEST_CASE("a truncated term reaches only functions that keep its meaning") {
    CHECK(sent(names, family("aust*") & given("jane")) == "superset: au = aust* and au = jane");
    const Plan plan =
        plan_with("rule r: [given-name F] => emit [\"au\" initials(F)]", given("*ane"));
    CHECK(plan.notes[0] == "rule \"r\" is not applied: initials() cannot take a truncated term");
}

TEST_CASE("a rule that fails leaves its conditions to the lattice, and says why") {
    const Plan plan = plan_with("rule r: [title T] => emit [isbn isbn13(T)]", title_with("emma"));
    CHECK(show(plan) == "exact: ti = emma");
    CHECK(plan.notes == std::vector<std::string>{
                            "rule \"r\" is not applied: isbn13() gave no value for \"emma\""});
}

TEST_CASE("an empty head adds to the whole query, and a default yields to any mention") {
    const char* rules =
        "rule books: => emit [\"type\" \"book\"]\n"
        "rule english: not [language L] => emit [\"ln\" \"eng\"]\n";
    CHECK(sent(rules, title_with("a") | title_with("b")) ==
          "exact: (ti = a or ti = b) and type = book and ln = eng");
    CHECK(sent(rules, title_with("a") - has(attr::language, "fre")) ==
          "superset: ti = a and type = book");
    CHECK(sent(rules, has(attr::edition, "x")) == "skipped:");
}

TEST_CASE("a rule does not use a field that the database refused") {
    const Schema schema = without(catalogue, {"au", Refusal::whole_field});
    CHECK(show(plan_with(names, family("a") & given("j"), Mapping::closest, schema)) ==
          "superset: kw = a and kw = j");
}

TEST_CASE("a field that shared its attribute with a refused one is no longer complete") {
    const Schema two{{{"t1", attr::title}, {"t2", attr::title}, {"kw", attr::keywords}}};
    const Schema schema = without(two, {"t2", Refusal::whole_field});
    CHECK(planned(schema, title_with("a")) == "subset: t1 = a");
    CHECK(planned(schema, title_with("a"), Mapping::complete) == "superset: kw = a");
}

TEST_CASE("rules for a database must name attributes") {
    Problems problems;
    (void)rules::load_rules({{"x", "rule r: [titel T]; [dc.creator C] => emit [zz9 T]"}},
                            {rules::Purpose::queries, &standard()}, problems);
    REQUIRE(problems.size() == 2);
    CHECK(problems[0].text() == "x:1:10: unknown attribute \"titel\"; did you mean \"title\"?");
    CHECK(problems[1].text() == "x:1:44: unknown attribute \"zz9\"; put a native field in quotes");
}

TEST_CASE("the library's names") {
    const char* use = "use \"library:names\"";
    CHECK(sent(use, family("austen") & given("jane")) == "approximate: au adj \"austen jane\"");
    CHECK(sent(use, family("austen") & given("jane"), Mapping::complete) ==
          "superset: au = austen and au = jane");
    CHECK(sent(use, family("a") & given("b") & family("c")) ==
          "superset: au = a and au = b and au = c");
    CHECK(sent(use, has(attr::initiator, "jane austen", Relation::phrase)) ==
          "exact: au adj \"jane austen\" or au adj \"austen jane\"");
}

TEST_CASE("the library's ISBNs, years and journals") {
    const Query isbn = has(attr::isbn, "9780141439587");
    CHECK(plan_with("use \"library:isbn\"", isbn).rules.size() == 1);
    const std::string hyphenated = sent("use \"library:isbn-hyphens\"", isbn);
    for (const char* form : {"= 0-14-143958-0", "= 978-0-14-143958-7", "= 0141439580"}) {
        CHECK(hyphenated.find(form) != std::string::npos);
    }
    const char* years = "use \"library:years\"";
    CHECK(sent(years, has(attr::publication_date, "1990")) == "approximate: kw = 1990");
    CHECK(sent(years, has(attr::publication_date, "1990-1991")) ==
          "approximate: kw = 1990 or kw = 1991");
    CHECK(
        sent(years, has(attr::publication_date, "1990-") & has(attr::publication_date, "-1991")) ==
        "approximate: kw = 1990 or kw = 1991");
    CHECK(sent("use \"library:journal\"", has(attr::journal_title, "nature") &
                                              has(attr::volume, "171") & has(attr::number, "4")) ==
          "superset: kw = nature and kw = 171 and kw = 4");
}

}  // namespace
}  // namespace latticegate::lattice::test
