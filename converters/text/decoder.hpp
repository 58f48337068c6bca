// Turns the pieces of one record into clean text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace latticegate::converters {

class Transcoder;

/// They enclose what is skipped in filing, such as a leading article.
inline constexpr std::string_view non_sort_begin = "\u0098", non_sort_end = "\u009C";

/// Whether the text has a character as "&#x20AC;", which is how MARC-8 writes those that it lacks.
[[nodiscard]] bool has_character_reference(std::string_view text);

class Decoder {
public:
    enum class Mode : std::uint8_t {
        printable_ascii,
        utf8,
        transcoded,
        mixed,  // Transcodes the pieces that are not UTF-8.
    };

    /// `transcoder` is for the last two modes, and must outlive its use here.
    void use(Mode mode, Transcoder* transcoder = nullptr) {
        mode_ = mode;
        transcoder_ = transcoder;
        replaced_ = undoubled_ = trusted_ = references_ = false;
    }
    /// Until the next use(): leaves UTF-8 that looks doubly encoded as it is.
    void trust_encoding() { trusted_ = true; }
    /// Until the next use(), which must not have been for printable ASCII.
    void expand_references() { references_ = true; }

    /// UTF-8 in NFC on one line, without C0 controls. The result is `raw` itself where nothing had
    /// to change; otherwise it lasts until the next call.
    [[nodiscard]] std::string_view decode(std::string_view raw) {
        return mode_ == Mode::printable_ascii ? raw : convert(raw, true);
    }
    /// The same without the marks that enclose a leading article or set the writing direction:
    /// for showing and searching.
    [[nodiscard]] std::string_view decode_visible(std::string_view raw) {
        return mode_ == Mode::printable_ascii ? raw : convert(raw, false);
    }

    /// Whether the transcoder has met bytes that mean nothing in its character set.
    [[nodiscard]] bool replaced() const { return replaced_; }
    /// Whether it has mended UTF-8 that was encoded twice.
    [[nodiscard]] bool undoubled() const { return undoubled_; }

private:
    std::string_view to_utf8(std::string_view raw);
    std::string_view convert(std::string_view raw, bool keep_marks);

    Mode mode_ = Mode::utf8;
    Transcoder* transcoder_ = nullptr;
    bool replaced_ = false, undoubled_ = false, trusted_ = false, references_ = false;
    std::string transcoded_, clean_;
};

}  // namespace latticegate::converters
