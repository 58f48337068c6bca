#include "gateway/search/scan/term_walk.hpp"

#include <algorithm>
#include <map>

#include "base/ascii.hpp"
#include "lattice/text/heading_key.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t most_requests = 12;
/// The terms at the edge of an answer that it takes to tell how far it reaches. The outermost may
/// be one that the server files elsewhere, or have another spelling just outside.
constexpr std::size_t margin = 2;
constexpr std::size_t modest_step = 10;
constexpr std::size_t rare = 10;  // A spelling is rare if another is this many times as common.

/// The keys of the first `margin` terms in a range that pass `test`.
template <class Iterator, class Test>
std::set<std::string> edge_keys(Iterator at, Iterator end, const Test& test) {
    std::set<std::string> keys;
    for (; at != end && keys.size() < margin; ++at) {
        if (test(at->key)) keys.insert(at->key);
    }
    return keys;
}

bool follows(const TermWindow& window, const std::string& key) {
    return window.exclusive ? key > window.start : key >= window.start;
}

template <class Test>
std::size_t distinct_keys(const std::vector<TermWalk::Term>& terms, const Test& test) {
    std::set<std::string_view> keys;
    for (const TermWalk::Term& term : terms) {
        if (test(term.key)) keys.insert(term.key);
    }
    return keys.size();
}

/// Indexes strip accents and level case, so a form that has them is nearer to the records.
int richness(std::string_view form) {
    const auto has = [form](char first, char last) {
        return std::any_of(form.begin(), form.end(),
                           [=](char c) { return c >= first && c <= last; });
    };
    const int letters = has('a', 'z') ? 1 + int{has('A', 'Z')} : 0;
    return (is_ascii(form) ? 0 : 3) + letters;
}

/// One term of the merged list.
class Spellings {
public:
    void add(std::size_t list, const TermWalk::Term& term) {
        if (!counted_.emplace(list, term.value).second) return;
        weights_[term.value] += std::max<std::size_t>(term.count.value_or(1), 1);
        if (term.count) count_ = count_.value_or(0) + *term.count;
    }

