#include "gateway/search/results/filter_stage.hpp"

#include "base/error.hpp"
#include "converters/origin.hpp"

namespace latticegate::search {
namespace {

/// An id alone would not do: union catalogues hold different records under one. Nor would the
/// bytes, which may differ in markup alone.
std::uint64_t fingerprint_of(const converters::Record& record) {
    const std::hash<std::string_view> hash;
    if (const std::string_view handle = handle_of(record); !handle.empty()) return hash(handle);
    if (record.id().empty()) return hash(record.bytes());
    std::uint64_t fingerprint = 0;
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        fingerprint = fingerprint * 31 + hash(record[i].text);
    }
    return fingerprint;
}

}  // namespace

FilterStage::FilterStage(std::shared_ptr<const Question> question,
                         std::shared_ptr<const Backend> backend, const lattice::Query& unchecked)
    : question_(std::move(question)), backend_(std::move(backend)) {
    if (unchecked.is_everything()) return;
    unfiltered_ = lattice::Verdict::unknown;
    if (question_->filter) filter_.emplace(question_->query.lattice(), unchecked);
}

std::vector<FilteredRecord> FilterStage::operator()(std::vector<converters::Record> records) const {
    std::vector<FilteredRecord> filtered;
    filtered.reserve(records.size());
    for (converters::Record& record : records) {
        FilteredRecord& one = filtered.emplace_back(FilteredRecord{std::move(record)});
        one.fingerprint = fingerprint_of(one.record);
        one.verdict = filter_ ? check(*filter_, one.record) : unfiltered_;
        if (one.verdict == lattice::Verdict::no) continue;
        one.profile = merge::make_profile(one.record);
        one.fit = question_->ranker.fit(one.record);
    }
    return filtered;
}

std::vector<FilteredRecord> FilterStage::of_tier(std::vector<converters::Record> records) const {
    const lattice::Filter whole(question_->query.lattice(), question_->query.query());
    std::erase_if(records, [&](const converters::Record& record) {
        return check(whole, record) == lattice::Verdict::no;
    });
    return (*this)(std::move(records));
}

lattice::Verdict FilterStage::check(const lattice::Filter& filter,
                                    const converters::Record& record) const {
    try {
        const converters::Evidence evidence = backend_->evidence(record);
        return filter.check(evidence.values, evidence.conclusive);
    } catch (const Error&) {
        return lattice::Verdict::unknown;  // What cannot be checked stays.
    }
}

}  // namespace latticegate::search
