// BibTeX, RIS and SUTRS, one record at a time. Their files are tested in e2e/test_convert.py.
#include <doctest/doctest.h>

#include "converters/read/bibtex.hpp"
#include "lattice/text/normal_forms.hpp"
#include "tests/converters/reading.hpp"

namespace latticegate::test {
namespace {

namespace attr = lattice::attr;
namespace bibtex = converters::bibtex;

Texts authors(const std::string& list) {
    return described(read("@book{k, title = {T}, author = {" + list + "}}")).authors;
}

std::string refusal(const std::string& bytes) {
    return error_of(Fault::bad_record, [&] { (void)read(bytes); });
}

TEST_CASE("LaTeX becomes the text that it would print") {
    for (const auto& [latex, text] : std::vector<std::pair<std::string, std::string>>{
             {R"(G{\"o}del, G\"{o}del, G\"odel)", "Gödel, Gödel, Gödel"},
             {R"(Fran\c cois Erd\H{o}s Dvo{\v r}\'ak)", "François Erdős Dvořák"},
             {R"(Mart\'{\i}n na\"\i ve Stra\ss e {\L}\'od\'z)", "Martín naïve Straße Łódź"},
             {R"(Nguy\~{\^e}n)", "Nguyễn"},
             {R"(\emph{In} {\em vivo} {DNA} \& 5\% of \LaTeX{})", "In vivo DNA & 5% of LaTeX"},
             {R"($\alpha$-helix of CO$_2$)", "α-helix of CO2"},
             {"from $5 to $10, ~3 kg", "from $5 to $10, ~3 kg"},
             {"``A''---B--C D.~E", "“A”—B–C D. E"},
             {R"({\noopsort{b}}\url{http://x/~a--b} \~{}a\textbackslash{})", "http://x/~a--b ~a\\"},
         }) {
        CHECK(lattice::to_nfc(bibtex::from_latex(latex)) == text);
    }
}

TEST_CASE("BibTeX names come out with the family name first") {
    CHECK(authors("Jane Austen and Ludwig van Beethoven and de la Fontaine, Jean") ==
          Texts{"Austen, Jane", "van Beethoven, Ludwig", "de la Fontaine, Jean"});
    CHECK(authors("King, Jr., Martin L. AND Sammy Davis Jr. and Guy Steele, Jr.") ==
          Texts{"King, Martin L., Jr.", "Davis, Sammy, Jr.", "Steele, Guy, Jr."});
    CHECK(authors(R"({Barnes and Noble, Inc.} and {\'E}mile Zola and Fran\c cois~Villon)") ==
          Texts{"Barnes and Noble, Inc.", "Zola, Émile", "Villon, François"});
    CHECK(authors("Smith JK and Plato and others") == Texts{"Smith, JK", "Plato"});
    CHECK(authors(R"({\relax} John Smith and Miller, {} Anna)") ==
          Texts{"Smith, John", "Miller, Anna"});
    CHECK(authors("A. One, B. Two, C. Three") == Texts{"One, A.", "Two, B.", "Three, C."});
    CHECK(authors("One, A., Two, B., et al.") == Texts{"One, A.", "Two, B."});
}

TEST_CASE("a list of names that ends in others rules nobody out") {
    const auto conclusive = [](const std::string& list) {
        return reader().evidence(read("@book{k, title={T}, author={" + list + "}}")).conclusive;
    };
    CHECK(conclusive("A. One")[attr::author_name]);
    CHECK_FALSE(conclusive("A. One")[attr::abstract]);
    CHECK_FALSE(conclusive("A. One and others")[attr::author_name]);
}

TEST_CASE("BibTeX values may be quoted, bare, joined, or in an entry with parentheses") {
    const auto record = read(R"(@String(j = "J. Fish")
        @ARTICLE( fish:1, TITLE = "On {"}Fish{"}, " # {and {m}ore}, % a remark, with a { brace
          journal = J # " B", year = 1999, month = jan, pages = {12 -- 34}, volume = 7 ))");
    const auto d = described(record);
    CHECK(record.id() == "fish:1");
    CHECK(d.title == "On \"Fish\", and more");
    CHECK(d.journal == "J. Fish B");
    CHECK(d.year == 1999);
    CHECK(d.pages == "12-34");
    CHECK(d.volume == "7");
    CHECK(record.warnings().empty());
}

TEST_CASE("small faults of a BibTeX entry are repaired aloud, and large ones refused by its key") {
    CHECK(warns(read("@book{k, title = {T}}, year = 2001}"), "too early"));
    CHECK(described(read("@book{k, title = {T}}, year = 2001}")).year == 2001);
    CHECK(warns(read("@book{k, title = {T}, year = 2001"), "not closed"));
    CHECK(warns(read("@book{k, title = {T}, publisher = aw}"), "no @string defines \"aw\""));
    CHECK(warns(read("@book{\n title = {T}}"), "no key"));
    CHECK(read(R"(@book{k, title = {a \{ b}, year = 2001})").title() == "a { b");
    CHECK(has_part(refusal("@book{k, title = {T, year = {2001}\n}"), "\"k\": a brace is never"));
}

TEST_CASE("strings that double one another cannot fill the memory") {
    std::string text = "@string{a = {0123456789}}";
    for (int i = 0; i < 40; ++i) text += "@string{a = a # a}";
    CHECK(has_part(refusal(text + "@book{k, title = a}"), "too large"));
}

TEST_CASE("RIS is read with variant tags and continued lines, the better tag first") {
    const auto record = read(
        "TY  - JOUR\nAN  - 77\nID  - fish\nT1 - On\n  fish\nA1  - Roe, R.\nAU  - Fish Council,\n"
        "JO  - J Fish\nJF  - Journal of Fish\nY1  - 1999/03/01/\nSP  - 12\nEP  - 34\nKW  - cod\n"
        "ling\nSN  - 0378-5955 (Print)\nER  -");
    const auto d = described(record);
    CHECK(record.id() == "fish");
    CHECK(d.title == "On fish");
    CHECK(d.authors == Texts{"Roe, R.", "Fish Council"});
    CHECK(d.journal == "Journal of Fish");
    CHECK(d.year == 1999);
    CHECK(d.pages == "12-34");
    CHECK(d.subjects == Texts{"cod", "ling"});
    CHECK(d.issn == Texts{"0378-5955"});
    CHECK(record.warnings().empty());
    CHECK(warns(read("TY  - BOOK\nTI  - T\n"), "no ER"));
}

TEST_CASE("spaces and dashes that a web page has changed still part the fields") {
    CHECK(described(read("TY  - BOOK\nAU\u00A0 –\u00A0Roe, R.\nER  -")).authors ==
          Texts{"Roe, R."});
    CHECK(read("@book{k,\n\u00A0title\u00A0=\u00A0{Cod}}").title() == "Cod");
}

TEST_CASE("SUTRS is read by its labels, else by its first line, and never rules anything out") {
    const auto d =
        described(read("Author(s): Roe, R.; Doe, D.\n    Title: On fish\n"
                       "           and fowl / by R. Roe\nPublished: Leeds : Cod, 1999\n"));
    CHECK(d.title == "On fish and fowl");
    CHECK(d.authors == Texts{"Roe, R.", "Doe, D."});
    CHECK(d.year == 1999);

    const auto evidence = reader().evidence(read("\nFish: a history\nwith notes on herring\n"));
    CHECK(evidence.record.title() == "Fish: a history");
    CHECK(evidence.conclusive.none());
    CHECK(has_part(std::string(evidence.values.back().text), "herring"));
}

TEST_CASE("damaged ISO 2709, JSON and binary bytes are not SUTRS") {
    for (const std::string bytes : {"00714cam a22\n", "xx cam 001001300000245002000013 Emma\n",
                                    "[\"title\"]\n", "text\x01\x02\n", "-- ??\n", "Not found"}) {
        CAPTURE(bytes);
        CHECK_FALSE(refusal(bytes).empty());
    }
}

}  // namespace
}  // namespace latticegate::test
