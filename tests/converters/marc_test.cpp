// MARC in its flavours, forms and character sets.
#include <algorithm>
#include <fstream>

#include <doctest/doctest.h>
#include <unistd.h>

#include "converters/record_file.hpp"
#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;

namespace {

const MarcLeader marc8{.charset = ' '};

MarcFields unimarc(const std::string& title = "1 $aLes misérables$bTexte imprimé$eroman$fV. Hugo") {
    return {{"001", "u1"},
            {"010", "$a0-14-143958-0$bbr."},
            {"100", "$a20010203d1862    m  y0frey50      ba"},
            {"101", "0 $afre"},
            {"200", title},
            {"210", "$aParis$cPagnerre$d1862"},
            {"606", "$aPauvres$yFrance$2rameau"},
            {"700", " 1$aHugo$b, Victor$f1802-1885$4070"},
            {"702", " 1$aRosa$bGuy$4340"}};
}

MarcFields with_language(const std::string& code, const std::string& title) {
    return {{"008", std::string(35, ' ') + code + " d"}, {"245", "00$a" + title}};
}

std::string json(const std::string& id) {
    return R"({"leader":"00000nam a2200000 a 4500","fields":[{"001":")" + id +
           R"("},{"245":{"ind1":"1","ind2":"0","subfields":[{"a":"A \"}\" :"},{"b":"caf\u00e9."}]}}]})";
}

/// The id of each record of a file, or "skipped".
Texts ids_in(const std::string& content) {
    const auto path =
        std::filesystem::temp_directory_path() / ("latticegate-marc-" + std::to_string(getpid()));
    std::ofstream(path, std::ios::binary) << content;
    Texts ids;
    read_file(path, reader(),
              {[&](const Record& record) { ids.emplace_back(record.id()); },
               [&](const std::string& /*message*/) { ids.emplace_back("skipped"); }});
    std::filesystem::remove(path);
    return ids;
}

std::string everywhere(const std::string& text, char old, const std::string& with) {
    std::string out;
    for (const char c : text) out += c == old ? with : std::string(1, c);
    return out;
}

std::string filed(const MarcFields& fields) {
    const Record record = read(iso2709(fields));
    return std::string(record.title().substr(filing_start(record).value_or(0)));
}

std::vector<Holding> holdings(const MarcFields& fields) {
    return holdings_of(read(iso2709(fields)));
}

}  // namespace

TEST_CASE("UNIMARC is told by its fields, whatever its leader and namespace say") {
    for (const std::string& bytes : {iso2709(unimarc()), marcxml(unimarc())}) {
        const Record record = read(bytes);
        const Description d = described(record);
        CHECK(record.syntax() == Syntax::unimarc);
        CHECK(record.warnings().empty());
        CHECK(Texts{d.title, d.place, d.publisher, d.language, d.format} ==
              Texts{"Les misérables : roman", "Paris", "Pagnerre", "fre", "book"});
        CHECK(d.authors == Texts{"Hugo, Victor"});
        CHECK(d.editors == Texts{"Rosa, Guy"});
        CHECK(d.year == 1862);
        CHECK(d.isbn == Texts{"9780141439587"});
        CHECK(d.subjects == Texts{"Pauvres -- France"});
        const Record as_marc21 = read(written("marcxml", record));
        CHECK(as_marc21.syntax() == Syntax::marcxml);
        CHECK(as_marc21.title() == d.title);
    }
    const std::string mislabelled =
        replaced(marcxml(book("1", "Emma")), "<record", "<record format='UNIMARC'");
    CHECK(read(replaced(mislabelled, "4500", "450 ")).syntax() == Syntax::marcxml);
}

TEST_CASE("a field that is embedded in a link describes the host, not the record") {
    MarcFields fields = unimarc();
    fields.emplace_back("461", " 0$1001h1$12001 $aRevue");
    const std::string nested =
        "<datafield tag='461'><embeddeddata><controlfield tag='001'>h1</controlfield>"
        "<datafield tag='200' ind1='1'><subfield code='a'>Revue</subfield></datafield>"
        "</embeddeddata></datafield><controlfield";
    for (const std::string& bytes :
         {iso2709(fields, {.type = "aa"}),
          replaced(marcxml(unimarc(), {.type = "aa"}), "<controlfield", nested)}) {
        const Record record = read(bytes);
        CHECK(record.id() == "u1");
        CHECK(record.title() == "Les misérables : roman");
        CHECK(described(record).journal == "Revue");
    }
}

