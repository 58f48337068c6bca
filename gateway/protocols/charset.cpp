#include "gateway/protocols/charset.hpp"

#include <fmt/core.h>
#include <yaz/yaz-iconv.h>

#include <memory>

#include "converters/text/transcoder.hpp"
#include "lattice/support/error.hpp"
#include "lattice/text.hpp"

namespace latticegate::protocols {
namespace {

/// As much of the text as could be encoded.
std::string encode(std::string text, const std::string& charset) {
    const std::unique_ptr<yaz_iconv_struct, decltype(&yaz_iconv_close)> converter(
        yaz_iconv_open(charset.c_str(), "UTF-8"), yaz_iconv_close);
    if (!converter) {
        throw Error(Fault::bad_configuration,
                    fmt::format("cannot encode a query in \"{}\"; change query_charset", charset));
    }
    // Room for an escape sequence before every character, and after the last.
    std::string out((text.size() + 1) * 8, '\0');
    char* in = text.data();
    std::size_t left = text.size();
    char* end = out.data();
    std::size_t room = out.size();
    yaz_iconv(converter.get(), &in, &left, &end, &room);
    yaz_iconv(converter.get(), nullptr, nullptr, &end, &room);
    out.resize(out.size() - room);
    return out;
}

}  // namespace

std::string encode_query(std::string_view utf8, const std::string& charset) {
    if (lattice::equal_ignoring_case(charset, "utf-8")) return std::string(utf8);
    const std::string composed = lattice::to_nfc(utf8);
    // The library sets have accents only as separate marks. YAZ drops what it cannot encode
    // without a word, so only reading the bytes back shows that they are right.
    for (const std::string& form : {composed, lattice::to_nfd(utf8)}) {
        std::string bytes = encode(form, charset);
        std::string back;
        converters::Transcoder::cached(charset).convert(bytes, back);
        if (lattice::to_nfc(back) == composed) return bytes;
    }
    throw Error(Fault::invalid_term,
                fmt::format("{} has a character that the database's query_charset, {}, lacks",
                            composed, charset),
                composed);
}

}  // namespace latticegate::protocols
