// The rule language, and the engine on data.
#include <doctest/doctest.h>

#include "base/error.hpp"
#include "base/join.hpp"
#include "lattice/rules/translate.hpp"

namespace latticegate::rules {
namespace {

Value tree(Value::Tree entries) { return Value(std::move(entries)); }
Value list(Value::List items) { return Value(std::move(items)); }

std::string show(const Value& value) {
    if (value.type() == Value::Type::text) return '\'' + value.text() + '\'';
    if (value.is_scalar()) return value.as_text();
    std::string text;
    if (value.type() == Value::Type::list) {
        for (const Value& item : value.list()) text += show(item) + ' ';
        return '<' + text.substr(0, text.size() - 1) + '>';
    }
    for (const auto& [name, child] : value.tree()) text += name + '=' += show(child) + ' ';
    return '{' + text.substr(0, text.size() - 1) + '}';
}

std::shared_ptr<const RuleSet> load(const std::string& text, const std::string& lua,
                                    Problems& problems) {
    LoadOptions options;
    options.read = [&](const std::string& name, const std::string&) {
        if (name != "f.lua") throw Error(Fault::unreadable_input, "there is no file " + name);
        return SourceFile{name, lua};
    };
    return load_rules({{"x.rules", text}}, options, problems);
}

Translated run(const std::string& text, Value::Tree source, const std::string& lua = {}) {
    Problems problems;
    const auto set = load(text, lua, problems);
    throw_if_any(problems);
    return translate(*set, tree(std::move(source)));
}

std::string translated(const std::string& text, Value::Tree source, const std::string& lua = {}) {
    return show(run(text, std::move(source), lua).tree);
}

std::string problems_in(const std::string& text) {
    Problems problems;
    CHECK(load(text, "", problems) == nullptr);
    std::string all;
    for (const Problem& problem : problems) all += (all.empty() ? "" : "\n") + problem.text();
    return all;
}

TEST_CASE("the paper's car becomes its auto") {
    const char* rules = R"(use "f.lua"
table names: license = "id", price = "price"
table colours: blue = "b1"
rule c1: [A1 X]; lookup(names, A1) => A2 = lookup(names, A1); emit [A2 X]
rule c2: [lname L]; [fname F] => emit [owner concat(F, " ", L)]
rule c3: [lname L] => emit [owner L]
rule c4: [car-type T]; [year Y]
    => Make, Model = split_at(T, "-");   # Two results.
       emit [model concat(Model, "-", Short(Y))] and [make Make]
rule c5: [mileage M]; [unit U] => emit [mileage ToMiles(M, U)]
rule c6: [color C] => emit [color-code lookup(colours, C)]
rule c7: => emit [dealer "Ford 101"]
)";
    const char* lua =
        "function Short(year) return year:sub(-2) end\n"
        "function ToMiles(n, unit) return unit == 'km' and n * 5 // 8 or n end";
    CHECK(translated(rules,
                     {{"lname", "Smith"},
                      {"fname", "John"},
                      {"license", "4HQD973"},
                      {"price", 9000},
                      {"car-type", "ford-taurus"},
                      {"year", "1994"},
                      {"mileage", 80000},
                      {"unit", "km"},
                      {"color", "blue"}},
                     lua) ==
          "{owner='John Smith' id='4HQD973' price=9000 model='taurus-94' make='ford' mileage=50000 "
          "color-code='b1' dealer='Ford 101'}");
    CHECK(translated(rules, {{"lname", "Smith"}}, lua) == "{owner='Smith' dealer='Ford 101'}");
}

TEST_CASE("the paper's reference becomes its technical report") {
    const char* rules = R"(use "f.lua"
table names: id = "key", tr-no = "number", title = "title", inst = "institution"
rule r1: [A1 X]; lookup(names, A1) => A2 = lookup(names, A1); emit [A2 X]
rule r2: [authors.name[:] L] => emit [author Consolidate(L)]
rule r3: [date D] => M, Y = MonthYear(D); emit [month M] and [year Y]
rule r4: [kws.term[1:K] L]; K <= 3 => emit [keywords join(L, ", ")]
rule r5: not [tr-no N] => emit [number "to be assigned"]
)";
    const char* lua = R"(
function MonthYear(date) return date.month:sub(1, 3), tonumber(date.year) end
function Consolidate(names)
  local text
  for _, name in ipairs(names) do text = (text and text .. " and " or "") .. name.fname .. " " .. name.lname end
  return text
end)";
    const Value chang = tree({{"lname", "Chang"}, {"fname", "Kevin"}});
    const Value garcia = tree({{"lname", "Garcia-Molina"}, {"fname", "Hector"}});
    CHECK(translated(rules,
                     {{"id", "CG98"},
                      {"tr-no", "SIDL-WP-98-01"},
                      {"title", "Constraint Mapping"},
                      {"authors", tree({{"name", list({chang, garcia})}})},
                      {"inst", "Stanford Univ."},
                      {"date", tree({{"month", "January"}, {"year", "1998"}})},
                      {"kws", tree({{"term", list({"query translation", "data mapping"})}})}},
                     lua) ==
          "{key='CG98' number='SIDL-WP-98-01' title='Constraint Mapping' "
          "author='Kevin Chang and Hector Garcia-Molina' institution='Stanford Univ.' month='Jan' "
          "year=1998 keywords='query translation, data mapping'}");
    const Translated short_one = run(rules,
                                     {{"authors", tree({{"name", chang}})},
                                      {"kws", tree({{"term", list({"a", "b", "c", "d"})}})}},
                                     lua);
    CHECK(show(short_one.tree) ==
          "{author='Kevin Chang' keywords='a, b, c' number='to be assigned'}");
    CHECK(short_one.unused == std::vector<std::string>{"kws.term"});
}

