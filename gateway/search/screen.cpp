#include "gateway/search/screen.hpp"

#include "lattice/support/error.hpp"

namespace latticegate::search {

Screen::Screen(std::shared_ptr<const Question> question, converters::Reader reader,
               const lattice::Query& unchecked)
    : question_(std::move(question)), reader_(std::move(reader)) {
    if (unchecked.is_everything()) return;
    unfiltered_ = lattice::Verdict::unknown;
    if (question_->filter) filter_.emplace(question_->query.lattice(), unchecked);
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
        if (one.verdict == lattice::Verdict::no) continue;
        one.profile = merge::make_profile(one.record);
        one.fit = question_->ranker.fit(one.record);
    }
    return screened;
}

}  // namespace latticegate::search
