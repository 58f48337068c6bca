#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iterator>

#include <doctest/doctest.h>
#include <unistd.h>

#include "converters/record_file.hpp"
#include "converters/xml/xml_reader.hpp"
#include "lattice/text/normal_forms.hpp"
#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;
namespace fs = std::filesystem;

namespace {

struct Outcome {
    Texts ids, titles, skipped;
    std::uint64_t done = 0;
    std::string error;
};

Outcome read_content(const std::string& content) {
    const fs::path path =
        fs::temp_directory_path() / ("latticegate-records-" + std::to_string(getpid()));
    std::ofstream(path, std::ios::binary) << content;
    Outcome outcome;
    const FileVisitor visitor{
        [&](const Record& record) {
            outcome.ids.emplace_back(record.id());
            outcome.titles.emplace_back(record.title());
        },
        [&](const std::string& message) { outcome.skipped.push_back(message); },
        [&](std::uint64_t done, std::uint64_t /*total*/) { outcome.done = done; }};
    outcome.error = error_of(Fault::unreadable_input, [&] { read_file(path, reader(), visitor); });
    fs::remove(path);
    return outcome;
}

std::string iso(const std::string& id) { return iso2709(book(id, "Title", "Name", "1999")); }
std::string xml(const std::string& id) { return marcxml(book(id, "Title")); }

}  // namespace

TEST_CASE("line breaks and padding between ISO 2709 records are passed over") {
    const std::string content = "\xEF\xBB\xBF" + iso("1") + "\r\n" + iso("2") + "\n\x1a";
    const Outcome outcome = read_content(content);
    CHECK(outcome.ids == Texts{"1", "2"});
    CHECK(outcome.skipped.empty());
    CHECK(outcome.done == content.size());
}

TEST_CASE("a bad ISO 2709 record costs only itself") {
    const Outcome junk = read_content(iso("1") + "junk\x1d" + iso("3"));
    CHECK(junk.ids == Texts{"1", "3"});
    REQUIRE(junk.skipped.size() == 1);
    CHECK(junk.skipped[0].starts_with("record 2: "));
    CHECK(read_content(iso("1").substr(0, 90) + iso("2")).ids == Texts{"1", "2"});
}

TEST_CASE("a bad XML record costs only itself") {
    for (const std::string& bad : {replaced(xml("2"), "</subfield>", ""), xml("2").substr(0, 120),
                                   replaced(xml("2"), "Title", "a < b")}) {
        CAPTURE(bad);
        const Outcome outcome =
            read_content("<collection>" + xml("1") + bad + xml("3") + "</collection>");
        CHECK(outcome.ids == Texts{"1", "3"});
        CHECK(outcome.skipped.size() == 1);
    }
}

TEST_CASE("an XML file that is cut short between records says so") {
    const Outcome outcome = read_content("<collection>" + xml("1"));
    CHECK(outcome.ids == Texts{"1"});
    CHECK(outcome.skipped.size() == 1);
}

TEST_CASE("records are found inside SRU and OAI-PMH envelopes") {
    CHECK(read_content("<searchRetrieveResponse><records><record><recordData>" + xml("1") +
                       "</recordData></record><!-- <record> --><record><recordData>" +
                       marc_detail::escaped(xml("2")) +
                       "</recordData></record></records></searchRetrieveResponse>")
              .ids == Texts{"1", "2"});
    const Outcome oai = read_content(
        "<OAI-PMH xmlns:d='http://purl.org/dc/terms/'>"
        "<record><header status='deleted'><identifier>oai:1</identifier></header></record>"
        "<record><header><identifier> oai:2 "
        "</identifier></header><metadata><x><d:title>Emma</d:title>"
        "<d:identifier>other</d:identifier></x></metadata></record></OAI-PMH>");
    CHECK(oai.ids == Texts{"oai:2"});
    CHECK(oai.titles == Texts{"Emma"});
    CHECK(oai.skipped.empty());
}

TEST_CASE("files of many blocks are read whole, also in UTF-16") {
    constexpr std::size_t count = 1500;
    std::string binary, text = "<?xml version='1.0' encoding='UTF-16'?>\r\n<collection>",
                        wide = "\xFF\xFE";
    for (std::size_t i = 0; i < count; ++i) {
        binary += iso(std::to_string(i));
        text += xml(std::to_string(i));
    }
    text += "</collection>";
    for (const char c : text) wide.append({c, '\0'});
    for (const std::string& content : {binary, text, wide}) {
        const Outcome outcome = read_content(content);
        CHECK(outcome.ids.size() == count);
        CHECK(outcome.skipped.empty());
    }
}

TEST_CASE("a file without records is empty, and one in another format is an error") {
    for (const char* content : {"", "<collection/>"}) CHECK(read_content(content).error.empty());
    CHECK(has_part(read_content("title,author\n").error, "known format"));
    CHECK(has_part(read_content("\x1f\x8b\x08").error, "compressed"));
    CHECK(has_part(read_content("<html><p>Moved</p></html>").error, "<html>"));
    CHECK(has_part(error_of(Fault::unreadable_input, [] { read_file("none.mrc", reader(), {}); }),
                   "none.mrc"));
}

TEST_CASE("every real MARC 21 record is read, and reads the same from its MARCXML" *
          doctest::skip(corpus() == nullptr)) {
    for (const char* folder : {"marc21", "damaged"}) {
        for (const auto& file : fs::directory_iterator(fs::path(corpus()) / folder)) {
            CAPTURE(file.path().string());
            std::ifstream stream(file.path(), std::ios::binary);
            auto left = std::count(std::istreambuf_iterator<char>(stream), {}, '\x1d');
            const auto check = [&](const Record& record) {
                --left;
                CHECK(lattice::to_nfc(record.title()) == record.title());
                CHECK(read(written("marcxml", record)).title() == record.title());
            };
            read_file(file.path(), reader(), {.record = check});
            CHECK(left == 0);
        }
    }
}
