#include "gateway/search/result_id.hpp"

#include <fmt/format.h>

#include "lattice/identifiers.hpp"
#include "lattice/text.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t title_words = 5;

std::string base64url(std::string_view bytes) {
    constexpr std::string_view alphabet =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    std::string out;
    std::uint32_t bits = 0;
    unsigned held = 0;
    for (const char byte : bytes) {
        bits = bits << 8U | static_cast<unsigned char>(byte);
        for (held += 8; held >= 6; held -= 6) out += alphabet[bits >> (held - 6) & 63U];
    }
    if (held > 0) out += alphabet[bits << (6 - held) & 63U];
    return out;
}

/// FNV-1a, which is the same in every build. It tells apart records that share a source id.
std::uint32_t checksum(std::string_view bytes) {
    std::uint32_t hash = 2166136261U;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 16777619U;
    return hash;
}

std::string first_isbn(const converters::Record& record) {
    for (std::size_t i = 0; i < record.size(); ++i) {
        const converters::RecordField field = record[i];
        if (field.attribute != lattice::attr::isbn || field.role != converters::Role::main)
            continue;
        if (auto isbn = lattice::to_isbn13(field.text)) return std::move(*isbn);
    }
    return {};
}

}  // namespace

std::string make_result_id(std::string_view database, const converters::Record& record) {
    const lattice::Words words(record.title());
    std::string title;
    for (std::size_t i = 0; i < words.size() && i < title_words; ++i) {
        if (i > 0) title += ' ';
        title += words[i];
    }
    return base64url(fmt::format("{}\x1f{}\x1f{:x}\x1f{}\x1f{}", database, record.id(),
                                 checksum(record.bytes()), first_isbn(record), title));
}

}  // namespace latticegate::search
