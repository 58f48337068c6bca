// Compares what a client sent with a password or a token.
#pragma once

#include <string_view>

namespace latticegate {

/// Takes as long wherever the two first differ. Nothing matches an empty secret.
[[nodiscard]] inline bool same_secret(std::string_view given, std::string_view secret) {
    std::size_t difference = given.size() ^ secret.size();
    for (std::size_t i = 0; i < given.size() && !secret.empty(); ++i) {
        difference |= static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
    }
    return difference == 0 && !secret.empty();
}

}  // namespace latticegate
