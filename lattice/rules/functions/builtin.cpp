// Checks and registers every built-in function, and defines those on lists, numbers and codes.
#include "lattice/rules/functions/builtin.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::rules {
namespace {

using Type = Value::Type;
constexpr std::size_t bytes_per_instruction = 16;

std::string describe(const Value& value) {
    if (value.type() == Type::list) return "a list";
    if (value.type() == Type::tree) return "a tree";
    if (value.type() != Type::text) return value.as_text();
    return value.text().size() > 40 ? "a long text" : fmt::format("\"{}\"", value.text());
}

/// None unless the value is a number or spells one.
Value to_number(const Value& value) {
    if (value.type() == Type::integer || value.type() == Type::real) return value;
    if (value.type() != Type::text) return {};
    const std::string_view text = trim(value.text());
    if (const auto integer = parse_number<std::int64_t>(text)) return *integer;
    return value_or_none(Value(std::string(text)).as_number());
}

Results item(const Call& call) {
    const auto items = call.list(0);
    const auto size = static_cast<std::int64_t>(items.size());
    const std::int64_t position = call.integer(1);
    if (position == 0 || position > size || position < -size) return {};
    return {items[position > 0 ? position - 1 : size + position]};
}

Results count(const Call& call) { return {static_cast<std::int64_t>(call.list(0).size())}; }

Results first_of(const Call& call) {
    for (std::size_t i = 0; i < call.size(); ++i) {
        if (!call[i].is_none()) return {call[i]};
    }
    return {};
}

Results lookup(const Call& call) {
    if (call[0].is_none() || call[1].is_none()) return {};
    // An empty table comes from Lua as a list.
    const bool empty = call[0].type() == Type::list && call[0].list().empty();
    if (call[0].type() != Type::tree && !empty) call.expected(0, "a tree of keys and values");
    const auto table = empty ? std::span<const Value::Tree::value_type>() : call[0].tree();
    const std::string key = call.text(1);
    call.spend(table.size() / 8);
    for (const auto& [name, value] : table) {
        if (name == key) return {value};
    }
    const std::string folded = fold(key);
    for (const auto& [name, value] : table) {
        call.spend(1 + name.size() / bytes_per_instruction);
        if (fold(name) == folded) return {value};
    }
    return call.size() > 2 ? Results{call[2]} : Results{};
}

Results number(const Call& call) {
    if (!call[0].is_scalar()) call.expected(0, "text or a number");
    return {to_number(call[0])};
}

Value sum(const Value& a, const Value& b) {
    if (a.type() == Type::integer && b.type() == Type::integer) {
        std::int64_t whole = 0;
        if (!__builtin_add_overflow(a.integer(), b.integer(), &whole)) return whole;
    } else if (const double real = *a.as_number() + *b.as_number(); std::isfinite(real)) {
        return real;
    }
    throw FunctionError("the sum is too large");
}

Results add(const Call& call) {
    Value total = 0;
    for (std::size_t i = 0; i < call.size(); ++i) total = sum(total, call.number(i));
    return {total};
}

using Parse = std::optional<std::string> (*)(std::string_view);

template <Parse parse>
Results identifier(const Call& call) {
    return {value_or_none(parse(call.text(0)))};
}

template <Parse parse>
Results is_identifier(const Call& call) {
    std::string text(trim(call.text(0)));
    std::string found = parse(text).value_or("");
    for (std::string* one : {&text, &found}) {
        std::erase_if(*one, [](char c) { return c == '-' || c == ' '; });
    }
    return {Value(!found.empty() && equal_ignoring_case(text, found))};
}

template <std::vector<std::string> (*spell)(std::string_view)>
Results spellings(const Call& call) {
    const std::vector<std::string> all = spell(call.text(0));
    if (all.empty()) return {};
    return {Value(Value::List(all.begin(), all.end()))};
}

std::optional<std::string> bare_issn(std::string_view text) {
    auto issn = lattice::parse_issn(text);
    if (issn) std::erase(*issn, '-');
    return issn;
}

template <std::string_view lattice::Language::* part>
Results language(const Call& call) {
    const auto found = lattice::find_language(call.text(0));
    if (!found || ((*found).*part).empty()) return {};
    return {std::string((*found).*part)};
}

std::vector<Builtin> value_functions() {
    return {
        {"item", 2, 2, item},
        {.name = "count", .least = 1, .most = 1, .body = count, .takes_none = true},
        {"first_of", 1, many, first_of, 1, /*keeps_masks=*/true, /*takes_none=*/true},
        {.name = "lookup", .least = 2, .most = 3, .body = lookup, .takes_none = true},
        {"number", 1, 1, number},
        {"add", 2, many, add},
    };
}

std::vector<Builtin> code_functions() {
    using namespace lattice;
    return {
        {"is_isbn", 1, 1, is_identifier<parse_isbn>},
        {"isbn10", 1, 1, identifier<to_isbn10>},
        {"isbn13", 1, 1, identifier<to_isbn13>},
        {"isbn_forms", 1, 1, spellings<isbn_forms>},
        {"isbn_hyphenations", 1, 1, spellings<isbn_hyphenations>},
        {"is_issn", 1, 1, is_identifier<parse_issn>},
        {"issn", 1, 1, identifier<parse_issn>},
        {"issn_bare", 1, 1, identifier<bare_issn>},
        {"language_code", 1, 1, language<&Language::code>},
        {"language_alpha2", 1, 1, language<&Language::alpha2>},
        {"language_name", 1, 1, language<&Language::name>},
    };
}

std::size_t text_bytes(std::span<const Value> values) {
    std::size_t bytes = 0;
    for (const Value& value : values) bytes += value.type() == Type::text ? value.text().size() : 0;
    return bytes;
}

Results run(const Builtin& builtin, Arguments arguments, Allowance& allowance) {
    if (arguments.size() < builtin.least || arguments.size() > builtin.most) {
        const bool few = arguments.size() < builtin.least;
        const std::size_t bound = few ? builtin.least : builtin.most;
        throw FunctionError(fmt::format("expected at {} {} argument{}, not {}",
                                        few ? "least" : "most", bound, bound == 1 ? "" : "s",
                                        arguments.size()));
    }
    const Call call(arguments, allowance);
    call.spend(1 + text_bytes(arguments) / bytes_per_instruction);
    Results results;
    if (builtin.takes_none ||
        std::none_of(arguments.begin(), arguments.end(), std::mem_fn(&Value::is_none))) {
        results = builtin.body(call);
    }
    const std::size_t bytes = text_bytes(results);
    limit_text(bytes);
    call.spend(bytes / bytes_per_instruction);
    if (results.empty()) results.resize(builtin.results == many ? 1 : builtin.results);
    return results;
}

Function to_function(const Builtin& builtin) {
    Function function{builtin.name, builtin.least, builtin.most, builtin.results,
                      builtin.keeps_masks};
    function.call = [builtin](Arguments arguments, Allowance& allowance) {
        return run(builtin, arguments, allowance);
    };
    if (builtin.check == nullptr) return function;
    function.check = [builtin](Arguments literals) {
        Allowance allowance;
        if (literals.size() >= builtin.least) builtin.check(Call(literals, allowance));
    };
    return function;
}

}  // namespace