TEST_CASE("only a strictly larger matching suppresses, and nothing suppresses an empty one") {
    const char* rules =
        "rule one: [a X] => emit [one X]\nrule two: [a X] => emit [two X]\n"
        "rule same: [a X] => emit [two X]\nrule both: [a X]; [b Y] => emit [both Y]\n"
        "rule over: [b X]; [c Y] => emit [over Y]\nrule always: => emit [always true]";
    CHECK(translated(rules, {{"a", 1}}) == "{one=1 two=1 always=true}");
    CHECK(translated(rules, {{"a", 1}, {"b", 2}, {"c", 3}}) == "{both=2 over=3 always=true}");
}

TEST_CASE("a subtree suppresses the terminals in it") {
    CHECK(
        translated(
            "rule part: [d.y Y] => emit [year Y]\nrule all: [d D] => emit [copy D] and [copy.z 0]",
            {{"d", tree({{"m", 1}, {"y", 2}})}}) == "{copy={m=1 y=2 z=0}}");
}

TEST_CASE("a tree is rebuilt from emitted paths") {
    const Value::Tree people{{"p", list({tree({{"l", "A"}, {"f", "a"}}), tree({{"l", "B"}}),
                                         tree({{"l", "C"}, {"f", "c"}})})}};
    CHECK(translated(
              "rule r: [p[I].l L]; [p[I].f F] => emit [x.q[I].name concat(F, L)] and [x.q[I].n I]",
              people) == "{x={q=<{name='aA' n=1} {name='cC' n=3}>}}");
    CHECK(translated("rule r: [p[2:].l L] => emit [q[:].name L]", people) ==
          "{q=<{name='B'} {name='C'}>}");
    CHECK(translated("rule r: [p[:].N L] => emit [N L]", people) ==
          "{l=<'A' 'B' 'C'> f=<'a' 'c'>}");
    CHECK(translated("rule r: [p.f F] => emit [given F]", people) == "{given=<'a' 'c'>}");
    CHECK(translated("rule r: [p[1:9].f L] => emit [n count(L)]", people) == "{n=2}");
}

TEST_CASE("a list stays a list, with its repeats") {
    const char* copy = "rule copy: [A X] => emit [A X]";
    CHECK(translated(copy, {{"one", list({"a"})}, {"two", list({"a", "a"})}}) ==
          "{one=<'a'> two=<'a' 'a'>}");
}

TEST_CASE("an element's attributes do not hide its text") {
    CHECK(translated("rule t: [t T] => emit [title T]\nrule l: [t.@lang L] => emit [language L]",
                     {{"t", tree({{"@lang", "en"}, {"#text", "Emma"}})}}) ==
          "{language='en' title='Emma'}");
}

