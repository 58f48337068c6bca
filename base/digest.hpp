// A fingerprint of some bytes.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace latticegate {

/// The first 128 bits of SHA-256, as 32 hexadecimal digits. The union catalogue stores these.
[[nodiscard]] std::string digest(std::string_view bytes);

/// Of the same form, for a file of any size. Empty if the file is, or cannot be read. `checkpoint`
/// is called for each block, and may throw to end the work.
[[nodiscard]] std::string digest_of_file(const std::filesystem::path&,
                                         const std::function<void()>& checkpoint = {});

/// Two digits for each byte, in lower case.
[[nodiscard]] std::string to_hex(std::string_view bytes);

}  // namespace latticegate
