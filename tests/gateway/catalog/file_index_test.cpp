#include <future>

#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/catalog/file/cache_folder.hpp"
#include "gateway/catalog/file/file_index.hpp"
#include "tests/support/marc.hpp"
#include "tests/support/scratch_folder.hpp"

namespace latticegate::catalog {
namespace {

namespace fs = std::filesystem;

std::string books(int count) {
    std::string bytes;
    for (int i = 0; i < count; ++i) bytes += test::iso2709(test::book("same id", "Emma"));
    return bytes;
}

std::size_t size_of(const FileIndex& index) {
    return index.catalog->find(lattice::Query({lattice::attr::title, {.text = "emma"}}), [] {})
        .numbers.size();
}

struct Library {
    /// The number of records that had to be read. Indexing passes a checkpoint at each, and one
    /// more for the digest of a file this short.
    [[nodiscard]] int records_read() const {
        int checkpoints = 0;
        (void)index_file(source, [&checkpoints] { ++checkpoints; });
        return checkpoints == 0 ? 0 : checkpoints - 1;
    }
    [[nodiscard]] FileIndex index() const {
        return index_file(source, [] {});
    }
    [[nodiscard]] std::ptrdiff_t cached_files() const {
        return std::distance(fs::directory_iterator(source.cache), {});
    }

    test::ScratchFolder folder;
    FileSource source{
        .file = folder.write("own.mrc", books(3)),
        .lattice = lattice::Lattice::standard(),
        .reader = converters::Reader(converters::shipped_crosswalks(lattice::Lattice::standard())),
        .cache = folder.path() / "cache",
        .small = 0};
};

TEST_CASE_FIXTURE(Library, "an index is reused until its file or its settings change") {
    CHECK(records_read() == 3);
    CHECK(records_read() == 0);
    const FileIndex earlier = index();
    folder.write("own.mrc", books(4));
    CHECK(records_read() == 4);
    source.reading = "marc-8";
    CHECK(records_read() == 4);
    CHECK(cached_files() == 2);  // One for each way of reading it.
    CHECK(size_of(index()) == 4);
    CHECK(size_of(earlier) == 3);
}

TEST_CASE_FIXTURE(Library, "a small file leaves nothing in the cache") {
    source.small = fs::file_size(source.file);
    CHECK(size_of(index()) == 3);
    CHECK_FALSE(fs::exists(source.cache));
}

TEST_CASE_FIXTURE(Library, "two ways of reading one file keep an index each") {
    for (const int read : {3, 0}) {
        for (const char* reading : {"utf-8", "latin1"}) {
            source.reading = reading;
            CHECK(records_read() == read);
        }
    }
}

TEST_CASE_FIXTURE(Library, "a damaged index is made again") {
    CHECK(records_read() == 3);
    folder.write(cached_index_of(source), "not a database");
    CHECK(size_of(index()) == 3);
    CHECK(records_read() == 0);
}

TEST_CASE_FIXTURE(Library, "a cache that cannot be written costs only the reuse") {
    source.cache = source.file / "below a file";
    const FileIndex temporary = index();
    CHECK(size_of(temporary) == 3);
    CHECK(temporary.cache_failure.starts_with("cannot write an index in"));
}

TEST_CASE_FIXTURE(Library, "indexing that is ended leaves no file") {
    const Checkpoint stop = [] { throw Error(Fault::cancelled, "stopped"); };
    CHECK_THROWS_WITH((void)index_file(source, stop), "stopped");
    CHECK(cached_files() == 0);
}

TEST_CASE_FIXTURE(Library,
                  "a file that is replaced while it is read is not taken for the new one") {
    const fs::path next = folder.write("next.mrc", books(4));
    const FileIndex earlier = index_file(source, [&] {
        if (fs::exists(next)) fs::rename(next, source.file);
    });
    CHECK(size_of(earlier) == 3);
    CHECK(earlier.content != index().content);
}

TEST_CASE_FIXTURE(Library, "several may index one file at once") {
    folder.write("own.mrc", books(200));
    std::vector<std::future<FileIndex>> indexes(4);
    for (auto& one : indexes) one = std::async(std::launch::async, [this] { return index(); });
    for (auto& one : indexes) CHECK(size_of(one.get()) == 200);
    CHECK(cached_files() == 1);
}

TEST_CASE_FIXTURE(Library, "what nobody will use again is cleared, and nothing else") {
    CHECK(records_read() == 3);
    const fs::path orphan = cached_index_of(source);
    fs::remove(source.file);
    const auto old_file = [this](const std::string& name) {
        fs::path file = folder.write("cache/" + name, "");
        fs::last_write_time(file, fs::last_write_time(file) - std::chrono::days(31));
        return file;
    };
    const std::vector stale{orphan, old_file("latticegate-1.index"),
                            old_file("latticegate-1.draft")};
    const std::vector kept{old_file("own.index"), folder.write("cache/latticegate-2.draft", "")};
    source.file = folder.write("other.mrc", books(1));
    CHECK(records_read() == 1);
    for (const fs::path& file : stale) CHECK_FALSE(fs::exists(file));
    for (const fs::path& file : kept) CHECK(fs::exists(file));
}

TEST_CASE_FIXTURE(Library, "unreadable records are counted, also when the index is reused") {
    std::string bytes = books(1);
    for (int i = 0; i < 25; ++i) bytes += "00050nam a2200037 a 4500 no directory\x1d" + books(1);
    folder.write("own.mrc", bytes);
    const FileIndex first = index();
    CHECK(size_of(first) == 26);
    REQUIRE(first.warnings.size() == 21);
    CHECK(first.warnings.back() == "5 more records of own.mrc could not be read");
    CHECK(index().warnings == first.warnings);
}

}  // namespace
}  // namespace latticegate::catalog
