#include "lattice/text/normal_forms.hpp"

#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <vector>

#include <utf8proc.h>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::lattice {
namespace {

std::string normalize(std::string_view text, utf8proc_option_t form) {
    if (is_ascii(text)) return std::string(text);
    std::string repaired;
    if (!is_utf8(text)) {
        for (std::size_t at = 0; at < text.size();) append_utf8(repaired, next_character(text, at));
        text = repaired;
    }
    utf8proc_uint8_t* bytes = nullptr;
    const auto size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                   static_cast<utf8proc_ssize_t>(text.size()), &bytes,
                                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | form));
    if (size < 0) throw std::bad_alloc();
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(bytes, std::free);
    return {reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(size)};
}

/// Appends the NFC of one letter with its accents. A catalogue has few different ones, so each
/// thread remembers what the library made of them.
void append_composed(std::string_view letter, std::string& out) {
    struct Known {
        std::uint64_t bytes = 0;
        std::string composed;
    };
    constexpr unsigned slot_bits = 9;
    thread_local std::vector<Known> known(1U << slot_bits);
    std::uint64_t bytes = 0;
    if (letter.size() > sizeof bytes) {
        out += normalize(letter, UTF8PROC_COMPOSE);
        return;
    }
    std::memcpy(&bytes, letter.data(), letter.size());
    Known& slot = known[bytes * 0x9E3779B97F4A7C15U >> (64 - slot_bits)];
    if (slot.bytes != bytes) slot = {bytes, normalize(letter, UTF8PROC_COMPOSE)};
    out += slot.composed;
}

}  // namespace

std::string to_nfc(std::string_view text) {
    if (is_ascii(text)) return std::string(text);
    std::string out;
    out.reserve(text.size());
    // Nothing changes across the start of an inert character, so the text is cut at those.
    std::size_t done = 0, letter = 0;
    bool is_plain = true;  // From `letter` on.
    const auto end_letter = [&](std::size_t end) {
        if (!is_plain) {
            out += text.substr(done, letter - done);
            append_composed(text.substr(letter, end - letter), out);
            done = end;
        }
        letter = end;
        is_plain = true;
    };
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t start = at;
        if (is_inert((text[at] & 0x80) == 0 ? text[at++] : next_character(text, at))) {
            end_letter(start);
        } else {
            is_plain = false;
        }
    }
    end_letter(text.size());
    out += text.substr(done);
    return out;
}

std::string to_nfd(std::string_view text) { return normalize(text, UTF8PROC_DECOMPOSE); }

}  // namespace latticegate::lattice
