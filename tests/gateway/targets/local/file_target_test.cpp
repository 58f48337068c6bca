#include <future>

#include <doctest/doctest.h>

#include "dbconf/load.hpp"
#include "gateway/targets/target.hpp"
#include "tests/support/held_lane.hpp"
#include "tests/support/marc.hpp"
#include "tests/support/scratch_folder.hpp"

namespace latticegate::targets {
namespace {

using lattice::NativeQuery;

NativeQuery clause(const std::string& field, const std::string& text) {
    return NativeQuery({field, {.text = text}});
}

Fetch emma(std::size_t offset, std::size_t count) {
    return {clause("title", "emma"), offset, count, net::Clock::now() + std::chrono::minutes(1)};
}

std::string ids_of(const Batch& batch) {
    std::string ids;
    for (const auto& record : batch.records) ids += record.id();
    return ids;
}

struct OwnFile {
    OwnFile() {
        config.data = folder.path();
        dbconf::add_url_database(config, "file:" + write_books("edcba").string());
        target = make_file_target(
            {runtime, config, config.databases.at(0), converters::Reader(config.crosswalks)});
    }
    ~OwnFile() { runtime.stop(); }

    std::filesystem::path write_books(std::string_view ids, const std::string& tail = {}) const {
        std::string bytes = test::iso2709(test::book("z", "Persuasion"));
        for (const char id : ids) bytes += test::iso2709(test::book({id}, "Emma"));
        return folder.write("own.mrc", bytes + tail);
    }
    [[nodiscard]] std::future<Batch> start(Fetch fetch) const {
        const auto answer = std::make_shared<std::promise<Batch>>();
        target->fetch(std::move(fetch), [answer](Batch got) { answer->set_value(std::move(got)); });
        return answer->get_future();
    }
    [[nodiscard]] Batch get(Fetch fetch) const { return start(std::move(fetch)).get(); }

    test::ScratchFolder folder;
    dbconf::Config config = dbconf::default_config();
    net::Runtime runtime{1};
    std::shared_ptr<Target> target;
};

TEST_CASE_FIXTURE(OwnFile, "a file is paged in its own order, to its exact end") {
    target->prepare();
    CHECK(ids_of(get(emma(0, 2))) == "ed");
    const Batch last = get(emma(2, 10));
    CHECK(ids_of(last) == "cba");
    CHECK(last.advanced == 3);
    for (const Batch& none : {get(emma(0, 0)), get(emma(9, 10))}) {
        CHECK(none.hits == 5U);
        CHECK(none.advanced == 0);
        CHECK_FALSE(none.failure);
    }
}

TEST_CASE_FIXTURE(OwnFile, "fetches that come together to an unprepared file are all answered") {
    std::vector<std::future<Batch>> answers(40);
    for (std::size_t i = 0; i < answers.size(); ++i) answers[i] = start(emma(i % 5, 1));
    for (std::size_t i = 0; i < answers.size(); ++i) {
        CHECK(ids_of(answers[i].get()) == std::string("edcba").substr(i % 5, 1));
    }
}

TEST_CASE_FIXTURE(OwnFile, "a file that changes, goes or comes back is searched as it is now") {
    CHECK(get(emma(0, 10)).hits == 5U);
    const auto file = write_books("xy");
    CHECK(ids_of(get(emma(0, 10))) == "xy");

    std::filesystem::remove(file);
    target->prepare();
    const Batch gone = get(emma(0, 10));
    CHECK_FALSE(gone.hits);
    CHECK(gone.failure.value().fault() == Fault::unreadable_input);

    write_books("q");
    CHECK(ids_of(get(emma(0, 10))) == "q");
}

TEST_CASE_FIXTURE(OwnFile, "a file's old index answers, and says so, until the new one is ready") {
    const Batch before = get(emma(0, 10));
    const std::string shared_before = target->shared_version().value();
    auto hold = test::hold_lane(runtime, net::Lane::indexing);
    write_books("xy");
    const std::string version_meanwhile = target->version();
    const Batch meanwhile = get(emma(0, 10));
    CHECK(ids_of(meanwhile) == "edcba");
    CHECK_FALSE(target->shared_version());
    CHECK(meanwhile.warnings.at(0).find("is being indexed") != std::string::npos);

    hold.set_value();
    target->prepare();
    const Batch after = get(emma(0, 10));
    CHECK(ids_of(after) == "xy");
    CHECK(after.warnings.empty());
    CHECK(after.index_version != before.index_version);
    CHECK(target->version() != version_meanwhile);
    CHECK(target->shared_version().value() != shared_before);

    write_books("edcba");
    target->prepare();
    CHECK(target->shared_version() == shared_before);
}

TEST_CASE_FIXTURE(OwnFile, "a file with no index yet is late through no fault of its own") {
    const auto hold = test::hold_lane(runtime, net::Lane::indexing);
    Fetch hurried = emma(0, 1);
    hurried.deadline = net::Clock::now() + std::chrono::milliseconds(20);
    CHECK(blame(get(hurried).failure.value().fault()) == Blame::gateway);
}

TEST_CASE_FIXTURE(OwnFile, "an unreadable record of a file is reported to every search") {
    write_books("ab", "00050nam a2200037 a 4500 no directory\x1d");
    CHECK(get(emma(0, 1)).warnings.size() == 1);
    CHECK(get(emma(1, 1)).warnings == get(emma(0, 1)).warnings);
}

TEST_CASE_FIXTURE(OwnFile, "a file answers a deadline or a stop even while no worker is free") {
    const auto hold = test::hold_lane(runtime, net::Lane::searching);
    Fetch late = emma(0, 1);
    late.deadline = net::Clock::now();
    CHECK(get(late).failure.value().fault() == Fault::congested);

    const std::stop_source stop;
    Fetch unwanted = emma(0, 1);
    unwanted.stop = stop.get_token();
    auto answer = start(unwanted);
    stop.request_stop();
    CHECK(answer.get().failure.value().fault() == Fault::cancelled);
}

TEST_CASE_FIXTURE(OwnFile, "a file's query is shown in attributes, and has no other fields") {
    const auto query = NativeQuery::but_not(clause("title", "emma"), clause("initiator", "austen"));
    const std::string shown = target->render(query);
    CHECK(shown.find("title") < shown.find(" not initiator"));
    CHECK(shown.find("austen") != std::string::npos);

    Fetch foreign = emma(0, 1);
    foreign.query = clause("1=4", "emma");
    CHECK_THROWS_AS((void)target->render(foreign.query), Error);
    CHECK(get(foreign).failure.value().fault() == Fault::unsupported_index);
}

}  // namespace
}  // namespace latticegate::targets
