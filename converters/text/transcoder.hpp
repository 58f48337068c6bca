// Converts text in any character set to UTF-8.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::converters {

/// "UTF-16LE" or "UTF-16BE" if a byte-order mark, or the zero byte of a first character that is
/// ASCII, shows it. Else nothing.
[[nodiscard]] std::string_view utf16_encoding(std::string_view bytes);

/// For one thread at a time. MARC-8 and ISO 5426 come out decomposed.
class Transcoder {
public:
    /// Throws Error(bad_record) if the character set is not known.
    explicit Transcoder(std::string_view charset);
    /// This thread's own, opened once.
    [[nodiscard]] static Transcoder& cached(std::string_view charset);

    /// Converts a whole text and appends it. Returns false if it replaced anything with U+FFFD.
    bool convert(std::string_view text, std::string& out);
    /// Converts a piece of a longer text. Returns its end, if that is part of a character.
    [[nodiscard]] std::string_view convert_piece(std::string_view text, std::string& out);

private:
    /// What the library makes of one byte of MARC-8's default set. No text: that depends.
    struct Tabled {
        std::string text;
        bool is_accent = false;  // It stands before its letter, and goes after it.
    };

    void reset(std::string& out);
    void fill_table();
    /// False if the text needs the library; `out` then has a part of it.
    bool convert_by_table(std::string_view text, std::string& out) const;

    std::unique_ptr<void, void (*)(void*)> handle_;
    std::vector<Tabled> table_;  // By byte, for MARC-8 alone.
    bool replaced_ = false;
};

}  // namespace latticegate::converters
