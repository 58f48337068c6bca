// Harvests a database that can only be searched: a full pass over the hits of its query.
#include <fmt/format.h>

#include "base/lists.hpp"
#include "gateway/harvest/remote.hpp"
#include "gateway/harvest/selection.hpp"
#include "gateway/net/wait_for.hpp"
#include "gateway/search/health/refusals.hpp"
#include "lattice/planner/planner.hpp"

namespace latticegate::harvest {
namespace {

constexpr int most_plans = 6;
constexpr std::string_view sent_mark = "sent";      // The searches of the plan.
constexpr std::string_view search_mark = "search";  // Which of them is being read.
constexpr std::string_view offset_mark = "offset";
constexpr std::string_view hits_mark = "hits";

/// No plan asks for everything, since few servers can answer that.
lattice::NativeQuery all_records(dbconf::Protocol protocol) {
    if (protocol != dbconf::Protocol::z3950) return lattice::NativeQuery::everything();
    return lattice::NativeQuery(lattice::Clause{"1=_ALLRECORDS 2=103", {}});
}

class ResultSetPass {
public:
    explicit ResultSetPass(Copy& copy)
        : copy_(copy),
          lattice_(*copy.task().config.lattice),
          query_(query_of(lattice_, copy.settings())),
          target_(targets::make_target(context_of(copy))) {}
    ResultSetPass(const ResultSetPass&) = delete;
    ResultSetPass& operator=(const ResultSetPass&) = delete;
    ~ResultSetPass() {
        constexpr std::chrono::milliseconds time_to_close{250};
        const auto closed = net::start_waiting<bool>(
            [this](const auto& done) { target_->close([done] { done(true); }); });
        closed.wait_for(time_to_close);
    }

    void run() {
        const lattice::Plan plan = agreed_plan();
        std::string sent;
        for (const auto& search : plan.searches) (sent += target_->render(search)) += '\n';
        if (!can_resume(plan, sent)) {
            copy_.begin(true);
            copy_.set(sent_mark, sent);
            go_to(0);
        }
        const Selection selection(lattice_, plan.unchecked, copy_.reader());
        for (std::size_t i = copy_.number(search_mark); i < plan.searches.size(); go_to(++i))
            read(plan.searches[i], selection, plan.searches.size() > 1);
        copy_.finish();
    }

private:
    void go_to(std::size_t search) {
        copy_.set(search_mark, search);
        copy_.set(offset_mark, "");
        copy_.set(hits_mark, "");
    }

    [[nodiscard]] targets::Fetch request(const lattice::NativeQuery& search, std::size_t offset,
                                         std::size_t count) const {
        return {search, offset, count, deadline_of(copy_), copy_.task().stop};
    }

    /// Tries again until something comes of it. The batch has no failure.
    targets::Batch fetch(const lattice::NativeQuery& search, std::size_t offset,
                         std::size_t count) {
        for (int failures = 1;; ++failures) {
            auto batch = net::wait_for<targets::Batch>(
                [&](auto done) { target_->fetch(request(search, offset, count), done); });
            if (batch.failure && batch.advanced == 0) {
                copy_.back_off(*batch.failure, failures, has_answered_);
                continue;
            }
            has_answered_ = true;
            batch.failure.reset();  // It will come again if it lasts.
            return batch;
        }
    }

    [[nodiscard]] lattice::Plan plan_for(const lattice::Schema& schema) const {
        if (query_.is_everything()) {
            return {.searches = {all_records(copy_.database().protocol)},
                    .fidelity = lattice::Fidelity::exact,
                    .unchecked = query_};
        }
        lattice::Plan plan = make_plan(lattice::PreparedQuery(lattice_, query_), schema,
                                       copy_.database().rules.get(), lattice::Mapping::complete);
        if (!plan.searches.empty()) return plan;
        throw Error(Fault::unsupported_combination,
                    fmt::format("the query cannot be sent: {}", fmt::join(plan.notes, "; ")));
    }

