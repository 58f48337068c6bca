#include "gateway/search/results/contents.hpp"

#include <algorithm>

namespace latticegate::search {
namespace {

constexpr std::size_t bytes_for_each_source = 1024;

std::vector<std::string> ids_of(const std::vector<std::shared_ptr<const Backend>>& backends) {
    std::vector<std::string> ids;
    ids.reserve(backends.size());
    for (const auto& backend : backends) ids.push_back(backend->database->id);
    return ids;
}

/// A database that is still pending at the deadline has timed out.
DatabaseReport report_at(const Source& source, bool is_late) {
    DatabaseReport report = source.report();
    if (report.state != State::pending || !is_late) return report;
    report.state = State::timeout;
    report.fault = Fault::timeout;
    report.message = "no answer before the deadline";
    return report;
}

}  // namespace

SetContents::SetContents(std::vector<std::shared_ptr<const Backend>> backends,
                         std::shared_ptr<const Question> question, Sharing& sharing,
                         const Scheduler& clock)
    : backends_(std::move(backends)),
      question_(std::move(question)),
      sharing_(sharing),
      clock_(clock),
      pool_(ids_of(backends_)),
      lists_(pool_, question_->ranker) {
    sources_.reserve(backends_.size());
}

void SetContents::plan_next() {
    sources_.emplace_back(backends_.at(sources_.size()), question_, clock_);
}

bool SetContents::concerns(const ResultList& list, std::size_t source) const {
    return list.concerns(sources_[source].id(), backends_[source]->scope);
}

bool SetContents::is_sorted_for(const ResultList& list, std::size_t source) const {
    return sources_[source].is_sorted() &&
           merge::without_relevance(list.arrangement().sort) == question_->arrangement.sort;
}

bool SetContents::is_in_round(std::size_t index, RoundPlan::Whom whom, const PageGoal& goal,
                              ResultList& list) const {
    const Source& source = sources_[index];
    if (whom == RoundPlan::Whom::unasked) return source.is_unasked();
    if (!source.can_be_asked() || !concerns(list, index)) return false;
    switch (whom) {
        case RoundPlan::Whom::lacking_first_page: return source.lacks_first_page();
        case RoundPlan::Whom::lacking_counts: return source.lacks_counts(goal.facet_values);
        case RoundPlan::Whom::unsettled:
            return is_sorted_for(list, index) && list.reach_of(index) < goal.end;
        default: return true;
    }
}

ListState SetContents::state_of(ResultList& list, std::size_t facet_values) const {
    const std::size_t listed = list.size();
    // One reader's sorts and narrowings must not use up what all may fetch.
    ListState state{.listed = listed,
                    .served = list.served(),
                    .estimate = listed,
                    .bytes = bytes() - lists_.bytes(),
                    .is_in_order = true};
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        const Source& source = sources_[i];
        state.any_busy |= source.busy();
        state.any_unasked |= source.is_unasked();
        state.any_awaited |= source.is_awaited();
        if (!concerns(list, i)) continue;
        state.any_lacks_first_page |= source.lacks_first_page();
        state.any_lacks_counts |= source.lacks_counts(facet_values);
        state.estimate += source.remaining();
        state.has_more |= source.has_more();
        state.can_fetch |= source.can_be_asked();
        state.expects_records |= source.busy();
        state.is_complete &= source.complete();
        state.whole_by = std::max(state.whole_by, clock_.now() + source.time_for_rest());
        const bool is_sorted = is_sorted_for(list, i);
        state.is_in_order &= is_sorted || source.complete();
        if (!is_sorted) continue;
        const std::size_t reach = list.reach_of(i);
        state.settled = std::min(state.settled, reach);
        if (source.can_be_asked()) state.least_reach = std::min(state.least_reach, reach);
    }
    return state;
}

std::size_t SetContents::bytes() const {
    std::size_t of_sources = backends_.size() * bytes_for_each_source;
    for (const Source& source : sources_) of_sources += source.bytes();
    return pool_.bytes() + lists_.bytes() + of_sources + sharing_.bytes();
}

std::optional<Result> SetContents::find(const ResultKey& key) const {
    const auto cluster = pool_.find(key);
    return cluster ? std::optional(pool_.result(*cluster, true)) : std::nullopt;
}

void SetContents::close_round() {
    if (sharing_.follows()) return;
    Round round(sources_.size());
    Event event;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        std::optional<Source::Progress> progress;
        round[i] = sources_[i].take(sharing_.keeps_history() ? &progress : nullptr);
        if (progress) event.round.push_back({i, std::move(*progress)});
    }
    add(std::move(round), std::move(event));
}