    /// In the richest form that is not rare beside another, as "thé" is beside "the".
    [[nodiscard]] ScanTerm merged() const {
        std::size_t heaviest = 0;
        for (const auto& [form, weight] : weights_) heaviest = std::max(heaviest, weight);
        const auto merit = [heaviest](const auto& entry) {
            return std::tuple(entry.second * rare >= heaviest, richness(entry.first), entry.second);
        };
        const auto best =
            std::max_element(weights_.begin(), weights_.end(),
                             [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
        return {best->first, count_};
    }

private:
    std::set<std::pair<std::size_t, std::string>> counted_;
    std::map<std::string, std::size_t> weights_;
    std::optional<std::size_t> count_;
};

}  // namespace

TermWalk::TermWalk(TermWindow window, targets::Scan first, std::size_t list)
    : window_(std::move(window)),
      first_(std::move(first)),
      list_(list),
      step_(max_scan_terms + (4 * margin)) {}

std::optional<targets::Scan> TermWalk::next() const {
    if (failure_ || requests_ == most_requests) return std::nullopt;
    const std::size_t before = missing_before(), after = missing_after();
    if (before == 0 && after == 0) return std::nullopt;
    targets::Scan scan = first_;
    if (terms_.empty()) {
        scan.before = before == 0 ? 0 : before + margin;
        scan.count = std::min(scan.before + after + margin, step_);
        if (scan.before >= scan.count) scan.before = scan.count / 2;
    } else if (after > 0) {
        scan.term = terms_.back().value;
        scan.count = std::min(after + (2 * margin), step_);
    } else {
        // An answer that the server cut would lack the terms next to this one, and leave a gap.
        scan.term = terms_.front().value;
        scan.count = std::min({before + (2 * margin), step_, std::max(terms_.size(), margin)});
        scan.before = scan.count - 1;
    }
    return scan;
}

void TermWalk::take(const targets::TermList& list) {
    const targets::Scan asked = next().value();
    const bool first = terms_.empty(), forward = first || missing_after() > 0;
    ++requests_;
    if (list.failure) {
        // Some servers refuse a long list instead of cutting it.
        const bool too_long =
            list.failure->fault() == Fault::diagnostic && asked.count > modest_step;
        if (!too_long) failure_ = list.failure;
        step_ = modest_step;
        return;
    }
    std::vector<Term> fresh;
    for (const auto& [value, count] : list.terms) {
        std::string key = lattice::heading_key(value);
        if (!key.empty() && seen_.insert(value).second) {
            fresh.push_back({std::move(key), value, count});
        }
    }
    if (first && fresh.empty() && list.terms.size() > margin) {
        failure_ = Error(Fault::bad_response, "the server's terms have no text");
    }
    if (list.terms.size() < asked.count) {
        step_ = std::min(step_, std::max(list.terms.size(), 2 * margin));
    }
    at_end_ = at_end_ || (fresh.empty() && forward);
    at_start_ = at_start_ || (fresh.empty() && (first || !forward));
    terms_.insert(forward ? terms_.end() : terms_.begin(), fresh.begin(), fresh.end());
}

std::optional<std::string> TermWalk::lowest() const {
    if (at_start_) return std::nullopt;
    const auto keys = edge_keys(terms_.begin(), terms_.end(),
                                [this](const std::string& key) { return key < window_.start; });
    return keys.empty() ? window_.start : *keys.rbegin();
}

std::optional<std::string> TermWalk::highest() const {
    if (at_end_) return std::nullopt;
    const auto keys = edge_keys(terms_.rbegin(), terms_.rend(),
                                [this](const std::string& key) { return key > window_.start; });
    return keys.empty() ? window_.start : *keys.begin();
}

std::size_t TermWalk::missing_before() const {
    const auto edge = lowest();
    if (!edge) return 0;
    const std::size_t read = distinct_keys(
        terms_, [&](const std::string& key) { return key >= *edge && key < window_.start; });
    return window_.before - std::min(read, window_.before);
}

std::size_t TermWalk::missing_after() const {
    const auto edge = highest();
    if (!edge) return 0;
    const std::size_t read = distinct_keys(
        terms_, [&](const std::string& key) { return follows(window_, key) && key <= *edge; });
    // The terms before the start are the nearest ones only if the list was read up to it.
    const bool reached = std::any_of(terms_.begin(), terms_.end(), [this](const Term& term) {
        return term.key >= window_.start;
    });
    return std::max<std::size_t>(window_.after - std::min(read, window_.after),
                                 window_.before > 0 && !reached ? 1 : 0);
}

ScanAnswer merge_terms(const TermWindow& window, const std::vector<TermWalk>& walks) {
    std::map<std::string, Spellings> all;
    std::optional<std::string> lowest, highest;
    for (const TermWalk& walk : walks) {
        for (const TermWalk::Term& term : walk.terms()) all[term.key].add(walk.list(), term);
        if (walk.failure()) continue;
        // A list that never got past the start holds no other back, or paging would stand still.
        if (const auto key = walk.lowest(); key && key != window.start) {
            lowest = std::max(lowest.value_or(*key), *key);
        }
        if (const auto key = walk.highest(); key && key != window.start) {
            highest = std::min(highest.value_or(*key), *key);
        }
    }
    ScanAnswer answer;
    for (auto at = std::make_reverse_iterator(all.lower_bound(window.start));
         at != all.rend() && answer.before < window.before && at->first >= lowest; ++at) {
        answer.terms.push_back(at->second.merged());
        ++answer.before;
    }
    std::reverse(answer.terms.begin(), answer.terms.end());
    const std::size_t full = answer.before + window.after;
    for (const auto& [key, spellings] : all) {
        if (answer.terms.size() == full || (highest && key > *highest)) break;
        if (follows(window, key)) answer.terms.push_back(spellings.merged());
    }
    answer.cut_short =
        (lowest && answer.before < window.before) || (highest && answer.terms.size() < full);
    return answer;
}

}  // namespace latticegate::search
