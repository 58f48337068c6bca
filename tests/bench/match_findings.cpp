// match_findings FILE: for each line "ID<tab>ID" of standard input, prints what comparing those
// records of FILE finds: "veto FIELD", or "thin" or "scored" and the findings. The fit reads this.
#include <cstdio>
#include <fstream>
#include <map>

#include "converters/record_file.hpp"
#include "gateway/merge/matching/compare.hpp"

namespace {

using namespace latticegate;

std::string line_for(const merge::Comparison& comparison) {
    if (!comparison.veto.empty()) return std::string("veto ").append(comparison.veto);
    std::string line = comparison.is_thin ? "thin" : "scored";
    for (const std::string_view name : comparison.findings.names()) line.append(" ").append(name);
    return line;
}

void compare_pairs(const char* file) {
    const converters::Reader reader(converters::shipped_crosswalks(lattice::Lattice::standard()));
    std::map<std::string, merge::Profile> profiles;
    converters::read_file(file, reader, {.record = [&](const converters::Record& record) {
                              profiles.emplace(record.id(), merge::make_profile(record));
                          }});
    std::ifstream pairs("/dev/stdin");
    for (std::string a, b; std::getline(pairs, a, '\t') && std::getline(pairs, b);) {
        std::puts(line_for(merge::compare(profiles.at(a), profiles.at(b))).c_str());
    }
}

}  // namespace

int main(int count, char** words) {
    try {
        if (count != 2) throw std::invalid_argument("usage: match_findings FILE < PAIRS");
        compare_pairs(words[1]);
        return 0;
    } catch (const std::exception& error) {
        (void)std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
