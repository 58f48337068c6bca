#include <algorithm>

#include <doctest/doctest.h>

#include "converters/write/marc_record.hpp"
#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;

namespace {

Item item_of(const std::string& bytes) {
    const Record record = read(bytes);
    return {record, described(record)};
}

Item marc(const MarcFields& fields, const MarcLeader& leader = {}) {
    return item_of(iso2709(fields, leader));
}

Item titled(const std::string& title) { return {.description = {.title = title}}; }

std::string document(const std::string& format, const std::vector<Item>& items) {
    std::string out;
    Document document(writer(format));
    for (const Item& item : items) document.add(item, out);
    document.finish(out);
    return out;
}

void check_has(const std::string& text, const Texts& parts) {
    for (const std::string& part : parts) CHECK_MESSAGE(has_part(text, part), part, " in ", text);
}

Item article() {
    return marc({{"001", "a1"},
                 {"024", "7 $a10.1000/a_1$2doi"},
                 {"100", "1 $aKing, Martin Luther, Jr."},
                 {"245", "14$aThe DNA of tides :$ba survey"},
                 {"260", "$c1963"},
                 {"700", "1 $aØrsted, Hans,$eauthor"},
                 {"773", "0 $tSea letters$gVol. 24, no. 3, p. 235-248"}},
                {.type = "ab"});
}

/// Follows the leader and the directory alone, as a strict reader does.
MarcFields strictly_read(const std::string& bytes) {
    REQUIRE(std::stoul(bytes.substr(0, 5)) == bytes.size());
    const std::size_t base = std::stoul(bytes.substr(12, 5));
    REQUIRE(bytes.find('\x1e') == base - 1);
    MarcFields fields;
    std::size_t next = 0;
    for (std::size_t at = 24; at < base - 1; at += 12) {
        REQUIRE(std::stoul(bytes.substr(at + 7, 5)) == next);
        const std::string data = bytes.substr(base + next, std::stoul(bytes.substr(at + 3, 4)));
        REQUIRE(data.find('\x1e') == data.size() - 1);
        fields.emplace_back(bytes.substr(at, 3), data.substr(0, data.size() - 1));
        next += data.size();
    }
    REQUIRE(bytes.substr(base + next) == "\x1d");
    return fields;
}

MarcRecord with_fields(std::vector<MarcField> fields) {
    return {"00000nam a2200000 a 4500", std::move(fields)};
}

MarcField field(const std::string& tag, const std::string& text) {
    return {tag, ' ', ' ', {{'a', text}}};
}

/// The text of all fields with this tag, each of which has one subfield.
std::string text_of(const MarcFields& fields, const std::string& tag) {
    std::string text;
    for (const auto& [name, data] : fields) text += name == tag ? data.substr(4) : "";
    return text;
}

std::string repeated(const std::string& text, std::size_t times) {
    std::string out;
    for (std::size_t i = 0; i < times; ++i) out += text;
    return out;
}

}  // namespace

TEST_CASE("every writer takes an empty item and names its downloads") {
    for (const std::string& name : writer_names()) {
        CAPTURE(name);
        CHECK(document(name, {Item{}}).size() > document(name, {}).size());
        CHECK_FALSE(writer(name).extension().empty());
    }
    CHECK(writer("marc").extension() == "mrc");
    CHECK(document("csl", {}) == "[\n\n]\n");
}

TEST_CASE("a description survives every format that can be read back") {
    const Item item = article();
    for (const char* format : {"bibtex", "ris", "mods", "marcxml", "marc"}) {
        CAPTURE(format);
        const Description& before = item.description;
        const Description after = described(read(written(format, item.record)));
        CHECK(after.title == "The DNA of tides : a survey");
        CHECK(after.authors == before.authors);
        CHECK(after.year == 1963);
        CHECK(after.format == "article");
        CHECK(Texts{after.journal, after.volume, after.number, after.pages, after.doi} ==
              Texts{"Sea letters", "24", "3", "235-248", "10.1000/a_1"});
    }
}

TEST_CASE("keys never repeat, whatever their case and whatever was asked for before") {
    Keys keys;
    Texts claimed;
    for (const char* key : {"a-2", "a", "A", "a", "a-3"}) claimed.push_back(keys.claim(key));
    CHECK(claimed == Texts{"a-2", "a", "A-3", "a-4", "a-3-2"});
    check_has(
        document("bibtex", {article(), article(), titled("战争"), titled("1984")}),
        {"@article{king1963dna,", "@article{king1963dna-2,", "@misc{record,", "@misc{record1984,"});
}

TEST_CASE("BibTeX escapes what LaTeX would act on, and the text reads back") {
    const std::string title = R"(50% of R&D_1 } costs $5 #2 {\input ~ ^ x)";
    const std::string bibtex = document("bibtex", {titled(title)});
    CHECK(std::count(bibtex.begin(), bibtex.end(), '{') ==
          std::count(bibtex.begin(), bibtex.end(), '}'));
    CHECK(has_part(bibtex, R"(50\% of R\&D\_1 {\textbraceright} costs \$5 \#2)"));
    CHECK(read(bibtex).title() == title);
}

