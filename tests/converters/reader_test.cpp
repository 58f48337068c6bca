#include <random>

#include <doctest/doctest.h>

#include "converters/xml/xml_reader.hpp"
#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;

namespace {

const MarcLeader marc8_leader{.charset = ' '};

MarcFields emma_fields() {
    return {{"001", " ocm0123 "},
            {"003", "OCoLC"},
            {"008", "850101s1816    enk           000 1 eng d"},
            {"010", "$a   85-2 "},
            {"020", "$a0-14-143958-0 (pbk.)$z9780141439518"},
            {"100", "1 $aAusten, Jane,$d1775-1817."},
            {"245", "10$aEmma$h[text] :$ba novel /$cby Jane Austen."},
            {"250", "$a2nd ed."},
            {"260", "$a[London] :$bJohn Murray,$cc1816."},
            {"300", "$axii, 474 p. ;$c20 cm."},
            {"490", "0 $aClassics ;$v7"},
            {"650", " 0$aYoung women$zEngland$vFiction."},
            {"700", "1 $aStafford, Fiona J.,$eeditor."}};
}

std::string title_of(const std::string& field) { return described({{"245", field}}).title; }

}  // namespace

TEST_CASE("a MARC record is described without its cataloguing punctuation") {
    for (const std::string& bytes : {iso2709(emma_fields()), marcxml(emma_fields())}) {
        const Record record = read(bytes);
        const Description d = described(record);
        CHECK(record.bytes() == bytes);
        CHECK(record.id() == "ocm0123");
        CHECK(record.warnings().empty());
        CHECK(d.title == "Emma : a novel");
        CHECK(d.authors == Texts{"Austen, Jane"});
        CHECK(d.editors == Texts{"Stafford, Fiona J."});
        CHECK(d.year == 1816);
        CHECK(d.isbn == Texts{"9780141439587"});
        CHECK(d.lccn == "85000002");
        CHECK(d.edition == "2nd ed.");
        CHECK(d.place == "London");
        CHECK(d.publisher == "John Murray");
        CHECK(d.extent == "xii, 474 p.");
        CHECK(d.series == "Classics");
        CHECK(d.subjects == Texts{"Young women -- England -- Fiction"});
        CHECK(d.language == "eng");
        CHECK(d.format == "book");
    }
}

TEST_CASE("a title keeps the punctuation that is its own") {
    CHECK(title_of("$aEmma$ba novel") == "Emma : a novel");
    CHECK(title_of("$aEmma:$ba novel.") == "Emma : a novel");
    CHECK(title_of("$aWar$h[sound] =$bGuerre") == "War = Guerre");
    CHECK(title_of("$aWorks.$nVolume 2,$pLetters /") == "Works. Volume 2, Letters");
    CHECK(title_of("$aMade in the U.S.A.") == "Made in the U.S.A.");
    CHECK(title_of("$aAnd then ...") == "And then ...");
    CHECK(title_of("$aHenry V.") == "Henry V");
    CHECK(title_of("$aThinking in C++ /") == "Thinking in C++");
    CHECK(title_of("$a\u0098The \u009Ctrial") == "The trial");
    CHECK(title_of("$a<<Der>> Prozess") == "Der Prozess");
}

TEST_CASE("an article gets its journal, volume, number and pages from field 773") {
    for (const char* place : {"$gVol. 24, no. 3 (1993), p. 235", "$q24:3<235"}) {
        const Description d = described(
            {{"245", "$aOn nets"}, {"773", std::string("0 $tNetworks.") + place}}, {.type = "ab"});
        CHECK(Texts{d.format, d.journal, d.volume, d.number, d.pages} ==
              Texts{"article", "Networks", "24", "3", "235"});
    }
}

