// Reads one BibTeX block.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "base/utf8.hpp"
#include "converters/read/bibtex.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/record.hpp"
#include "converters/writer.hpp"

namespace latticegate::converters::bibtex {
namespace {

constexpr std::string_view spaces = " \t\r\n";

/// The month that a standard macro, or a month's bare name, stands for.
std::string_view month(std::string_view macro) {
    for (const std::string_view name :
         {"January", "February", "March", "April", "May", "June", "July", "August", "September",
          "October", "November", "December"}) {
        if (macro.size() >= 3 && equal_ignoring_case(name.substr(0, macro.size()), macro)) {
            return name;
        }
    }
    return {};
}

class Parser {
public:
    /// BibTeX counts "\{" as a brace. With `escapes` it is text, as some programs assume.
    Parser(std::string_view text, const Macros& macros, bool escapes)
        : text_(text), macros_(&macros), escapes_(escapes) {}

    Block run() && {
        block_.type = block_type(text_);
        if (block_.type.empty()) fail("it does not begin with @type{");
        at_ = text_.find_first_of("{(");
        closer_ = text_[at_++] == '{' ? '}' : ')';
        if (block_.type != "string") read_key();
        while (has_field()) read_field();
        block_.size = at_;
        return std::move(block_);
    }

private:
    [[noreturn]] void fail(std::string_view cause) const {
        const std::string name = block_.key.empty() ? "@" + block_.type : block_.key;
        throw Error(Fault::bad_record,
                    fmt::format("BibTeX entry \"{}\": {}", printable(name), printable(cause)));
    }

    [[nodiscard]] char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }

    void skip_to(std::size_t place) { at_ = std::min(place, text_.size()); }

    void skip_blanks(std::string_view blanks = spaces) {
        skip_to(text_.find_first_not_of(blanks, at_));
        while (peek() == '%')
            skip_to(text_.find_first_not_of(blanks, text_.find_first_of("\r\n", at_)));
    }

    std::string_view word() {
        const std::size_t begin = at_;
        while (at_ < text_.size() && peek() != closer_ && !is_one_of(peek(), " \t\r\n,={}\"#%"))
            ++at_;
        return text_.substr(begin, at_ - begin);
    }

    void read_key() {
        const std::size_t end = text_.find_first_of(closer_ == '}' ? ",=}" : ",=", at_);
        std::string_view key = trim(text_.substr(at_, end - at_));
        if (end != npos && text_[end] == '=') {
            // The last word is a field's name: the comma is missing, and perhaps the key too.
            const std::size_t gap = key.find_last_of(spaces);
            key = key.substr(0, gap == npos ? 0 : gap);
        }
        if (!key.empty()) at_ = static_cast<std::size_t>(key.data() - text_.data()) + key.size();
        block_.key = trim(key);
        if (block_.key.empty()) block_.repairs.emplace_back("the entry has no key");
    }

    /// Whether ", name =" comes next.
    [[nodiscard]] bool fields_go_on() {
        const std::size_t before = at_;
        skip_blanks(", \t\r\n");
        const bool named = is_letter(peek()) && !word().empty();
        skip_blanks();
        const bool found = named && peek() == '=';
        at_ = before;
        return found;
    }

    /// Moves to the next field, or past the end of the block.
    bool has_field() {
        skip_blanks(", \t\r\n");
        if (at_ == text_.size()) {
            // An unclosed value would have taken in the fields after it, and the entry's brace.
            if (block_.fields.empty() || block_.fields.back().second.find('=') != npos) {
                fail("a brace is never closed; balance its braces");
            }
            block_.repairs.emplace_back("the entry is not closed; its end may be missing");
            return false;
        }
        if (peek() != closer_) return true;
        ++at_;
        if (!fields_go_on()) return false;
        block_.repairs.emplace_back("passed over a brace that closed the entry too early");
        skip_blanks(", \t\r\n");
        return true;
    }

    void read_field() {
        // Web of Science and Scopus write names with spaces.
        const std::size_t end = text_.find_first_of("={}\",\r\n", at_);
        const std::string name = ascii_lower(trim(text_.substr(at_, end - at_)));
        const std::size_t begin = at_;
        skip_to(end);
        skip_blanks();
        if (name.empty() || peek() != '=') {
            constexpr std::size_t shown = 30;
            std::string_view rest = text_.substr(begin, shown);
            fail(fmt::format("expected name = value at \"{}\"; check its braces and quotes",
                             take_line(rest)));
        }
        std::string value;
        do {
            ++at_;
            skip_blanks();
            append_part(name, value);
            skip_blanks();
        } while (peek() == '#');
        block_.fields.emplace_back(name, std::move(value));
    }

    void append_part(const std::string& field, std::string& value) {
        const std::string_view part =
            peek() == '{' || peek() == '"' ? delimited(field) : expand(word());
        expanded_ += part.size();
        if (expanded_ > max_record_bytes) fail("its values are too large");
        value += part;
    }

    std::string_view delimited(const std::string& field) {
        const char end = text_[at_++] == '"' ? '"' : '}';
        const std::size_t begin = at_;
        for (std::size_t depth = 0; at_ < text_.size(); ++at_) {
            const char c = text_[at_];
            if (c == end && depth == 0) return text_.substr(begin, at_++ - begin);
            if (c == '\\' && at_ + 1 < text_.size()) {
                if (escapes_ || is_one_of(text_[at_ + 1], "\"\\")) ++at_;
            } else if (c == '{') {
                ++depth;
            } else if (c == '}' && depth-- == 0) {
                break;
            }
        }
        fail(fmt::format("the value of {} is never closed; balance its braces and quotes", field));
    }

    std::string_view expand(std::string_view bare) {
        std::string name = ascii_lower(bare);
        if (const auto found = macros_->find(name); found != macros_->end()) {
            block_.macros.push_back(std::move(name));
            return found->second;
        }
        if (const std::string_view named = month(bare); !named.empty()) return named;
        if (!bare.empty() && !is_digit(bare.front())) {
            block_.repairs.push_back(fmt::format("no @string defines \"{}\"; kept the name", bare));
        }
        return bare;
    }

    std::string_view text_;
    const Macros* macros_;
    bool escapes_;
    std::size_t at_ = 0, expanded_ = 0;
    char closer_ = '}';
    Block block_;
};

}  // namespace

std::string_view Block::value(std::string_view name) const {
    for (const auto& [field, text] : fields) {
        if (field == name) return text;
    }
    return {};
}

std::string block_type(std::string_view text) {
    constexpr std::size_t longest = 64;
    if (!text.starts_with('@')) return {};
    text = text.substr(1, longest);
    const std::size_t opener = text.find_first_of("{(");
    const std::string_view type = trim(text.substr(0, opener));
    const bool is_word = std::all_of(type.begin(), type.end(),
                                     [](char c) { return is_letter(c) || is_one_of(c, "-_"); });
    return opener != npos && is_word ? ascii_lower(type) : std::string();
}

Block read_block(std::string_view text, const Macros& macros) {
    const auto count = [&](char brace) { return std::count(text.begin(), text.end(), brace); };
    try {
        return Parser(text, macros, count('{') != count('}')).run();
    } catch (const Error&) {
        return Parser(text, macros, count('{') == count('}')).run();
    }
}

}  // namespace latticegate::converters::bibtex
