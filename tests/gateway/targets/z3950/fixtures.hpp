// Queries and records for the tests of the Z39.50 target. A book's id is one letter.
#pragma once

#include "gateway/protocols/z3950/requests.hpp"
#include "gateway/targets/target.hpp"
#include "tests/gateway/protocols/z3950/ber.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::test::z3950 {

namespace pdu = protocols::z3950;

inline converters::Reader reader() {
    static const auto crosswalks = converters::shipped_crosswalks(lattice::Lattice::standard());
    return converters::Reader(crosswalks);
}

inline lattice::NativeQuery title(const std::string& word) {
    return lattice::NativeQuery({"1=4", {.text = word}});
}

inline std::string book(char id) { return ber::record(iso2709(test::book({id}, "Emma"))); }

inline std::string books(std::string_view ids) {
    std::string all;
    for (const char id : ids) all += book(id);
    return ber::entries(all);
}

inline std::string ids(const targets::Batch& batch) {
    std::string all;
    for (const converters::Record& record : batch.records) all += record.id();
    return all;
}

}  // namespace latticegate::test::z3950
