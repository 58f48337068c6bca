// Checks plans and the filter against brute force, in seeded random worlds.
#include <algorithm>
#include <map>

#include "tests/lattice/model.hpp"
#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

constexpr unsigned worlds = 400;
constexpr int queries_in_each = 18;

std::vector<Value> values_of(const ModelRecord& record) {
    std::vector<Value> values;
    for (const ModelValue& value : record) values.push_back({value.attribute, value.text});
    return values;
}

bool may_lose(const Plan& plan) {
    return plan.fidelity == Fidelity::subset || plan.fidelity == Fidelity::approximate;
}

/// What went wrong with one plan; empty if nothing did.
std::string fault_in(const World& world, const Query& query, const Plan& plan) {
    for (const NativeQuery& search : plan.searches) {
        if (!world.is_supported(search)) return "it asks for what the database cannot do";
    }
    if (plan.fidelity == Fidelity::skipped) return plan.searches.empty() ? "" : "skipped, but sent";
    const bool may_add =
        plan.fidelity == Fidelity::superset || plan.fidelity == Fidelity::approximate;
    const Filter filter(world.lattice(), plan.unchecked);
    for (const ModelRecord& record : world.records()) {
        const bool answer = world.is_answer(query, record);
        const bool hit =
            std::any_of(plan.searches.begin(), plan.searches.end(),
                        [&](const NativeQuery& search) { return world.is_hit(search, record); });
        if (answer && !hit && !may_lose(plan)) return "an answer is lost without saying so";
        if (hit && !answer && !may_add) return "an answer is invented without saying so";
        if (hit &&
            (filter.check(values_of(record), AttributeSet().set()) == Verdict::yes) != answer) {
            return "the filter leaves the wrong records";
        }
    }
    return {};
}

TEST_CASE("the reported fidelity is true, and the filter leaves exactly the answers") {
    std::map<Fidelity, int> seen;
    std::map<Mapping, int> lossy;
    int joint = 0;
    for (unsigned seed = 0; seed < worlds; ++seed) {
        World world(seed);
        for (int i = 0; i < queries_in_each; ++i) {
            const Query query = world.random_query(i % 4);
            const rules::RuleSet* rules = i < queries_in_each / 3 ? nullptr : &world.rules();
            for (const Mapping mapping : {Mapping::closest, Mapping::complete}) {
                const Plan plan =
                    make_plan({world.lattice(), query}, world.schema(), rules, mapping);
                INFO("seed ", seed, ", ", std::string(name_of(mapping)), ": ",
                     to_string(world.lattice(), query), " => ", show(plan));
                REQUIRE(fault_in(world, query, plan) == std::string());
                ++seen[plan.fidelity];
                for (const RuleReport& rule : plan.rules) joint += rule.conditions.size() > 1;
                lossy[mapping] += may_lose(plan);
            }
        }
    }
    // A planner that always gave up, or always said "approximate", would pass the checks above.
    for (const Fidelity fidelity : {Fidelity::exact, Fidelity::superset, Fidelity::subset}) {
        CHECK(seen[fidelity] > 400);
    }
    CHECK(joint > 100);
    CHECK(lossy[Mapping::complete] < lossy[Mapping::closest]);
}

TEST_CASE("the filter is never wrong about a record that hides some of its values") {
    for (unsigned seed = 0; seed < worlds; ++seed) {
        World world(seed);
        const Query query = world.random_query(3);
        const Filter filter(world.lattice(), query);
        for (const ModelRecord& record : world.records()) {
            std::vector<Value> values = values_of(record);
            if (values.empty()) continue;
            AttributeSet conclusive = AttributeSet().set().reset(values.back().attribute);
            for (const AttributeId above : world.lattice().above(values.back().attribute)) {
                conclusive.reset(above);
            }
            values.pop_back();
            if (!values.empty()) values.front().certain = false;
            INFO("seed ", seed, ": ", to_string(world.lattice(), query));
            REQUIRE(filter.check(values, conclusive) !=
                    (world.is_answer(query, record) ? Verdict::no : Verdict::yes));
        }
    }
}

}  // namespace
}  // namespace latticegate::lattice::test
