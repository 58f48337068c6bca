#include <sys/resource.h>

#include <csignal>
#include <random>

#include "gateway/catalog/union/updater.hpp"
#include "tests/gateway/catalog/union_folder.hpp"

namespace latticegate::catalog {
namespace {

using test::containing;
using test::titled;
using test::unhurried;
using test::UnionFolder;
namespace attr = lattice::attr;

const std::string find_stylesheet = R"(
    <xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
      <xsl:template match="find"><record><title><xsl:value-of select="name"/></title></record>
      </xsl:template>
    </xsl:stylesheet>)";

TEST_CASE_FIXTURE(UnionFolder, "a record is added, changed and removed under one handle") {
    Updater updater(config);
    CHECK(updater.put("a", "k", titled("Heron")).change == Change::added);
    CHECK(updater.put("b", "k", titled("Heron")).change == Change::added);
    CHECK(updater.put("a", "k", titled("Heron")).change == Change::unchanged);
    CHECK(updater.put("a", "k", titled("Otter")).change == Change::changed);
    updater.commit();
    CHECK(found(containing(attr::title, "heron")) == "b:k ");
    CHECK(found(containing(attr::title, "otter")) == "a:k ");
    CHECK(updater.original("a", "k") == titled("Otter"));
    CHECK(UnionCatalog(config).record(Handle::parse("a:k")).value().title() == "Otter");

    CHECK(updater.remove("a", "k"));
    CHECK_FALSE(updater.remove("a", "k"));
    updater.commit();
    CHECK(found() == "b:k ");
    CHECK(updater.status("a").records == 0);
    CHECK_FALSE(UnionCatalog(config).record({"a", "k"}));
}

TEST_CASE_FIXTURE(UnionFolder, "records and bookmarks are kept or lost together") {
    {
        Updater updater(config);
        updater.put("a", "1", titled("Kept"));
        updater.set_bookmark("a", "page", "1");
        updater.commit();
        updater.put("a", "2", titled("Lost"));
        updater.set_bookmark("a", "page", "2");
        CHECK(found() == "a:1 ");
    }
    Updater updater(config);
    CHECK(updater.bookmark("a", "page") == "1");
    CHECK(updater.put("a", "2", titled("Lost")).change == Change::added);
    updater.set_bookmark("a", "page", "");
    CHECK(updater.bookmark("a", "page") == "");
}

TEST_CASE_FIXTURE(UnionFolder, "a pass can be resumed, and deletes only when it is finished") {
    fill("a", {titled("One"), titled("Two"), titled("Three")});
    fill("b", {titled("Other")});
    {
        Updater updater(config);
        CHECK(updater.finish_pass("a") == 0);
        updater.begin_pass("a");
        updater.put("a", "1", titled("One"));
        updater.commit();
    }
    CHECK(found() == "a:1 a:2 a:3 b:1 ");
    Updater updater(config);
    CHECK(updater.status("a").in_pass);
    CHECK(updater.seen_in_pass("a", "1"));
    CHECK_FALSE(updater.seen_in_pass("a", "3"));
    updater.put("a", "3", "\x01");  // It cannot be read, but it is still there.
    CHECK(updater.finish_pass("a") == 1);
    updater.commit();
    CHECK(found() == "a:1 a:3 b:1 ");
}

TEST_CASE_FIXTURE(UnionFolder, "only one updater has the catalogue at a time") {
    auto first = std::make_unique<Updater>(config);
    CHECK_THROWS_WITH_AS(Updater{config}, doctest::Contains("another harvest"), Error);
    first.reset();
    CHECK(Updater(config).sources().empty());
}

TEST_CASE_FIXTURE(UnionFolder, "what was rejected is found after a re-index with a new mapping") {
    fill("a", {titled("Old title")});
    {
        Updater updater(config);
        for (const char* key : {"1", "2", "2"}) {
            const Stored stored = updater.put("a", key, "<find><name>Bronze pin</name></find>");
            CHECK(stored.change == Change::rejected);
            CHECK(stored.reason.find("stylesheet") != std::string::npos);
        }
        CHECK(updater.status("a").rejected == 2);
        CHECK(updater.reindex().records == 1);
    }
    CHECK(found(containing(attr::title, "old")) == "a:1 ");

    folder.write("find.xsl", find_stylesheet);
    describe("a", "stylesheet = '../find.xsl'\nsyntax = 'finds'\n");
    CHECK(UnionCatalog(config).overview()->is_outdated);
    Updater updater(config);
    CHECK(updater.needs_reindex());
    CHECK(updater.reindex().rejected == 0);
    CHECK_FALSE(updater.needs_reindex());
    CHECK(found(containing(attr::title, "bronze")) == "a:1 a:2 ");
    CHECK(UnionCatalog(config).record({"a", "1"}).value().title() == "Bronze pin");
}

TEST_CASE_FIXTURE(UnionFolder, "a new source needs no re-index, and a new crosswalk does") {
    fill("a", {titled("One")});
    describe("c");
    CHECK_FALSE(Updater(config).needs_reindex());
    change("crosswalks/marc21.toml", "rules = [{ from = '245', to = 'abstract' }]\n");
    CHECK(Updater(config).needs_reindex());
    fill("b", {titled("One")});
    CHECK(found(containing(attr::abstract, "one")) == "a:1 b:1 ");
}

TEST_CASE_FIXTURE(UnionFolder, "a re-index that is given up leaves the old index") {
    fill("a", {titled("One"), titled("Two")});
    Updater updater(config);
    const auto give_up = [this](std::size_t done, std::size_t) {
        CHECK(found() == "a:1 a:2 ");
        if (done == 1) throw Error(Fault::cancelled, "enough");
    };
    CHECK_THROWS_WITH_AS(updater.reindex(give_up), "enough", Error);
    updater.put("a", "3", titled("Three"));
    updater.commit();
    CHECK(found() == "a:1 a:2 a:3 ");
}

TEST_CASE_FIXTURE(UnionFolder,
                  "a source that is no longer configured is kept until it is dropped") {
    fill("a", {titled("One")});
    fill("b", {titled("Two"), titled("Three")});
    std::filesystem::remove(folder.path() / "databases/b.toml");
    reload();
    CHECK(Updater(config).reindex().records == 1);
    CHECK(Updater(config).status("b").records == 2);
    describe("b");
    Updater updater(config);
    CHECK(updater.needs_reindex());
    updater.set_bookmark("b", "page", "7");
    CHECK(updater.drop("b") == 2);
    updater.commit();
    CHECK(updater.sources().size() == 1);
    CHECK(updater.bookmark("b", "page") == "");
    CHECK(found() == "a:1 ");
}

/// Makes writes fail as on a full disk.
class FileSizeLimit {
public:
    explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
        getrlimit(RLIMIT_FSIZE, &usual_);
        const rlimit limit{bytes, usual_.rlim_max};
        setrlimit(RLIMIT_FSIZE, &limit);
    }
    FileSizeLimit(const FileSizeLimit&) = delete;
    FileSizeLimit& operator=(const FileSizeLimit&) = delete;
    ~FileSizeLimit() {
        setrlimit(RLIMIT_FSIZE, &usual_);
        (void)std::signal(SIGXFSZ, handler_);
    }

private:
    void (*handler_)(int);
    rlimit usual_{};
};

