#include "gateway/catalog/index/lookup.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/index/tokens.hpp"
#include "lattice/text/term_matcher.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::catalog {

std::vector<lattice::AttributeId> own_attributes(const lattice::Lattice& lattice) {
    std::vector<lattice::AttributeId> attributes(lattice.size());
    std::iota(attributes.begin(), attributes.end(), 0);
    return attributes;
}

Lookup::Lookup(const Index& index, lattice::AttributeId attribute)
    : index_(index), attribute_(attribute), slots_(index.connection, index.checkpoint) {
    const lattice::AttributeSet codes = code_attributes(index.lattice);
    for (std::size_t i = 0; i < index.attributes.size(); ++i) {
        codes_[i] = codes[index.attributes[i]];
        below_[i] = index.lattice.covers(attribute, index.attributes[i]);
        above_[i] = !below_[i] && index.lattice.covers(index.attributes[i], attribute);
    }
}

template <class Tokens>
void Lookup::add_slots(const Tokens& tokens, Hits& hits) {
    const lattice::AttributeSet below = below_ & ~hits.passed_over,
                                above = above_ & ~hits.passed_over;
    slots_.for_each(tokens, [&](const layout::Slot& slot) {
        if (below[slot.attribute]) {
            (slot.certain ? hits.certain : hits.uncertain).insert(slot.record);
        } else if (above[slot.attribute]) {
            hits.above.insert(slot.record);
        }
    });
}

Bounds Lookup::phrase(const std::vector<std::string>& tokens) {
    Hits hits;
    add_slots(tokens, hits);
    return bounds(std::move(hits));
}

Bounds Lookup::parted(const std::string& word) {
    const std::string token = std::string(layout::variant_mark) + word;
    Bounds found{.possible = phrase({token}).possible};
    if (found.possible.empty()) return found;
    Hits hits{.passed_over = codes_};
    add_slots(std::vector{token}, hits);
    found.admitted = bounds(std::move(hits)).admitted;
    return found;
}

Bounds Lookup::any_token(const TokenPattern& pattern) {
    Hits hits;
    add_slots(pattern, hits);
    return bounds(std::move(hits));
}

Bounds Lookup::range(const lattice::Condition& condition) {
    const lattice::TermMatcher matcher(index_.lattice, condition);
    ColumnReader columns(index_.connection, index_.checkpoint);
    lattice::Words words;
    Hits hits;
    const auto add = [&](std::size_t attribute, bool certain) {
        const layout::List list = layout::points(attribute, certain);
        TermSet strict, lenient;
        columns.for_each_term(list, 0, [&](TermId term, std::string_view text) {
            words.assign(text);
            const auto match = matcher.match(std::array{lattice::SplitValue{text, &words}});
            if (match == lattice::Match::none) return;
            (match == lattice::Match::strict && certain ? strict : lenient).insert(term);
        });
        (below_[attribute] ? hits.certain : hits.above) |= columns.records(list, &strict);
        (below_[attribute] ? hits.uncertain : hits.above) |= columns.records(list, &lenient);
    };
    for (std::size_t attribute = 0; attribute < index_.attributes.size(); ++attribute) {
        if (!below_[attribute] && !above_[attribute]) continue;
        add(attribute, true);
        add(attribute, false);
    }
    return bounds(std::move(hits));
}

Bounds Lookup::bounds(Hits hits) {
    if (!hits.above.empty()) hits.uncertain |= hits.above &= inconclusive();
    hits.uncertain |= hits.certain;
    return {std::move(hits.certain), hits.uncertain, hits.uncertain};
}

const RecordSet& Lookup::inconclusive() {
    if (inconclusive_) return *inconclusive_;
    // An attribute that the index lacks is conclusive in no record.
    const auto own = static_cast<std::size_t>(
        std::find(index_.attributes.begin(), index_.attributes.end(), attribute_) -
        index_.attributes.begin());
    ColumnReader columns(index_.connection, index_.checkpoint);
    TermSet terms;
    columns.for_each_term(layout::conclusive, 0, [&](TermId term, std::string_view flags) {
        if (own >= flags.size() || flags[own] == '0') terms.insert(term);
    });
    return inconclusive_.emplace(columns.records(layout::conclusive, &terms));
}

}  // namespace latticegate::catalog
