#include "gateway/harvest/harvest.hpp"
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

}  // namespace
}  // namespace latticegate::test