TEST_CASE("citations keep a body whole and take a person apart") {
    const Item report = marc({{"110", "2 $aFood and Drug Office, Leeds."}, {"245", "10$aSalt"}});
    check_has(document("bibtex", {report, article()}),
              {"author = {{Food and Drug Office, Leeds}}", "King, Jr., Martin Luther and Ørsted",
               "title = {The {DNA} of", "pages = {235--248}", "doi = {10.1000/a_1}"});
    check_has(document("csl", {report, article()}),
              {R"([{"literal":"Food and Drug Office, Leeds"}])",
               R"({"family":"King","given":"Martin Luther","suffix":"Jr."})",
               R"("issued":{"date-parts":[[1963]]})", R"("type":"article-journal")"});
    const Item unknown =
        item_of(dublin_core("<creator>University of Wales, Bangor</creator>"
                            "<creator>Austen, Jane, 1775-1817</creator>"));
    check_has(document("bibtex", {unknown}), {"{{University of Wales, Bangor} and Austen, Jane}"});
}

TEST_CASE("a part of a book is a chapter or a paper, not a journal article") {
    const Item chapter =
        marc({{"245", "10$aSalt"}, {"773", "0 $tMinerals$z9780141439587"}}, {.type = "aa"});
    check_has(document("bibtex", {chapter}), {"@incollection{", "booktitle = {Minerals}"});
    check_has(document("ris", {chapter}), {"TY  - CHAP\r\n", "T2  - Minerals\r\n"});
    const Item paper = item_of("@inproceedings{p, title={Salt}, booktitle={Minerals 2001}}");
    check_has(document("csl", {paper}),
              {"paper-conference", R"("container-title":"Minerals 2001")"});
    check_has(document("marc", {paper}), {"naa a22"});
    for (const char* format : {"ris", "mods"}) {
        check_has(document("bibtex", {item_of(written(format, chapter.record)),
                                      item_of(written(format, paper.record))}),
                  {"@incollection{", "@inproceedings{"});
    }
}

TEST_CASE("BibTeX to BibTeX keeps key, type and every field, and stands alone") {
    const Item item = item_of(
        "@string{p = {Pike}}\n@inproceedings{K:1, title={$x^2$ \\emph{a} & b},"
        "\n mine = p # { Press}, crossref={w}}\n@proceedings{w, title={W}}");
    CHECK(document("bibtex", {item}) ==
          "@inproceedings{K:1,\n  title = {$x^2$ \\emph{a} \\& b},\n  mine = {Pike Press},\n"
          "  booktitle = {W},\n}\n");
}

TEST_CASE("a RIS value cannot start a line of its own") {
    CHECK(document("ris", {titled("A\r\nER  - \u2028TY  - JOUR")}) ==
          "TY  - GEN\r\nTI  - A  ER  -  TY  - JOUR\r\nER  - \r\n");
}

TEST_CASE("RIS to RIS keeps its type and every tag") {
    const Item item = item_of("TY  - PAT\nTI  - Salt\n  mills\nKW  - a\nb\nC7  - mine\nER  -\n");
    CHECK(document("ris", {item}) ==
          "TY  - PAT\r\nTI  - Salt mills\r\nKW  - a\r\nKW  - b\r\nC7  - mine\r\nER  - \r\n");
}

