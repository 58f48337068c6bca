// Splits text into folded words.
#include <utf8proc.h>

#include "lattice/text.hpp"
#include "lattice/unicode.hpp"

namespace latticegate::lattice {
namespace {

/// Letters that Unicode does not decompose, as people type them without the key.
std::string_view plain_spelling(char32_t c) {
    switch (c) {
        case U'æ': return "ae";
        case U'œ': return "oe";
        case U'ø': return "o";
        case U'ł': return "l";
        case U'đ':
        case U'ð': return "d";
        case U'þ': return "th";
        case U'ı': return "i";
        case U'ħ': return "h";
        default: return {};
    }
}

bool is_ascii_letter_or_digit(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
}

}  // namespace

/// Takes one character at a time and appends to a Words.
class Words::Splitter {
public:
    explicit Splitter(Words& words) : words_(words) {}

    void ascii_letter(char c) {
        if (state_ != State::in_word) begin(State::in_word);
        words_.buffer_ += c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
        ++words_.spans_.back().size;
    }

    void sign(char c) {
        constexpr int most_signs = 2;
        if ((state_ != State::in_word && state_ != State::in_signs) ||
            words_.spans_.back().signs == most_signs) {
            return separator();
        }
        state_ = State::in_signs;
        words_.buffer_ += c;
        ++words_.spans_.back().signs;
    }

    void separator() { state_ = State::between; }
    void apostrophe(bool is_modifier = false) {
        is_modifier_ = is_modifier;
        if (state_ != State::after_apostrophe) {
            state_ = state_ == State::in_word ? State::after_apostrophe : State::between;
        }
    }

    void character(char32_t c) {
        const CharacterClass kind = classify(c);
        if (kind != CharacterClass::letter && kind != CharacterClass::unspaced &&
            kind != CharacterClass::mark) {
            return folded(c, kind);
        }
        constexpr int longest_decomposition = 18;
        constexpr auto options = UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD;
        utf8proc_int32_t parts[longest_decomposition];
        int ignored = 0;
        const auto count =
            utf8proc_decompose_char(static_cast<utf8proc_int32_t>(c), parts, longest_decomposition,
                                    static_cast<utf8proc_option_t>(options), &ignored);
        for (int i = 0; i < count && i < longest_decomposition; ++i) {
            const auto part = static_cast<char32_t>(parts[i]);
            folded(part, part == c ? kind : classify(part));
        }
    }

private:
    enum class State : std::uint8_t { between, in_word, in_unspaced, in_signs, after_apostrophe };

    void begin(State state) {
        // In "a+b" the sign joins two words and ends neither.
        if (state_ == State::in_signs) words_.spans_.back().signs = 0;
        words_.spans_.push_back({static_cast<std::uint32_t>(words_.buffer_.size()), 0, 0,
                                 state_ == State::after_apostrophe,
                                 state_ == State::after_apostrophe && is_modifier_});
        state_ = state;
    }

    void folded(char32_t c, CharacterClass kind) {
        switch (kind) {
            case CharacterClass::separator: return separator();
            case CharacterClass::apostrophe: return apostrophe(c >= 0x2B9 && c <= 0x2BF);
            case CharacterClass::ignored: return;
            case CharacterClass::unspaced: begin(State::in_unspaced); break;
            case CharacterClass::letter:
                if (state_ != State::in_word) begin(State::in_word);
                break;
            case CharacterClass::mark:
                if (state_ != State::in_word && state_ != State::in_unspaced) return;
                break;
        }
        if (const std::string_view plain = plain_spelling(c); !plain.empty()) {
            words_.buffer_ += plain;
        } else {
            append_utf8(words_.buffer_, c);
        }
        Span& span = words_.spans_.back();
        span.size = static_cast<std::uint32_t>(words_.buffer_.size()) - span.begin;
    }

    Words& words_;
    State state_ = State::between;
    bool is_modifier_ = false;
};

void Words::assign(std::string_view text, bool masks) {
    buffer_.clear();
    spans_.clear();
    Splitter splitter(*this);
    for (std::size_t at = 0; at < text.size();) {
        const char c = text[at];
        if (static_cast<unsigned char>(c) >= 0x80) {
            splitter.character(next_character(text, at));
            continue;
        }
        ++at;
        if (is_ascii_letter_or_digit(c) || (masks && (c == '*' || c == '?'))) {
            splitter.ascii_letter(c);
        } else if (c == '\'') {
            splitter.apostrophe();
        } else if (c == '+' || c == '#') {
            splitter.sign(c);
        } else {
            splitter.separator();
        }
    }
}

std::string Words::joined() const {
    std::string out;
    for (std::size_t i = 0; i < size(); ++i) {
        if (i > 0) out += ' ';
        out += (*this)[i];
    }
    return out;
}

}  // namespace latticegate::lattice
