#include "lattice/planner/operators.hpp"

#include <algorithm>

namespace latticegate::lattice {
namespace {

/// Widens where it must, and never narrows. A union may come out longer than max_searches, but no
/// product does.
class Fitter {
public:
    explicit Fitter(const Schema& schema) : schema_(schema) {}

    [[nodiscard]] Searches fit(const NativeQuery& query) const {
        if (query.op() == Op::all_of) return fit_and(query.children());
        if (query.op() == Op::any_of) return fit_or(query.children());
        if (query.op() == Op::but_not) return fit_not(query);
        return {{query}};
    }

private:
    [[nodiscard]] Searches fit_or(const std::vector<NativeQuery>& branches) const {
        Searches result;
        for (const NativeQuery& branch : branches) {
            const Searches part = fit(branch);
            result.queries.insert(result.queries.end(), part.queries.begin(), part.queries.end());
            result.wider |= part.wider;
        }
        if (schema_.has_or) result.queries = {NativeQuery::any_of(result.queries)};
        return result;
    }

    [[nodiscard]] Searches fit_and(const std::vector<NativeQuery>& conjuncts) const {
        std::vector<Searches> factors;
        factors.reserve(conjuncts.size());
        for (const NativeQuery& conjunct : conjuncts) factors.push_back(fit(conjunct));
        std::stable_sort(factors.begin(), factors.end(), [](const auto& a, const auto& b) {
            return a.queries.size() < b.queries.size();
        });
        Searches result = factors.front();
        for (auto factor = factors.begin() + 1; factor != factors.end(); ++factor) {
            if (!schema_.has_and || result.queries.size() * factor->queries.size() > max_searches) {
                result.wider = true;
                break;
            }
            std::vector<NativeQuery> product;
            for (const NativeQuery& left : result.queries) {
                for (const NativeQuery& right : factor->queries) {
                    product.push_back(NativeQuery::all_of({left, right}));
                }
            }
            result = {std::move(product), result.wider || factor->wider};
        }
        return result;
    }

    [[nodiscard]] Searches fit_not(const NativeQuery& query) const {
        Searches result = fit(query.left());
        const Searches removed = fit(query.right());
        if (removed.wider) {
            result.wider = true;  // Removing too much would lose answers, so remove nothing.
            return result;
        }
        for (NativeQuery& kept : result.queries) {
            kept = NativeQuery::but_none_of(kept, removed.queries);
        }
        return result;
    }

    const Schema& schema_;
};

}  // namespace

Searches fit_operators(const Schema& schema, const NativeQuery& query) {
    if (schema.has_and && schema.has_or) return {{query}};
    Searches searches = Fitter(schema).fit(query);
    if (searches.queries.size() > max_searches) {
        searches.queries.resize(max_searches);
        searches.narrower = true;
    }
    return searches;
}

}  // namespace latticegate::lattice