TEST_CASE("no CSV cell becomes a formula") {
    const auto row = [](const Item& item) {
        return document("csv", {item}).substr(document("csv", {}).size());
    };
    for (const std::string blank : {"", " ", "\t", "\r", "\u00A0", "\u3000 ", "\uFEFF", "\x01"}) {
        for (const char* sign : {"=", "+", "-", "@", "＝", "＋", "－", "＠"}) {
            CHECK(row(titled(blank + sign + "1")).starts_with(",'"));
        }
    }
    CHECK(row(titled("a;=1")).starts_with(",\"a;'=1\","));
    CHECK(row(titled("2 + 2, \"x\"")).starts_with(R"(,"2 + 2, ""x""",)"));
    CHECK(has_part(row(marc(book("1", "Emma", "", "", "0141439580"))), ",ISBN 9780141439587,"));
}

TEST_CASE("a cluster shows the holdings of every member once, and the original script") {
    const Record first = read(iso2709({{"245", "10$6880-01$aVoina i mir"},
                                       {"852", "$aCity$hPG1"},
                                       {"880", "10$6245-01$aВойна и мир"}}));
    const Record second = read(iso2709({{"852", "$aCity$hPG1"}, {"852", "$aCollege$hPG2"}}));
    const Item cluster{first, described(first), {first, second}};
    CHECK(all_holdings(cluster).size() == 2);
    for (const char* format : {"json", "label", "text", "mods", "csv"}) {
        check_has(document(format, {cluster}), {"Война и мир", "City", "PG1", "College", "PG2"});
    }
}

TEST_CASE("labelled lines have the notes and call numbers that a list of results leaves out") {
    CHECK(document("label", {marc({{"001", "e1"},
                                   {"041", "$ager"},
                                   {"050", "$aPR4034$b.E5"},
                                   {"245", "10$aEmma"},
                                   {"500", "$aSigned."},
                                   {"700", "1 $aGrawe, Ursula,$etranslator"}})}) ==
          "Title:           Emma\nContributor:     Grawe, Ursula\nFormat:          book\n"
          "Language:        German\nNote:            Signed.\nCall number:     PR4034 .E5\n"
          "Record id:       e1\n");
}

TEST_CASE("MARC 21 in UTF-8 comes out byte for byte") {
    const std::string bytes = iso2709({{"001", "e1"}, {"245", "10$aCafé"}, {"999", "$xlocal"}});
    CHECK(written("marc", read(bytes)) == bytes);
}

TEST_CASE("UNIMARC becomes MARC 21") {
    const Item item = marc({{"001", "u1"},
                            {"100", "$a20010101d1857    m  y0frey50      ba"},
                            {"101", "0 $afre"},
                            {"200", "1 $aMadame Bovary$emoeurs de province"},
                            {"210", "$aParis$cLévy$d1857"},
                            {"300", "$aRelié"},
                            {"700", " 1$aFlaubert$bGustave"}});
    REQUIRE(item.record.syntax() == Syntax::unimarc);
    const std::string bytes = document("marc", {item});
    const MarcFields fields = strictly_read(bytes);
    CHECK(text_of(fields, "100").starts_with("Flaubert, Gustave"));
    CHECK(text_of(fields, "200").empty());
    CHECK(text_of(fields, "500") == "Relié");
    CHECK(read(bytes).syntax() == Syntax::marc21);
    CHECK(read(bytes).title() == item.description.title);
}

TEST_CASE("a long MARC field is continued, between characters and without loss") {
    for (const std::string& text : {repeated("x", 9994), repeated("x", 9995), repeated("語", 9000),
                                    repeated("some words ", 3000)}) {
        const std::string bytes =
            encode_iso2709(with_fields({field("245", "T"), field("520", text)}));
        const MarcFields fields = strictly_read(bytes);
        CHECK(text_of(fields, "520") == text);
        CHECK((fields.size() == 2) == (text.size() <= 9994));
        CHECK(read(bytes).warnings().empty());
    }
}

TEST_CASE("what ISO 2709 cannot hold is named in a note") {
    MarcRecord record = with_fields({field("001", "e1"), field("245", repeated("long ", 3000))});
    record.fields.insert(record.fields.end(), 3000, field("949", repeated("x", 40)));
    record.fields.push_back(field("650", "Kept"));
    const MarcFields fields = strictly_read(encode_iso2709(record));
    check_has(text_of(fields, "500"), {"cut short: 245.", "): 949."});
    CHECK(text_of(fields, "245").starts_with("long long"));
    CHECK(text_of(fields, "650") == "Kept");
}

TEST_CASE("ISO 2709 lengths are those of the character set that is asked for") {
    const MarcCharset wide{' ', [](std::string_view text) { return repeated("xyz", text.size()); }};
    const std::string bytes =
        encode_iso2709(with_fields({field("520", repeated("a", 9000))}), wide);
    CHECK(bytes[9] == ' ');
    CHECK(text_of(strictly_read(bytes), "520") == repeated("xyz", 9000));
    CHECK(text_of(strictly_read(encode_iso2709(with_fields({field("520", "a\x1e\x1d\x1fz")}))),
                  "520") == "az");
}

TEST_CASE("MODS to MODS keeps its content, and mends what the schema forbids") {
    const Item item = item_of(
        "<m:mods xmlns:m='http://www.loc.gov/mods/v3' xmlns:x='http://www.w3.org/1999/xlink'>"
        "<m:titleInfo type='odd' ID='t'><m:title>Emma</m:title></m:titleInfo><m:originInfo/>"
        "<m:accessCondition x:href='urn:free'>Free</m:accessCondition><m:shelf>top</m:shelf>"
        "<m:location><m:url>urn:a</m:url><m:shelfLocator>PR</m:shelfLocator></m:location>"
        "<m:extension><o:own xmlns:o='urn:o' o:a='1'>a<o:b/>c</o:own></m:extension></m:mods>");
    const std::string xml = document("mods", {item, item});
    check_has(xml,
              {R"(<titleInfo ID="t">)", R"(<titleInfo ID="t-2">)", R"(xlink:href="urn:free">Free<)",
               R"(<shelf xmlns="">top</shelf></extension>)", R"(o:a="1">a<b/>c</own>)"});
    CHECK(xml.find("<shelfLocator>PR") < xml.find("<url>urn:a"));
    CHECK_FALSE(has_part(xml, "originInfo"));
    const Item newer = item_of(
        "<mods xmlns='http://www.loc.gov/mods/v3'><originInfo><agent>"
        "<namePart>Pike</namePart></agent></originInfo></mods>");
    check_has(document("mods", {newer}), {"<publisher>Pike</publisher>"});
}
