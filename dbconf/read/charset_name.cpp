#include "dbconf/read/charset_name.hpp"

#include "base/ascii.hpp"
#include "converters/reader.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

std::string squeezed(std::string_view name) {
    std::string text = ascii_lower(name);
    std::erase_if(text, [](char c) { return c == '-' || c == '_' || c == ' '; });
    return text;
}

}  // namespace

std::vector<std::string> common_charsets() {
    return {"utf-8",      "marc-8",       "iso-5426",     "iso-8859-1",
            "iso-8859-2", "windows-1250", "windows-1251", "windows-1252"};
}

std::optional<std::string> charset_named(std::string_view name) {
    const std::string bare = squeezed(name);
    if (bare == "ansel") return "marc-8";
    if (bare == "latin1") return "iso-8859-1";
    if (bare == "latin2") return "iso-8859-2";
    for (const std::string& common : common_charsets()) {
        if (squeezed(common) == bare) return common;
    }
    // A "/" would let a name carry iconv's options, such as //IGNORE.
    std::string lower = ascii_lower(name);
    if (is_made_of(lower, "-_.:") && converters::is_known_charset(lower)) return lower;
    return std::nullopt;
}

}  // namespace latticegate::dbconf
