// The quick way through plain XML, in place. Whatever it is unsure of is left to libxml2.
#include <algorithm>
#include <array>
#include <utility>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/xml/xml_events.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;

constexpr std::size_t longest_name = 200, most_attributes = 16, usual_depth = 8;
constexpr Text xml_namespace = "http://www.w3.org/XML/1998/namespace";

enum Kind : std::uint8_t { starts_name = 1, in_name = 2, blank = 4, in_value = 8 };

constexpr auto kinds = [] {
    std::array<std::uint8_t, 256> table{};
    for (char c = 1; c <= '~'; ++c) {
        if (is_letter(c) || c == '_') table[c] |= starts_name;
        if (is_alphanumeric(c) || is_one_of(c, "-._")) table[c] |= in_name;
        if (is_space(c)) table[c] |= blank;
        if (c >= ' ' && !is_one_of(c, "<&\"'")) table[c] |= in_value;
    }
    return table;
}();

bool is(Kind kind, char c) { return (kinds[static_cast<unsigned char>(c)] & kind) != 0; }

struct Name {
    Text whole, prefix, local;
};

/// The character of a reference without its "&" and ";". 0 if it has none that XML allows.
char32_t referenced(Text name) {
    constexpr std::array<std::pair<Text, char>, 5> predefined{
        {{"amp", '&'}, {"quot", '"'}, {"apos", '\''}, {"lt", '<'}, {"gt", '>'}}};
    for (const auto& [known, character] : predefined) {
        if (name == known) return character;
    }
    if (!name.starts_with('#')) return 0;
    const bool hex = name.starts_with("#x");
    const unsigned code =
        parse_number<unsigned>(name.substr(hex ? 2 : 1), hex ? 16 : 10).value_or(0);
    return code <= 0x10FFFF && is_xml_character(code) ? code : 0;
}

/// Each step returns false to give up.
class Scanner {
public:
    explicit Scanner(XmlEvents& events)
        : events_(events), begin_(events.xml().begin()), end_(events.xml().end()), at_(begin_) {
        open_.reserve(usual_depth);
    }

    bool run() {
        if (!skip_declaration()) return false;
        skip(blank);
        do {
            text_ = {};
            if ((!open_.empty() && !read_text()) || !take('<')) return false;
            if (!(take('/') ? end_tag() : start_tag())) return false;
            if (events_.is_stopped()) return true;
        } while (!open_.empty());
        skip(blank);
        return at_ == end_;
    }

private:
    struct Element {
        Text name, local;
        std::size_t outer_spaces;
    };

    [[nodiscard]] char peek() const { return at_ < end_ ? *at_ : '\0'; }
    [[nodiscard]] Text since(const char* start) const { return {start, at_}; }
    [[nodiscard]] Text rest() const { return {at_, end_}; }

    bool take(char c) {
        if (peek() != c) return false;
        ++at_;
        return true;
    }

    bool take(Text word) {
        if (!rest().starts_with(word)) return false;
        at_ += word.size();
        return true;
    }

    /// Whether there was any.
    bool skip(Kind kind) {
        const char* next = at_;
        while (next < end_ && is(kind, *next)) ++next;
        return std::exchange(at_, next) != next;
    }

    bool skip_declaration() {
        if (!take("<?xml version=")) return true;
        Text value;
        if (!read_value(value) || value != "1.0") return false;
        if (take(" encoding=") && !(read_value(value) && equal_ignoring_case(value, "utf-8")))
            return false;
        if (take(" standalone=") && !(read_value(value) && (value == "yes" || value == "no")))
            return false;
        skip(blank);
        return take("?>");
    }

    [[gnu::always_inline]] bool read_name(Name& name) {
        const char* const start = at_;
        if (!is(starts_name, peek())) return false;
        skip(in_name);
        const char* local = start;
        if (peek() == ':') {
            name.prefix = since(start);
            local = ++at_;
            if (!is(starts_name, peek())) return false;
            skip(in_name);
        }
        name.local = since(local);
        name.whole = since(start);
        return name.whole.size() <= longest_name;
    }

    bool skip_beyond_ascii() {
        const Character c = first_character(rest());
        at_ += c.size;
        return c.valid && c.size > 1 && is_xml_character(c.code);
    }

    /// One that needs no normalising.
    [[gnu::always_inline]] bool read_value(Text& value) {
        const char quote = peek();
        if (quote != '"' && quote != '\'') return false;
        const char* const start = ++at_;
        for (skip(in_value); peek() != quote; skip(in_value)) {
            if (at_ == end_ || !(take('"') || take('\'') || skip_beyond_ascii())) return false;
        }
        value = since(start);
        ++at_;
        return true;
    }

