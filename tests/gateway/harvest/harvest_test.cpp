#include "gateway/harvest/harvest.hpp"
#include "dbconf/identity.hpp"
#include "gateway/harvest/identity.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

std::string books(int first, int last) {
    std::string text;
    for (int i = first; i <= last; ++i) {
        const std::string number = std::to_string(i);
        text.append("@book{b").append(number).append(", title = {Part ").append(number) += "}}\n";
    }
    return text;
}

struct HarvestedFile {
    /// Stops after `limit` records, unless that is 0.
    harvest::Outcome run(std::size_t limit = 0) {
        std::stop_source stop;
        const auto watch = [&](const harvest::Position& at) {
            if (at.records == limit) stop.request_stop();
        };
        return harvest::harvest({.runtime = runtime,
                                 .config = loaded.config,
                                 .updater = updater,
                                 .database = loaded.config.databases.at(0),
                                 .stop = stop.get_token(),
                                 .observer = {.progress = watch}});
    }

    Loaded loaded{Files{{"databases/own.toml", file_url + "harvest = true"}}};
    catalog::Updater updater{loaded.config};
    net::Runtime runtime{1};
};

TEST_CASE_FIXTURE(HarvestedFile,
                  "a file's harvest goes on where it was stopped, and then deletes") {
    loaded.folder.write("own.mrc", books(1, 10));
    REQUIRE(run().counts.added == 10);
    loaded.folder.write("own.mrc", books(6, 20));
    const harvest::Outcome stopped = run(8);
    CHECK(stopped.failure.has_value());
    CHECK(stopped.counts.text() == "3 added, 0 changed, 0 deleted, 0 rejected");
    const harvest::Outcome resumed = run();
    CHECK(resumed.counts.text() == "7 added, 0 changed, 5 deleted, 0 rejected");
    CHECK(resumed.counts.unchanged == 0);
    CHECK(updater.status("own").records == 15);
}

TEST_CASE_FIXTURE(HarvestedFile, "a file that has changed since the stop is read from its start") {
    loaded.folder.write("own.mrc", books(1, 10));
    REQUIRE(run(5).counts.added == 5);
    loaded.folder.write("own.mrc", books(101, 110));
    CHECK(run().counts.text() == "10 added, 0 changed, 5 deleted, 0 rejected");
}

const std::string sql_source =
    "url = 'sqlite:../books.db'\nharvest = true\nfields = { title = 'title' }\n";

Files with_books(const std::string& database) {
    return {{"databases/shop.toml", database}, {"books.db", ""}};
}

TEST_CASE("the subject of a source is the one that released programs have stored") {
    const auto subject = [](const std::string& text) {
        return harvest::subject_of(Loaded(with_books(text)).database());
    };
    CHECK(subject(file_url + "harvest = true") == "959713772ae474bc6709");
    CHECK(subject(file_url + "harvest = true\nquery = 'title=garden'\nsyntax = ['marc21', 'dc']") ==
          "31d732a417af5414ab0c");
    CHECK(subject(sql_source + "table = 'old'") == "094be73835fa724bfe80");
    CHECK(subject("url = 'http://127.0.0.1:32873/oai'\nprotocol = 'oai'\nsets = ['b', 'a']\n"
                  "format = 'oai_dc'\nparameters = { k = '1', x = ['a b', 'c'] }") ==
          "a4079ec175a1826b64aa");
}

TEST_CASE("a stored identity outlasts a new key, and tells another table from the one harvested") {
    const Loaded old(with_books(sql_source + "table = 'old'"));
    const Loaded changed(with_books(sql_source + "table = 'new'"));
    const std::string identity = harvest_identity(old.database());
    CHECK(identity == "e16cbdfa7b2a8607d3e5eed87212b242");

    catalog::Updater updater(old.config);
    updater.set_bookmark("shop", "stage", "done");
    updater.set_bookmark("shop", "subject", harvest::subject_of(old.database()));
    CHECK_FALSE(harvest::last_harvest_of(updater, old.database()).is_unfinished);
    updater.set_bookmark("shop", "identity", identity);
    CHECK_FALSE(harvest::last_harvest_of(updater, old.database()).is_unfinished);
    CHECK(harvest::last_harvest_of(updater, changed.database()).is_unfinished);
}

TEST_CASE_FIXTURE(HarvestedFile,
                  "a harvest that a released program began goes on where it stopped") {
    loaded.folder.write("own.mrc", books(1, 10));
    REQUIRE(run(5).counts.added == 5);
    updater.set_bookmark("own", "identity", "");
    updater.commit();
    const harvest::Outcome resumed = run();
    CHECK(resumed.counts.added == 5);
    CHECK(resumed.counts.unchanged == 0);
}

}  // namespace
}  // namespace latticegate::test
