#include "base/digest.hpp"

#include <array>
#include <fstream>

#include <openssl/sha.h>

namespace latticegate {

std::string digest(std::string_view bytes) {
    constexpr std::size_t bytes_kept = 16;
    std::array<unsigned char, SHA256_DIGEST_LENGTH> sum{};
    SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), sum.data());
    return to_hex({reinterpret_cast<const char*>(sum.data()), bytes_kept});
}

std::string digest_of_file(const std::filesystem::path& path,
                           const std::function<void()>& checkpoint) {
    std::ifstream file(path, std::ios::binary);
    std::string block(std::size_t{1} << 16U, '\0'), so_far;
    while (file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
        if (checkpoint) checkpoint();
        so_far += digest({block.data(), static_cast<std::size_t>(file.gcount())});
        so_far = digest(so_far);
    }
    return so_far;
}

std::string to_hex(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (const unsigned char byte : bytes) text += {digits[byte >> 4U], digits[byte & 15U]};
    return text;
}

}  // namespace latticegate