TEST_CASE("PICA behind a MARC leader is refused by name") {
    const std::string xml = "<record><leader/><datafield tag='021A'/></record>";
    CHECK(has_part(error_of(Fault::bad_record, [&] { read(xml); }), "library:pica"));
}

TEST_CASE("MARC-in-JSON is read as an object, an array or lines") {
    CHECK(read(json("1")).title() == "A \"}\" : café");
    CHECK(read(json("1")).syntax() == Syntax::marc_json);
    CHECK(ids_in(json("1")) == Texts{"1"});
    CHECK(ids_in("[]").empty());
    for (const std::string& content : {"[" + json("1") + ",\n" + json("2") + "]",
                                       "\xEF\xBB\xBF" + json("1") + "\r\n" + json("2"),
                                       R"({"records": [)" + json("1") + "," + json("2") + "]}"}) {
        CHECK(ids_in(content) == Texts{"1", "2"});
    }
    CHECK(ids_in("[" + json("1") + ",") == Texts{"1", "skipped"});
}

TEST_CASE("a JSON record that is cut short anywhere costs only itself") {
    for (std::size_t size = 2; size < json("2").size(); size += 3) {
        CAPTURE(size);
        CHECK(ids_in(json("1") + "\n" + json("2").substr(0, size) + "\n" + json("3")) ==
              Texts{"1", "skipped", "3"});
    }
}

TEST_CASE("lost terminators and added line breaks are repaired, with a warning") {
    const std::string good = iso2709(book("2", "Emma", "Austen, Jane", "1816"));
    const std::string other = iso2709(book("1", "Persuasion"));
    std::string wrapped = good;
    for (std::size_t at = 40; at < wrapped.size(); at += 42) wrapped.insert(at, "\r\n");
    for (const std::string& bytes :
         {wrapped, everywhere(good, '\x1e', ""), everywhere(good, '\x1e', "\n"),
          everywhere(good, '\x1e', "\x1e\r\n"), everywhere(good, '\x1d', "\r\n"),
          replaced(good, "Jane\x1e", "Jane"), replaced(good, "Jane\x1e", "Jane "),
          replaced(good, "Jane",
                   "Ja\x1d"
                   "e"),
          replaced(good, good.substr(10, 7), "2200037")}) {
        CAPTURE(bytes);
        const Record record = read(bytes);
        CHECK(record.title() == "Emma");
        CHECK(described(record).year == 1816);
        CHECK_FALSE(record.warnings().empty());
        CHECK(ids_in(std::string(other).append(bytes).append(other)) == Texts{"1", "2", "1"});
    }
}

TEST_CASE("a record that is cut short proves nothing by what it lacks") {
    const std::string bytes = iso2709(book("2", "Emma", "Austen, Jane", "1816"));
    CHECK(reader().evidence(read(bytes.substr(0, bytes.find("Emma")))).conclusive.none());
}

TEST_CASE("ISO 2709 and JSON files may be in UTF-16") {
    for (const std::string& text : {iso2709(book("1", "Emma")), json("1")}) {
        std::string wide = "\xFF\xFE";
        for (const char c : text) wide.append({c, '\0'});
        CHECK(ids_in(wide) == Texts{"1"});
    }
}

TEST_CASE("a code page is guessed, and the warning names the setting") {
    struct Sample {
        const char *language, *bytes, *text;
    };
    for (const auto& [language, bytes, text] : {
             Sample{"rus", "\xC2\xEE\xE9\xED\xE0 \xE8 \xEC\xE8\xF0", "Война и мир"},
             Sample{"rus", "\xF7\xCF\xCA\xCE\xC1 \xC9 \xCD\xC9\xD2", "Война и мир"},
             Sample{"gre", "\xCF\xE4\xFD\xF3\xF3\xE5\xE9\xE1", "Οδύσσεια"},
             Sample{"pol", "Ksi\xB9\xBFki \x9Cwiata", "Książki świata"},
             Sample{"pol", "Ksi\xB1\xBFki \xB6wiata", "Książki świata"},
             Sample{"eng", "Les mis\xE9rables", "Les misérables"},
             Sample{"ger", "M\xE4rchen f\xFCr alle", "Märchen für alle"},
         }) {
        const Record record = read(iso2709(with_language(language, bytes), marc8));
        CHECK(record.title() == text);
        CHECK(warns(record, "set charset"));
    }
    CHECK(read(marcxml(book("1", "M\xE4rchen f\xFCr alle"))).title() == "Märchen für alle");
}

