#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "tests/gateway/catalog/union_folder.hpp"

namespace latticegate::catalog {
namespace {

using test::book;
using test::containing;
using test::iso2709;
using test::titled;
using test::unhurried;
using test::UnionFolder;
namespace attr = lattice::attr;

std::string words_of(const UnionCatalog& reader, const WordRange& range, const Scope& scope) {
    std::string text;
    for (const Word& word : reader.words(range, scope, unhurried))
        text.append(word.text).append("=").append(std::to_string(word.records)).append(" ");
    return text;
}

TEST_CASE_FIXTURE(UnionFolder, "a reader follows the file as it appears, changes and is replaced") {
    const UnionCatalog reader(config);
    const auto hits = [&] { return reader.find({}, scope, unhurried).numbers.size(); };
    CHECK_FALSE(reader.overview()->problem);
    CHECK(hits() == 0);
    fill("a", {titled("One"), titled("Two")});
    const std::string version = reader.overview()->version;
    CHECK(hits() == 2);
    fill("b", {titled("Three")});
    CHECK(reader.overview()->version != version);
    CHECK(hits() == 3);
    std::filesystem::remove(file());
    fill("a", {titled("Four")});
    CHECK(hits() == 1);
}

TEST_CASE_FIXTURE(UnionFolder, "hits keep their positions through a harvest, but not a re-index") {
    fill("a", {titled("One"), titled("Two"), titled("Three")});
    const UnionCatalog reader(config);
    const Hits hits = reader.find({}, scope, unhurried);
    Updater updater(config);
    updater.remove("a", "1");
    updater.put("a", "2", titled("Two, revised"));
    updater.commit();
    CHECK(handles(reader.records(hits, hits.numbers.numbers(0, 2), unhurried).value()) == "a:2 ");
    CHECK(handles(reader.records(hits, hits.numbers.numbers(2, 2), unhurried).value()) == "a:3 ");
    updater.reindex();
    CHECK_FALSE(reader.records(hits, hits.numbers.numbers(0, 2), unhurried));
}

TEST_CASE_FIXTURE(UnionFolder, "a source outside the scope adds no hit, word or count") {
    fill("a", {titled("Aardvark zebra")});
    std::string many;
    for (int i = 0; i < 100; ++i) many += " m" + std::to_string(i);
    fill("b", {titled("Zebra" + many)});
    scope = {"a"};
    const UnionCatalog reader(config);
    CHECK(found(containing(attr::title, "zebra")) == "a:1 ");
    CHECK(words_of(reader, {attr::title, "b", 0, 3}, scope) == "zebra=1 ");
    CHECK(words_of(reader, {attr::title, "z", 3, 0}, scope) == "aardvark=1 ");
    CHECK(counts("database") == "a=1 ");
    CHECK(browse({{"database", "b"}}).total == 0);
}

TEST_CASE_FIXTURE(UnionFolder, "each record is read as its own source is") {
    describe("b", "charset = 'koi8-r'\n");
    const std::string bytes = iso2709(book("own", "\xcd\xc9\xd2"), {.charset = ' '});
    fill("b", {bytes});
    fill("repo", {titled("Мир")});
    CHECK(found(containing(attr::title, "мир")) == "b:1 repo:1 ");
    const UnionCatalog reader(config);
    const converters::Record record = reader.record({"b", "1"}).value();
    CHECK(source_of(record) == "b");
    CHECK(record.id() == "own");
    CHECK(record.bytes() == bytes);
    CHECK(reader.evidence(record).record.title() == "мир");
    CHECK(reader.record({"repo", "1"}).value().id() == "1");
}

TEST_CASE_FIXTURE(UnionFolder, "an index is searched under another lattice by its names") {
    const std::string top = "[top]\n[title]\nparents = ['top']\n";
    const std::string shelf = "[shelf]\nparents = ['title']\n";
    folder.write("own.toml", top + shelf + "[room]\nparents = ['top']\n");
    folder.write("other.toml", top + "[room]\nparents = ['top']\n");
    folder.write("crosswalks/marc21.toml",
                 "rules = [{ from = '990', to = 'shelf' }, { from = '991', to = 'room' }]\n");
    change("latticegate.toml", "lattice = 'own.toml'\n[lattices]\nother = 'other.toml'\n");
    auto fields = book("x", "Emma");
    fields.insert(fields.end(), {{"990", "$aupper"}, {"991", "$aattic"}});
    fill("a", {iso2709(fields)});
    config = dbconf::Config(*config.lattices.at("other"));
    const lattice::AttributeId room = config.lattice->find("room").value();
    CHECK(found(containing(room, "attic")) == "a:1 ");
    CHECK(found(containing(room, "upper")) == "");
    CHECK(found(containing(attr::title, "upper")) == "a:1 ");
}

TEST_CASE_FIXTURE(UnionFolder,
                  "a common word is found in records from before and after its summary") {
    auto fields = book("x", "Art", "Art");
    for (const char* tag : {"110", "111", "250", "490", "500", "520", "650", "090"})
        fields.emplace_back(tag, "$aArt");
    fill("a", std::vector(2100, iso2709(fields)));
    Connection connection(file().string(), Connection::Access::read);
    REQUIRE(Statement(connection, "SELECT token FROM common_words").only_text() == "art");
    fill("a", {titled("Science")});
    fill("b", {titled("Art"), iso2709(book("y", "Science", "Art"))});
    CHECK(browse({}, containing(attr::title, "art")).total == 2100);
    CHECK(browse({}, containing(attr::keywords, "art")).total == 2101);
}

}  // namespace
}  // namespace latticegate::catalog
