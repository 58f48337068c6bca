#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

const Schema bibdb{{{"py", attr::publication_date, can::number | can::range},
                    {"au", attr::author_name, text_abilities | can::sound},
                    {"ti", attr::title},
                    {"st", attr::series_title},
                    {"jt", attr::journal_title},
                    {"kw", attr::keywords}}};
const Schema titles{{{"ti", attr::title}}};

Query title(const char* text, Relation relation = Relation::all) {
    return has(attr::title, text, relation);
}
Query edition() { return has(attr::edition, "second"); }

TEST_CASE("the four operations apply in order") {
    const Query query =
        title("a") & has(attr::content, "b") & has(attr::editor_name, "c") & edition();
    const Plan plan = make_plan({standard(), query}, bibdb, nullptr, Mapping::closest);
    CHECK(show(plan) == "approximate: ti = a and (ti = b or jt = b) and kw = c");
    REQUIRE(plan.conditions.size() == 4);
    CHECK(plan.conditions[0].operation == Operation::equality);
    CHECK(plan.conditions[1].operation == Operation::specialization);
    CHECK(plan.conditions[2].operation == Operation::generalization);
    CHECK(plan.conditions[3].operation == Operation::ignorance);
    CHECK(plan.unchecked == (has(attr::editor_name, "c") & edition()));
}

TEST_CASE("complete prefers a covering ancestor to some descendants") {
    const Query query = has(attr::initiator, "x");
    CHECK(planned(bibdb, query) == "subset: au = x");
    CHECK(planned(bibdb, query, Mapping::complete) == "superset: kw = x");
    CHECK(planned({{{"au", attr::author_name}}}, query, Mapping::complete) == "subset: au = x");
    Schema declared = bibdb;
    declared.covered.set(attr::initiator);
    CHECK(planned(declared, query, Mapping::complete) == "exact: au = x");
}

TEST_CASE("the OR over fields is made for each word") {
    CHECK(planned(bibdb, has(attr::content, "a b")) ==
          "subset: (ti = a or jt = a) and (ti = b or jt = b)");
    CHECK(planned(bibdb, has(attr::content, "a b", Relation::phrase)) ==
          "subset: ti adj \"a b\" or jt adj \"a b\"");
    Schema together = titles;
    together.words_together = true;
    CHECK(planned(together, title("a, b")) == "exact: ti = \"a b\"");
}

TEST_CASE("a field does not cover its exceptions") {
    Schema schema{
        {{"ti", attr::title, text_abilities, {attr::series_title}}, {"kw", attr::keywords}}};
    CHECK(planned(schema, has(attr::series_title, "a")) == "superset: kw = a");
    CHECK(planned(schema, title("a")) == "subset: ti = a");
    schema.fields.push_back({"st", attr::series_title});
    CHECK(planned(schema, title("a")) == "exact: ti = a or st = a");
}

TEST_CASE("a word is not sent to a field that cannot hold it") {
    const Schema schema{{{"ti", attr::title}, {"bn", attr::isbn}}};
    CHECK(planned(schema, has(attr::keywords, "emma")) == "subset: ti = emma");
    CHECK(planned(schema, has(attr::isbn, "0141439580")) ==
          "exact: bn = 0141439580 or bn = 9780141439587");
}

TEST_CASE("a negated condition is never generalized") {
    CHECK(planned(bibdb, title("a") - has(attr::editor_name, "b")) == "superset: ti = a");
    CHECK(planned(bibdb, title("a") - has(attr::initiator, "b")) == "superset: ti = a not au = b");
    CHECK(planned(bibdb, title("a") - (title("b") - has(attr::editor_name, "c"))) ==
          "superset: ti = a not (ti = b not kw = c)");
}

TEST_CASE("an OR with a branch that cannot be sent is dropped whole, or reported as a subset") {
    CHECK(planned(bibdb, title("a") & (title("b") | edition())) == "superset: ti = a");
    CHECK(planned(bibdb, title("a") | edition()) == "subset: ti = a");
    CHECK(planned(bibdb, edition()) == "skipped:");
}

