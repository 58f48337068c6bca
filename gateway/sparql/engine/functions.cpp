#include "gateway/sparql/engine/functions.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "base/utf8.hpp"
#include "gateway/net/http.hpp"
#include "lattice/text/letter_case.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/term_matcher.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::sparql {
namespace {

using Arguments = std::span<const Term>;
using Type = Number::Type;

constexpr std::size_t nowhere = std::string_view::npos;

Value truth(std::optional<bool> value) { return value ? Value(boolean(*value)) : std::nullopt; }

/// With the language of `model`.
Term like(const Term& model, std::string text) {
    return {Term::Kind::literal, std::move(text), model.language, {}};
}

// Operators

template <bool Wanted>
Value equality(Arguments a, Calculator& /*calculator*/) {
    const auto same = equal(a[0], a[1]);
    return same ? Value(boolean(*same == Wanted)) : std::nullopt;
}

template <bool (*Holds)(std::partial_ordering)>
Value ordering(Arguments a, Calculator& /*calculator*/) {
    const auto order = compare(a[0], a[1]);
    return order ? Value(boolean(Holds(*order))) : std::nullopt;
}
bool is_less(std::partial_ordering order) { return order < 0; }
bool is_at_most(std::partial_ordering order) { return order <= 0; }
bool is_greater(std::partial_ordering order) { return order > 0; }
bool is_at_least(std::partial_ordering order) { return order >= 0; }

template <char Operation>
Value arithmetic(Arguments a, Calculator& /*calculator*/) {
    const auto x = number_in(a[0]), y = number_in(a[1]);
    const auto result = x && y ? calculate(*x, Operation, *y) : std::nullopt;
    return result ? Value(term_of(*result)) : std::nullopt;
}

// Terms

template <Value (*Apply)(const Term&)>
Value unary(Arguments a, Calculator& /*calculator*/) {
    return Apply(a[0]);
}

template <Term::Kind Kind>
Value is_of_kind(const Term& term) {
    return boolean(term.kind == Kind);
}

Value is_numeric(const Term& term) { return boolean(number_of(term).has_value()); }
Value same_term(Arguments a, Calculator& /*calculator*/) { return boolean(a[0] == a[1]); }

Value text_of(const Term& term) {
    return term.kind == Term::Kind::blank ? std::nullopt : Value(rdf::literal(term.value));
}

Value language_of(const Term& term) {
    return term.kind == Term::Kind::literal ? Value(rdf::literal(term.language)) : std::nullopt;
}

Value datatype_of(const Term& term) {
    if (term.kind != Term::Kind::literal) return std::nullopt;
    if (!term.language.empty()) return rdf::iri(std::string(rdf_namespace) + "langString");
    return rdf::iri(term.datatype.empty() ? xsd("string") : term.datatype);
}

Value make_iri(const Term& term) {
    if (term.kind == Term::Kind::iri) return term;
    return is_plain(term) && rdf::is_absolute_iri(term.value) ? Value(rdf::iri(term.value))
                                                              : std::nullopt;
}

Value with_datatype(Arguments a, Calculator& /*calculator*/) {
    if (!is_plain(a[0]) || a[1].kind != Term::Kind::iri) return std::nullopt;
    return typed(a[0].value, a[1].value);
}

Value with_language(Arguments a, Calculator& /*calculator*/) {
    if (!is_plain(a[0]) || !is_plain(a[1]) || !rdf::is_language_tag(a[1].value))
        return std::nullopt;
    return Term{Term::Kind::literal, a[0].value, ascii_lower(a[1].value), {}};
}

Value language_matches(Arguments a, Calculator& /*calculator*/) {
    if (!is_plain(a[0]) || !is_plain(a[1])) return std::nullopt;
    if (a[1].value == "*") return boolean(!a[0].value.empty());
    return boolean(ascii_lower(a[0].value + '-').starts_with(ascii_lower(a[1].value + '-')));
}

// Texts

Value length(const Term& term) {
    if (!is_text(term)) return std::nullopt;
    return integer(std::count_if(term.value.begin(), term.value.end(), starts_character));
}

template <std::string (*Change)(std::string_view)>
Value changed_case(const Term& term) {
    return is_text(term) ? Value(like(term, Change(term.value))) : std::nullopt;
}

Value encoded(const Term& term) {
    return is_text(term) ? Value(rdf::literal(percent_encode(term.value))) : std::nullopt;
}

long double nearest_whole(long double value) { return std::floor(value + 0.5L); }

Value substring(Arguments a, Calculator& /*calculator*/) {
    const auto start = number_of(a[1]);
    const auto count = a.size() > 2 ? number_of(a[2]) : Number{HUGE_VALL};
    if (!is_text(a[0]) || !start || !count) return std::nullopt;
    const long double first = nearest_whole(start->value),
                      end = first + nearest_whole(count->value);
    std::string part;
    long double position = 0;
    for (const char byte : a[0].value) {
        if (starts_character(byte)) ++position;
        if (position >= first && position < end) part += byte;
    }
    return like(a[0], std::move(part));
}

/// In linear time, which std::string::find does not promise.
std::size_t find(const std::string& text, const std::string& part) {
    const void* found = memmem(text.data(), text.size(), part.data(), part.size());
    return found == nullptr ? nowhere : static_cast<const char*>(found) - text.data();
}

/// For the functions that look for their second argument in their first.
template <Term (*Apply)(const Term&, const std::string&)>
Value seeking(Arguments a, Calculator& /*calculator*/) {
    const bool are_compatible = a[1].language.empty() || a[0].language == a[1].language;
    if (!is_text(a[0]) || !is_text(a[1]) || !are_compatible) return std::nullopt;
    return Apply(a[0], a[1].value);
}
Term has_part(const Term& text, const std::string& part) {
    return boolean(find(text.value, part) != nowhere);
}
Term starts(const Term& text, const std::string& part) {
    return boolean(text.value.starts_with(part));
}
Term ends(const Term& text, const std::string& part) { return boolean(text.value.ends_with(part)); }
Term before(const Term& text, const std::string& part) {
    const std::size_t at = find(text.value, part);
    return at == nowhere ? rdf::literal("") : like(text, text.value.substr(0, at));
}
Term after(const Term& text, const std::string& part) {
    const std::size_t at = find(text.value, part);
    return at == nowhere ? rdf::literal("") : like(text, text.value.substr(at + part.size()));
}

Value concatenation(Arguments a, Calculator& /*calculator*/) {
    Term whole = a.empty() ? rdf::literal("") : like(a[0], "");
    for (const Term& part : a) {
        if (!is_text(part)) return std::nullopt;
        if (part.language != whole.language) whole.language.clear();
        whole.value += part.value;
    }
    return whole;
}

/// Null unless the arguments are texts. The flags, if any, are at `flags`.
const Regex* regex_in(Arguments a, std::size_t flags, Calculator& calculator) {
    if (!is_text(a[0]) || !std::all_of(a.begin() + 1, a.end(), is_plain)) return nullptr;
    return &calculator.regex(a[1].value, a.size() > flags ? a[flags].value : "");
}

Value matches(Arguments a, Calculator& calculator) {
    const Regex* regex = regex_in(a, 2, calculator);
    return regex != nullptr ? truth(regex->finds(a[0].value, calculator.budget())) : std::nullopt;
}

Value replaced(Arguments a, Calculator& calculator) {
    const Regex* regex = regex_in(a, 3, calculator);
    if (regex == nullptr) return std::nullopt;
    return like(a[0], regex->replace(a[0].value, a[2].value, calculator.budget()));
}

// Numbers

template <long double (*Apply)(long double)>
Value numeric(const Term& term) {
    const auto number = number_in(term);
    return number ? Value(term_of({Apply(number->value), number->type})) : std::nullopt;
}
long double size_of(long double value) { return std::fabs(value); }
long double whole_above(long double value) { return std::ceil(value); }
long double whole_below(long double value) { return std::floor(value); }

/// Of any literal that opens with one, since the records' dates are text.
Value year(const Term& term) {
    const std::string& text = term.value;
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    if (term.kind != Term::Kind::literal || digits != 4) return std::nullopt;
    return integer(leading_number<int>(text).value());
}

template <Type Wanted>
Value to_number(const Term& term) {
    std::optional<Number> number = number_of(term);
    if (term.datatype == xsd("boolean")) number = Number{truth_of(term) == true ? 1.0L : 0.0L};
    if (is_plain(term) || term.datatype == xsd("gYear"))
        number = parse_literal(trim(term.value), Wanted);
    if (!number || (Wanted <= Type::decimal && !std::isfinite(number->value))) return std::nullopt;
    const long double value = Wanted == Type::integer ? std::trunc(number->value) : number->value;
    return term_of(*calculate({value, Wanted}, '*', {1, Wanted}));  // Rounds to the type.
}

Value to_boolean(const Term& term) {
    if (!is_text(term)) return truth(truth_of(term));
    const std::string_view text = trim(term.value);
    if (text == "true" || text == "1") return boolean(true);
    return text == "false" || text == "0" ? Value(boolean(false)) : std::nullopt;
}

/// Whether a value has these words next to each other, as a catalogue compares them; with a third
/// argument that is true, nothing else.
Value has_words(Arguments a, Calculator& calculator) {
    if (a[0].kind == Term::Kind::blank || !is_text(a[1])) return std::nullopt;
    const lattice::Words words(a[0].value);
    calculator.budget().spend(a[0].value.size() * a[1].value.size() / 16);
    if (lattice::Words(a[1].value).empty()) return boolean(false);
    const bool is_whole = a.size() > 2 && truth_of(a[2]) == true;
    const lattice::Term term{is_whole ? lattice::Relation::whole : lattice::Relation::phrase,
                             lattice::to_nfc(a[1].value)};
    const lattice::TermMatcher matcher(*lattice::Lattice::standard(),
                                       {lattice::attr::keywords, term});
    const lattice::SplitValue value{a[0].value, &words};
    return boolean(matcher.match({&value, 1}) != lattice::Match::none);
}

constexpr Function functions[] = {
    {"=", 2, 2, equality<true>},
    {"!=", 2, 2, equality<false>},
    {"<", 2, 2, ordering<is_less>},
    {"<=", 2, 2, ordering<is_at_most>},
    {">", 2, 2, ordering<is_greater>},
    {">=", 2, 2, ordering<is_at_least>},
    {"+", 2, 2, arithmetic<'+'>},
    {"-", 2, 2, arithmetic<'-'>},
    {"*", 2, 2, arithmetic<'*'>},
    {"/", 2, 2, arithmetic<'/'>},
    {"SAMETERM", 2, 2, same_term},
    {"ISIRI", 1, 1, unary<is_of_kind<Term::Kind::iri>>},
    {"ISURI", 1, 1, unary<is_of_kind<Term::Kind::iri>>},
    {"ISBLANK", 1, 1, unary<is_of_kind<Term::Kind::blank>>},
    {"ISLITERAL", 1, 1, unary<is_of_kind<Term::Kind::literal>>},
    {"ISNUMERIC", 1, 1, unary<is_numeric>},
    {"STR", 1, 1, unary<text_of>},
    {"LANG", 1, 1, unary<language_of>},
    {"DATATYPE", 1, 1, unary<datatype_of>},
    {"IRI", 1, 1, unary<make_iri>},
    {"URI", 1, 1, unary<make_iri>},
    {"STRDT", 2, 2, with_datatype},
    {"STRLANG", 2, 2, with_language},
    {"LANGMATCHES", 2, 2, language_matches},
    {"STRLEN", 1, 1, unary<length>},
    {"SUBSTR", 2, 3, substring},
    {"UCASE", 1, 1, unary<changed_case<lattice::to_upper>>},
    {"LCASE", 1, 1, unary<changed_case<lattice::to_lower>>},
    {"CONTAINS", 2, 2, seeking<has_part>},
    {"STRSTARTS", 2, 2, seeking<starts>},
    {"STRENDS", 2, 2, seeking<ends>},
    {"STRBEFORE", 2, 2, seeking<before>},
    {"STRAFTER", 2, 2, seeking<after>},
    {"ENCODE_FOR_URI", 1, 1, unary<encoded>},
    {"CONCAT", 0, SIZE_MAX, concatenation},
    {"REGEX", 2, 3, matches},
    {"REPLACE", 3, 4, replaced},
    {"ABS", 1, 1, unary<numeric<size_of>>},
    {"ROUND", 1, 1, unary<numeric<nearest_whole>>},
    {"CEIL", 1, 1, unary<numeric<whole_above>>},
    {"FLOOR", 1, 1, unary<numeric<whole_below>>},
    {"YEAR", 1, 1, unary<year>},
    {words_function, 2, 3, has_words},
    {"xsd:string", 1, 1, unary<text_of>},
    {"xsd:boolean", 1, 1, unary<to_boolean>},
    {"xsd:integer", 1, 1, unary<to_number<Type::integer>>},
    {"xsd:int", 1, 1, unary<to_number<Type::integer>>},
    {"xsd:decimal", 1, 1, unary<to_number<Type::decimal>>},
    {"xsd:float", 1, 1, unary<to_number<Type::single>>},
    {"xsd:double", 1, 1, unary<to_number<Type::real>>},
};

}  // namespace

const Function* find_function(std::string_view name) {
    const auto* found = std::find_if(std::begin(functions), std::end(functions), [name](auto& one) {
        return equal_ignoring_case(one.name, name);
    });
    return found == std::end(functions) ? nullptr : found;
}

std::vector<std::string> function_names() {
    std::vector<std::string> names;
    for (const Function& function : functions) {
        if (is_letter(function.name[0])) names.emplace_back(function.name);
    }
    return names;
}

}  // namespace latticegate::sparql
