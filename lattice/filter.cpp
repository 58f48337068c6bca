#include "lattice/filter.hpp"

#include <algorithm>
#include <optional>

#include "lattice/text/term_matcher.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {
namespace {

/// A record's values, each split into words when a condition first needs it.
class Candidate {
public:
    explicit Candidate(std::span<const Value> values)
        : values_(values), split_(values.size(), false) {
        if (words().size() < values.size()) words().resize(values.size());
    }

    /// Adds the values of the attributes in `scope` that are as certain as asked.
    void collect(const AttributeSet& scope, bool certain, std::vector<SplitValue>& out) {
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const Value& value = values_[i];
            if (!scope[value.attribute] || value.certain != certain) continue;
            if (!split_[i]) words()[i].assign(value.text);
            split_[i] = true;
            out.push_back({value.text, &words()[i]});
        }
    }

private:
    static std::vector<Words>& words() {
        thread_local std::vector<Words> reused;
        return reused;
    }

    std::span<const Value> values_;
    std::vector<bool> split_;
};

}  // namespace

struct Filter::Node {
    Op op;
    AttributeId attribute = attr::top;
    AttributeSet scope;
    std::optional<TermMatcher> matcher;
    std::vector<Node> children;

    Node(const Lattice& lattice, const Query& query) : op(query.op()) {
        if (op == Op::leaf) {
            attribute = query.leaf().attribute;
            scope = lattice.at_or_below(attribute);
            matcher.emplace(lattice, query.leaf());
        }
        for (const Query& child : query.children()) children.emplace_back(lattice, child);
    }

    Verdict check_condition(Candidate& record, const AttributeSet& conclusive) const {
        std::vector<SplitValue> values;
        record.collect(scope, true, values);
        const Match match = matcher->match(values);
        if (match == Match::strict) return Verdict::yes;
        if (match == Match::lenient || !conclusive[attribute]) return Verdict::unknown;
        const std::size_t certain = values.size();
        record.collect(scope, false, values);
        const bool possible = values.size() > certain && matcher->match(values) != Match::none;
        return possible ? Verdict::unknown : Verdict::no;
    }

    // Kleene's logic: with no < unknown < yes, AND is the least and OR the greatest.
    Verdict check(Candidate& record, const AttributeSet& conclusive) const {
        if (op == Op::leaf) return check_condition(record, conclusive);
        const bool any = op == Op::any_of || op == Op::nothing;
        const Verdict decisive = any ? Verdict::yes : Verdict::no;
        Verdict result = any ? Verdict::no : Verdict::yes;
        for (const Node& child : children) {
            Verdict verdict = child.check(record, conclusive);
            if (op == Op::but_not && &child == &children.back() && verdict != Verdict::unknown) {
                verdict = verdict == Verdict::yes ? Verdict::no : Verdict::yes;
            }
            result = any ? std::max(result, verdict) : std::min(result, verdict);
            if (result == decisive) break;
        }
        return result;
    }
};

Filter::Filter(const Lattice& lattice, const Query& query)
    : root_(std::make_shared<const Node>(lattice, query)) {}

Verdict Filter::check(std::span<const Value> values, const AttributeSet& conclusive) const {
    Candidate record(values);
    return root_->check(record, conclusive);
}

}  // namespace latticegate::lattice
