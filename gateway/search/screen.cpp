#include "gateway/search/screen.hpp"

#include "lattice/support/error.hpp"

namespace latticegate::search {

Screen::Screen(const lattice::Lattice& lattice, converters::Reader reader,
               const lattice::Query& unchecked, bool filter)
    : reader_(std::move(reader)) {
    if (unchecked.is_everything()) return;
    unfiltered_ = lattice::Verdict::unknown;
    if (filter) filter_.emplace(lattice, unchecked);
}

std::vector<Screened> Screen::operator()(std::vector<converters::Record> records) const {
    std::vector<Screened> screened;
    screened.reserve(records.size());
    for (converters::Record& record : records) {
        Screened& one = screened.emplace_back(Screened{std::move(record)});
        one.fingerprint = std::hash<std::string_view>{}(one.record.bytes());
        one.verdict = unfiltered_;
        if (filter_) {
            try {
                const converters::Evidence evidence = reader_.evidence(one.record);
                one.verdict = filter_->check(evidence.values, evidence.conclusive);
            } catch (const Error&) {
                one.verdict = lattice::Verdict::unknown;  // What cannot be checked stays.
            }
        }
        if (one.verdict != lattice::Verdict::no) one.profile = merge::make_profile(one.record);
    }
    return screened;
}

}  // namespace latticegate::search
