// Each shortcut around a library gives what the library does.
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include <doctest/doctest.h>
#include <utf8proc.h>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/utf8.hpp"
#include "converters/text/transcoder.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"
#include "tests/converters/reading.hpp"
#include "tests/support/xml_trace.hpp"

namespace latticegate::test {
namespace {

using converters::Transcoder;

std::string by_utf8proc(std::string_view text, unsigned options) {
    utf8proc_uint8_t* bytes = nullptr;
    const auto size =
        utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                     &bytes, static_cast<utf8proc_option_t>(options));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(bytes, std::free);
    REQUIRE(size >= 0);
    return {bytes, bytes + size};
}

void check_nfc(std::string_view text) {
    CHECK(lattice::to_nfc(text) == by_utf8proc(text, UTF8PROC_STABLE | UTF8PROC_COMPOSE));
}

/// Signs such as "™" part words, whatever they decompose to, so only letters go to the library.
void check_folding(std::string_view text) {
    std::string folded;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t start = at;
        const auto kind = lattice::classify(lattice::next_character(text, at));
        const std::string_view character = text.substr(start, at - start);
        folded +=
            kind != lattice::CharacterClass::letter
                ? std::string(character)
                : by_utf8proc(character, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD);
    }
    CHECK(lattice::Words(text).joined() == lattice::Words(folded).joined());
}

/// Only the usual spelling of its name has the table.
std::string checked_marc8(std::string_view bytes) {
    std::string tabled, plain;
    CHECK(Transcoder::cached("marc-8").convert(bytes, tabled) ==
          Transcoder::cached("MARC8").convert(bytes, plain));
    CHECK(tabled == plain);
    return plain;
}

bool is_scanned_like_libxml2(std::string_view xml) {
    INFO(xml.substr(0, 400));
    const XmlTrace quick(xml, true);
    CHECK(quick.events == XmlTrace(xml, false).events);
    return quick.was_plain;
}

std::string utf8(std::initializer_list<char32_t> characters) {
    std::string text;
    for (const char32_t c : characters) lattice::append_utf8(text, c);
    return text;
}

template <typename Visit>
void for_each_corpus_file(std::string_view extension, const Visit& visit) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus())) {
        if (entry.path().extension() != extension) continue;
        std::ostringstream content;
        content << std::ifstream(entry.path()).rdbuf();
        visit(content.str());
    }
}

constexpr std::string_view plain_xml =
    "<?xml version='1.0' encoding=\"UTF-8\"?>\n<a:r xmlns:a='urn:a' xmlns=\"urn:b\" xml:lang='é'>"
    "1 &amp; &#x3b1;&#66; é]\t<b c=\"d\" e='>'/><skip><f>g</f></skip><!-- - -->\n"
    "<capture xmlns:a='urn:c'><a:h i='j'>k</a:h ></capture><capture/></a:r>\n";

}  // namespace

TEST_CASE("a byte is found wherever it lies in a text of any length") {
    for (std::size_t size = 0; size < 40; ++size) {
        CHECK(find_unprintable(std::string(size, 'a')) == size);
        for (std::size_t at = 0; at < size; ++at) {
            const std::string text = std::string(size, 'a').replace(at, 1, "\xE9");
            CHECK(find_beyond_ascii(text) == at);
            CHECK(find_beyond_ascii(text, at + 1) == size);
        }
    }
}

TEST_CASE("composing letter by letter gives the NFC of the whole text") {
    for (char32_t c = 1; c < 0x2200; ++c) check_nfc(utf8({'e', c, 0x301, 0x323, c, c}));
    check_nfc(utf8({0x1112, 0x1161, 0x11AB, 0x4E00, 0x304B, 0x3099, 0xF900, 0, 0x301}));
    CHECK(lattice::to_nfc("e\xCC\x81\xCC") == "é\uFFFD");
}

TEST_CASE("the table of letters folds as the library does") {
    for (char32_t c = 0x80; c < 0x2000; ++c) check_folding(utf8({'A', c, 'b', ' ', c}));
    CHECK(lattice::Words("ÆSIR ǄEM ﷺ").joined() == "aesir dzem صلى الله عليه وسلم");
}

TEST_CASE("the table of MARC-8 converts as YAZ does") {
    for (int first = 0x7E; first < 0x100; ++first) {
        for (int second = 0x7E; second < 0x100; ++second)
            checked_marc8(std::string{static_cast<char>(first), static_cast<char>(second), 'a'});
    }
    std::minstd_rand chance(1);  // NOLINT(cert-msc*): a test must repeat.
    constexpr std::string_view bytes = "at \x1b(N\x1f\x88\xA2\xB5\xE2\xE8\xF2\xEB\xEC\xFA\xFB\xFC";
    for (int i = 0; i < 5000; ++i) {
        std::string text(chance() % 10, ' ');
        for (char& c : text) c = bytes[chance() % bytes.size()];
        checked_marc8(text);
    }
    CHECK(checked_marc8("Dvo\xE9r\xE2"
                        "ak") == "Dvor\u030Ca\u0301k");
}

TEST_CASE("plain XML is read without libxml2, and alike") {
    CHECK(is_scanned_like_libxml2(plain_xml));
    CHECK(is_scanned_like_libxml2("<a>b<stop/>&</b>"));
}

TEST_CASE("libxml2 takes over in the middle of a document with no event lost or repeated") {
    for (const std::string_view odd :
         {"<!-- é -->", "<![CDATA[<]]>", "<?pi?>", "\r\n", "<é/>", "<p:q/>", "<q r='&lt;\t'/>",
          "<q r='1' r='2'/>", "<q xmlns=''/>", "]]>", "&nbsp;", "&#1;", "\x01", "\xEF\xBF\xBE"}) {
        for (const std::string_view before : {"<b c", "g</f>", "k</a:h", "</a:r>"}) {
            CHECK_FALSE(is_scanned_like_libxml2(
                std::string(plain_xml).insert(plain_xml.find(before), odd)));
        }
    }
}

TEST_CASE("XML that is cut or has any byte changed is read as libxml2 reads it") {
    for (std::size_t at = 1; at < plain_xml.size(); ++at) {
        is_scanned_like_libxml2(plain_xml.substr(0, at));
        is_scanned_like_libxml2(std::string(plain_xml).erase(at, 1));
        for (const char c : std::string_view("<>/&:= '\"x1\xC3"))
            is_scanned_like_libxml2(std::string(plain_xml).replace(at, 1, 1, c));
    }
}

TEST_CASE("every field of the corpus is converted, composed and folded as by the libraries" *
          doctest::skip(corpus() == nullptr)) {
    std::size_t fields = 0;
    for_each_corpus_file(".mrc", [&](const std::string& content) {
        std::istringstream stream(content);
        for (std::string field; std::getline(stream, field, '\x1f');) {
            if (is_ascii(field)) continue;
            field.resize(std::min(field.size(), field.find('\x1e')));
            const std::string text = is_utf8(field) ? field : checked_marc8(field);
            if (!is_utf8(text)) continue;
            check_nfc(text);
            check_folding(text);
            ++fields;
        }
    });
    CHECK(fields > 10'000);
}

TEST_CASE("every XML file of the corpus is read as by libxml2" *
          doctest::skip(corpus() == nullptr)) {
    std::size_t plain = 0;
    for_each_corpus_file(".xml", [&](const std::string& content) {
        plain += is_scanned_like_libxml2(
            converters::skip_preamble(converters::without_declaration(content)));
    });
    CHECK(plain > 10);
}

}  // namespace latticegate::test
