// Built-in functions that join, split and change text.
#include <algorithm>
#include <cstring>

#include "base/ascii.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/text/letter_case.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::rules {
namespace {

using lattice::CharacterClass;
using lattice::classify;
using lattice::next_character;
using Text = std::string_view;

/// In linear time, which string_view::find does not promise.
std::size_t find_part(Text text, Text part, std::size_t from = 0) {
    const void* found = memmem(text.data() + from, text.size() - from, part.data(), part.size());
    return found == nullptr ? Text::npos : static_cast<const char*>(found) - text.data();
}

std::string separator_of(const Call& call) {
    std::string separator = call.text(1);
    if (separator.empty()) call.expected(1, "text that is not empty");
    return separator;
}

void check_separator(const Call& call) {
    if (!call[1].is_none()) separator_of(call);
}

/// Visits what lies between the separators, and says whether it is the first such piece.
template <class Visit>
void for_each_piece(const Call& call, const Visit& visit) {
    const std::string text = call.text(0);
    const std::string separator = separator_of(call);
    for (std::size_t at = 0; at <= text.size();) {
        const std::size_t end = std::min(find_part(text, separator, at), text.size());
        visit(Text(text).substr(at, end - at), at == 0);
        at = end + separator.size();
    }
}

void append(std::string& out, Text more) {
    limit_text(out.size() + more.size());
    out += more;
}

Value trimmed(Text text) { return std::string(trim(text)); }

void add_item(const Call& call, Value::List& items, Text text) {
    call.spend(1);
    limit_values(items.size() + 1);
    items.push_back(trimmed(text));
}

Results concat(const Call& call) {
    std::string out;
    for (std::size_t i = 0; i < call.size(); ++i) append(out, call.text(i));
    return {std::move(out)};
}

Results join_texts(const Call& call) {
    const std::string separator = call.text(1);
    std::string out;
    bool first = true;
    for (const Value& item : call.list(0)) {
        call.spend(1);
        if (item.is_none()) continue;
        if (!is_text(item)) throw FunctionError("expected only text and numbers in argument 1");
        if (!std::exchange(first, false)) append(out, separator);
        append(out, item.as_text());
    }
    return {std::move(out)};
}

Results split_text(const Call& call) {
    limit_text(call.text(0).size());
    Value::List items;
    for_each_piece(call, [&](Text piece, bool /*first*/) { add_item(call, items, piece); });
    return {Value(std::move(items))};
}

Results split_at(const Call& call) {
    const std::string text = call.text(0);
    const std::string separator = separator_of(call);
    const std::size_t at = find_part(text, separator);
    if (at == Text::npos) return {};
    return {trimmed(text.substr(0, at)), trimmed(text.substr(at + separator.size()))};
}

Results replace(const Call& call) {
    const std::string replacement = call.text(2);
    std::string out;
    for_each_piece(call, [&](Text piece, bool first) {
        if (!first) append(out, replacement);
        append(out, piece);
    });
    return {std::move(out)};
}

bool letter_at(Text text, std::size_t at) {
    if (at >= text.size()) return false;
    const CharacterClass kind = classify(next_character(text, at));
    return kind == CharacterClass::letter || kind == CharacterClass::unspaced;
}

/// Where the word that starts at `at` ends. "O'Brien" and "C++" are one word each.
std::size_t word_end(Text text, std::size_t at) {
    for (std::size_t next = at; at < text.size(); at = next) {
        const CharacterClass kind = classify(next_character(text, next));
        if (kind == CharacterClass::separator) break;
        if (kind == CharacterClass::apostrophe && !letter_at(text, next)) break;
    }
    const std::size_t signs = std::min(text.find_first_not_of("+#", at), text.size());
    return letter_at(text, signs) ? at : signs;
}

Results words(const Call& call) {
    const std::string text = call.text(0);
    limit_text(text.size());
    Value::List items;
    for (std::size_t at = 0; at < text.size();) {
        if (letter_at(text, at)) {
            const std::size_t begin = std::exchange(at, word_end(text, at));
            add_item(call, items, Text(text).substr(begin, at - begin));
        } else {
            (void)next_character(text, at);
        }
    }
    return {Value(std::move(items))};
}

Results substring(const Call& call) {
    const std::string text = call.text(0);
    std::vector<std::size_t> starts;
    for (std::size_t at = 0; at < text.size(); (void)next_character(text, at)) starts.push_back(at);
    const auto size = static_cast<std::int64_t>(starts.size());
    starts.push_back(text.size());
    const auto position = [&](std::size_t i) {
        const std::int64_t given = i < call.size() ? call.integer(i) : -1;
        return given < 0 ? size + 1 + given : given;
    };
    const std::int64_t first = std::max<std::int64_t>(position(1), 1);
    const std::int64_t last = std::min(position(2), size);
    if (first > last) return {""};
    return {text.substr(starts[first - 1], starts[last] - starts[first - 1])};
}

Results lower(const Call& call) { return {lattice::to_lower(call.text(0))}; }
Results upper(const Call& call) { return {lattice::to_upper(call.text(0))}; }

Results trim(const Call& call) { return {trimmed(call.text(0))}; }

Results as_text(const Call& call) {
    return {call[0].is_scalar() ? call[0].as_text() : call.text(0)};
}

Results starts_with(const Call& call) { return {Value(call.text(0).starts_with(call.text(1)))}; }
Results contains_text(const Call& call) {
    return {Value(find_part(call.text(0), call.text(1)) != Text::npos)};
}

Builtin keeping_masks(Builtin builtin) {
    builtin.keeps_masks = true;
    return builtin;
}

Builtin with_separator(Builtin builtin) {
    builtin.check = check_separator;
    return builtin;
}

}  // namespace

std::string fold(std::string_view text) {
    if (is_ascii(text)) return ascii_lower(text);
    std::string out;
    lattice::Words letters;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t begin = at;
        const CharacterClass kind = classify(next_character(text, at));
        if (kind == CharacterClass::ignored) continue;
        const Text character = text.substr(begin, at - begin);
        letters.assign(character);
        out += letters.empty() ? std::string(character) : letters.joined();
    }
    return out;
}

std::vector<Builtin> text_functions() {
    return {
        keeping_masks({"concat", 1, many, concat}),
        keeping_masks({"join", 2, 2, join_texts}),
        keeping_masks({"lower", 1, 1, lower}),
        keeping_masks({"upper", 1, 1, upper}),
        keeping_masks({"trim", 1, 1, trim}),
        keeping_masks({"text", 1, 1, as_text}),
        with_separator({"split", 2, 2, split_text}),
        with_separator({"split_at", 2, 2, split_at, 2}),
        with_separator({"replace", 3, 3, replace}),
        {"starts_with", 2, 2, starts_with},
        {"contains", 2, 2, contains_text},
        {"words", 1, 1, words},
        {"substring", 2, 3, substring},
    };
}

}  // namespace latticegate::rules