TEST_CASE("NOT is sent only beside something else") {
    CHECK(planned(bibdb, edition() - title("a")) == "skipped:");
    CHECK(planned(bibdb, title("b") & (edition() - title("a"))) == "superset: ti = b not ti = a");
    CHECK(planned(bibdb, title("b") | (Query::everything() - title("a"))) == "subset: ti = b");
}

TEST_CASE("a field that only stems is no lower bound for a plain word") {
    const Schema schema{{{"ti", attr::title, can::stem}, {"au", attr::initiator}}};
    const Term stemmed{.text = "a", .likeness = Likeness::stem};
    CHECK(planned(schema, title("a")) == "superset: ti = a");
    CHECK(planned(schema, has(attr::initiator, "b") - title("a")) == "superset: au = b");
    CHECK(planned(schema, has(attr::title, stemmed)) == "exact: ti = a");
    CHECK(planned(schema, has(attr::initiator, stemmed), Mapping::complete) == "subset: au = a");
    CHECK(planned(bibdb, has(attr::author_name, {.text = "a", .likeness = Likeness::sound})) ==
          "exact: au =/phonetic a");
}

TEST_CASE("what a field cannot do is widened") {
    const Term near{.relation = Relation::near, .text = "a b", .distance = 3};
    CHECK(planned(titles, title("ab*cd")) == "superset: ti = ab*");
    CHECK(planned(titles, title("*ab cd")) == "superset: ti = cd");
    CHECK(planned(titles, title("*ab")) == "subset: ti = ab");
    CHECK(planned(titles, title("a b", Relation::whole)) == "superset: ti adj \"a b\"");
    CHECK(planned(titles, has(attr::title, {.text = "a", .at_start = true})) == "superset: ti = a");
    CHECK(planned(titles, has(attr::title, near)) == "superset: ti = a and ti = b");
    CHECK(planned(titles, title("c") - has(attr::title, near)) ==
          "superset: ti = c not ti adj \"a b\"");
    CHECK(planned({{{"ti", attr::title, can::text}}}, title("a b", Relation::phrase)) ==
          "superset: ti = a and ti = b");
    CHECK(planned(titles, title("C++")) == "superset: ti = C++");
}

TEST_CASE("a bounded range becomes a list of years where a field has no ranges") {
    const Schema years{{{"py", attr::publication_date}}};
    const Query after = has(attr::publication_date, "1990", Relation::greater);
    const Query until = has(attr::publication_date, "1992", Relation::less_or_equal);
    CHECK(planned(bibdb, has(attr::publication_date, "1990-1992")) ==
          "exact: py >= 1990 and py <= 1992");
    CHECK(planned(years, after & until) == "exact: py = 1991 or py = 1992");
    CHECK(planned(years, after) == "skipped:");
}

TEST_CASE("a database without OR gets several searches") {
    Schema schema = titles;
    schema.has_or = false;
    CHECK(planned(schema, title("a") & title("b c", Relation::any)) ==
          "exact: ti = a and ti = b ; ti = a and ti = c");
    CHECK(planned(schema, title("a") - title("b") - title("c")) ==
          "exact: (ti = a not ti = b) not ti = c");
    Query wide = title("a");
    for (char c = 'b'; c < 'z'; ++c) {
        wide = wide & has(attr::title, {Relation::any, {c, '1', ' ', c, '2'}});
    }
    const Plan plan = make_plan({standard(), wide}, schema, nullptr, Mapping::closest);
    CHECK(plan.searches.size() == 32);
    CHECK(plan.fidelity == Fidelity::superset);
    CHECK(plan.unchecked == wide);
}

TEST_CASE("a database without NOT leaves it to the filter") {
    Schema schema = titles;
    schema.has_not = false;
    const Plan plan =
        make_plan({standard(), title("a") - title("b")}, schema, nullptr, Mapping::closest);
    CHECK(show(plan) == "superset: ti = a");
    CHECK(plan.unchecked == Query::everything() - title("b"));
}

}  // namespace
}  // namespace latticegate::lattice::test
