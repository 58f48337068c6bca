#include "gateway/search/backend.hpp"

#include <algorithm>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/search/narrowing.hpp"
#include "lattice/planner/planner.hpp"

namespace latticegate::search {

Question::Question(std::shared_ptr<const lattice::Lattice> vocabulary, const Request& request)
    : lattice(std::move(vocabulary)),
      query(*lattice, request.query),
      ranker(*lattice, request.query),
      mapping(request.mapping),
      filter(request.filter),
      eager(request.eager),
      tiers(request.tiers && request.skipped == 0),
      window(request.window),
      skipped(request.skipped),
      arrangement(request.arrangement) {}

bool Backend::can_sort(const std::vector<merge::SortKey>& keys) const {
    return is_local() || (!keys.empty() && database->sort_fields.contains(name_of(keys[0].by)));
}

bool Backend::may_have_tiers(const Question& question) const {
    const std::vector<merge::SortKey>& keys = question.arrangement.sort;
    return database->tiers && question.tiers && !is_by_position(keys) && !can_sort(keys);
}

converters::Record Backend::read(std::string_view bytes, std::string_view handle) const {
    return catalog ? catalog->read(catalog::Handle::parse(handle), bytes) : reader.read(bytes);
}

converters::Evidence Backend::evidence(const converters::Record& record) const {
    return catalog ? catalog->evidence(record) : reader.evidence(record);
}

Prepared Backend::prepare(const Question& question) const {
    return prepare(question, schema->at(net::Clock::now()), true);
}

Prepared Backend::prepare(const Question& question, std::shared_ptr<const KnownSchema::View> known,
                          bool may_narrow) const {
    Prepared prepared{
        make_plan(question.query, known->schema, database->rules.get(), question.mapping)};
    lattice::Plan& plan = prepared.plan;
    prepared.is_widened = is_wider(plan.fidelity);
    // A local index narrows by the facets' own values, which no words could say as well.
    if (!is_local()) {
        plan_narrowings(
            *question.lattice, question.arrangement.narrowings, known->schema,
            database->rules.get(), question.mapping,
            [&](const lattice::NativeQuery& search) {
                const bool is_sent = may_narrow && can_send(search);
                prepared.sends_narrowings |= is_sent;
                return is_sent;
            },
            plan);
    }
    plan.notes.insert(plan.notes.end(), known->notes.begin(), known->notes.end());
    prepared.schema = std::move(known);
    prepared.report = {.id = database->id,
                       .title = database->title,
                       .fidelity = plan.fidelity,
                       .conditions = std::move(plan.conditions),
                       .rules = std::move(plan.rules),
                       .notes = std::move(plan.notes)};
    try {
        for (const lattice::NativeQuery& search : plan.searches) {
            if (!prepared.report.sent.empty()) prepared.report.sent += " ; ";
            prepared.report.sent += target->render(search);
        }
    } catch (const Error& error) {
        prepared.report.sent.clear();
        prepared.report.notes.emplace_back(error.what());
        prepared.failure = error;
    }
    return prepared;
}

lattice::Tiers Backend::plan_tiers(const Question& question, const lattice::Schema& known,
                                   bool may_narrow) const {
    if (!may_have_tiers(question)) return {};
    const rules::RuleSet* rules = database->rules.get();
    const bool is_server = traits_of(database->protocol).is_search_server;
    const lattice::TierGuesses guesses{.title_anchors = is_server,
                                       .relevance = is_server && !database->relevance};
    const lattice::Plan whole = make_plan(question.query, known, rules, question.mapping);
    lattice::Tiers found = lattice::plan_tiers(question.query, whole.searches, known, rules,
                                               question.mapping, guesses);
    for (lattice::Tier& tier : found.tiers) {
        lattice::Plan narrowed{.searches = {tier.search}};
        plan_narrowings(
            *question.lattice, question.arrangement.narrowings, known, rules, question.mapping,
            [&](const lattice::NativeQuery& search) { return may_narrow && can_send(search); },
            narrowed);
        tier.search = narrowed.searches.front();
    }
    std::erase_if(found.tiers,
                  [this](const lattice::Tier& tier) { return !can_send(tier.search); });
    return found;
}

bool Backend::can_send(const lattice::NativeQuery& search) const {
    return !failure_of([&] { std::ignore = target->render(search); });
}

Arrangement pushed_down(const Arrangement& arrangement,
                        const std::vector<std::shared_ptr<const Backend>>& backends) {
    Arrangement part{merge::without_relevance(arrangement.sort)};
    const auto sorts = [&part](const auto& backend) { return backend->can_sort(part.sort); };
    if (!is_by_position(part.sort) && std::ranges::none_of(backends, sorts)) part.sort.clear();

    // Two libraries that are both asked for meet in a cluster, so the records of either count.
    std::vector<std::string> sources;
    for (const merge::Narrowing& narrowing : arrangement.narrowings) {
        if (narrowing.facet() != merge::Facet::database) {
            part.narrowings.push_back(narrowing);
            continue;
        }
        for (const auto& backend : backends) {
            for (const std::string& source : backend->scope) {
                const bool is_part = source != backend->database->id;
                if (is_part && narrowing.concerns(source)) add_once(sources, source);
            }
        }
    }
    const auto wants_whole_union = [&backends](const merge::Narrowing& narrowing) {
        return narrowing.facet() == merge::Facet::database &&
               std::ranges::any_of(backends, [&](const auto& backend) {
                   return backend->scope.size() > 1 && narrowing.concerns(backend->database->id);
               });
    };
    if (!sources.empty() && std::ranges::none_of(arrangement.narrowings, wants_whole_union))
        part.narrowings.emplace_back(merge::Facet::database, std::move(sources));
    return part;
}

std::string versions_of(const std::vector<std::shared_ptr<const Backend>>& backends) {
    return join(backends, "\n",
                [](const auto& backend) { return backend->version + backend->target->version(); });
}

}  // namespace latticegate::search
