// Converts text in any character set to UTF-8.
#pragma once

#include <memory>
#include <string>
#include <string_view>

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
    void reset(std::string& out);

    std::unique_ptr<void, void (*)(void*)> handle_;
    bool replaced_ = false;
};

}  // namespace latticegate::converters
