// The helpers for text that every layer shares.
#include <cstdint>

#include <doctest/doctest.h>

#include "base/digest.hpp"
#include "base/join.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"
#include "base/utc.hpp"
#include "tests/support/scratch_folder.hpp"

using namespace latticegate;

TEST_CASE("splitting keeps empty pieces, except after the last separator") {
    const auto pieces = [](std::string_view text) {
        std::string shown;
        for (const std::string_view piece : split(text, ",;"))
            shown += '<' + std::string(piece) + '>';
        return shown;
    };
    CHECK(pieces("a,,b;") == "<a><><b>");
    CHECK(pieces(",") == "<>");
    CHECK(pieces("").empty());
}

TEST_CASE("a list that a person wrote loses its blanks and empty items") {
    CHECK(join(split_names(" a , ,b c,"), "|") == "a|b c");
}

TEST_CASE("joining leaves out empty parts only when asked to") {
    const std::vector<std::string> parts{"", "a", "", "b"};
    CHECK(join(parts, ",") == ",a,,b");
    CHECK(join_present(parts, ",") == "a,b");
    CHECK(join_as_prose({"a", "b", "c"}) == "a, b and c");
}

TEST_CASE("a number is the whole text and fits its type") {
    CHECK(parse_number<int>("-12") == -12);
    for (const char* text : {"", " 1", "+1", "1x", "65536", "-1"})
        CHECK_FALSE(parse_number<std::uint16_t>(text));
    for (const char* text : {"nan", "inf", "1e999"}) CHECK_FALSE(parse_number<double>(text));
    CHECK_FALSE(parse_decimal("1e3"));
    CHECK(leading_number<int>("12th") == 12);
    CHECK(parse_clamped<int>("99999999999999999999", 1000) == 1000);
    CHECK_FALSE(parse_clamped<int>("-1"));
}

TEST_CASE("a percent sign that starts no escape is text") {
    CHECK(percent_decode("%41%2f %zz %-1 100% %4") == "A/ %zz %-1 100% %4");
    CHECK(percent_encode("a/ é") == "a%2F%20%C3%A9");
}

TEST_CASE("a digest is the start of SHA-256, since stored catalogues hold it") {
    CHECK(digest("abc") == "ba7816bf8f01cfea414140de5dae2223");
}

TEST_CASE("a file's digest follows every byte of it, and not its name") {
    const test::ScratchFolder folder;
    std::string text(200'000, 'a');
    const std::string first = digest_of_file(folder.write("one", text));
    CHECK(digest_of_file(folder.write("copy", text)) == first);
    text[100'000] = 'b';
    CHECK(digest_of_file(folder.write("edited", text)) != first);
}

TEST_CASE("a time is written in UTC") {
    const std::chrono::sys_seconds time{std::chrono::seconds(86400 + 61)};
    CHECK(format_utc("%a %FT%TZ", time) == "Fri 1970-01-02T00:01:01Z");
}
