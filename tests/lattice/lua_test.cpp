#include <atomic>
#include <random>
#include <thread>

#include <lua5.4/lua.hpp>

#include "tests/lattice/functions.hpp"

namespace latticegate::rules::test {
namespace {

Function load_f(const std::string& source) {
    Problems problems;
    const std::vector<Function> functions = load_lua({{"f.lua", source}}, problems);
    throw_if_any(problems);
    return named(functions, "F");
}

std::string run(const std::string& body, const Results& arguments = {}) {
    return outcome(load_f("function F(a, b)\n" + body + "\nend"), arguments);
}

std::string problem_of(const std::string& source) {
    Problems problems;
    (void)load_lua({{"first.lua", "x = 1"}, {"f.lua", source}}, problems);
    return problems.empty() ? "" : problems.front().text();
}

bool has(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
}

TEST_CASE("the global functions of all the files are offered, and nothing else") {
    Problems problems;
    const auto functions = load_lua(
        {{"a.lua", "\xEF\xBB\xBFlocal function hidden() end function B() return A('x') end"},
         {"b.lua", "A = string.upper n = 1"}},
        problems);
    CHECK(problems.empty());
    REQUIRE(functions.size() == 2);
    CHECK(outcome(named(functions, "B")) == "'X'");
}

TEST_CASE("values keep their types on the way to Lua and back") {
    const Value tree(Value::Tree{{"b", list({1, 2.5})}, {"a", Value(true)}});
    CHECK(run("return a, #a.b, math.type(b), b", {tree, INT64_MAX}) ==
          "{a=true b=[1 2.5r]} 2 'integer' 9223372036854775807");
    CHECK(run("return {}, {[1990] = 'x', k = 1}, nil, 4 / 2") == "[] {1990='x' k=1} none 2r");
    CHECK(run("") == "none");
    CHECK(run("local t = {1} return {t, t}") == "[[1] [1]]");
    CHECK(run("return lg.isbn13(a), lg.name_parts('Jane Austen')", {"0141439580"}) ==
          "'9780141439587' 'Austen' 'Jane'");
    CHECK(outcome(
              load_f("local t = {Blue = 'b1'} function F() return lg.lookup(t, 'blue'), t end")) ==
          "'b1' {Blue='b1'}");
}

TEST_CASE("a result that rules cannot hold is an error") {
    CHECK(run("return 0 / 0") == "error: f.lua:1: a number is infinite or NaN");
    CHECK(has(run("return ('é'):sub(1, 1)"), "not UTF-8"));
    CHECK(has(run("return F"), "cannot use a function"));
    CHECK(has(run("return {[true] = 1}"), "neither text nor a whole number"));
    CHECK(has(run("local t = {} t.t = {t} return t"), "contains itself"));
    CHECK(has(run("local t = {} for i = 1, 500 do t = {t} end return t"), "nested"));
    CHECK(run("local t = {} for i = 1, 60 do t = {t, t} end return t").starts_with("error"));
    CHECK(has(run("local s = ('x'):rep(6e5) return s, {s}"), "more than 1 MB"));
}

TEST_CASE("an error has its file and line") {
    CHECK(run("\nerror('no such colour')") == "error: f.lua:3: no such colour");
    CHECK(run("error('bare', 0)") == "error: f.lua:2: bare");
    CHECK(run("error({})") == "error: f.lua:2: raised a table as an error");
    CHECK(run("return lg.lower({})").starts_with("error: f.lua:2: lg.lower: expected text"));
    CHECK(run("return ('a'):find('[a')") == "error: f.lua:2: malformed pattern: missing ']'");
    CHECK(problem_of("\n\nfunction (").starts_with("f.lua:3: <name> expected"));
    CHECK(problem_of("\nx = nil + 1").starts_with("f.lua:2: attempt to perform arithmetic"));
    CHECK(problem_of("\nwhile true do end").starts_with("f.lua:2: ran too long"));
    CHECK(has(problem_of("\x1bLuaT"), "binary chunk"));
    CHECK(run("return pcall(error, 'x'), xpcall(error, string.upper, 'y')") == "false false 'Y'");

    const std::string long_name = std::string(80, 'd') + "/f.lua";
    Problems problems;
    (void)load_lua({{long_name, "\n\nfunction ("}}, problems);
    CHECK(problems.at(0).text().starts_with(long_name + ":3: <name>"));
}

TEST_CASE("Lua cannot reach the machine") {
    for (const std::string name :
         {"io", "os", "debug", "package", "require", "load", "loadfile", "dofile", "print", "warn",
          "collectgarbage", "coroutine", "string.dump", "math.random"}) {
        CHECK_MESSAGE(run("return " + name) == "none", name);
    }
    CHECK(has(run("setmetatable({}, {__gc = F})"), "__gc is not allowed"));
}

TEST_CASE("nothing runs past the limits, in a call or while loading") {
    const std::string setup =
        "local function spin() while true do end end "
        "local huge = setmetatable({}, {__len = function() return 1 << 30 end, __index = rawlen});";
    for (const std::string body : {
             "while true do pcall(spin) end",
             "while true do xpcall(spin, spin) end",
             "local x <close> = setmetatable({}, {__close = spin}) spin()",
             "local s = 'x' while true do s = s .. s end",
             "local t = {} while true do pcall(function() t[#t + 1] = ('x'):rep(1e5) end) end",
             "pcall(string.rep, 'x', 1 << 40)",
             "string.pack('c2000000000', '')",
             "('a'):rep(200):find('(a*)(a*)(a*)(a*)(a*)%1b')",
             "('('):rep(1e5):gsub('%b()', '')",
             "table.move({}, 1, 1 << 60, 2)",
             "table.insert(huge, 1, 0)",
             "table.remove(huge, 1)",
             "table.concat(huge)",
             "table.sort(huge)",
             "local a, b = ('\\0'):rep(1e5), ('\\0'):rep(1e5) while a <= b do end",
             "local t = {} setmetatable(t, {__call = t}) t()",
         }) {
        const std::string message = run(setup + body);
        CHECK_MESSAGE(message.starts_with("error: f.lua:"), body, " gave ", message);
        CHECK_MESSAGE((has(message, "too long") || has(message, "memory")), body, " gave ",
                      message);
    }
    CHECK(has(problem_of(setup + "while true do xpcall(spin, spin) end"), "too long"));
    CHECK(has(problem_of("t = {} for i = 1, 1e3 do t[i] = ('x'):rep(1e5) end"), "memory"));
    CHECK(run("return (''):rep(1 << 62)") == "''");
}

TEST_CASE("calls share an allowance, and a state works again after a limit") {
    const Function count = load_f("function F(n) for i = 1, n do end return n end");
    Allowance allowance{25'000};
    CHECK(count.call(Results{10'000}, allowance) == Results{10'000});
    CHECK(count.call(Results{10'000}, allowance) == Results{10'000});
    CHECK_THROWS_WITH(count.call(Results{10'000}, allowance), doctest::Contains("together"));
    CHECK_THROWS_AS(count.call(Results{1}, allowance), FunctionError);
    CHECK(has(outcome(count, {2'000'000}), "too long"));
    CHECK(outcome(count, {500'000}) == "500000");
}

TEST_CASE("ordinary work on a long text stays within the limits") {
    std::string text;
    while (text.size() < 8000) text += "some words ";
    CHECK(run("return a:match('(.-)%-(.*)')", {text}) == "none");
    CHECK(run("return #a:match('^%s*(.-)%s*$')", {text}) == "8007");
    CHECK(run("return a:find('.*.*.*.*x')", {text}) == "none");
    CHECK(run("return select(2, a:gsub('%w+', string.upper))", {text}) == "1456");
    CHECK(run("local s = '' for c in a:gmatch('.') do s = s .. c end return #s", {text}) == "8008");
    CHECK(run("local t = lg.words(a) table.sort(t) return t[#t]", {text}) == "'words'");
}

TEST_CASE("no call sees what another changed") {
    const Function change = load_f(R"(
        local count, cache, rows = 0, {}, {{n = 1}, {n = 2}}
        local Class = {} Class.__index = Class
        function Class:next() self.n = self.n + 1 return self.n end
        local object = setmetatable({n = 0}, Class)
        local letters = ("abc"):gmatch(".")
        function F(fail)
          count = count + 1
          total = (total or 0) + 1
          table.insert(rows, {n = 3})
          rows[1].n = rows[1].n + 1
          local seen = next(cache) or getmetatable(cache) or string.extra or Class.extra
          rawset(cache, "key", 1)
          setmetatable(cache, {})
          string.extra, Class.extra, F = 1, 1, nil
          if fail then while true do end end
          local sum = 0
          for _, row in pairs(rows) do sum = sum + row.n end
          return count, total, #rows, sum, object:next(), letters(), seen, getmetatable("")
        end)");
    for (int round = 0; round < 3; ++round) {
        CHECK(outcome(change) == "1 1 3 7 1 'a' none false");
        CHECK(has(outcome(change, {Value(round == 1)}), round == 1 ? "too long" : "1 1 3"));
    }
}

TEST_CASE("threads call one function at once") {
    const Function twice = load_f("function F(n) x = n for i = 1, 200 do end return x + n end");
    std::atomic<int> right = 0;
    std::vector<std::jthread> threads(4);
    for (std::jthread& thread : threads) {
        thread = std::jthread([&] {
            for (int n = 0; n < 200; ++n) right += outcome(twice, {n}) == std::to_string(2 * n);
        });
    }
    threads.clear();
    CHECK(right == 800);
}

/// Checks that F(text, text) gives the same text in the sandbox as in Lua with its own libraries.
class Comparison {
public:
    explicit Comparison(const std::string& body)
        : source_(R"(
            local function all(ok, ...)
              local out = ""
              for i = 1, ok and select("#", ...) or 0 do out = out .. tostring((select(i, ...))) .. "," end
              return ok and out .. ";" or "error;"
            end
            function F(a, b) )" +
                  body + " end"),
          sandboxed_(load_f(source_)) {
        luaL_openlibs(plain_.get());
        REQUIRE(luaL_dostring(plain_.get(), source_.c_str()) == LUA_OK);
    }

    void check(const std::string& a, const std::string& b) const {
        lua_State* state = plain_.get();
        lua_getglobal(state, "F");
        lua_pushstring(state, a.c_str());
        lua_pushstring(state, b.c_str());
        REQUIRE(lua_pcall(state, 2, 1, 0) == LUA_OK);
        CHECK_MESSAGE(outcome(sandboxed_, {a, b}) == show(lua_tostring(state, -1)), a, " ", b);
        lua_pop(state, 1);
    }

private:
    std::string source_;
    Function sandboxed_;
    std::unique_ptr<lua_State, void (*)(lua_State*)> plain_{luaL_newstate(), lua_close};
};

TEST_CASE("patterns match as in Lua's own library") {
    const Comparison comparison(R"(
        local out = all(pcall(a.find, a, b)) .. all(pcall(a.match, a, b, -3)) ..
          all(pcall(a.find, a, b, 4, true)) .. all(pcall(a.gsub, a, b, "<%0%1%%>")) ..
          all(pcall(a.gsub, a, b, {a = "A", b = false}, 2)) .. all(pcall(a.gsub, a, b, a.upper))
        for x, y in a:gmatch(b, 2) do out = out .. all(true, x, y) end
        return out)");
    std::mt19937 random(1);
    const auto pick = [&](const std::vector<std::string>& all) {
        return all[random() % all.size()];
    };
    const auto item = [&] {
        return pick({"a", "b", ".", "%a", "%S", "%-", "[ab]", "[^a]", "[]a-c]", "[%d-]"}) +
               pick({"", "", "*", "+", "-", "?"});
    };
    for (int round = 0; round < 3000; ++round) {
        std::string text;
        for (auto n = random() % 10; n > 0; --n) text += pick({"a", "a", "b", " ", "1", "-", "]"});
        std::string pattern = pick({"", "", "", "^"});
        for (auto n = random() % 5; n > 0; --n) {
            const std::string group = '(' + item() + ')';
            pattern += pick({item(), item(), item(), group, group + "%1", "()", "%bab", "%f[%a]"});
        }
        comparison.check(text, pattern + pick({"", "", "$"}));
    }
}

TEST_CASE("table functions work as in Lua's own library") {
    const Comparison comparison(R"(
        local out, i, j = "", tonumber(a), tonumber(b)
        local function try(f, ...)
          local t = {3, 1, 2}
          out = out .. all(pcall(f, t, ...)):gsub("table: %w+", "t") .. all(true, table.unpack(t, -2, 8))
        end
        try(table.insert, i) try(table.insert, i, j) try(table.remove, i) try(table.remove)
        try(table.concat, "-", i, j) try(table.unpack, i, j) try(table.move, i, j, 2)
        try(table.sort) try(table.sort, function(x, y) return x > y end)
        return out)");
    for (int i = -1; i <= 5; ++i) {
        for (int j = -1; j <= 5; ++j) comparison.check(std::to_string(i), std::to_string(j));
    }
}

}  // namespace
}  // namespace latticegate::rules::test
