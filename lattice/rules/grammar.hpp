// The grammar of one statement of a rules file, and what to say where it is not met.
#pragma once

#include <tao/pegtl.hpp>

namespace latticegate::rules::grammar {

using namespace tao::pegtl;

// clang-format off
struct Gap : star<sor<space, utf8::one<0xA0>, seq<one<'#'>, until<eolf>>>> {};
template <class... Rules> struct Token : seq<Rules..., Gap> {};

struct Letter : sor<alpha, one<'_'>, utf8::range<0xC0, 0x1FFF>, utf8::range<0x3040, 0x10FFFF>> {};
struct NameRest : star<sor<Letter, digit, one<'-'>>> {};
template <char... Word> struct Keyword : seq<string<Word...>, not_at<sor<Letter, digit, one<'-', '('>>>> {};

struct Name : seq<not_at<upper>, sor<Letter, one<'@'>>, NameRest> {};
struct Variable : sor<seq<upper, star<identifier_other>>, Keyword<'_'>> {};
struct Number : seq<opt<one<'-'>>, plus<digit>, opt<one<'.'>, plus<digit>>> {};
struct Flag : sor<Keyword<'t', 'r', 'u', 'e'>, Keyword<'f', 'a', 'l', 's', 'e'>> {};
struct EndQuote : one<'"'> {};
struct Text : seq<one<'"'>, star<sor<seq<one<'\\'>, not_one<'\n'>>, not_one<'"', '\n'>>>, must<EndQuote>> {};

struct Expression;
struct FunctionName : identifier {};
struct EndCall : one<')'> {};
struct Call : seq<FunctionName, Token<one<'('>>, opt<Expression, star<Token<one<','>>, must<Expression>>>, must<EndCall>> {};
struct Expression : Token<sor<Text, Number, Call, Flag, Variable, Name>> {};

struct Bound : Token<sor<Number, Variable>> {};
struct Colon : one<':'> {};
struct EndIndex : one<']'> {};
struct Index : seq<Token<one<'['>>, opt<Bound>, opt<Token<Colon>, opt<Bound>>, must<EndIndex>> {};
struct Step : seq<sor<Text, Variable, Name>, opt<Index>> {};
struct Path : seq<Step, star<one<'.'>, must<Step>>> {};

struct Comparison : sor<string<'=', '='>, string<'<', '='>, string<'>', '='>, string<'!', '='>, one<'<', '>'>, seq<one<'='>, not_at<one<'>'>>>> {};
struct RelationWord : sor<Keyword<'a', 'l', 'l'>, Keyword<'a', 'n', 'y'>, Keyword<'a', 'd', 'j'>, Keyword<'w', 'i', 't', 'h', 'i', 'n'>> {};
struct Relation : sor<Token<sor<Comparison, RelationWord>>, seq<Token<Variable>, at<Expression>>> {};
struct EndConstraint : one<']'> {};
struct Constraint : seq<Token<one<'['>>, must<Path>, Gap, opt<Relation>, must<Expression>, must<EndConstraint>, Gap> {};

struct Not : Keyword<'n', 'o', 't'> {};
struct Other : Keyword<'o', 't', 'h', 'e', 'r'> {};
struct Test : seq<Expression, opt<Token<Comparison>, must<Expression>>> {};
struct Premise : seq<opt<Token<Not>, opt<Token<Other>, at<one<'['>>>>, sor<Constraint, Test>> {};
struct Semicolon : Token<one<';'>> {};
struct Head : opt<Premise, star<Semicolon, Premise>, opt<Semicolon>> {};

struct Equals : Token<one<'='>> {};
struct Statement : seq<list<Token<Variable>, Token<one<','>>>, must<Equals, Expression, Semicolon>> {};
struct Conjunction : seq<Constraint, star<Token<Keyword<'a', 'n', 'd'>>, must<Constraint>>> {};
struct Emit : seq<Token<Keyword<'e', 'm', 'i', 't'>>, opt<Token<one<':'>>>> {};
struct Emissions : seq<Conjunction, star<Token<Keyword<'o', 'r'>>, must<Conjunction>>, opt<Semicolon>> {};

struct Claim : sor<Keyword<'e', 'x', 'a', 'c', 't'>, Keyword<'p', 'a', 'r', 't', 'i', 'a', 'l'>> {};
struct RuleWord : Token<Keyword<'r', 'u', 'l', 'e'>> {};
struct Label : plus<sor<Letter, digit, one<'-', '.'>>> {};
struct AfterLabel : Token<one<':'>> {};
struct Arrow : Token<string<'=', '>'>> {};
struct EndRule : eof {};
struct Rule : seq<sor<seq<Token<Claim>, must<RuleWord>>, RuleWord>, must<Label>, Gap, must<AfterLabel>, Head, must<Arrow>, star<Statement>, must<Emit, Emissions, EndRule>> {};

struct Literal : Token<sor<Text, Number, Flag>> {};
struct Key : plus<sor<Letter, digit, one<'-', '.'>>> {};
struct Entry : seq<Token<sor<Text, Key>>, must<Equals, Literal>, opt<Token<one<','>>>> {};
struct EndTable : eof {};
struct Table : seq<Token<Keyword<'t', 'a', 'b', 'l', 'e'>>, must<Name>, Gap, must<AfterLabel>, star<Entry>, must<EndTable>> {};

struct End : eof {};
struct Use : seq<Token<Keyword<'u', 's', 'e'>>, must<Text>, Gap, must<End>> {};
struct AnyStatement : sor<eof, Use, Table, Rule> {};
struct Whole : seq<Gap, must<AnyStatement>> {};

template <class> inline constexpr const char* expected = nullptr;
template <> inline constexpr auto expected<AnyStatement> = "\"rule\", \"exact rule\", \"partial rule\", \"table\" or \"use\" (indent a line that continues a rule)";
template <> inline constexpr auto expected<AfterLabel> = "\":\" after the name";
template <> inline constexpr auto expected<Arrow> = "\";\" and another pattern or condition, or \"=>\"";
template <> inline constexpr auto expected<Conjunction> = "an emission such as [title T]";
template <> inline constexpr auto expected<Constraint> = expected<Conjunction>;
template <> inline constexpr auto expected<Emissions> = expected<Conjunction>;
template <> inline constexpr auto expected<Emit> = "\"emit\", or a statement such as X = f(Y);";
template <> inline constexpr auto expected<End> = "the end of the line";
template <> inline constexpr auto expected<EndCall> = "\",\" or \")\"";
template <> inline constexpr auto expected<EndConstraint> = "\"]\"";
template <> inline constexpr auto expected<EndIndex> = "an index such as [1], [I], [1:K] or [:]";
template <> inline constexpr auto expected<EndQuote> = "a closing quote";
template <> inline constexpr auto expected<EndRule> = "\"and\", \"or\" or the end of the rule";
template <> inline constexpr auto expected<EndTable> = "an entry such as blue = \"b1\"";
template <> inline constexpr auto expected<Equals> = "\"=\"";
template <> inline constexpr auto expected<Expression> = "a value: a variable, \"text\", a number or a call";
template <> inline constexpr auto expected<Label> = "the rule's name";
template <> inline constexpr auto expected<Literal> = "\"text\" or a number";
template <> inline constexpr auto expected<Name> = "a name that begins with a small letter";
template <> inline constexpr auto expected<Path> = "a name, a \"quoted name\" or a variable";
template <> inline constexpr auto expected<RuleWord> = "\"rule\"";
template <> inline constexpr auto expected<Semicolon> = "\";\" after the statement";
template <> inline constexpr auto expected<Step> = expected<Path>;
template <> inline constexpr auto expected<Text> = "a file's name in quotes";
// clang-format on

}  // namespace latticegate::rules::grammar