TEST_CASE("the library character sets are told apart") {
    CHECK(read(iso2709(with_language("cze", "P\xE9remysl"), marc8)).title() == "Přemysl");
    CHECK(read(iso2709(with_language("eng", "Milo\xE9s"), marc8)).title() == "Miloš");
    CHECK(read(iso2709(with_language("eng", "Art d\xE9\x63o"), marc8)).title() == "Art déco");
    const Record french = read(iso2709({{"200",
                                         "1 $a\x88Le \x89"
                                         "caf\xC2"
                                         "e"}}));
    CHECK(french.title() == "Le café");
    CHECK(french.warnings().empty());
    CHECK(filing_start(french) == 3);
    CHECK(read(iso2709({{"245",
                         "$aCaf\xC2"
                         "e"}},
                       marc8))
              .title() == "Café");
    CHECK(read(iso2709({{"245", "$a\x1b$$1!0!\x1b(B"}}, marc8)).title() == "一");
    CHECK(warns(read(iso2709({{"245", "$a\x1b$$1!0!!\x1b(B"}}, marc8)), "no sense"));
}

TEST_CASE("MARC-8 has references for the characters that it lacks") {
    const Record record = read(iso2709({{"245", "$a5 &#x20AC; & &#xZ; &#x1F;"}}, marc8));
    CHECK(record.title().starts_with("5 € & &#xZ; &#x1F"));
    CHECK(record.warnings().empty());
}

TEST_CASE("each subfield of a record in two character sets is read in its own") {
    const Record record = read(iso2709({{"100",
                                         "$aZola, \xE2"
                                         "Emile"},
                                        {"245", "$aThérèse"}}));
    CHECK(record.title() == "Thérèse");
    CHECK(described(record).authors == Texts{"Zola, Émile"});
    CHECK(warns(record, "some subfields"));
}

TEST_CASE("UTF-8 that was encoded twice is mended, unless the charset is stated") {
    const std::string bytes = iso2709(book("1", "CafÃ© â€“ bar"));
    CHECK(read(bytes).title() == "Café – bar");
    CHECK(warns(read(bytes), "twice"));
    CHECK(reader("utf-8").read(bytes).title() == "CafÃ© â€“ bar");
    for (const char* title : {"CAFÉ’S", "SÃO PAULO", "«\u00A0Voilà\u00A0»"}) {
        CHECK(read(iso2709(book("1", title))).title() == title);
    }
}

TEST_CASE("the original script is kept beside the romanised text") {
    const Record record = read(iso2709({{"880", "10$6245-02/(N$aВойна и мир /\u200F"},
                                        {"100", "1 $6880-01$aTolstoy, Leo."},
                                        {"245", "10$6880-02$aVoina i mir."},
                                        {"880", "1 $6100-01/(N$aТолстой, Лев."}}));
    const Description d = described(record);
    CHECK(Texts{d.title, d.original_title} == Texts{"Voina i mir", "Война и мир"});
    CHECK(d.authors == Texts{"Tolstoy, Leo"});
    CHECK(d.original_authors == Texts{"Толстой, Лев"});

    const Description repeated = described({{"200", "1 $aВойна"}, {"200", "1 $aVoina"}});
    CHECK(Texts{repeated.title, repeated.original_title} == Texts{"Voina", "Война"});
}

TEST_CASE("an 880 stands in for a field that the record lacks") {
    for (const char* title : {"10$6245-00$a红楼梦／", "10$a红楼梦"}) {
        const Description d = described({{"880", "1 $6100-00$a曹雪芹"}, {"880", title}});
        CHECK(Texts{d.title, d.original_title} == Texts{"红楼梦", ""});
        CHECK(d.authors == Texts{"曹雪芹"});
    }
}

