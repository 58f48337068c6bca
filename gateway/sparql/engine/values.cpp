#include "gateway/sparql/engine/values.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <tuple>

#include <fmt/core.h>

#include "base/error.hpp"

namespace latticegate::sparql {
namespace {

using Type = Number::Type;

constexpr int exact_digits = 18;
constexpr long double exact_bound = 1e18L;
constexpr std::string_view type_names[] = {"integer", "decimal", "float", "double"};

/// Empty for a datatype outside XML Schema.
std::string_view type_of(const Term& term) {
    const std::string_view type = term.datatype;
    return type.starts_with(xsd_namespace) ? type.substr(xsd_namespace.size()) : "";
}

std::optional<Type> numeric_type(std::string_view name) {
    const auto* found = std::find(std::begin(type_names), std::end(type_names), name);
    if (found != std::end(type_names)) return static_cast<Type>(found - std::begin(type_names));
    const bool is_derived = name == "int" || name == "long" || name == "short" || name == "byte" ||
                            name.ends_with("Integer") || name.starts_with("unsigned");
    return is_derived ? std::optional(Type::integer) : std::nullopt;
}

[[noreturn]] void too_many_digits() {
    throw Error(Fault::query_too_large,
                fmt::format("a number has more than {} digits; use xsd:double", exact_digits));
}

std::string_view take_digits(std::string_view& text) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    return digits;
}

bool take_one_of(std::string_view& text, std::string_view set) {
    if (text.empty() || set.find(text[0]) == std::string_view::npos) return false;
    text.remove_prefix(1);
    return true;
}

long double rounded(long double value, Type type) {
    if (type == Type::single) return static_cast<float>(value);
    return type == Type::real ? static_cast<double>(value) : value;
}

/// Without the zeros that end its fraction, but with one digit after the point.
std::string shortened(std::string text) {
    if (text.find('.') == std::string::npos) text += '.';
    text.erase(text.find_last_not_of('0') + 1);
    return text.ends_with('.') ? text + '0' : text;
}

std::string floating_text(Number number) {
    if (std::isnan(number.value)) return "NaN";
    if (std::isinf(number.value)) return number.value < 0 ? "-INF" : "INF";
    std::string text;
    for (int digits = 1; digits <= exact_digits; ++digits) {
        text = fmt::format("{:.{}E}", static_cast<double>(number.value), digits);
        if (rounded(std::strtod(text.c_str(), nullptr), number.type) == number.value) break;
    }
    const std::size_t mark = text.find('E');
    return fmt::format("{}E{}", shortened(text.substr(0, mark)), std::stoi(text.substr(mark + 1)));
}

std::optional<bool> boolean_of(const Term& term) {
    if (type_of(term) != "boolean") return std::nullopt;
    return term.value == "true" || term.value == "1";
}

void refuse_dates(const Term& term) {
    if (type_of(term) != "date" && type_of(term) != "dateTime") return;
    throw Error(Fault::unsupported_operator,
                fmt::format("values of xsd:{} cannot be compared; a record's date is a year, so "
                            "write FILTER(?date >= 1990)",
                            type_of(term)));
}

}  // namespace

std::string xsd(std::string_view name) { return std::string(xsd_namespace).append(name); }

Term typed(std::string text, std::string datatype) {
    Term term{Term::Kind::literal, std::move(text), {}, std::move(datatype)};
    if (type_of(term) == "string") term.datatype.clear();
    return term;
}

Term boolean(bool value) { return typed(value ? "true" : "false", xsd("boolean")); }
Term integer(std::int64_t value) { return typed(std::to_string(value), xsd("integer")); }

std::optional<Number> parse_literal(std::string_view text, Type type) {
    const bool is_exact = type <= Type::decimal;
    std::string_view rest = text;
    take_one_of(rest, "+-");
    if (is_exact || (rest != "INF" && text != "NaN")) {
        std::string digits(take_digits(rest));
        if (type != Type::integer && take_one_of(rest, ".")) digits += take_digits(rest);
        if (!is_exact && take_one_of(rest, "eE")) {
            take_one_of(rest, "+-");
            if (take_digits(rest).empty()) return std::nullopt;
        }
        if (digits.empty() || !rest.empty()) return std::nullopt;
        const std::size_t first = digits.find_first_not_of('0');
        if (is_exact && digits.find_last_not_of('0') - first >= exact_digits) too_many_digits();
    }
    const long double value = std::strtold(std::string(text).c_str(), nullptr);
    return Number{rounded(value, type), type};
}