    /// What the server's refusal of a search teaches. Nothing if it takes the search.
    std::vector<search::LearntRefusal> try_out(const lattice::NativeQuery& search, bool may_learn) {
        try {
            std::ignore = fetch(search, 0, 0);
            return {};
        } catch (const Error& error) {
            const bool is_refused = is_unsupported_search(error.fault());
            const bool may_be_the_query =
                error.fault() == Fault::diagnostic ||
                (blame(error.fault()) == Blame::request &&
                 !is_among(error.fault(), {Fault::unknown_database, Fault::start_out_of_range}));
            if (query_.is_everything() && may_be_the_query) {
                throw Error(error.fault(), fmt::format(R"({}; if it cannot list all its records, )"
                                                       R"(add query = "..." to [harvest])",
                                                       error.what()));
            }
            if (!is_refused || !may_learn) throw;
            auto learnt = net::wait_for<std::vector<search::LearntRefusal>>(
                [&](auto done) { search::diagnose(target_, request(search, 0, 0), error, done); });
            if (learnt.empty()) throw;
            return learnt;
        }
    }

    /// A plan that does without whatever the server refuses.
    lattice::Plan agreed_plan() {
        search::KnownSchema known(copy_.database().schema);
        for (int plans = 1;; ++plans) {
            lattice::Plan plan = plan_for(known.at(net::Clock::now())->schema);
            std::vector<search::LearntRefusal> learnt;
            for (const auto& search : plan.searches) {
                if (learnt.empty()) learnt = try_out(search, plans < most_plans);
            }
            for (const search::LearntRefusal& one : learnt) copy_.note(one.note);
            known.learn(learnt, net::Clock::now());
            if (!learnt.empty()) continue;
            if (is_narrower(plan.fidelity)) {
                copy_.note("it can answer only a part of the query; `latticegate plan` says why");
                if (plans > 1) is_narrowed_ = true;
            }
            return plan;
        }
    }

    /// Positions mean the same as before if the count does, and the last record is in its place.
    bool can_resume(const lattice::Plan& plan, const std::string& sent) {
        const std::size_t search = copy_.number(search_mark), offset = copy_.number(offset_mark);
        if (!copy_.may_resume() || sent != copy_.text(sent_mark) || offset == 0) return false;
        const targets::Batch last = fetch(plan.searches.at(search), offset - 1, 1);
        if (last.hits != copy_.number(hits_mark) || last.records.empty()) return false;
        return copy_.has_met(last.records.front());
    }

    void take(const targets::Batch& batch, const Selection& selection, bool may_overlap) {
        for (const std::string& warning : batch.warnings) copy_.note_fault(warning);
        for (std::size_t i = batch.records.size(); i < batch.advanced; ++i) copy_.reject({});
        for (const converters::Record& record : batch.records) {
            // A record that comes twice has most likely taken another's place.
            if (selection.wants(record) && !copy_.put(record) && !may_overlap) copy_.miss(1);
        }
    }

    void read(const lattice::NativeQuery& search, const Selection& selection, bool may_overlap) {
        if (is_narrowed_) copy_.doubt("the server refused a part of the query");
        std::size_t offset = copy_.number(offset_mark), hits = copy_.number(hits_mark);
        for (bool more = true; more; more = offset < hits) {
            copy_.check_stop();
            const targets::Batch batch = fetch(search, offset, copy_.database().window);
            if (batch.advanced == 0 && offset < std::max(hits, batch.hits.value_or(0)))
                give_up(offset, std::max(hits, batch.hits.value_or(0)));
            // Fewer hits move records back past the offset. More show as repeats, and are also
            // what a target says of a server that gives no count.
            if (batch.hits < hits) copy_.doubt("its hits changed while they were read");
            take(batch, selection, may_overlap);
            offset += batch.advanced;
            hits = batch.hits.value_or(hits);
            copy_.set(offset_mark, offset);
            copy_.set(hits_mark, hits);
            copy_.commit();
            copy_.report({offset, offset, hits});
        }
    }

    [[noreturn]] void give_up(std::size_t given, std::size_t hits) {
        copy_.abandon();
        copy_.commit();
        throw Error(Fault::bad_response,
                    fmt::format("it gave only {} of its {} hits; if that is its limit, narrow the "
                                "query",
                                given, hits));
    }

    Copy& copy_;
    const lattice::Lattice& lattice_;
    lattice::Query query_;
    std::shared_ptr<targets::Target> target_;
    bool has_answered_ = false, is_narrowed_ = false;
};

}  // namespace

void copy_result_set(Copy& copy) { ResultSetPass(copy).run(); }

}  // namespace latticegate::harvest