TEST_CASE_FIXTURE(UnionFolder, "a full disk loses no commit, and the updater can go on") {
    fill("a", {titled("One")});
    Updater updater(config);
    const auto harvest = [&] {
        updater.put("a", "1", titled("Changed"));
        updater.put("a", "2", titled("Two"));
        updater.set_bookmark("a", "page", "2");
        updater.commit();
    };
    std::string failure;
    try {
        const FileSizeLimit limit(40'000);
        harvest();
    } catch (const Error& error) {
        failure = error.what();
    }
    CHECK(failure.find("union.sqlite failed") != std::string::npos);
    CHECK(found(containing(attr::title, "one")) == "a:1 ");
    CHECK(updater.bookmark("a", "page") == "");
    harvest();
    CHECK(found(containing(attr::title, "two")) == "a:2 ");
    CHECK(updater.status("a").records == 2);
}

TEST_CASE_FIXTURE(UnionFolder, "random changes leave what a simple model has") {
    using Model = std::map<std::string, std::string>;  // The title's word, by key.
    const std::vector<std::string> words{"heron", "otter", "badger"};
    std::mt19937 dice(9);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a failure must repeat.
    Model committed, pending;
    Updater updater(config);
    const UnionCatalog reader(config);
    for (int step = 0; step < 300; ++step) {
        const std::string key = std::to_string(dice() % 12);
        const std::string& word = words[dice() % words.size()];
        const auto action = dice() % 40;
        if (action < 22) {
            updater.put("a", key, titled(word));
            pending[key] = word;
        } else if (action < 30) {
            REQUIRE(updater.remove("a", key) == (pending.erase(key) > 0));
        } else if (action < 33) {
            updater.roll_back();
            pending = committed;
        } else {
            action == 39 ? (void)updater.reindex() : updater.commit();
            committed = pending;
        }
        const auto expected = std::count_if(committed.begin(), committed.end(),
                                            [&](const auto& one) { return one.second == word; });
        REQUIRE(reader.find(containing(attr::title, word), scope, unhurried).numbers.size() ==
                static_cast<std::size_t>(expected));
        REQUIRE(updater.status("a").records == pending.size());
    }
}

}  // namespace
}  // namespace latticegate::catalog
