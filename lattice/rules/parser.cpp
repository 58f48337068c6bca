#include "lattice/rules/parser.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <tao/pegtl/contrib/limit_depth.hpp>
#include <tao/pegtl/contrib/parse_tree.hpp>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "lattice/rules/grammar.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::rules {
namespace {

namespace pegtl = tao::pegtl;
namespace g = grammar;
using Node = pegtl::parse_tree::node;

constexpr std::size_t deepest_call = 32;
constexpr std::size_t longest_head = 64;

template <class Part>
using Kept = pegtl::parse_tree::selector<
    Part, pegtl::parse_tree::store_content::on<
              g::Name, g::Variable, g::Number, g::Flag, g::Text, g::FunctionName, g::Call, g::Colon,
              g::Index, g::Step, g::Path, g::Comparison, g::RelationWord, g::Constraint, g::Not,
              g::Other, g::Test, g::Premise, g::Statement, g::Conjunction, g::Claim, g::Label,
              g::Rule, g::Key, g::Entry, g::Table, g::Use>>;

struct SyntaxError {
    const char* at;
    std::string message;
};

template <class Part>
struct Control : pegtl::normal<Part> {
    template <class Input, class... States>
    [[noreturn]] static void raise(const Input& input, States&&... /*states*/) {
        static_assert(g::expected<Part> != nullptr);
        const std::string_view rest(input.current(), input.size());
        const std::string_view found = rest.substr(0, rest.find_first_of(" \t\r\n"));
        throw SyntaxError{
            input.current(),
            fmt::format("expected {}, {}", g::expected<Part>,
                        found.empty() ? "but the line ends" : fmt::format("but found {}", found))};
    }
};

template <class Part>
struct Depth : pegtl::nothing<Part> {};
template <>
struct Depth<g::Call> : pegtl::limit_depth<deepest_call> {};

std::string unquote(std::string_view quoted) {
    std::string text;
    for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
        // Any other backslash stays, so that a regular expression needs no doubling.
        const std::size_t escape =
            quoted[i] == '\\' ? std::string_view("\"\\nt").find(quoted[i + 1]) : std::string::npos;
        text += escape == std::string::npos ? quoted[i] : "\"\\\n\t"[escape];
        if (escape != std::string::npos) ++i;
    }
    return lattice::to_nfc(text);
}

Value number(std::string_view text) {
    if (const auto whole = parse_number<std::int64_t>(text)) return *whole;
    return Value(std::string(text)).as_number().value_or(0);
}

/// Turns the syntax tree of one statement into a rule, table or use.
class Builder {
public:
    /// `text` starts with the first character of the statement's first line.
    Builder(std::string_view text, int line) : start_(text.begin()), line_(line) {}

    [[nodiscard]] Place place(const char* at) const {
        Place place{line_, 1};
        for (const char* c = start_; c < at; ++c) {
            if ((static_cast<unsigned char>(*c) & 0xC0U) != 0x80U) ++place.column;
            if (*c == '\n') place = {place.line + 1, 1};
        }
        return place;
    }

    void add(const Node& node, ParsedFile& file) const {
        if (node.is_type<g::Rule>()) return file.rules.push_back(rule(node));
        const Node& name = *node.children.front();
        if (node.is_type<g::Use>())
            return file.uses.push_back({unquote(name.string_view()), place(name)});
        Value::Tree entries;
        for (auto entry = node.children.begin() + 1; entry != node.children.end(); ++entry) {
            const Node& key = *(*entry)->children.front();
            std::string text = key.is_type<g::Text>() ? unquote(key.string_view()) : key.string();
            if (std::any_of(entries.begin(), entries.end(),
                            [&](const auto& e) { return e.first == text; })) {
                throw SyntaxError{key.m_begin.data,
                                  fmt::format("the table already has \"{}\"", text)};
            }
            entries.emplace_back(std::move(text), expression(*(*entry)->children.back()).constant);
        }
        file.tables.push_back({name.string(), place(name), Value(std::move(entries))});
    }

private:
    [[nodiscard]] Place place(const Node& node) const { return place(node.m_begin.data); }

    [[nodiscard]] Expression expression(const Node& node) const {
        Expression result{.place = place(node)};
        if (node.is_type<g::Call>()) {
            result.kind = Expression::Kind::call;
            result.name = node.children.front()->string();
            for (auto child = node.children.begin() + 1; child != node.children.end(); ++child) {
                result.arguments.push_back(expression(**child));
            }
        } else if (node.is_type<g::Variable>()) {
            result.kind = Expression::Kind::variable;
            result.name = node.string();
        } else if (node.is_type<g::Text>()) {
            result.constant = unquote(node.string_view());
        } else if (node.is_type<g::Number>()) {
            result.constant = number(node.string_view());
        } else if (node.is_type<g::Flag>()) {
            result.constant = Value(node.string_view() == "true");
        } else {
            result.constant = lattice::to_nfc(node.string_view());
            if (node.is_type<g::Name>()) result.name = node.string();
        }
        return result;
    }

