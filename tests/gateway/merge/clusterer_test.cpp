#include "gateway/merge/clusterer.hpp"

#include <doctest/doctest.h>

#include "converters/reader.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::merge {
namespace {

using test::book;

std::size_t clusters_of(const std::vector<test::MarcFields>& records) {
    const converters::Reader reader(converters::shipped_crosswalks(lattice::Lattice::standard()));
    Clusterer clusterer;
    for (const auto& fields : records)
        clusterer.add({make_profile(reader.read(test::iso2709(fields)))});
    return clusterer.cluster_count();
}

TEST_CASE("one edition from two catalogues is one cluster") {
    CHECK(clusters_of({book("1", "Emma /", "Austen, Jane.", "1816"),
                       book("2", "EMMA", "Austen, Jane", "[1816]")}) == 1);
    CHECK(clusters_of({book("1", "Emma", "", "", "0141439580"),
                       book("2", "Emma", "", "", "9780141439587")}) == 1);
}

TEST_CASE("other editions, placeholders and books that share only an id stay apart") {
    CHECK(clusters_of({book("1", "Emma", "Austen", "1816"), book("2", "Emma", "Austen", "1996")}) ==
          2);
    CHECK(clusters_of({book("1", "Withheld"), book("2", "Withheld")}) == 2);
    CHECK(clusters_of({book("1", "Emma"), book("1", "Persuasion")}) == 2);
}

TEST_CASE("a record joins two clusters unless both were served") {
    for (const bool served : {false, true}) {
        Clusterer clusterer;
        clusterer.add({{{1}}, {{2}}});
        if (served) clusterer.pin(0);
        clusterer.pin(1);
        clusterer.add({{{1, 2}}});
        CHECK(clusterer.cluster_count() == (served ? 2 : 1));
        CHECK(clusterer.members(1).front() == 1);
    }
}

}  // namespace
}  // namespace latticegate::merge
