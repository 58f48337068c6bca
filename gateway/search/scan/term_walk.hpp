// Reads the term lists of databases far enough to merge them, and merges them. No I/O.
#pragma once

#include <set>

#include "gateway/search/scan/scan.hpp"

namespace latticegate::search {

/// The stretch of the merged list that is asked for.
struct TermWindow {
    std::string start;  // A key.
    std::size_t before = 0, after = 0;
    bool exclusive = false;
};

/// One field's list. A short answer may be the list's end or the server's limit, so the walk asks
/// on from the term at the edge until it covers the window or nothing new comes.
class TermWalk {
public:
    struct Term {
        std::string key, value;
        std::optional<std::size_t> count;
    };

    /// `first` has all but `before` and `count`. Walks with one `list` read the same field.
    TermWalk(TermWindow, targets::Scan first, std::size_t list);

    /// What to ask now; nothing when the walk is over.
    [[nodiscard]] std::optional<targets::Scan> next() const;
    /// Takes the answer to next().
    void take(const targets::TermList&);

    [[nodiscard]] std::size_t list() const { return list_; }
    [[nodiscard]] const std::string& field() const { return first_.field; }
    [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
    [[nodiscard]] const std::optional<Error>& failure() const { return failure_; }
    /// The keys beyond which the list may have terms that were not read. Nothing at its ends.
    [[nodiscard]] std::optional<std::string> lowest() const;
    [[nodiscard]] std::optional<std::string> highest() const;

private:
    [[nodiscard]] std::size_t missing_before() const;
    [[nodiscard]] std::size_t missing_after() const;

    TermWindow window_;
    targets::Scan first_;
    std::size_t list_;
    std::vector<Term> terms_;  // In the server's order.
    std::set<std::string> seen_;
    std::size_t requests_ = 0;
    std::size_t step_;  // The most terms to ask for at once.
    bool at_start_ = false, at_end_ = false;
    std::optional<Error> failure_;
};

/// The window, as far as every list that has not failed was read. It has no `databases`.
[[nodiscard]] ScanAnswer merge_terms(const TermWindow&, const std::vector<TermWalk>&);

}  // namespace latticegate::search
