#include "lattice/text/term.hpp"
#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/likeness.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/words.hpp"
#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

std::string words_in(std::string_view text, AttributeId attribute = attr::title) {
    std::string out;
    for (const TermWord& word : split_term(standard(), attribute, text)) {
        for (const std::string& spelling : word.spellings) out += spelling + '|';
        out.back() = ' ';
    }
    return std::string(trim(out));
}

Fault fault_of(AttributeId attribute, const Term& term) {
    try {
        (void)has(attribute, term);
    } catch (const Error& error) {
        return error.fault();
    }
    return Fault::internal;
}

TEST_CASE("words ignore case, accents and Unicode form") {
    CHECK(Words("Brontë, BRONTE\u0308!").joined() == "bronte bronte");
    CHECK(Words("Straße Łódź Œuvres ﬁn").joined() == "strasse lodz oeuvres fin");
    CHECK(Words("ВОЙНА и мир").joined() == Words("война И МИР").joined());
    CHECK(Words("\u0098The \u009cre\u00ADturn").joined() == "the return");
    CHECK(Words("bad \xff byte").joined() == "bad byte");
}

TEST_CASE("each character of a script without spaces is a word, and vowel signs stay") {
    CHECK(Words("源氏物語abc").joined() == "源 氏 物 語 abc");
    CHECK(Words("हिन्दी साहित्य").size() == 2);
    CHECK(Words("한국").joined() == Words(to_nfd("한국")).joined());
    CHECK(Words("か").joined() != Words("が").joined());
}

TEST_CASE("text is repaired and composed") {
    CHECK(to_nfc("e\u0301 \xff") == "é \uFFFD");
    CHECK(is_utf8("\uFFFD"));
    CHECK_FALSE(is_utf8("\xc3"));
}

TEST_CASE("stray punctuation is not sent, and what belongs to a word is") {
    CHECK(words_in("\"Emma\": (a novel) / Austen,Jane\\") == "Emma a novel Austen Jane");
    CHECK(words_in("O’Brien's C++, C# and AT&T U.S.A.") == "O'Brien's C++ C# and AT&T U.S.A");
    CHECK(words_in("Jean-Paul a+b 1914-1918") == "Jean Paul a b 1914-1918");
    CHECK(words_in("wom?n hist* * what?") == "wom?n hist* what");
    CHECK(words_in("cat?") == "cat?");
    CHECK(words_in("10.1000/a(b)-1", attr::doi) == "10.1000/a(b)-1");
}

TEST_CASE("an ISBN is spelt in both lengths wherever it may be held") {
    CHECK(words_in("0-14-143958-0", attr::isbn) == "0141439580|9780141439587|0-14-143958-0");
    CHECK(words_in("978 0 14 143958 7", attr::isbn) == "9780141439587|0141439580");
    CHECK(words_in("emma 0141439580", attr::keywords) == "emma 0141439580|9780141439587");
    CHECK(words_in("0141439580*", attr::isbn) == "0141439580*|9780141439587*");
    CHECK(words_in("0141439580") == "0141439580");
    CHECK(words_in("00280836", attr::issn) == "00280836|0028-0836");
}

TEST_CASE("only a right check digit makes a standard number") {
    CHECK(to_isbn13("080442957X (pbk.)") == "9780804429573");
    CHECK(to_isbn10("978-0-8044-2957-3") == "080442957X");
    CHECK_FALSE(parse_isbn("0141439581"));
    CHECK_FALSE(parse_isbn("01414395801"));
    CHECK_FALSE(to_isbn10("9791090636071"));
    CHECK_FALSE(parse_issn("0028-0837"));
    CHECK(find_year("no. 12345, c1999.") == 1999);
}

TEST_CASE("masks stand for characters, not bytes") {
    CHECK(fits_mask("м?р", "мир"));
    CHECK(fits_mask("a*b*c", "axbbyc"));
    CHECK(fits_mask("ab*", "ab"));
    CHECK_FALSE(fits_mask("ab?", "ab"));
    CHECK_FALSE(fits_mask("*b", "abc"));
}

TEST_CASE("stems and sounds") {
    CHECK(likeness_key(Likeness::stem, "networking") == "network");
    CHECK(likeness_key(Likeness::sound, "ashcraft") == "a261");
    CHECK(likeness_key(Likeness::sound, "tymczak") == "t522");
    CHECK(likeness_key(Likeness::sound, "pfister") == "p236");
}

TEST_CASE("a span of years is a range, however it is written") {
    const auto read = [](const char* text) {
        return to_string(standard(), has(attr::publication_date, text));
    };
    CHECK(read("1995-1990") == "publication-date within \"1990 1995\"");
    CHECK(read("199*") == "publication-date within \"1990 1999\"");
    CHECK(read("1990-") == "publication-date >= 1990");
    CHECK(read("1990-05") == "publication-date = 1990-05");
}

TEST_CASE("a term that cannot be searched is refused with its cause") {
    CHECK(fault_of(attr::title, {Relation::all, " ?* ... "}) == Fault::empty_term);
    CHECK(fault_of(attr::date, {Relation::greater, "soon"}) == Fault::invalid_term);
    CHECK(fault_of(attr::title, {Relation::less, "5"}) == Fault::unsupported_relation);
    CHECK(fault_of(attr::title, {Relation::near, "a b c"}) == Fault::unsupported_proximity);
}

TEST_CASE("everything and nothing simplify away") {
    const Query a = has(attr::title, "a"), b = has(attr::title, "b");
    CHECK((a & Query::everything()) == a);
    CHECK((a | Query::everything()).is_everything());
    CHECK((a - Query::everything()).is_nothing());
    CHECK(((a & b) & a).children().size() == 2);
    CHECK(to_string(standard(), a - b - has(attr::title, "c")) ==
          "title = a not (title = b or title = c)");
}

}  // namespace
}  // namespace latticegate::lattice::test
