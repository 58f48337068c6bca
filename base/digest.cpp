#include "base/digest.hpp"

#include <array>

#include <openssl/sha.h>

namespace latticegate {

std::string digest(std::string_view bytes) {
    constexpr std::size_t bytes_kept = 16;
    std::array<unsigned char, SHA256_DIGEST_LENGTH> sum{};
    SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), sum.data());
    return to_hex({reinterpret_cast<const char*>(sum.data()), bytes_kept});
}

std::string to_hex(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (const unsigned char byte : bytes) text += {digits[byte >> 4U], digits[byte & 15U]};
    return text;
}

}  // namespace latticegate