void limit_text(std::size_t bytes) {
    if (bytes > most_result_bytes) {
        throw FunctionError(
            fmt::format("the result has more than {} MB of text", most_result_bytes >> 20));
    }
}

void limit_values(std::size_t values) {
    if (values > most_result_values) {
        throw FunctionError(fmt::format("the result has more than {} values", most_result_values));
    }
}

std::string Call::text(std::size_t i) const {
    if (!is_text(arguments_[i])) expected(i, "text or a number");
    return arguments_[i].as_text();
}

Value Call::number(std::size_t i) const {
    Value value = to_number(arguments_[i]);
    if (value.is_none()) expected(i, "a number");
    return value;
}

std::int64_t Call::integer(std::size_t i) const {
    const Value value = to_number(arguments_[i]);
    if (value.type() == Type::integer) return value.integer();
    if (value.is_none() || std::trunc(value.real()) != value.real() ||
        std::abs(value.real()) > 1e18) {
        expected(i, "a whole number");
    }
    return static_cast<std::int64_t>(value.real());
}

std::span<const Value> Call::list(std::size_t i) const {
    if (arguments_[i].type() == Type::list) return arguments_[i].list();
    return arguments_.subspan(i, arguments_[i].is_none() ? 0 : 1);
}

void Call::expected(std::size_t i, std::string_view what) const {
    throw FunctionError(
        fmt::format("expected {} as argument {}, not {}", what, i + 1, describe(arguments_[i])));
}

void Call::spend(std::size_t instructions) const {
    allowance_->instructions -= static_cast<std::int64_t>(instructions);
    if (allowance_->instructions < 0) throw FunctionError(allowance_spent);
}

const std::vector<Function>& builtin_functions() {
    static const std::vector<Function> functions = [] {
        std::vector<Function> all;
        for (const auto& group : {text_functions(), regex_functions(), value_functions(),
                                  name_functions(), date_functions(), code_functions()}) {
            for (const Builtin& builtin : group) all.push_back(to_function(builtin));
        }
        return all;
    }();
    return functions;
}

}  // namespace latticegate::rules
