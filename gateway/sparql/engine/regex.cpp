#include "gateway/sparql/engine/regex.hpp"

#include <vector>

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/ascii.hpp"
#include "base/error.hpp"

namespace latticegate::sparql {
namespace {

constexpr std::size_t longest_pattern = 2048;

[[noreturn]] void refuse(std::string_view pattern, std::string_view why) {
    constexpr std::size_t shown = 80;
    throw Error(Fault::malformed_query, fmt::format("the regular expression \"{}\" is refused: {}",
                                                    pattern.substr(0, shown), why));
}

/// RE2's own classes know only ASCII. Empty for a letter that names no class.
std::string_view class_named(char letter) {
    switch (letter) {
        case 'd': return R"(\p{Nd})";
        case 'D': return R"(\P{Nd})";
        case 'w': return R"(\pL\pM\pN\pS)";
        case 'W': return R"(\pP\pZ\pC)";
        default: return {};
    }
}

std::string translated(std::string_view pattern, bool without_blanks) {
    std::string out;
    bool in_class = false;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
        const char c = pattern[i], next = i + 1 < pattern.size() ? pattern[i + 1] : '\0';
        if (c == '\\' && next != '\0') {
            if (is_one_of(next, "bB"))
                refuse(pattern, R"(\b can stand only at its ends, beside a letter; use (^|\W))");
            if (is_one_of(next, "CQ")) refuse(pattern, "XPath has no such escape");
            const std::string_view members = class_named(next);
            const bool needs_brackets = !members.empty() && !in_class;
            out.append(needs_brackets ? "[" : "");
            out.append(members.empty() ? pattern.substr(i, 2) : members);
            out.append(needs_brackets ? "]" : "");
            ++i;
        } else if (in_class && c == '[') {
            refuse(pattern, "a class cannot hold or subtract another");
        } else if (in_class || !without_blanks || !is_space(c)) {
            in_class = c == '[' || (in_class && c != ']');
            out += c;
        }
    }
    return out;
}

bool is_letter(char c) { return is_alphanumeric(c) || (c & 0x80) != 0; }

/// Takes "\b" off the ends of a pattern, where it can be said in other words.
std::pair<bool, bool> take_word_edges(std::string_view& pattern) {
    const bool opens = pattern.starts_with("\\b") && pattern.size() > 2 && is_letter(pattern[2]);
    if (opens) pattern.remove_prefix(2);
    const std::size_t size = pattern.size();
    const bool closes = pattern.ends_with("\\b") && size > 2 && is_letter(pattern[size - 3]) &&
                        (size == 3 || pattern[size - 4] != '\\');
    if (closes) pattern.remove_suffix(2);
    return {opens, closes};
}

void append_replacement(std::string_view replacement, const std::vector<re2::StringPiece>& groups,
                        std::string& out, Budget& budget) {
    for (std::size_t i = 0; i < replacement.size(); ++i) {
        const char c = replacement[i], next = i + 1 < replacement.size() ? replacement[i + 1] : ' ';
        if (c == '$' && is_digit(next)) {
            std::size_t group = replacement[++i] - '0';
            while (i + 1 < replacement.size() && is_digit(replacement[i + 1]) &&
                   group * 10 + (replacement[i + 1] - '0') < groups.size()) {
                group = group * 10 + (replacement[++i] - '0');
            }
            if (group >= groups.size()) continue;
            budget.make_text(out.size() + groups[group].size());
            out.append(groups[group].begin(), groups[group].end());
        } else if (c == '\\' && is_one_of(next, "\\$")) {
            out += replacement[++i];
        } else if (is_one_of(c, "\\$")) {
            throw Error(Fault::malformed_query,
                        R"(in the replacement of REPLACE, write "\\$" for a dollar sign, "\\\\" )"
                        R"(for a backslash, and "$1" for a group)");
        } else {
            out += c;
        }
    }
}

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags)
    : source_(pattern), is_literal_(is_one_of('q', flags)) {
    if (pattern.size() > longest_pattern) refuse(source_, "it is too long");
    if (flags.find_first_not_of("smixq") != std::string_view::npos)
        refuse(source_, "the flags are s, m, i, x and q");
    RE2::Options options;
    options.set_log_errors(false);
    options.set_max_mem(most_bytes);
    options.set_literal(is_literal_);
    options.set_case_sensitive(!is_one_of('i', flags));
    options.set_dot_nl(is_one_of('s', flags));
    std::string text(pattern);
    if (!is_literal_) {
        const auto [opens, closes] = take_word_edges(pattern);
        has_word_edge_ = opens || closes;
        text = fmt::format(
            "{}{}{}{}", is_one_of('m', flags) ? "(?m)" : "", opens ? R"((?:^|[^\pL\pM\pN_]))" : "",
            translated(pattern, is_one_of('x', flags)), closes ? R"((?:$|[^\pL\pM\pN_]))" : "");
    }
    program_ = std::make_shared<const RE2>(text, options);
    if (!program_->ok()) refuse(source_, program_->error());
}

/// As a rule a byte takes one step. At worst it meets each instruction of the pattern, which counts
/// where a single match could then outlast the time limit.
void Regex::spend_on(std::size_t bytes, Budget& budget) const {
    constexpr std::size_t harmless = 10'000'000;
    const std::size_t worst = bytes * program_->ProgramSize();
    budget.spend(1 + (worst > harmless ? worst : bytes));
}

bool Regex::finds(std::string_view text, Budget& budget) const {
    spend_on(text.size(), budget);
    return RE2::PartialMatch({text.data(), text.size()}, *program_);
}

void Regex::check_replaceable() const {
    if (has_word_edge_) refuse(source_, R"(REPLACE has no \b; use (^|\W) and "$1")");
    if (RE2::PartialMatch("", *program_))
        refuse(source_, "REPLACE cannot use one that matches an empty text");
}

std::string Regex::replace(std::string_view text, std::string_view replacement,
                           Budget& budget) const {
    check_replaceable();
    std::vector<re2::StringPiece> groups(program_->NumberOfCapturingGroups() + 1);
    std::string out;
    for (std::size_t at = 0;;) {
        spend_on(text.size() - at, budget);
        if (!program_->Match({text.data(), text.size()}, at, text.size(), RE2::UNANCHORED,
                             groups.data(), static_cast<int>(groups.size())) ||
            groups[0].empty()) {
            return out.append(text.substr(at));
        }
        const auto start = static_cast<std::size_t>(groups[0].data() - text.data());
        budget.make_text(out.size() + replacement.size());
        out += text.substr(at, start - at);
        if (is_literal_) {
            out += replacement;
        } else {
            append_replacement(replacement, groups, out, budget);
        }
        at = start + groups[0].size();
    }
}

}  // namespace latticegate::sparql