TEST_CASE("a cluster takes each field from the first record that has it, and every ISBN") {
    const std::vector records{
        read(iso2709(book("1", "Emma", "", "", "0141439580"))),
        read(iso2709(book("2", "Emma.", "Austen, J.", "1816", "0141439513")))};
    const Description d = describe(records);
    CHECK(d.authors == Texts{"Austen, J."});
    CHECK(d.year == 1816);
    CHECK(d.isbn == Texts{"9780141439587", "9780141439518"});
}

TEST_CASE("text that needs no change is not copied") {
    const std::string bytes = iso2709({{"245", "$aÉté"}, {"520", "$a" + std::string(5000, 'x')}});
    CHECK(read(bytes).footprint() < bytes.size() + 200);
}

TEST_CASE("the bytes decide the character set, and text comes out composed") {
    const MarcFields ansel{{"245",
                            "$aMis\xE2"
                            "erables"}};
    const MarcFields decomposed{{"245", "$aMise\u0301rables"}};
    for (const Record& record : {read(iso2709(ansel, marc8_leader)), read(iso2709(decomposed))}) {
        CHECK(record.title() == "Misérables");
        CHECK(record.warnings().empty());
    }
    for (const Record& record : {read(iso2709(ansel)), read(iso2709(decomposed, marc8_leader))}) {
        CHECK(record.title() == "Misérables");
        CHECK(warns(record, "the leader says"));
    }
    CHECK(read(iso2709({{"245", "$a\x1b(NMIR\x1b(B"}}, marc8_leader)).title() == "мир");

    const Record latin1 = read(iso2709({{"245", "$aCaf\xE9 \xFC"}}));
    CHECK(latin1.title() == "Café ü");
    CHECK(warns(latin1, "set charset"));
    CHECK(warns(read(iso2709({{"245", "$a\xE2\xEE\xE9\xED\xE0"}}, marc8_leader)),
                "neither UTF-8 nor MARC-8"));
    const Record damaged = read(iso2709({{"245", "$aÉté \xFF"}}));
    CHECK(damaged.title() == "Été \uFFFD");
    CHECK(warns(damaged, "not UTF-8"));
}

TEST_CASE("an escape sequence that is left open does not leak into the next record") {
    CHECK(read(iso2709({{"245", "$a\x1b(NMIR"}}, marc8_leader)).title() == "мир");
    CHECK(read(iso2709({{"245", "$aMIR \xB1"}}, marc8_leader)).title() == "MIR ł");
}

TEST_CASE("a stated character set overrides the bytes, also when the record is written") {
    const Record record =
        reader("windows-1251").read(iso2709({{"245", "$a\xCC\xE8\xF0"}}, marc8_leader));
    CHECK(record.title() == "Мир");
    CHECK(has_part(written("marcxml", record), "Мир"));
    CHECK(has_part(error_of(Fault::bad_configuration, [] { reader("klingon"); }), "klingon"));
}

TEST_CASE("damage to the structure is repaired with a warning") {
    const std::string good = iso2709(book("1", "Emma", "Austen, Jane", "1816"));
    const Texts damaged{
        replaced(good, good.substr(0, 5), "00010"),
        replaced(good, "Jane", "Jane   "),  // Every later offset is now wrong.
        good.substr(0, good.size() - 2),
        good.substr(0, 22) + good.substr(24),
        replaced(good, "a22", "a  "),
        replaced(good, "10\x1f", "#\x01\x1f"),
        replaced(good, "10\x1f", "\x1f"),
        replaced(good, "\x1e\x1d",
                 "\x1e  \x1f"
                 "aextra\x1e\x1d"),
    };
    for (const std::string& bytes : damaged) {
        CAPTURE(bytes);
        const Record record = read(bytes);
        CHECK(record.title() == "Emma");
        CHECK(described(record).year == 1816);
        CHECK_FALSE(record.warnings().empty());
    }
}