std::optional<Number> number_of(const Term& term) {
    const auto type = numeric_type(type_of(term));
    return type ? parse_literal(term.value, *type) : std::nullopt;
}

std::optional<Number> number_in(const Term& term) {
    if (!is_plain(term) && type_of(term) != "gYear") return number_of(term);
    if (term.value.size() > exact_digits) return std::nullopt;
    const bool is_whole = term.value.find('.') == std::string::npos;
    return parse_literal(term.value, is_whole ? Type::integer : Type::decimal);
}

Term term_of(Number number) {
    std::string datatype = xsd(type_names[static_cast<std::size_t>(number.type)]);
    if (number.type > Type::decimal) return typed(floating_text(number), std::move(datatype));
    const long double size = std::fabs(number.value);
    if (size >= exact_bound) too_many_digits();
    if (number.type == Type::integer) return integer(static_cast<std::int64_t>(number.value));
    // Rounding to the digits that are exact undoes the error of binary fractions.
    const int whole_digits = size < 1 ? 1 : static_cast<int>(std::log10(size)) + 1;
    std::string text(2 * exact_digits, '\0');
    text.resize(std::snprintf(text.data(), text.size(), "%.*Lf", exact_digits - whole_digits,
                              number.value));
    text = shortened(text);
    return typed(text == "-0.0" ? "0.0" : text, std::move(datatype));
}

std::optional<Number> calculate(Number a, char operation, Number b) {
    Type type = std::max(a.type, b.type);
    long double value = 0;
    switch (operation) {
        case '+': value = a.value + b.value; break;
        case '-': value = a.value - b.value; break;
        case '*': value = a.value * b.value; break;
        default:
            type = std::max(type, Type::decimal);
            if (b.value == 0 && type == Type::decimal) return std::nullopt;
            value = a.value / b.value;
    }
    return Number{rounded(value, type), type};
}

bool is_text(const Term& term) { return term.kind == Term::Kind::literal && term.datatype.empty(); }
bool is_plain(const Term& term) { return is_text(term) && term.language.empty(); }

std::optional<bool> truth_of(const Term& term) {
    if (is_text(term)) return !term.value.empty();
    if (const auto truth = boolean_of(term)) return truth;
    if (!numeric_type(type_of(term))) return std::nullopt;
    const auto number = number_of(term);
    return number && number->value != 0 && !std::isnan(number->value);
}

std::optional<bool> equal(const Term& a, const Term& b) {
    if (a.kind != Term::Kind::literal || b.kind != Term::Kind::literal) return a == b;
    if (is_text(a) && is_text(b)) return a == b;
    if (const auto order = compare(a, b)) return *order == 0;
    return a == b ? std::optional(true) : std::nullopt;
}

std::optional<std::partial_ordering> compare(const Term& a, const Term& b) {
    if (is_text(a) && is_text(b))
        return a.language == b.language ? std::optional(a.value <=> b.value) : std::nullopt;
    refuse_dates(a);
    refuse_dates(b);
    if (const auto x = boolean_of(a), y = boolean_of(b); x && y) return *x <=> *y;
    const auto x = number_in(a), y = number_in(b);
    if (!x || !y) return std::nullopt;
    const Type type = std::max(x->type, y->type);
    return rounded(x->value, type) <=> rounded(y->value, type);
}

Rank::Rank(Value value) : value_(std::move(value)) {
    if (!value_) return;
    const auto number = number_of(*value_);
    if (number && !std::isnan(number->value)) {
        band_ = Band::number;
        number_ = number->value;
    } else if (value_->kind == Term::Kind::literal) {
        band_ = Band::literal;
    } else {
        band_ = value_->kind == Term::Kind::iri ? Band::iri : Band::blank;
    }
}

std::weak_ordering Rank::operator<=>(const Rank& other) const {
    if (band_ != other.band_ || band_ == Band::none) return band_ <=> other.band_;
    if (band_ == Band::number) return std::weak_order(number_, other.number_);
    const auto parts = [](const Term& term) {
        return std::tie(term.value, term.datatype, term.language);
    };
    return parts(*value_) <=> parts(*other.value_);
}

}  // namespace latticegate::sparql
