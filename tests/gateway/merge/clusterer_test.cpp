#include <doctest/doctest.h>

#include "gateway/merge/matching/clusterer.hpp"
#include "gateway/merge/summary.hpp"
#include "tests/gateway/merge/editions.hpp"

namespace latticegate::merge {
namespace {

using test::book;
using test::clustered;
using test::edition;
using test::read_record;

TEST_CASE("copies of one record merge however thin, and their look-alikes do not") {
    for (const char* title : {"Emma", "Untitled", "The"}) {
        const auto copy = [&](const char* id) {
            return read_record(test::iso2709(book(id, title)));
        };
        const Clusterer clusterer = clustered(
            {copy("1"), copy("2"), copy("2"), read_record(test::marcxml(book("1", title)))});
        CHECK(clusterer.members(0) == std::vector<RecordNumber>{0, 3});
        CHECK(clusterer.members(1) == std::vector<RecordNumber>{1, 2});
        CHECK(clusterer.reasons(0).at(0).starts_with("copies of one record"));
    }
    CHECK(clustered({edition({{"001", "1"}}), edition({{"001", "1"}, {"245", "10$aEmma"}})})
              .cluster_count() == 2);
}

TEST_CASE("no chain of matches joins two vetoed records, in any order") {
    const std::vector records{edition({{"250", "$a2nd ed."}}), edition(), edition({{"300", ""}}),
                              edition({{"250", "$a3rd ed."}})};
    std::vector<std::size_t> order{0, 1, 2, 3};
    do {
        Clusterer clusterer;
        std::vector<RecordNumber> numbers(order.size());
        for (RecordNumber number = 0; number < order.size(); ++number) {
            numbers[order[number]] = number;
            clusterer.add(make_profile(records[order[number]]));
        }
        CHECK(clusterer.cluster_count() == 2);
        CHECK(clusterer.cluster_of(numbers[0]) != clusterer.cluster_of(numbers[3]));
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("a record joins two clusters unless both were served") {
    const test::MarcFields::value_type isbn{"020", "$a0141439580"};
    for (const bool served : {false, true}) {
        Clusterer clusterer =
            clustered({edition(), edition({isbn, {"100", ""}, {"260", ""}, {"300", ""}})});
        if (served) clusterer.pin(0);
        clusterer.pin(1);
        clusterer.add(make_profile(edition({isbn})));
        CHECK(clusterer.cluster_count() == (served ? 2 : 1));
        CHECK(clusterer.members(1).front() == 1);
    }
}

TEST_CASE("duplicates are found among many records that share a title") {
    constexpr RecordNumber count = 300;
    Clusterer clusterer;
    for (const char* extent : {"$a64 p.", ""}) {
        for (RecordNumber i = 0; i < count; ++i) {
            clusterer.add(make_profile(
                edition({{"245", "10$aAnnual report"},
                         {"100", "1 $aClerk" + std::to_string(i % 15) + ", A."},
                         {"260", "$bTown Hall,$c" + std::to_string(1970 + 2 * (i / 15))},
                         {"300", extent}})));
        }
    }
    CHECK(clusterer.cluster_count() == count);
    for (RecordNumber i = 0; i < count; ++i) CHECK(clusterer.cluster_of(count + i) == i);
}

TEST_CASE("a cluster says why it was merged, and links other editions") {
    const Clusterer clusterer =
        clustered({edition(), edition({{"300", "$a300 p."}}), edition({{"260", "$bGull,$c2005"}}),
                   edition({{"100", "1 $aReed, Tom"}, {"260", "$c1950"}})});
    CHECK(clusterer.reasons(0) ==
          std::vector<std::string>{"same title, same authors, same year, same publisher, same "
                                   "place; but the numbers of pages differ"});
    CHECK(clusterer.reasons(2).empty());
    CHECK(clusterer.other_editions(0) == std::vector<ClusterId>{2});
    CHECK(clusterer.other_editions(2) == std::vector<ClusterId>{0});
    CHECK(clusterer.other_editions(3).empty());
}

TEST_CASE("a summary has the fullest title and names, the majority's year and the richest record") {
    const std::vector members{
        edition(
            {{"245", "10$aFRESHWATER FISHES OF NORLAND, A FIELD GUIDE, ETC"}, {"260", "$c1991"}}),
        edition(),
        edition({{"001", "rich"}, {"245", "10$aFreshwater fishes"}, {"700", "1 $aReed, Tom"}})};
    const converters::Item item = summarize(members);
    CHECK(item.description.title == "Freshwater fishes of Norland : a field guide");
    CHECK(item.description.authors.size() == 2);
    CHECK(item.description.year == 1990);
    CHECK(item.record.id() == "rich");
}

}  // namespace
}  // namespace latticegate::merge
