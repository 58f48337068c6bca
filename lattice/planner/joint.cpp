#include "lattice/planner/joint.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "lattice/planner/emission.hpp"

namespace latticegate::lattice {
namespace {

using rules::Claim;

/// The conjunctions that one group of conjuncts, and that a whole plan, may be multiplied into.
constexpr std::size_t most_conjunctions = 32;
constexpr std::size_t most_conjunctions_in_all = 256;

bool is_under_not(Aim aim) { return aim == Aim::lower || aim == Aim::upper; }

bool applies(const rules::Rule& rule, Aim aim) {
    if (is_under_not(aim)) return rule.claim == Claim::exact;
    return rule.claim != Claim::partial || aim == Aim::closest;
}

/// Where a condition stands among some conjuncts: in which one and, if that is an OR, in which
/// branch.
struct Site {
    std::size_t conjunct = 0;
    std::size_t branch = 0;
};

template <class Visit>
void for_each_wanted(const Query& query, const Visit& visit) {
    if (query.op() == Op::leaf) return visit(query.leaf());
    if (query.op() == Op::but_not) return for_each_wanted(query.left(), visit);
    for (const Query& child : query.children()) for_each_wanted(child, visit);
}

/// Which conjuncts matchings tie together, and through which branches.
class Links {
public:
    explicit Links(const std::vector<Conjunct>& conjuncts)
        : group_(conjuncts.size()), branches_(conjuncts.size()), rule_(conjuncts.size()) {
        std::iota(group_.begin(), group_.end(), 0);
    }

    void add(const rules::Matching& matching, const std::vector<Site>& all_sites) {
        std::vector<Site> sites;
        for (const rules::Run run : matching.terminals) {
            sites.insert(sites.end(), all_sites.begin() + run.first, all_sites.begin() + run.end);
        }
        if (sites.empty() || sites.front().conjunct == sites.back().conjunct) return;
        const auto are_alternatives = [](Site a, Site b) {
            return a.conjunct == b.conjunct && a.branch != b.branch;
        };
        if (std::adjacent_find(sites.begin(), sites.end(), are_alternatives) != sites.end()) return;
        for (const Site site : sites) {
            std::replace(group_.begin(), group_.end(), std::size_t{group_[site.conjunct]},
                         std::size_t{group_[sites[0].conjunct]});
            std::vector<std::size_t>& branches = branches_[site.conjunct];
            const auto place = std::lower_bound(branches.begin(), branches.end(), site.branch);
            if (place == branches.end() || *place != site.branch)
                branches.insert(place, site.branch);
            rule_[site.conjunct] = matching.rule;
        }
    }

    [[nodiscard]] std::vector<std::size_t> members(std::size_t group) const {
        std::vector<std::size_t> members;
        for (std::size_t i = 0; i < group_.size(); ++i) {
            if (group_[i] == group && !branches_[i].empty()) members.push_back(i);
        }
        return members;
    }

    /// Each linked branch of a conjunct, then the others as one.
    [[nodiscard]] std::vector<Query> alternatives(std::size_t conjunct, const Query& query) const {
        if (query.op() != Op::any_of) return {query};
        const std::vector<std::size_t>& linked = branches_[conjunct];
        std::vector<Query> apart, together;
        for (std::size_t i = 0; i < query.children().size(); ++i) {
            (std::binary_search(linked.begin(), linked.end(), i) ? apart : together)
                .push_back(query.children()[i]);
        }
        if (!together.empty()) apart.push_back(Query::any_of(together));
        return apart;
    }

