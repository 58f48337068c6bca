// Records for the tests of merging.
#pragma once

#include <algorithm>

#include "converters/reader.hpp"
#include "gateway/merge/matching/clusterer.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::test {

inline converters::Record read_record(std::string_view bytes) {
    static const converters::Reader reader(
        converters::shipped_crosswalks(lattice::Lattice::standard()));
    return reader.read(bytes);
}

/// A fully described book, with `changes` in place of its fields. An empty one removes the field.
inline converters::Record edition(const MarcFields& changes = {}, const MarcLeader& leader = {}) {
    MarcFields fields{{"100", "1 $aQuill, Harriet."},
                      {"245", "10$aFreshwater fishes of Norland :$ba field guide."},
                      {"260", "$aLondon :$bHeron Press,$c1990."},
                      {"300", "$axii, 312 p. ;$c24 cm."}};
    for (const auto& change : changes) {
        std::erase_if(fields, [&](const auto& field) { return field.first == change.first; });
    }
    for (const auto& change : changes) {
        if (!change.second.empty()) fields.push_back(change);
    }
    std::stable_sort(fields.begin(), fields.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    return read_record(iso2709(fields, leader));
}

inline merge::Clusterer clustered(const std::vector<converters::Record>& records) {
    merge::Clusterer clusterer;
    for (const converters::Record& record : records) clusterer.add(merge::make_profile(record));
    return clusterer;
}

}  // namespace latticegate::test
