#include "lattice/rules/lua/matcher.hpp"

#include <algorithm>
#include <cctype>

#include "base/lists.hpp"
#include "lattice/rules/functions/function.hpp"

namespace latticegate::rules::lua {
namespace {

using Text = std::string_view;
using Byte = unsigned char;

// As in Lua.
constexpr std::size_t most_captures = 32;
constexpr int most_depth = 200;

bool in_class(Byte name, Byte c) {
    int found = 0;
    switch (std::tolower(name)) {
        case 'a': found = std::isalpha(c); break;
        case 'c': found = std::iscntrl(c); break;
        case 'd': found = std::isdigit(c); break;
        case 'g': found = std::isgraph(c); break;
        case 'l': found = std::islower(c); break;
        case 'p': found = std::ispunct(c); break;
        case 's': found = std::isspace(c); break;
        case 'u': found = std::isupper(c); break;
        case 'w': found = std::isalnum(c); break;
        case 'x': found = std::isxdigit(c); break;
        case 'z': found = c == 0 ? 1 : 0; break;
        default: return name == c;
    }
    return (found != 0) != (std::isupper(name) != 0);
}

bool in_set(Text set, Byte c) {
    if (set.size() == 1) return set[0] == '.' || static_cast<Byte>(set[0]) == c;
    if (set[0] == '%') return in_class(set[1], c);
    const bool negated = set[1] == '^';
    for (std::size_t at = negated ? 2 : 1; at + 1 < set.size(); ++at) {
        const Byte first = set[at];
        if (first == '%') {
            if (in_class(set[++at], c)) return !negated;
            continue;
        }
        if (set[at + 1] == '-' && at + 3 < set.size()) at += 2;
        if (first <= c && c <= static_cast<Byte>(set[at])) return !negated;
    }
    return negated;
}

Text take(Text& pattern, std::size_t size, const char* problem = "") {
    if (size > pattern.size()) throw FunctionError(std::string("malformed pattern: ") + problem);
    const Text taken = pattern.substr(0, size);
    pattern.remove_prefix(size);
    return taken;
}

Text take_set(Text& pattern) {
    if (pattern[0] != '[') return take(pattern, pattern[0] == '%' ? 2 : 1, "it ends with '%'");
    std::size_t at = pattern.starts_with("[^") ? 2 : 1;
    // The first member may be "]".
    do {
        at += at < pattern.size() && pattern[at] == '%' ? 2 : 1;
    } while (at < pattern.size() && pattern[at] != ']');
    return take(pattern, at + 1, "missing ']'");
}

}  // namespace

Matcher::Matcher(Text text, Text pattern, Meter& meter) : text_(text), meter_(&meter) {
    std::vector<std::size_t> open;
    items_.reserve(std::min<std::size_t>(pattern.size(), 32));
    while (!pattern.empty()) {
        // The items are outside Lua's memory, and this keeps them to a few MB.
        meter.spend(items_.size() < 1000 ? 1 : 16);
        items_.push_back(parse_item(pattern, open));
    }
    if (!open.empty()) throw FunctionError("malformed pattern: unfinished capture");
    // With a back-reference, whether the rest matches depends on more than the position.
    const auto refers = [](const Item& item) { return item.kind == Kind::reference; };
    std::uint32_t bit = std::any_of(items_.begin(), items_.end(), refers) ? 0 : 1;
    for (Item& item : items_) {
        if (item.repeat != 0) item.bit = std::exchange(bit, bit << 1U);
    }
}

Matcher::Item Matcher::parse_item(Text& pattern, std::vector<std::size_t>& open) {
    if (pattern == "$") return {Kind::end, take(pattern, 1)};
    if (pattern[0] == '(') {
        if (captures_.size() == most_captures) throw FunctionError("too many captures");
        open.push_back(captures_.size());
        captures_.push_back({.is_position = pattern.starts_with("()")});
        return {Kind::open, take(pattern, 1), open.back()};
    }
    if (pattern[0] == ')') {
        if (open.empty()) throw FunctionError("malformed pattern: ')' closes no capture");
        const Item item{Kind::close, take(pattern, 1), open.back()};
        open.pop_back();
        return item;
    }
    if (pattern.size() > 1 && pattern[0] == '%' &&
        Text("bf0123456789").find(pattern[1]) != Text::npos) {
        return parse_escape(pattern, open);
    }
    Item item{Kind::set, take_set(pattern)};
    if (!pattern.empty() && Text("*+-?").find(pattern[0]) != Text::npos) {
        item.repeat = take(pattern, 1)[0];
    }
    return item;
}

Matcher::Item Matcher::parse_escape(Text& pattern, const std::vector<std::size_t>& open) {
    const char name = take(pattern, 2)[1];
    if (name == 'b') return {Kind::balance, take(pattern, 2, "missing arguments to '%b'")};
    if (name == 'f') {
        if (!pattern.starts_with('[')) throw FunctionError("malformed pattern: no '[' after '%f'");
        return {Kind::frontier, take_set(pattern)};
    }
    const auto capture = static_cast<std::size_t>(name - '1');
    if (capture >= captures_.size() || contains(open, capture)) {
        throw FunctionError(std::string("malformed pattern: invalid capture index %") + name);
    }
    return {Kind::reference, {}, capture};
}

Matcher::End Matcher::match_at(std::size_t start) {
    if (!origin_) origin_ = start;
    const End end = match(0, start, 0);
    // What was tried beyond the end has failed. What was tried at the end may have succeeded.
    if (end && *end - *origin_ < tried_.size()) tried_[*end - *origin_] = 0;
    return end;
}

bool Matcher::first_try(const Item& item, std::size_t at) {
    if (item.bit == 0) return true;
    const std::size_t offset = at - *origin_;
    if (offset >= tried_.size()) tried_.resize(offset + 32);
    return (std::exchange(tried_[offset], tried_[offset] | item.bit) & item.bit) == 0;
}

bool Matcher::accepts(const Item& item, std::size_t at) {
    meter_->spend(1 + static_cast<std::int64_t>(item.set.size() / 16));
    return at < text_.size() && in_set(item.set, text_[at]);
}

Matcher::End Matcher::match(std::size_t item, std::size_t at, int depth) {
    if (depth > most_depth) throw FunctionError("pattern too complex");
    for (; item < items_.size(); ++item) {
        if (items_[item].repeat != 0) return match_repeated(item, at, depth + 1);
        const End next = step(items_[item], at);
        if (!next) return std::nullopt;
        at = *next;
    }
    return at;
}

Matcher::End Matcher::match_repeated(std::size_t item, std::size_t at, int depth) {
    const Item& repeated = items_[item];
    if (repeated.repeat == '+' && !accepts(repeated, at++)) return std::nullopt;
    if (!first_try(repeated, at)) return std::nullopt;
    if (repeated.repeat == '-') {
        for (;; ++at) {
            const End end = match(item + 1, at, depth);
            if (end || !accepts(repeated, at) || !first_try(repeated, at + 1)) return end;
        }
    }
    std::size_t last = at;
    if (repeated.repeat == '?') {
        if (accepts(repeated, at)) ++last;
    } else {
        while (accepts(repeated, last) && first_try(repeated, last + 1)) ++last;
    }
    for (;; --last) {
        const End end = match(item + 1, last, depth);
        if (end || last == at) return end;
    }
}

Matcher::End Matcher::balanced(const Item& item, std::size_t at) {
    if (at == text_.size() || text_[at] != item.set[0]) return std::nullopt;
    for (std::size_t unclosed = 1; ++at < text_.size();) {
        if (at % 8 == 0) meter_->spend(1);
        if (text_[at] == item.set[1]) {
            if (--unclosed == 0) return at + 1;
        } else if (text_[at] == item.set[0]) {
            ++unclosed;
        }
    }
    return std::nullopt;
}

Matcher::End Matcher::step(const Item& item, std::size_t at) {
    const auto end_if = [](bool matched, std::size_t end) { return matched ? End(end) : End(); };
    if (item.kind == Kind::set) return end_if(accepts(item, at), at + 1);
    meter_->spend(1 + static_cast<std::int64_t>(item.set.size() / 16));
    switch (item.kind) {
        case Kind::open: return captures_[item.capture].begin = at;
        case Kind::close: return captures_[item.capture].end = at;
        case Kind::balance: return balanced(item, at);
        case Kind::frontier:
            return end_if(!in_set(item.set, at == 0 ? '\0' : text_[at - 1]) &&
                              in_set(item.set, at == text_.size() ? '\0' : text_[at]),
                          at);
        case Kind::reference: {
            const Capture& capture = captures_[item.capture];
            const Text earlier = text_.substr(capture.begin, capture.end - capture.begin);
            meter_->spend(static_cast<std::int64_t>(earlier.size() / 64));
            return end_if(!capture.is_position && text_.substr(at).starts_with(earlier),
                          at + earlier.size());
        }
        default: return end_if(at == text_.size(), at);
    }
}

}  // namespace latticegate::rules::lua