void SetContents::add(Round round, Event event) {
    if (!event.round.empty()) {
        std::size_t rejected_bytes = 0;
        for (const auto& [source, progress] : event.round) {
            for (const converters::Record& record : progress.records)
                rejected_bytes += record.footprint();
            for (const FilteredRecord& kept : round[source])
                rejected_bytes -= kept.record.footprint();
        }
        sharing_.record(std::move(event), rejected_bytes);
    }
    constexpr std::uint64_t fnv_prime = 1099511628211U;
    for (const std::vector<FilteredRecord>& records : round) {
        for (const FilteredRecord& one : records)
            fingerprint_ = (fingerprint_ ^ one.fingerprint) * fnv_prime;
    }
    for (std::size_t i = 0; i < round.size(); ++i) {
        if (!round[i].empty()) pool_.set_word_counts(i, sources_[i].word_counts());
    }
    pool_.add(std::move(round));
}

bool SetContents::fix(ResultList& list, std::size_t count) {
    if (!lists_.serve(list, count)) return false;
    const ListState state = state_of(list);
    if (!state.is_in_order || state.served > state.settled) list.note_served_early();
    return true;
}

void SetContents::serve(ResultList& list, std::size_t count) {
    if (fix(list, count) && sharing_.keeps_history())
        sharing_.record({.arrangement = list.arrangement(), .served = list.served()}, 0);
}

void SetContents::replay(Event event) {
    if (!event.round.empty()) return replay_round(std::move(event));
    const auto list = list_for(event.arrangement);
    if (event.served > list->size())
        throw Error(Fault::bad_response, "it fixes more positions than there are results");
    fix(*list, event.served);
    sharing_.record(std::move(event), 0);
}

void SetContents::replay_round(Event event) {
    Round round(sources_.size());
    Event done;
    // The sources before the one that fails have moved on, so their records must be kept.
    const auto failure = failure_of([&] {
        for (Event::Part& part : event.round) {
            sources_[part.source].restore(part.progress);
            round[part.source] = sources_[part.source].take();
            done.round.push_back(std::move(part));
        }
    });
    add(std::move(round), std::move(done));
    if (failure) throw Error(*failure);
}

void SetContents::grant(const Event& page_request) {
    close_round();
    const auto list = list_for(page_request.arrangement);
    fix(*list, page_request.served);
    sharing_.record({.arrangement = list->arrangement(), .served = list->served()}, 0);
}

std::vector<FacetCounts> SetContents::facets(ResultList& list, std::size_t limit) const {
    // A database's counts hold for the list if all its hits are in it.
    const Arrangement pushed = pushed_down(list.arrangement(), backends_);
    const auto databases_named = std::ranges::count(
        list.arrangement().narrowings, merge::Facet::database, &merge::Narrowing::facet);
    const bool takes_counts =
        pushed.narrowings == question_->arrangement.narrowings && databases_named <= 1;
    std::vector<DatabaseCounts> counted;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        if (!concerns(list, i) || sources_[i].complete()) continue;
        counted.push_back(
            {i, takes_counts ? sources_[i].facet_counts() : std::vector<merge::HitCounts>()});
    }
    std::vector<FacetCounts> all = list.facets(limit, counted);
    for (FacetCounts& facet : all) {
        for (const auto& [source, own] : counted) {
            if (std::ranges::find(own, facet.facet, &merge::HitCounts::facet) == own.end())
                facet.partial.push_back(sources_[source].id());
        }
    }
    return all;
}

Answer SetContents::page(const Request& request, const PageGoal& goal, ResultList& list,
                         net::Clock::time_point now) const {
    const ListState state = state_of(list);
    Answer page{.total = state.estimate,
                .start = goal.first + 1,
                .sort = list.arrangement().sort,
                .clusters = state.listed};
    for (std::size_t at = goal.first; at < std::min(goal.end, state.listed); ++at) {
        page.results.push_back(list.pool().result(list.at(at), request.explained));
    }
    if (request.facet_values > 0) page.facets = facets(list, request.facet_values);
    page.has_more = page.total > goal.first + page.results.size();
    const bool is_settled =
        state.is_in_order && !list.was_served_early() &&
        goal.first + page.results.size() <= std::max(state.settled, state.served);
    page.sort_is_complete = is_settled || (state.is_complete && !list.grew_after_serving());

    page.databases.reserve(sources_.size());
    for (const Source& source : sources_)
        page.databases.push_back(report_at(source, now >= goal.deadline));
    page.total_is_exact = state.is_complete && page.any_answered();
    return page;
}

Answer SetContents::preview(const Request& request, const PageGoal& goal, ResultList& list,
                            std::shared_ptr<Preview>& so_far, net::Clock::time_point now) const {
    if (!pool_.entries().empty()) return page(request, goal, list, now);
    if (!so_far)
        so_far = std::make_shared<Preview>(
            Preview{ResultPool(pool_.databases()), std::vector<std::size_t>(sources_.size())});
    Round arrived;
    arrived.reserve(sources_.size());
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        arrived.push_back(sources_[i].peek(so_far->records_seen[i]));
        so_far->pool.set_word_counts(i, sources_[i].word_counts());
    }
    so_far->pool.add(std::move(arrived));
    ResultList arrivals(so_far->pool, question_->ranker, request.arrangement);
    return page(request, goal, arrivals, now);
}

}  // namespace latticegate::search