    /// Up to the next tag.
    bool read_text() {
        const char* start = at_;
        unescaped_.clear();
        for (skip_plain_text(); peek() != '<' || rest().starts_with("<!"); skip_plain_text()) {
            if ((peek() & 0x80) != 0) {
                if (!skip_beyond_ascii()) return false;
            } else if (peek() == '&' || peek() == '<') {
                unescaped_ += since(start);
                if (!(take('&') ? read_reference() : skip_comment())) return false;
                start = at_;
            } else if (take("]]>") || !take(']')) {
                return false;
            }
        }
        text_ = unescaped_.empty() ? since(start) : Text(unescaped_ += since(start));
        return true;
    }

    void skip_plain_text() {
        if (peek() == '<' || (peek() & 0x80) != 0) return;
        at_ += find_byte(rest(), 0, [](ByteBlock c) {
            return ((c < ' ') & (c != '\n') & (c != '\t')) | (c == '<') | (c == '&') | (c == ']');
        });
    }

    bool skip_comment() {
        if (!take("<!--")) return false;
        const Text comment = rest().substr(0, rest().find("--"));
        at_ += comment.size();
        return find_unprintable(comment) == comment.size() && take("-->");
    }

    bool read_reference() {
        constexpr std::size_t longest = 9;
        const Text name = rest().substr(0, std::min(longest, rest().substr(0, longest).find(';')));
        const char32_t code = referenced(name);
        lattice::append_utf8(unescaped_, code);
        at_ += name.size();
        return code != 0 && take(';');
    }

    /// An empty prefix always has a namespace, if only the empty one.
    [[nodiscard]] const Text* namespace_of(Text prefix) const {
        static constexpr Text none;
        for (auto space = spaces_.rbegin(); space != spaces_.rend(); ++space) {
            if (space->name == prefix) return &space->value;
        }
        return prefix.empty() ? &none : nullptr;
    }

    bool declare(Text prefix, Text uri, std::size_t outer_spaces) {
        const bool is_repeated =
            std::any_of(spaces_.begin() + outer_spaces, spaces_.end(),
                        [&](const auto& space) { return space.name == prefix; });
        spaces_.push_back({prefix, uri});
        return !is_repeated && !uri.empty() && !prefix.starts_with("xml") && uri != xml_namespace &&
               uri != "http://www.w3.org/2000/xmlns/" && spaces_.size() <= 4 * most_attributes;
    }

    bool read_attribute(std::size_t outer_spaces) {
        Name name;
        Text value;
        if (!read_name(name) || !take('=') || !read_value(value)) return false;
        if (name.whole == "xmlns") return declare({}, value, outer_spaces);
        if (name.prefix == "xmlns") return declare(name.local, value, outer_spaces);
        if (attribute_count_ == most_attributes) return false;
        for (std::size_t i = 0; i < attribute_count_; ++i) {
            if (attributes_[i].name == name.local) return false;
        }
        attributes_[attribute_count_++] = {name.local, value};
        return true;
    }

    bool start_tag() {
        const std::size_t outer_spaces = spaces_.size();
        Name name;
        if (!read_name(name) || open_.size() == max_xml_depth) return false;
        attribute_count_ = 0;
        while (skip(blank) && peek() != '>' && peek() != '/') {
            if (!read_attribute(outer_spaces)) return false;
        }
        const bool is_empty = take('/');
        const Text* space = namespace_of(name.prefix);
        if (!take('>') || space == nullptr) return false;

        pass_text();
        for (std::size_t i = outer_spaces; i < spaces_.size(); ++i)
            events_.declare(spaces_[i].name, spaces_[i].value);
        events_.open({name.local, *space, {attributes_.data(), attribute_count_}}, at_ - begin_);
        open_.push_back({name.whole, name.local, outer_spaces});
        if (is_empty && !events_.is_stopped()) close();
        return true;
    }

    bool end_tag() {
        if (open_.empty() || !take(open_.back().name)) return false;
        skip(blank);
        if (!take('>')) return false;
        pass_text();
        close();
        return true;
    }

    void pass_text() {
        if (!text_.empty()) events_.text(text_);
    }

    void close() {
        events_.close(open_.back().local, at_ - begin_);
        spaces_.resize(open_.back().outer_spaces);
        open_.pop_back();
    }

    XmlEvents& events_;
    const char* const begin_;
    const char* const end_;
    const char* at_;
    Text text_;  // Before the tag in hand.
    std::string unescaped_;
    std::vector<Element> open_;
    std::vector<XmlAttribute> spaces_;  // Prefix and URI.
    std::array<XmlAttribute, most_attributes> attributes_;
    std::size_t attribute_count_ = 0;
};

}  // namespace

bool scan_plain_xml(XmlEvents& events) { return Scanner(events).run(); }

}  // namespace latticegate::converters