    [[nodiscard]] Step step(const Node& node) const {
        Step result{expression(*node.children.front()), node.children.front()->is_type<g::Text>()};
        if (node.children.size() == 1) return result;
        const Node& index = *node.children.back();
        if (index.children.empty())
            throw SyntaxError{index.m_begin.data,
                              "the index is empty; write [:] for the whole list"};
        result.index = Step::Index::one;
        for (const auto& part : index.children) {
            if (part->is_type<g::Colon>()) {
                result.index = Step::Index::range;
            } else {
                (result.index == Step::Index::one ? result.first : result.last) = expression(*part);
            }
        }
        return result;
    }

    [[nodiscard]] Constraint constraint(const Node& node) const {
        Constraint result;
        for (const auto& label : node.children.front()->children)
            result.path.push_back(step(*label));
        if (node.children.size() > 2) result.relation = expression(*node.children[1]);
        result.value = expression(*node.children.back());
        return result;
    }

    [[nodiscard]] Premise premise(const Node& node) const {
        const Node& body = *node.children.back();
        const bool negated = node.children.size() > 1;
        if (body.is_type<g::Constraint>()) {
            const auto absence =
                node.children.size() > 2 ? Premise::Kind::alone : Premise::Kind::absent;
            return {negated ? absence : Premise::Kind::pattern, constraint(body)};
        }
        Expression test = expression(*body.children.front());
        if (body.children.size() > 1) {
            test = {.kind = Expression::Kind::call,
                    .name = body.children[1]->string(),
                    .arguments = {test, expression(*body.children.back())},
                    .place = test.place};
        } else if (test.kind != Expression::Kind::call) {
            throw SyntaxError{body.m_begin.data,
                              "expected a pattern such as [title T], a call or a comparison"};
        }
        return {negated ? Premise::Kind::failing_test : Premise::Kind::test, {}, std::move(test)};
    }

    [[nodiscard]] Rule rule(const Node& node) const {
        Rule result;
        for (const auto& part : node.children) {
            if (part->is_type<g::Claim>()) {
                result.claim = part->string_view() == "exact" ? Claim::exact : Claim::partial;
            } else if (part->is_type<g::Label>()) {
                result.name = part->string();
                result.place = place(*part);
            } else if (part->is_type<g::Premise>()) {
                if (result.head.size() == longest_head) {
                    throw SyntaxError{part->m_begin.data,
                                      fmt::format("a head may have {} parts", longest_head)};
                }
                result.head.push_back(premise(*part));
            } else if (part->is_type<g::Statement>()) {
                Statement& statement = result.tail.emplace_back();
                for (const auto& item : part->children)
                    statement.targets.push_back(expression(*item));
                statement.source = std::move(statement.targets.back());
                statement.targets.pop_back();
            } else {
                auto& conjunction = result.emissions.emplace_back();
                for (const auto& item : part->children) conjunction.push_back(constraint(*item));
            }
        }
        return result;
    }

    const char* start_;
    int line_;
};

/// A line continues the statement before it if it is blank, a comment, or indented and not itself
/// the start of one.
bool continues(std::string_view line) {
    const std::string_view text = trim(line);
    if (text.empty() || text.starts_with('#')) return true;
    if (line[0] != ' ' && line[0] != '\t') return false;
    const bool is_entry = text.find(" =") == text.find(' ');
    for (const char* word : {"rule ", "exact rule ", "partial rule ", "table ", "use "}) {
        if (text.starts_with(word) && !is_entry) return false;
    }
    return true;
}

void parse_statement(std::string_view text, int line, const std::string& file, ParsedFile& parsed,
                     Problems& problems) {
    const Builder builder(text, line);
    const auto complain = [&](const char* at, std::string message) {
        const Place place = builder.place(at);
        problems.push_back({file, place.line, std::move(message), place.column});
    };
    const std::string_view body = trim(text);
    pegtl::memory_input<pegtl::tracking_mode::eager> input(body.data(), body.size(), "");
    try {
        const auto root = pegtl::parse_tree::parse<g::Whole, Kept, Depth, Control>(input);
        for (const auto& node : root->children) builder.add(*node, parsed);
    } catch (const SyntaxError& error) {
        complain(error.at, error.message);
    } catch (const pegtl::parse_error&) {
        complain(body.data(), fmt::format("calls may be nested {} deep", deepest_call));
    }
}

}  // namespace

ParsedFile parse_rules(const SourceFile& file, Problems& problems) {
    ParsedFile parsed;
    const std::string_view text = file.text;
    std::size_t start = 0, end_of_code = 0;
    int start_line = 1, line = 1;
    const auto finish = [&] {
        parse_statement(text.substr(start, end_of_code - start), start_line, file.name, parsed,
                        problems);
    };
    for (std::size_t at = 0; at < text.size(); ++line) {
        const std::string_view current = text.substr(at, text.find('\n', at) - at);
        if (!continues(current)) {
            finish();
            start = at;
            start_line = line;
        }
        const std::string_view content = trim(current);
        if (!content.empty() && !content.starts_with('#')) end_of_code = at + current.size();
        at += current.size() + 1;
    }
    finish();
    for (Rule& rule : parsed.rules) rule.file = file.name;
    return parsed;
}

}  // namespace latticegate::rules