TEST_CASE("filing starts after the article") {
    CHECK(filed({{"245", "14$aThe trial"}}) == "trial");
    CHECK(filed({{"245", "13$aThe trial"}}) == "trial");
    CHECK(filed({{"245", "15$aThe trial"}}) == "trial");
    CHECK(filed({{"245", "14$aTrials"}}) == "Trials");
    CHECK(filed({{"245", "10$aA is for alibi"}}) == "A is for alibi");
    CHECK(filed({{"245", "12$aL’été"}}) == "été");
    CHECK(filed({{"245", "14$aHē kainē"}}) == "kainē");
    CHECK(filed({{"245", "12$aالحياة"}}) == "حياة");
    CHECK(filed({{"245", "10$a\u0098Der\u009C Prozess"}}) == "Prozess");
    CHECK(filed(unimarc("1 $a<<Les >>misérables")) == "misérables");
    CHECK(filing_start(read(dublin_core("<title>\u0098The \u009Ctrial</title>"))) == 4);
    CHECK_FALSE(filing_start(read(dublin_core("<title>The trial</title>"))));
}

TEST_CASE("a subject has no punctuation before its subdivisions") {
    CHECK(described({{"600", "10$aAusten, Jane,$d1775-1817.$xCriticism.$0(X)1"}}).subjects ==
          Texts{"Austen, Jane, 1775-1817 -- Criticism"});
}

TEST_CASE("an OPAC record gives a holding for each copy") {
    const std::string rest =
        "</bibliographicRecord><holdings><holding><nucCode>Main</nucCode>"
        "<localLocation>Stacks</localLocation><callNumber>PR 1</callNumber><circulations>"
        "<circulation><availableNow value='1'/><itemId>b1</itemId></circulation>"
        "<circulation><availableNow value='0'/><availabilityDate>May</availabilityDate>"
        "</circulation></circulations></holding></holdings></opacRecord>";
    for (const std::string& inner :
         {marcxml(book("1", "Emma")),
          std::string("\n00000nam a2200000 a 4500\n001 1\n245 10 $a Emma / $c J.\n")}) {
        const std::string xml =
            std::string("<opacRecord><bibliographicRecord>").append(inner).append(rest);
        const Record record = read(xml);
        CHECK(record.title() == "Emma");
        CHECK(record.warnings().empty());
        CHECK(holdings_of(record) ==
              std::vector<Holding>{{"Main", "Stacks", "PR 1", "", "b1", true},
                                   {"Main", "Stacks", "PR 1", "", "", false, "due May"}});
        CHECK(ids_in(xml + xml) == Texts{"1", "1"});
    }
}

TEST_CASE("holdings come from a record's own fields too") {
    using List = std::vector<Holding>;
    CHECK(holdings({{"852", "$aDLC$bMain$hPR1$i.A2"}, {"866", "$av.1-3"}, {"868", "$av.1"}}) ==
          List{{"DLC", "Main", "PR1 .A2", "v.1-3; indexes: v.1"}});
    CHECK(holdings({{"952", "$00$aCPL$cGEN$o823$pb1$q2030-01-02"}}) ==
          List{{"CPL", "GEN", "823", "", "b1", false, "due 2030-01-02"}});
    CHECK(holdings({{"952", "$aSome other use"}}).empty());
    CHECK(holdings({{"AVA", "$bM$qMain$cStacks$d823$eavailable"}}) ==
          List{{"Main", "Stacks", "823", "", "", true}});
    CHECK(holdings({{"200", "$aEmma"}, {"995", "$aBM$eAdultes$fb1$kR AUS"}}) ==
          List{{"BM", "Adultes", "R AUS", "", "b1"}});
}

TEST_CASE("a holdings record needs no title, and has no year") {
    const Record record = read(iso2709(
        {{"008", "0712101990    8   1001aaeng0071210"}, {"852", "$bMain"}}, {.type = "y "}));
    CHECK(record.warnings().empty());
    CHECK_FALSE(described(record).year);
    CHECK(holdings_of(record).size() == 1);
}
