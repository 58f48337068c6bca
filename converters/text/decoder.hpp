// Turns the pieces of one record into clean text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace latticegate::converters {

class Transcoder;

class Decoder {
public:
    enum class Mode : std::uint8_t { printable_ascii, utf8, transcoded };

    /// `transcoder` is for Mode::transcoded, and must outlive its use here.
    void use(Mode mode, Transcoder* transcoder = nullptr) {
        mode_ = mode;
        transcoder_ = transcoder;
        replaced_ = false;
    }

    /// UTF-8 in NFC on one line, without C0 controls. The result is `raw` itself where nothing had
    /// to change; otherwise it lasts until the next call.
    [[nodiscard]] std::string_view decode(std::string_view raw) {
        return mode_ == Mode::printable_ascii ? raw : convert(raw, true);
    }
    /// The same without the marks that enclose a leading article: for showing and searching.
    [[nodiscard]] std::string_view decode_visible(std::string_view raw) {
        return mode_ == Mode::printable_ascii ? raw : convert(raw, false);
    }

    /// Whether the transcoder has met bytes that mean nothing in its character set.
    [[nodiscard]] bool replaced() const { return replaced_; }

private:
    std::string_view convert(std::string_view raw, bool keep_marks);

    Mode mode_ = Mode::utf8;
    Transcoder* transcoder_ = nullptr;
    bool replaced_ = false;
    std::string transcoded_, clean_;
};

}  // namespace latticegate::converters
