#include <map>

#include <doctest/doctest.h>

#include "gateway/merge/matching/values.hpp"
#include "tests/gateway/merge/editions.hpp"

namespace latticegate::merge {
namespace {

using test::edition;
using test::MarcFields;
using Field = MarcFields::value_type;

Field isbn() { return {"020", "$a0141439580"}; }
Field title(const std::string& text) { return {"245", "10$a" + text}; }
Field fixed(char form, const std::string& language) {
    return {"008", std::string("900101s1990    enk     ") + form + "     000 0 " + language + " d"};
}

bool merges(const converters::Record& a, const converters::Record& b) {
    const std::size_t count = test::clustered({a, b}).cluster_count();
    CHECK(test::clustered({b, a}).cluster_count() == count);
    return count == 1;
}
bool merges(const MarcFields& a, const MarcFields& b) { return merges(edition(a), edition(b)); }

TEST_CASE("one edition merges however it is worded") {
    for (const Field& change : MarcFields{title("FRESHWATER FISHES OF NORLAND; a field guide"),
                                          title("The freshwater fishes of Norland"),
                                          title("Fresh water fishes of Norland :$ba field guide"),
                                          title("Freshwater fishes of Norrland :$ba field guide"),
                                          {"100", "1 $aQuill, H."},
                                          {"100", "1 $aQuil, Harriet"},
                                          {"100", "0 $aHarriet Quill"},
                                          {"100", ""},
                                          {"260", "$aLondon,$bThe Heron Publishing Co.$c[c1990]"},
                                          {"260", ""},
                                          {"300", "$a3 p. l., 311, [1] p."},
                                          {"300", ""},
                                          {"250", "$a1st ed."}}) {
        CAPTURE(change.second);
        CHECK(merges({}, {change}));
    }
    CHECK(merges({{"250", "$a2nd ed."}}, {{"250", "$aSecond edition"}}));
    CHECK(merges({title("Annals.$nVolume II")}, {title("Annals.$nv. 2")}));
    CHECK(merges({{"300", "$a1,040 p."}}, {{"300", "$axv, 1040 pages"}}));
}

TEST_CASE("a conflict vetoes, even against a shared ISBN") {
    const std::vector<std::pair<Field, Field>> conflicts{
        {title("Annals.$nVol. 1"), title("Annals.$nVol. 2")},
        {title("Annals.$nPart A"), title("Annals.$nPart B")},
        {title("Annals.$nPart 1, section 2"), title("Annals.$nPart 2, section 1")},
        {title("Flora of the northern isles.$pFerns"),
         title("Flora of the northern isles.$pMosses")},
        {title("Census of fishes, 1970"), title("Census of fishes, 1980")},
        {title("The reign of Henry VII"), title("The reign of Henry VIII")},
        {title("Programming in C"), title("Programming in C++")},
        {title("Emma"), title("Persuasion")},
        {title("[No title]"), title("[No title]")},
        {{"250", "$a2nd ed."}, {"250", "$a3rd ed."}},
        {{"300", "$av. 1"}, {"300", "$av. 2"}},
        {{"300", "$a312 p."}, {"300", "$a1 online resource (312 p.)"}},
        {{"300", "$a312 p."}, {"300", "$a8 sound discs"}},
        {{"300", "$a120 p."}, {"300", "$a640 p."}},
        {fixed(' ', "eng"), fixed('o', "eng")},
    };
    for (const auto& conflict : conflicts) {
        CAPTURE(conflict.second.second);
        CHECK_FALSE(merges({isbn(), conflict.first}, {isbn(), conflict.second}));
    }
    for (const char* type : {"aa", "im", "gm", "cm", "as"}) {
        CHECK_FALSE(merges(edition({isbn()}), edition({isbn()}, {.type = type})));
    }
}

TEST_CASE("other editions, translations and reports of one series stay apart") {
    CHECK_FALSE(merges({}, {{"250", "$a2nd ed."}, {"260", "$aLondon :$bHeron Press,$c1991."}}));
    CHECK_FALSE(merges({}, {{"260", "$aLondon :$bHeron Press,$c1995."}}));
    CHECK_FALSE(merges({}, {{"260", "$aBoston :$bGull,$c1990."}, {"300", "$a280 p."}}));
    CHECK_FALSE(
        merges({title("Picasso"), fixed(' ', "eng")}, {title("Picasso"), fixed(' ', "fre")}));
    CHECK_FALSE(merges({title("Poems")}, {title("Poems"), {"100", "1 $aQuill, Oscar."}}));
    CHECK_FALSE(merges({{"490", "0 $aReport ;$v88-12"}}, {{"490", "0 $aReport ;$v89-12"}}));
    const auto survey = [](const std::string& county) {
        return MarcFields{{"100", ""},
                          {"110", "2 $aSoil Service."},
                          title("Soil survey of " + county + " County, Norland")};
    };
    CHECK_FALSE(merges(survey("Adams"), survey("Brown")));
    CHECK_FALSE(merges({{"035", "$a(OCoLC)11"}}, {{"035", "$a(OCoLC)12"}, {"300", "$a290 p."}}));
}

Field imprint(const std::string& year) { return {"260", "$aLondon :$bHeron Press,$c" + year}; }
Field pages(const std::string& count) { return {"300", "$a" + count + " p."}; }

TEST_CASE("an old reprint merges if it keeps its publisher and extent") {
    CHECK(merges({imprint("1892")}, {imprint("1902")}));
    CHECK(merges({imprint("1890")}, {imprint("1897"), {"300", ""}}));
    CHECK_FALSE(merges({imprint("1892")}, {imprint("1912")}));
    CHECK_FALSE(merges({imprint("1952")}, {imprint("1962")}));
    CHECK_FALSE(merges({imprint("1892")}, {imprint("1902"), pages("330")}));
    CHECK_FALSE(merges({imprint("1892")}, {{"260", "$aLondon :$bGull,$c1902"}}));
    CHECK_FALSE(merges({imprint("1892"), {"100", ""}}, {imprint("1902"), {"100", ""}}));
    CHECK(merges({{"250", "$a4th impression"}}, {{"250", "$a5th impression"}}));
    CHECK(merges({{"250", "$a1st rev. ed."}}, {{"250", "$a2d ed."}}));
}

TEST_CASE("a pseudonym or another form of a name merges if all else agrees") {
    const auto by = [](const std::string& name, const std::string& year) {
        return MarcFields{{"100", "1 $a" + name}, title("Farmer Giles"), imprint(year)};
    };
    CHECK(merges(by("Quill, Harriet", "1907"), by("Reed, Tom", "1907")));
    CHECK_FALSE(merges(by("Quill, Harriet", "1990"), by("Reed, Tom", "1990")));
    CHECK_FALSE(merges(by("Johnson, John", "1990"), by("Reed, John", "1990")));
    CHECK(merges(by("Quill, Jean de", "1990"), by("Quil, Jean de", "1990")));
    CHECK(merges(by("Ruiz, Edgardo Vela", "1990"), by("Vela, Ed", "1990")));
}

TEST_CASE("two names with one token are not one person") {
    std::map<Token, std::string> names;
    std::string name;
    const auto is_new = [&] { return names.emplace(person_token(name), name).second; };
    do {
        name = "Clerk" + std::to_string(names.size()) + ", Ann";
    } while (is_new());
    CHECK_FALSE(merges({title("Poems"), {"100", "1 $a" + name}},
                       {title("Poems"), {"100", "1 $a" + names[person_token(name)]}}));
}

TEST_CASE("page counts keep the unnumbered volumes of a set apart") {
    CHECK_FALSE(merges({}, {pages("398")}));
    CHECK(merges({}, {pages("330")}));
    CHECK(merges({}, {pages("372")}));  // A slip.
    CHECK(merges({}, {{"300", "$a400 p. in various pagings"}}));
    CHECK(merges({isbn()}, {isbn(), pages("398")}));
}

TEST_CASE("a slip in a title's span of years merges only if all else agrees") {
    const Field right = title("Fishing in Norland, 1660-1714");
    const Field wrong = title("Fishing in Norland, 1600-1714");
    CHECK(merges({right}, {wrong}));
    CHECK(merges({right}, {title("Fishing in Norland, l660-1714")}));
    CHECK_FALSE(merges({right}, {wrong, pages("313")}));
    CHECK_FALSE(merges({right, {"100", ""}}, {wrong, {"100", ""}}));
    CHECK_FALSE(merges({right}, {title("Fishing in Norland, 1660-1815")}));
    CHECK_FALSE(merges({title("Catches, 1990-1991")}, {title("Catches, 1991-1992")}));
}

TEST_CASE("a book may be in two series, and a set may be taken for a serial") {
    const Field series{"490", "0 $aAngling library ;$vno. 13"};
    CHECK(merges({series}, {{"490", "0 $aNorland studies ;$v36"}}));
    CHECK(merges({series}, {{"490", "0 $aAngling library ;$v13, 1990"}}));
    CHECK_FALSE(merges({series, {"300", ""}}, {{"490", "0 $aNorland studies ;$v36"}}));
    CHECK(merges(edition({{"300", "$a12 v."}}), edition({{"300", "$av."}}, {.type = "as"})));
}

TEST_CASE("UNIMARC and MODS give their series number, and say when they are online") {
    const auto unimarc = [](const Field& more) {
        MarcFields fields{{"100", "  $a19900101d1990    m  y0engy50      ba"},
                          {"200", "1 $aFreshwater fishes of Norland"},
                          {"210", "  $aLondon$cHeron Press$d1990"},
                          {"700", " 1$aQuill$bHarriet"},
                          more};
        std::sort(fields.begin(), fields.end());
        return test::read_record(test::iso2709(fields));
    };
    const auto mods = [](const std::string& more) {
        return test::read_record(
            "<mods><titleInfo><title>Freshwater fishes of Norland</title></titleInfo>"
            "<name type='personal'><namePart>Quill, Harriet</namePart></name>"
            "<originInfo><dateIssued>1990</dateIssued></originInfo>" +
            more + "</mods>");
    };
    const auto in_series = [&](const std::string& text) {
        return mods("<relatedItem type='series'><titleInfo>" + text + "</titleInfo></relatedItem>");
    };
    const converters::Record print = edition({{"490", "0 $aReport ;$v12"}});
    CHECK(merges(print, unimarc({"225", "2 $aReport$v12"})));
    CHECK_FALSE(merges(print, unimarc({"225", "2 $aReport$v13"})));
    CHECK_FALSE(merges(print, unimarc({"135", "  $adr"})));
    CHECK_FALSE(merges(print, unimarc({"106", "  $as"})));
    CHECK(merges(print, in_series("<title>Report ; no. 12</title>")));
    CHECK_FALSE(merges(print, in_series("<title>Report ; no. 13</title>")));
    CHECK_FALSE(merges(print, in_series("<title>Report</title><partNumber>13</partNumber>")));
    CHECK_FALSE(merges(
        print, mods("<physicalDescription><form>online resource</form></physicalDescription>")));
}

TEST_CASE("only a valid identifier makes up for a thin description") {
    const auto thin = [](const Field& identifier) {
        return MarcFields{identifier, {"100", ""}, {"260", ""}, {"300", ""}};
    };
    CHECK(merges({isbn()}, thin({"020", "$a978-0-14-143958-7 (pbk.)"})));
    for (const Field& valid : MarcFields{{"010", "$a  90012345"},
                                         {"035", "$a(OCoLC)ocm00123"},
                                         {"024", "7 $a10.1000/x$2doi"}}) {
        CHECK(merges({valid}, thin(valid)));
    }
    for (const Field& other : MarcFields{{"020", "$z0141439580"},
                                         {"020", "$a0141439581"},
                                         {"022", "$a0028-0836"},
                                         {"500", ""}}) {
        CHECK_FALSE(merges({other}, thin(other)));
        CHECK_FALSE(merges(thin(other), thin(other)));
    }
    const auto serial = [&](const char* issn) {
        return edition(thin({"022", issn}), {.type = "as"});
    };
    CHECK(merges(serial("$a0028-0836"), serial("$a00280836")));
    CHECK_FALSE(merges(serial("$a0028-0836"), serial("$a1476-4687")));
}

TEST_CASE("titles in the original script match") {
    const auto romanised = [](const std::string& text) {
        return MarcFields{{"245", "10$6880-01$a" + text}, {"880", "10$6245-01$aВойна и мир"}};
    };
    CHECK(merges(romanised("Voĭna i mir"), {title("Война и мир")}));
    CHECK(merges(romanised("Voĭna i mir"), romanised("Wojna i myr")));
    CHECK_FALSE(merges(romanised("Voĭna i mir"), {title("Анна Каренина")}));
}

TEST_CASE("an article is not its erratum or its conference abstract") {
    const auto article = [](const std::string& text, const std::string& host) {
        return edition({title(text), {"300", ""}, {"773", "0 $t" + host}}, {.type = "ab"});
    };
    const std::string text = "Cold water slows the growth of young trout in upland streams";
    const std::string host = "Journal of Fish Biology$gVol. 12, no. 3, p. 101-109";
    const converters::Record original = article(text, host);
    CHECK(
        merges(original, article(text + ". [Review] [40 refs]", "J Fish Biol$gVol. 12, p. 101-9")));
    CHECK(merges(original, article(text + ".[Erratum appears in J Fish Biol. 1991]", host)));
    CHECK_FALSE(merges(original, article("Erratum: " + text, "Journal of Fish Biology")));
    CHECK_FALSE(merges(original, article(text, "Journal of Fish Biology$gVol. 12, p. S44")));
    CHECK_FALSE(merges(original, article(text, "Journal of Fish Biology$gVol. 13, p. 101-109")));
    CHECK_FALSE(merges(original, article(text, "Angling Letters$gp. 7")));
}

}  // namespace
}  // namespace latticegate::merge
