// What terms mean as numbers, truth values and texts, and how they compare.
#pragma once

#include <compare>

#include "gateway/sparql/syntax/algebra.hpp"

namespace latticegate::sparql {

/// Unset for a type error or an unbound variable, which SPARQL treats alike.
using Value = std::optional<Term>;

[[nodiscard]] std::string xsd(std::string_view name);
/// An xsd:string becomes a plain literal, so that equal terms are equal objects.
[[nodiscard]] Term typed(std::string text, std::string datatype);
[[nodiscard]] Term boolean(bool);
[[nodiscard]] Term integer(std::int64_t);

/// Integers and decimals are exact to 18 digits.
struct Number {
    enum class Type : std::uint8_t { integer, decimal, single, real };

    long double value = 0;
    Type type = Type::integer;
};

/// Nothing if the text is not a number of that type. Throws Error(query_too_large) for one that has
/// too many digits.
[[nodiscard]] std::optional<Number> parse_literal(std::string_view text, Number::Type);
/// Of a literal with a numeric datatype.
[[nodiscard]] std::optional<Number> number_of(const Term&);
/// Also of a plain text or an xsd:gYear that spells one, since the records' years are text.
[[nodiscard]] std::optional<Number> number_in(const Term&);
/// In canonical form. Throws Error(query_too_large) if digits would be lost.
[[nodiscard]] Term term_of(Number);
/// `operation` is one of + - * /. Nothing for an exact number divided by zero.
[[nodiscard]] std::optional<Number> calculate(Number, char operation, Number);

/// Plain or with a language.
[[nodiscard]] bool is_text(const Term&);
[[nodiscard]] bool is_plain(const Term&);
/// The effective boolean value.
[[nodiscard]] std::optional<bool> truth_of(const Term&);

// Each gives nothing for a type error. Beyond the standard's table, a number may be compared with a
// text that spells one. They throw Error(unsupported_operator) for dates with a time or a day.
[[nodiscard]] std::optional<bool> equal(const Term&, const Term&);
[[nodiscard]] std::optional<std::partial_ordering> compare(const Term&, const Term&);

/// A value's place in ORDER BY, which is a total order.
class Rank {
public:
    explicit Rank(Value);

    [[nodiscard]] std::weak_ordering operator<=>(const Rank&) const;
    [[nodiscard]] const Value& value() const { return value_; }

private:
    enum class Band : std::uint8_t { none, blank, iri, number, literal };

    Value value_;
    Band band_ = Band::none;
    long double number_ = 0;
};

}  // namespace latticegate::sparql