TEST_CASE("a stray field terminator does not shift the tags of later fields") {
    const std::string bytes =
        iso2709({{"100", "$aÉmile"}, {"240", "$aOne\x1e  $bTwo"}, {"245", "$aEmma"}});
    const Record record = read(replaced(bytes, "mile", "milé"));
    CHECK(record.title() == "Emma");
    CHECK(warns(record, "wrong lengths"));
}

TEST_CASE("a record of more than 99,999 bytes is read to its end") {
    MarcFields fields(30, {"500", "$a" + std::string(9000, 'x')});
    fields.emplace_back("245", "$aLast");
    CHECK(read(iso2709(fields)).title() == "Last");
}

TEST_CASE("what is no record is refused with its cause") {
    const auto cause = [](const std::string& bytes) {
        return error_of(Fault::bad_record, [&] { read(bytes); });
    };
    CHECK(has_part(cause(""), "empty"));
    CHECK(has_part(cause("Not found"), "Not found"));
    CHECK(has_part(cause("00030nam a2200025 a 4500\x1e\x1d"), "no directory"));
    CHECK(has_part(cause("<html><body/></html>"), "<html>"));
    CHECK(has_part(cause(R"(<record><datafield tag="title"/></record>)"), "neither MARCXML"));
    CHECK(has_part(cause("<record><leader>x</record>"), "line 1"));
}

TEST_CASE("MARCXML is read whatever its namespace, and mended where it can be") {
    const std::string xml = marcxml(book("1", "Emma"));
    CHECK(read(replaced(xml, "MARC21/slim", "marc")).title() == "Emma");
    CHECK(read(replaced(xml, R"( xmlns="http://www.loc.gov/MARC21/slim")", "")).title() == "Emma");
    CHECK(read("<m:record><m:datafield tag='245'><m:subfield code='a'>Two\n    lines</m:subfield>"
               "</m:datafield></m:record>")
              .title() == "Two lines");
    const Record mended = read(replaced(xml, "Emma", "Q & A\x1b&#31;"));
    CHECK(mended.title() == "Q & A");
    CHECK(warns(mended, "repaired"));
}

TEST_CASE("Dublin Core is described") {
    const Record record = read(dublin_core(
        "<title>Emma</title><creator>Austen, Jane</creator><date>1816-01-02</date>"
        "<identifier>URN:ISBN:0-14-143958-0</identifier><identifier>local-7</identifier>"
        "<identifier>https://doi.org/10.1000/1</identifier><language>en-GB</language>"
        "<type>info:eu-repo/semantics/book</type><subject>Courtship</subject>"));
    const Description d = described(record);
    CHECK(record.syntax() == Syntax::dublin_core);
    CHECK(record.id() == "local-7");
    CHECK(Texts{d.title, d.doi, d.language, d.format} == Texts{"Emma", "10.1000/1", "eng", "book"});
    CHECK(d.authors == Texts{"Austen, Jane"});
    CHECK(d.isbn == Texts{"9780141439587"});
    CHECK(d.year == 1816);
}

TEST_CASE("a damaged record is either refused or written as well-formed XML") {
    std::mt19937 random(2709);
    const std::string odd = "\x1d\x1e\x1f\x1b\xE2\xC3<>&09 ";
    const Texts originals{iso2709(emma_fields()), marcxml(emma_fields()),
                          dublin_core("<title>Emma</title>")};
    int accepted = 0;
    for (int round = 0; round < 1500; ++round) {
        std::string bytes = originals[round % originals.size()];
        for (int edit = 0; edit <= round % 4; ++edit) {
            bytes.replace(random() % bytes.size(), random() % 3, random() % 3,
                          odd[random() % odd.size()]);
        }
        CAPTURE(bytes);
        Record record;
        if (!error_of(Fault::bad_record, [&] { record = read(bytes); }).empty()) continue;
        ++accepted;
        CHECK(reader().evidence(record).values.size() >= record.size());
        CHECK(parse_xml_tree(written("marcxml", record)).name == "record");
    }
    CHECK(accepted > 400);
}
