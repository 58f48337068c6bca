// Splits text into folded words.
#include <utf8proc.h>

#include <array>
#include <cstring>

#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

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

/// For each byte, its small letter or digit, or 0.
constexpr std::array<char, 256> ascii_letters(bool masks) {
    std::array<char, 256> table{};
    for (char c = '0'; c <= '9'; ++c) table[c] = c;
    for (char c = 'a'; c <= 'z'; ++c) table[c] = table[c - ('a' - 'A')] = c;
    table['*'] = masks ? '*' : '\0';
    table['?'] = masks ? '?' : '\0';
    return table;
}

/// One character of what another folds to.
struct Part {
    CharacterClass kind = CharacterClass::ignored;
    bool is_modifier = false;  // Of an apostrophe.
    std::uint8_t size = 0;
    std::array<char, 4> spelling{};
};

Part part_of(char32_t c, CharacterClass kind) {
    std::string spelling(plain_spelling(c));
    if (spelling.empty()) append_utf8(spelling, c);
    Part part{kind, c >= 0x2B9 && c <= 0x2BF, static_cast<std::uint8_t>(spelling.size())};
    spelling.copy(part.spelling.data(), part.spelling.size());
    return part;
}

/// Calls `take(Part)` for each part that is not ignored.
template <typename Take>
void fold(char32_t c, const Take& take) {
    const CharacterClass kind = classify(c);
    if (kind == CharacterClass::ignored) return;
    if (kind == CharacterClass::separator || kind == CharacterClass::apostrophe)
        return take(part_of(c, kind));
    constexpr int longest_decomposition = 18;
    constexpr auto options = UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD;
    utf8proc_int32_t parts[longest_decomposition];
    int ignored = 0;
    const auto count =
        utf8proc_decompose_char(static_cast<utf8proc_int32_t>(c), parts, longest_decomposition,
                                static_cast<utf8proc_option_t>(options), &ignored);
    for (int i = 0; i < count && i < longest_decomposition; ++i) {
        const auto part = static_cast<char32_t>(parts[i]);
        const CharacterClass its_kind = part == c ? kind : classify(part);
        if (its_kind != CharacterClass::ignored) take(part_of(part, its_kind));
    }
}

/// What fold() gives for a character of the alphabets, if that is at most one part. Else null.
const Part* tabled(char32_t c) {
    struct Entry {
        Part part;
        std::uint8_t parts = 0;
    };
    constexpr char32_t limit = 0x2100;
    static const auto table = [] {
        std::array<Entry, limit> entries;
        for (char32_t code = 0; code < limit; ++code) {
            Entry& entry = entries[code];
            fold(code, [&entry](const Part& part) {
                entry.part = part;
                ++entry.parts;
            });
        }
        return entries;
    }();
    return c < limit && table[c].parts <= 1 ? &table[c].part : nullptr;
}

}  // namespace

/// Reads a text into a Words, whose buffer always has room for the rest of the text.
class Words::Splitter {
public:
    Splitter(Words& words, std::string_view text) : words_(words), text_(text) {
        words_.spans_.clear();
        make_room(0);
    }

    void run(const std::array<char, 256>& letters) {
        while (at_ < text_.size()) {
            const auto c = static_cast<unsigned char>(text_[at_]);
            if (letters[c] != 0) {
                ascii_word(letters);
            } else if (c >= 0x80) {
                character(next_character(text_, at_));
            } else {
                ++at_;
                punctuation(static_cast<char>(c));
            }
        }
    }

private:
    enum class State : std::uint8_t { between, in_word, in_unspaced, in_signs, after_apostrophe };

    void make_room(std::size_t more) {
        const std::size_t needed = used_ + more + text_.size() - at_;
        if (words_.buffer_.size() < needed) words_.buffer_.resize(needed);
    }

    void ascii_word(const std::array<char, 256>& letters) {
        if (state_ != State::in_word) begin(State::in_word);
        const std::string_view rest(text_.data() + at_, text_.size() - at_);
        char* const out = words_.buffer_.data() + used_;
        std::size_t size = 0;
        for (const char c : rest) {
            const char letter = letters[static_cast<unsigned char>(c)];
            if (letter == 0) break;
            out[size++] = letter;
        }
        at_ += size;
        extend(size);
    }

    void extend(std::size_t size) {
        used_ += size;
        words_.spans_.back().size += static_cast<std::uint32_t>(size);
    }

    void punctuation(char c) {
        constexpr int most_signs = 2;
        if (c == '\'') return apostrophe(false);
        const bool is_sign = (c == '+' || c == '#') &&
                             (state_ == State::in_word || state_ == State::in_signs) &&
                             words_.spans_.back().signs < most_signs;
        state_ = is_sign ? State::in_signs : State::between;
        if (!is_sign) return;
        words_.buffer_[used_++] = c;
        ++words_.spans_.back().signs;
    }

    void apostrophe(bool is_modifier) {
        is_modifier_ = is_modifier;
        if (state_ != State::after_apostrophe) {
            state_ = state_ == State::in_word ? State::after_apostrophe : State::between;
        }
    }

    void character(char32_t c) {
        if (const Part* part = tabled(c)) return take(*part);
        fold(c, [this](const Part& part) { take(part); });
    }

    [[gnu::always_inline]] void begin(State state) {
        // In "a+b" the sign joins two words and ends neither.
        if (state_ == State::in_signs) words_.spans_.back().signs = 0;
        const bool joined = state_ == State::after_apostrophe;
        const Span span{static_cast<std::uint32_t>(used_), 0, 0, joined, joined && is_modifier_};
        words_.spans_.push_back(span);
        state_ = state;
    }

    void take(const Part& part) {
        switch (part.kind) {
            case CharacterClass::separator: state_ = State::between; return;
            case CharacterClass::apostrophe: return apostrophe(part.is_modifier);
            case CharacterClass::ignored: return;
            case CharacterClass::unspaced: begin(State::in_unspaced); break;
            case CharacterClass::letter:
                if (state_ != State::in_word) begin(State::in_word);
                break;
            case CharacterClass::mark:
                if (state_ != State::in_word && state_ != State::in_unspaced) return;
                break;
        }
        make_room(part.spelling.size());
        std::memcpy(words_.buffer_.data() + used_, part.spelling.data(), part.spelling.size());
        extend(part.size);
    }

    Words& words_;
    std::string_view text_;
    std::size_t at_ = 0;    // In the text.
    std::size_t used_ = 0;  // Of the buffer.
    State state_ = State::between;
    bool is_modifier_ = false;
};

void Words::assign(std::string_view text, bool masks) {
    static constexpr auto plain = ascii_letters(false), with_masks = ascii_letters(true);
    Splitter(*this, text).run(masks ? with_masks : plain);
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