    [[nodiscard]] const rules::Rule& rule(std::size_t conjunct) const { return *rule_[conjunct]; }

private:
    std::vector<std::size_t> group_;
    std::vector<std::vector<std::size_t>> branches_;
    std::vector<const rules::Rule*> rule_;
};

/// Every choice of one alternative from each factor; none if there would be more than `most`.
std::vector<Query> multiply(const std::vector<std::vector<Query>>& factors, std::size_t most) {
    std::vector<Query> products{Query::everything()};
    for (const std::vector<Query>& factor : factors) {
        if (products.size() * factor.size() > most) return {};
        std::vector<Query> longer;
        for (const Query& product : products) {
            for (const Query& alternative : factor)
                longer.push_back(Query::all_of({product, alternative}));
        }
        products = std::move(longer);
    }
    return products;
}

}  // namespace

Firings JointMapper::apply(const std::vector<const PreparedCondition*>& conditions, Aim aim) {
    return conditions.empty() ? Firings() : fire(conditions, aim, false);
}

Firings JointMapper::defaults(Aim aim) {
    const auto is_empty = [](const rules::Rule& rule) { return rule.patterns == 0; };
    if (std::none_of(rules_.rules.begin(), rules_.rules.end(), is_empty)) return {};
    std::vector<const PreparedCondition*> all;
    for (const PreparedCondition& condition : query_.conditions()) all.push_back(&condition);
    return fire(all, aim, true);
}

Firings JointMapper::fire(const std::vector<const PreparedCondition*>& conditions, Aim aim,
                          bool empty) {
    const rules::Facts facts = query_.facts(conditions);
    std::vector<rules::Matching> matchings;
    for (const rules::Rule& rule : rules_.rules) {
        if ((rule.patterns == 0) == empty && applies(rule, aim))
            find_matchings(rule, facts, effort_, matchings);
    }
    Firings firings;
    const auto accept = [&](const rules::Matching& matching, const rules::Emissions& emissions) {
        const Claim claim = matching.rule->claim;
        if (matching.loose && aim == Aim::lower) return false;
        Firing firing{matching.rule};
        firing.mapped = map_emissions(query_.lattice(), schema_, emissions, aim, firing.emitted);
        Bound& bound = firing.mapped.bound;
        if (!bound.sendable()) {
            if (aim == Aim::lower) return false;
            throw rules::FunctionError("the database cannot search for " + firing.emitted);
        }
        bound.wider = !empty && (bound.wider || claim != Claim::exact || matching.loose);
        bound.narrower |= claim == Claim::partial;
        for (const rules::Run run : matching.terminals) {
            firing.taken.insert(firing.taken.end(), conditions.begin() + run.first,
                                conditions.begin() + run.end);
        }
        firings.push_back(std::make_shared<const Firing>(std::move(firing)));
        return true;
    };
    rules::fire(matchings, facts, effort_, std::cref(accept));
    return firings;
}

std::vector<Distribution> JointMapper::distribute(const std::vector<Conjunct>& conjuncts, Aim aim) {
    const auto is_union = [](const Conjunct& one) {
        return !one.negated && one.query.op() == Op::any_of;
    };
    if (conjuncts.size() < 2 || std::none_of(conjuncts.begin(), conjuncts.end(), is_union))
        return {};
    std::vector<const PreparedCondition*> conditions;
    std::vector<Site> sites;
    for (std::size_t i = 0; i < conjuncts.size(); ++i) {
        if (conjuncts[i].negated) continue;
        const auto branches = is_union(conjuncts[i]) ? std::span(conjuncts[i].query.children())
                                                     : std::span(&conjuncts[i].query, 1);
        for (std::size_t branch = 0; branch < branches.size(); ++branch) {
            for_each_wanted(branches[branch], [&](const Condition& condition) {
                conditions.push_back(&query_[condition]);
                sites.push_back({i, branch});
            });
        }
    }
    const rules::Facts facts = query_.facts(conditions);
    std::vector<rules::Matching> matchings;
    for (const rules::Rule& rule : rules_.rules) {
        if (rule.patterns > 1 && applies(rule, aim))
            find_matchings(rule, facts, effort_, matchings, true);
    }
    if (matchings.empty()) return {};
    Links links(conjuncts);
    for (const rules::Matching& matching : matchings) links.add(matching, sites);

    std::vector<Distribution> distributions;
    for (std::size_t group = 0; group < conjuncts.size(); ++group) {
        std::vector<std::size_t> members = links.members(group);
        std::vector<std::vector<Query>> factors;
        factors.reserve(members.size());
        for (const std::size_t member : members)
            factors.push_back(links.alternatives(member, conjuncts[member].query));
        const std::vector<Query> products = multiply(
            factors, std::min(most_conjunctions, most_conjunctions_in_all - conjunctions_made_));
        if (products.empty()) {
            effort_.warn(links.rule(members[0]),
                         fmt::format("its conditions stand in too many alternatives (more than "
                                     "{}), so they are mapped one by one",
                                     most_conjunctions));
        } else if (products.size() > 1) {
            conjunctions_made_ += products.size();
            distributions.push_back({std::move(members), Query::any_of(products)});
        }
    }
    return distributions;
}

}  // namespace latticegate::lattice
