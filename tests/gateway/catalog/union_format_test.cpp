#include <array>

#include "gateway/catalog/union/format.hpp"
#include "tests/gateway/catalog/union_folder.hpp"

namespace latticegate::catalog {
namespace {

using test::containing;
using test::titled;
using test::UnionFolder;
namespace attr = lattice::attr;
namespace fs = std::filesystem;

/// The file was written by the first release of the format, and must never be made again. It has
/// an unfinished pass over "a", and of a:3 an original that cannot be read and an earlier one.
struct Version1 : UnionFolder {
    Version1() {
        fs::create_directories(file().parent_path());
        fs::copy_file("tests/gateway/catalog/union-1.sqlite", file());
        fs::permissions(file(), fs::perms::owner_write, fs::perm_options::add);
    }

    [[nodiscard]] Connection open() const { return {file().string(), Connection::Access::write}; }
};

TEST_CASE_FIXTURE(Version1, "a file of version 1 keeps its records, bookmarks and passes") {
    Updater updater(config);
    if (updater.needs_reindex()) updater.reindex();
    CHECK(found() == "a:1 a:2 a:3 repo:oai:example.org:1 ");
    CHECK(found(containing(attr::title, "badger")) == "a:3 ");
    CHECK(counts("time") == "1800=2 1900=2 ");
    CHECK(updater.status("a").rejected == 1);
    CHECK(updater.status("repo").completed);
    CHECK(updater.bookmark("repo", "from") == "2024-02-01");
    CHECK(updater.finish_pass("a") == 1);
    CHECK(updater.put("a", "4", titled("Kestrel")).change == Change::added);
    updater.commit();
    CHECK(found() == "a:1 a:3 repo:oai:example.org:1 a:4 ");
}

TEST_CASE_FIXTURE(Version1, "an index of another layout is refused, and replaced whole") {
    open().execute("UPDATE facts SET value = 0 WHERE name = 'layout'; CREATE TABLE \"a\"\"b\" (x)");
    CHECK_THROWS_WITH_AS((void)found(), doctest::Contains("--reindex"), Error);
    CHECK(Updater(config).status("a").records == 3);
    CHECK(Updater(config).reindex().records == 4);
    Connection connection = open();
    CHECK_FALSE(Statement(connection, "SELECT 1 FROM sqlite_schema WHERE name = 'a\"b'").step());
}

TEST_CASE_FIXTURE(Version1, "a migration takes all of its steps or none") {
    const char* next = "ALTER TABLE records ADD COLUMN note TEXT DEFAULT 'old'";
    Connection connection = open();
    CHECK_THROWS_AS(migrate(connection, file(), std::array{migrations()[0], next, "FAIL"}), Error);
    CHECK(format_of(connection, file()) == 1);

    migrate(connection, file(), std::array{migrations()[0], next});
    CHECK(format_of(connection, file(), 2) == 2);
    CHECK(Statement(connection, "SELECT count(*) FROM records WHERE note = 'old'").only_integer() ==
          4);
}

TEST_CASE_FIXTURE(Version1, "a newer format is refused, and left as it is") {
    open().execute("PRAGMA user_version = 99");
    const auto written = fs::last_write_time(file());
    const doctest::Contains refusal("format version 99, which is newer");
    CHECK_THROWS_WITH_AS(Updater{config}, refusal, Error);
    CHECK_THROWS_WITH_AS((void)found(), refusal, Error);
    CHECK(UnionCatalog(config).overview()->problem);
    CHECK(fs::last_write_time(file()) == written);
}

TEST_CASE_FIXTURE(UnionFolder, "another file in the catalogue's place is not taken over") {
    folder.write("data/union.sqlite", "Notes of another kind, which are longer than no header.");
    CHECK_THROWS_WITH_AS(Updater{config}, doctest::Contains("not a database"), Error);
    fs::remove(file());
    Connection(file().string(), Connection::Access::write).execute("CREATE TABLE mine (x)");
    CHECK_THROWS_WITH_AS(Updater{config}, doctest::Contains("is not a union catalogue"), Error);
}

}  // namespace
}  // namespace latticegate::catalog
