#include "base/percent.hpp"

#include "base/parse_number.hpp"

namespace latticegate {
namespace {

bool is_unreserved(unsigned char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' ||
           c == '.' || c == '_' || c == '~';
}

bool is_visible(unsigned char c) { return c > ' ' && c < 0x7F; }

std::string encode_unless(bool (*keep)(unsigned char), std::string_view text) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string out;
    out.reserve(text.size());
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (keep(byte)) {
            out += c;
        } else {
            out += {'%', digits[byte >> 4U], digits[byte & 0xFU]};
        }
    }
    return out;
}

}  // namespace

std::string percent_encode(std::string_view text) { return encode_unless(is_unreserved, text); }

std::string escape_target(std::string_view text) { return encode_unless(is_visible, text); }

std::string percent_decode(std::string_view text) {
    constexpr std::size_t digits = 2;
    std::string out;
    out.reserve(text.size());
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool may_be_escape = text[i] == '%' && i + digits < text.size();
        const auto byte = may_be_escape
                              ? parse_number<unsigned char>(text.substr(i + 1, digits), 16)
                              : std::nullopt;
        out += byte ? static_cast<char>(*byte) : text[i];
        if (byte) i += digits;
    }
    return out;
}

}  // namespace latticegate