TEST_CASE("constants, shared variables and absences restrict a matching") {
    CHECK(translated("rule r: [a X]; [b X]; [c 3] => emit [same X]",
                     {{"a", list({1, 2})}, {"b", "2"}, {"c", "3"}}) == "{same=<2>}");
    const char* alone =
        "rule r: [a X]; not other [a _]; not starts_with(X, \"z\") => emit [only X]";
    CHECK(translated(alone, {{"a", "x"}}) == "{only='x'}");
    CHECK(translated(alone, {{"a", "z"}}) == "{}");
    CHECK(translated(alone, {{"a", list({"x", "y"})}}) == "{}");
}

TEST_CASE("a function that fails or never ends costs only its matching") {
    const Translated result =
        run("use \"f.lua\"\nrule both: [a X]; [b Y] => emit [both Stuck(X)]\nrule one: [a X] => "
            "emit [one X]\n"
            "rule code: [c X] => Y = Half(X); emit [half Y]",
            {{"a", 1}, {"b", 2}, {"c", list({4, 3})}},
            "function Stuck() while true do end end\nfunction Half(n) if n % 2 == 0 then return n "
            "// 2 end end");
    CHECK(show(result.tree) == "{one=1 half=2}");
    REQUIRE(result.warnings.size() == 2);
    CHECK(result.warnings[0].starts_with("rule \"both\" is not applied: Stuck() failed: "));
    CHECK(result.warnings[1] == "rule \"code\" is not applied: Half() gave no value for \"3\"");
}

TEST_CASE("matching that would explode is capped, and a long list is not") {
    Value::List many;
    for (int i = 0; i < 20000; ++i) many.emplace_back(i);
    const Translated result =
        run("rule boom: [a X]; [a Y]; [a Z] => emit [x X]\n"
            "rule head: [a[1:K] L]; K <= 2 => emit [first L]",
            {{"a", list(many)}});
    CHECK(result.capped);
    CHECK(show(result.tree) == "{first=<0 1>}");
    CHECK(result.warnings ==
          std::vector<std::string>{"rule \"boom\" is not applied: it has too many ways to match; "
                                   "make its patterns more specific"});
    CHECK(run("rule copy: [a X] => emit [b X]", {{"a", list(many)}}).tree ==
          tree({{"b", list(many)}}));
}

TEST_CASE("every mistake is reported with its line and column") {
    CHECK(problems_in("rule a: [x X] => emit [y Y]\n\nrule b: [é X]\n  => emit [y conact(X)]") ==
          "x.rules:1:26: the variable Y is not bound by a pattern or an earlier statement; did you "
          "mean \"X\"?\n"
          "x.rules:4:14: unknown function \"conact\"; did you mean \"concat\"?");
    CHECK(
        problems_in("rule a: [é X] emit [y X]\nrule b: [x X] => emit [y \"open]") ==
        "x.rules:1:15: expected \";\" and another pattern or condition, or \"=>\", but found emit\n"
        "x.rules:2:32: expected a closing quote, but the line ends");
    const auto cause = [](const std::string& text) {
        const std::string problem = problems_in(text);
        return problem.substr(problem.find(' ') + 1, 28);
    };
    CHECK(cause("rule a: not [x X] => emit [y X]") == "the variable X is not bound ");
    CHECK(cause("rule a: [x X] => X = 1; emit [y X]") == "the variable X is already bo");
    CHECK(cause("rule a: [x X] => emit [y lower(X, X)]") == "lower() takes 1 argument, an");
    CHECK(cause("rule a: [x X] => A, B = lower(X); emit [y A]") == "this gives 1 value for 2 var");
    CHECK(cause("rule a: [x X] => emit [y book]") == "\"book\" is no table; text nee");
    CHECK(cause("rule a: [x[0] X] => emit [y X]") == "an index is a whole number, ");
    CHECK(cause("rule a: [x X] => emit [y X] or [z X]") == "\"or\" joins emissions only in");
    CHECK(cause("rule a: => emit [y 1]\nrule a: => emit [y 2]") == "line 1 already has a rule \"a");
    CHECK(cause("rule a: [x X]; matches(X, \"(\") => emit [y X]").starts_with("matches(): "));
    CHECK(cause("use \"gone.lua\"\nrule a: => emit [y F()]") == "there is no file gone.lua");
    CHECK(cause("use \"library:nmaes\"") == "the library has no \"library:");
    std::string deep = "rule a: => emit [y ";
    for (int i = 0; i < 5000; ++i) deep += "f(";
    CHECK(cause(deep) == "calls may be nested 32 deep");
}

}  // namespace
}  // namespace latticegate::rules
