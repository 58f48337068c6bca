#include "base/base64.hpp"

#include <cstdint>

namespace latticegate {
namespace {

constexpr std::string_view alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

}  // namespace

std::string to_base64url(std::string_view bytes) {
    std::string out;
    out.reserve(bytes.size() * 4 / 3 + 1);
    std::uint32_t bits = 0;
    unsigned held = 0;
    for (const char byte : bytes) {
        bits = bits << 8U | static_cast<unsigned char>(byte);
        for (held += 8; held >= 6; held -= 6) out += alphabet[bits >> (held - 6) & 63U];
    }
    if (held > 0) out += alphabet[bits << (6 - held) & 63U];
    return out;
}

std::string to_base64(std::string_view bytes) {
    std::string out = to_base64url(bytes);
    for (char& c : out) c = c == '-' ? '+' : c == '_' ? '/' : c;
    out.resize((out.size() + 3) / 4 * 4, '=');
    return out;
}

std::string from_base64(std::string_view text) {
    std::string out;
    std::uint32_t bits = 0;
    unsigned held = 0;
    for (const char c : text.substr(0, text.find('='))) {
        const std::size_t digit = alphabet.find(c == '+' ? '-' : c == '/' ? '_' : c);
        if (digit == std::string_view::npos) return {};
        bits = bits << 6U | digit;
        held += 6;
        if (held >= 8) out += static_cast<char>(bits >> (held -= 8));
    }
    return out;
}

}  // namespace latticegate
