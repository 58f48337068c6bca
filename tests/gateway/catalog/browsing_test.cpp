#include "gateway/catalog/union/knowledge_gain.hpp"
#include "tests/gateway/catalog/union_folder.hpp"

namespace latticegate::catalog {
namespace {

using test::containing;
using test::UnionFolder;
namespace attr = lattice::attr;

std::string about(const std::string& title, const std::string& year,
                  const std::vector<std::string>& subjects, const std::string& place = "London") {
    auto fields = test::book("id", title);
    fields.emplace_back("260", "$a" + place + " :$c" + year);
    for (const std::string& subject : subjects) fields.emplace_back("650", " 0$a" + subject);
    return test::iso2709(fields);
}

struct BrowsedUnion : UnionFolder {
    BrowsedUnion() {
        fill("a", {about("Emma", "1816", {"Art$xHistory", "Law$xCases", "Art$xStudy"}),
                   about("Ivanhoe", "1819", {"ART$xHistory."}, "Edinburgh, Scotland"),
                   about("Middlemarch", "1871", {"Law$xHistory"})});
        fill("b", {about("Emma again", "1999", {"Art"}), about("Undated", "", {})});
    }
};

TEST_CASE_FIXTURE(BrowsedUnion, "each dimension counts its next level among the records so far") {
    CHECK(browse().total == 5);
    CHECK(counts("time") == "1800=3 1900=1 ");
    CHECK(counts("time", {{"time", "1800"}}) == "1810=2 1870=1 ");
    CHECK(counts("time", {{"time", "1800"}, {"time", "1810"}}) == "1816=1 1819=1 ");
    CHECK(counts("place") == "London=4 Edinburgh=1 ");
    CHECK(counts("format") == "book=5 ");
    CHECK(counts("database", {{"subject", "Art"}}) == "a=2 b=1 ");
    const Chosen both{{"time", "1800"}, {"subject", "law"}, {"time", "1870"}};
    CHECK(handles(browse(both).page) == "a:3 ");
    CHECK(browse(both).dimensions.front().path == std::vector<std::string>{"Law"});
    CHECK(counts("time", {}, containing(attr::title, "emma")) == "1800=1 1900=1 ");
}

TEST_CASE_FIXTURE(BrowsedUnion,
                  "a record counts once for a value, and its headings are not mixed") {
    CHECK(counts("subject") == "Art=3 Law=2 ");
    CHECK(counts("subject", {{"subject", "Art"}}) == "History=2 Study=1 ");
    CHECK(handles(browse({{"subject", "Law"}, {"subject", "History"}}).page) == "a:3 ");
    CHECK(browse({{"subject", "Art"}, {"subject", "Cases"}}).total == 0);
}

TEST_CASE_FIXTURE(BrowsedUnion, "counts follow changes and deletions") {
    Updater updater(config);
    updater.put("a", "1", about("Emma", "1916", {"Music"}));
    updater.remove("a", "3");
    updater.commit();
    CHECK(counts("subject") == "Art=2 Music=1 ");
    CHECK(counts("time") == "1800=1 1900=2 ");
}

TEST_CASE_FIXTURE(BrowsedUnion, "only the commonest values are given, with the number of all") {
    const Browsed some = UnionCatalog(config).browse({.values = 1}, scope, test::unhurried);
    REQUIRE(some.dimensions.front().values.size() == 1);
    CHECK(some.dimensions.front().values.front().value == "Art");
    CHECK(some.dimensions.front().distinct == 2);
}

TEST_CASE_FIXTURE(BrowsedUnion, "an unknown dimension or a level too many is refused") {
    CHECK_THROWS_WITH_AS((void)browse({{"tiem", "1800"}}), doctest::Contains("\"time\""), Error);
    CHECK_THROWS_WITH_AS((void)browse({{"format", "book"}, {"format", "x"}}),
                         doctest::Contains("has 1 level;"), Error);
}

TEST_CASE_FIXTURE(BrowsedUnion, "a new dimension needs only its file and a re-index") {
    const UnionCatalog running(config);
    change("dimensions.toml", "[word]\nxpath = \"marc:datafield[@tag='650']/*[@code='x']\"\n");
    CHECK_THROWS_WITH_AS((void)browse({{"word", "Cases"}}), doctest::Contains("--reindex"), Error);
    Updater(config).reindex();
    CHECK(counts("word") == "History=3 Cases=1 Study=1 ");
    CHECK(running.browse({{{"word", "Cases"}}}, scope, test::unhurried).total == 1);
}

TEST_CASE_FIXTURE(UnionFolder,
                  "an XPath sees a record with or without its namespaces and envelope") {
    change("dimensions.toml", R"(
        [plain]
        xpath = "/dc/coverage"
        [named]
        levels = [{ xpath = "//oai:setSpec" }, { xpath = "dc:coverage" }, "language"]
        [age]
        xpath = "source"
        levels = [{ years = 1000 }, { years = 1 }])");
    const auto record = [](const std::string& age) {
        return "<record "
               "xmlns='http://www.openarchives.org/OAI/2.0/'><header><setSpec>digs</setSpec>"
               "</header><metadata><dc xmlns='http://purl.org/dc/elements/1.1/'><title>Pin</title>"
               "<coverage> Tell\n Nimrin </coverage><language>en</language><source>" +
               age + "</source></dc></metadata></record>";
    };
    fill("repo", {record("850"), record("-1200"), record("-150"), record("unknown")});
    CHECK(counts("plain") == "Tell Nimrin=4 ");
    CHECK(counts("named", {{"named", "digs"}, {"named", "Tell Nimrin"}}) == "eng=4 ");
    CHECK(counts("age") == "-2000=1 -1000=1 0=1 ");
    CHECK(counts("age", {{"age", "-2000"}}) == "-1200=1 ");
}

TEST_CASE("the knowledge gain of the paper's example is 6.75") {
    const std::vector<Hierarchy> bones{{{{6, true}, {6, false}}, true}, {{{2, false}, {2, true}}}};
    const KnowledgeGain found = knowledge_gain(bones);
    CHECK(found.union_paths == 62);
    CHECK(found.separate_paths == 8);
    CHECK(found.gain == 6.75);
    CHECK_FALSE(knowledge_gain({}).gain);
}

TEST_CASE_FIXTURE(UnionFolder, "a set-up like the paper's has its knowledge gain") {
    change("dimensions.toml", R"(
        subject = false
        place = false
        time = false
        language = false
        format = false
        database = false
        [site]
        xpath = "//coverage"
        separator = "/"
        levels = [{ part = 1 }, { part = 2 }, { part = 3 }, { part = 4 }, { part = 5 }, { part = 6 }]
        per_database = true
        offered_by = ["a"]
        [bone]
        levels = [{ xpath = "//type" }, "title"]
        offered_by = ["b"])");
    for (const char* source : {"a", "b"}) {
        fill(source, {"<dc xmlns='http://purl.org/dc/elements/1.1/'><title>Femur</title>"
                      "<type>Bone</type><coverage>Nimrin/NW/N40/12/3/7</coverage></dc>"});
    }
    CHECK(browse().knowledge_gain.gain == 6.75);
}

}  // namespace
}  // namespace latticegate::catalog
