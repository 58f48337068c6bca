// Random pages, sorts, narrowings, failures and changing hits against the result set's one rule:
// no gap and no repeat, or a warning. Time is simulated, so a seed always takes the same course.
#include <algorithm>
#include <cstdlib>
#include <map>
#include <random>
#include <set>

#include <doctest/doctest.h>

#include "base/parse_number.hpp"
#include "dbconf/load.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/search/results/result_set.hpp"
#include "tests/gateway/search/manual_scheduler.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::search {
namespace {

using namespace std::chrono_literals;

constexpr int book_count = 90, first_year = 1900;
constexpr SearchLimits model_limits{.deadline = 8s, .rounds = 4, .reading_time = 500ms};

class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}
    /// The standard's distributions differ between libraries.
    int below(std::size_t limit) { return static_cast<int>(engine_() % limit); }
    bool one_in(std::size_t times) { return below(times) == 0; }

private:
    std::mt19937 engine_;
};

/// Book N has the id "N" and the year 1900 + N. Copies of it merge, and no two books do.
struct Library {
    Library() {
        for (int n = 0; n < book_count; ++n) {
            const std::string id = std::to_string(n);
            books.push_back(reader.read(test::iso2709(
                test::book(id, "Book " + id, "Writer " + id, std::to_string(first_year + n)))));
        }
    }

    dbconf::Config config = dbconf::default_config();
    converters::Reader reader{config.crosswalks};
    std::vector<converters::Record> books;
};

const Library& library() {
    static const Library made;
    return made;
}

/// How a database misbehaves.
enum class Habit : std::uint8_t { steady, shrinks, grows, is_replaced, fails, is_slow };
constexpr std::size_t habit_count = 6;

class ModelDatabase final : public targets::Target {
public:
    ModelDatabase(test::ManualScheduler& clock, Dice& dice, Habit habit)
        : clock_(clock), dice_(dice), habit_(habit) {
        for (int n = 0; n < book_count; ++n) (dice.one_in(2) ? hits_ : spare_).push_back(n);
        shuffle();
        lasting_.insert(hits_.begin(), hits_.end());
    }

    /// Whether it has given cause for a warning or a failure.
    [[nodiscard]] bool has_misbehaved() const { return has_misbehaved_; }
    /// The books that it has held all along.
    [[nodiscard]] const std::set<int>& lasting() const { return lasting_; }

    [[nodiscard]] std::string render(const lattice::NativeQuery& /*query*/) const override {
        return "any";
    }

    void fetch(targets::Fetch fetch, std::function<void(targets::Batch)> done) override {
        if (fetch.is_hint) return answer_tier(fetch, std::move(done));
        if (dice_.one_in(3)) change();
        std::vector<int> hits = hits_;
        if (!fetch.sort.empty()) std::ranges::sort(hits, std::greater());
        targets::Batch batch = stretch_of(hits, fetch);
        batch.index_version = version_;
        batch.is_sorted = !fetch.sort.empty();
        if (habit_ == Habit::fails && dice_.one_in(3))
            batch = {.failure = Error(Fault::unreachable, "it broke")};
        const auto due = clock_.now() + dice_.below(300) * (habit_ == Habit::is_slow ? 40ms : 1ms);
        if (due > fetch.deadline) batch = {.failure = Error(Fault::timeout, "too slow")};
        has_misbehaved_ |= batch.failure.has_value();
        clock_.post_at(std::min(due, fetch.deadline),
                       [batch, stop = fetch.stop, done = std::move(done)] {
                           const Error left(Fault::cancelled, "nobody waits for it");
                           done(stop.stop_requested() ? targets::Batch{.failure = left} : batch);
                       });
    }

private:
    static targets::Batch stretch_of(const std::vector<int>& hits, const targets::Fetch& fetch) {
        targets::Batch batch{.hits = hits.size()};
        for (std::size_t at = fetch.offset; at < std::min(fetch.offset + fetch.count, hits.size());
             ++at)
            batch.records.push_back(library().books[hits[at]]);
        batch.advanced = batch.records.size();
        return batch;
    }

    /// With some of its hits in another order, or with a failure, which is no cause for a warning.
    void answer_tier(const targets::Fetch& fetch, std::function<void(targets::Batch)> done) {
        std::vector<int> hits(hits_.rbegin(), hits_.rend());
        hits.resize(dice_.below(hits.size() + 1));
        targets::Batch batch = stretch_of(hits, fetch);
        if (dice_.one_in(4)) batch = {.failure = Error(Fault::unsupported_position, "not here")};
        const auto due = clock_.now() + dice_.below(100) * (dice_.one_in(8) ? 100ms : 1ms);
        if (due > fetch.deadline) batch = {.failure = Error(Fault::timeout, "too slow")};
        clock_.post_at(std::min(due, fetch.deadline),
                       [batch, done = std::move(done)] { done(batch); });
    }

    void shuffle() {
        for (std::size_t i = hits_.size(); i > 1; --i)
            std::swap(hits_[i - 1], hits_[dice_.below(i)]);
    }

    /// A change that leaves both the count and the version as they were cannot be noticed.
    void change() {
        if (habit_ == Habit::is_replaced) {
            shuffle();
            version_ += '+';
            has_misbehaved_ = true;
        }
        const bool grows = habit_ == Habit::grows && spare_.size() >= 2;
        if ((!grows && habit_ != Habit::shrinks) || hits_.empty()) return;
        const auto gone = hits_.begin() + dice_.below(hits_.size());
        has_misbehaved_ = true;
        lasting_.erase(*gone);
        hits_.erase(gone);
        for (int added = 0; grows && added < 2; ++added) {
            hits_.insert(hits_.begin() + dice_.below(hits_.size() + 1), spare_.back());
            spare_.pop_back();
        }
    }

    test::ManualScheduler& clock_;
    Dice& dice_;
    Habit habit_;
    std::vector<int> hits_, spare_;
    std::set<int> lasting_;
    std::string version_ = "first";
    bool has_misbehaved_ = false;
};

/// One sort and narrowing, and all that its readers have been shown.
struct ModelList {
    Arrangement arrangement;
    int least = 0, most = book_count;  // The books that its years admit.
    std::string database;              // Empty: all.
    std::map<std::size_t, int> book_at;
    std::map<int, std::size_t> position_of;

    void note(std::size_t position, int book) {
        CHECK(book_at.try_emplace(position, book).first->second == book);  // Or a position changed.
        CHECK(position_of.try_emplace(book, position).first->second == position);  // Or a repeat.
        CHECK((book >= least && book <= most));
    }
};

class Model {
public:
    explicit Model(unsigned seed) : dice_(seed) {
        std::vector<std::shared_ptr<const Backend>> backends;
        for (const char* id : {"a", "b", "c"}) backends.push_back(make_backend(id));
        const auto lattice = library().config.lattice;
        Request request{.query = protocols::parse_cql(*lattice, "book").query};
        if (is_sorted_by_databases_)
            request.arrangement.sort = merge::parse_sort(*lattice, "date:desc");
        set_ = std::make_shared<ResultSet>(
            clock_, backends, std::make_shared<const Question>(lattice, request), model_limits);
        lists_.resize(2 + 20 * dice_.below(4));
        for (std::size_t i = 1; i < lists_.size(); ++i) lists_[i] = make_list(i == 1);
    }
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model() { clock_->run_for(1h); }

    /// Many requests at once, by clients of whom some leave, and some fail to take their answer.
    void browse_at_random() {
        for (int i = 0; i < 120; ++i) {
            ModelList& list = lists_[dice_.below(dice_.one_in(3) ? 2 : lists_.size())];
            const std::size_t next = list.book_at.empty() ? 1 : list.book_at.rbegin()->first + 1;
            Request request{.start = dice_.one_in(3) ? 1 + dice_.below(next + 10) : next,
                            .count = static_cast<std::size_t>(dice_.below(8))};
            if (i == 0) request.start = 1;  // A set that begins later warns of a slow database.
            if (dice_.one_in(6)) request.soft_deadline = 1ms * (1 + dice_.below(200));
            if (dice_.one_in(8)) request.stop = leave_soon();
            ask(list, request, [fails = dice_.one_in(60)](const Answer&) {
                if (fails) throw Error(Fault::bad_record, "thrown on purpose by a test");
            });
            clock_->run_for(1ms * dice_.below(dice_.one_in(10) ? 9000 : 150));
        }
        clock_->run_for(1h);
        CHECK(unanswered_ == 0);
    }

    /// Pages each list to its end. Returns how many were whole with no warning.
    int read_to_the_end() {
        int whole = 0;
        for (ModelList& list : lists_) {
            const Answer last = last_page_of(list);
            CHECK(list.book_at.size() >= last.total);
            const bool is_excused = check_databases(list, last);
            CHECK(last.total_is_exact != is_excused);
            if (last.total_is_exact) {
                ++whole;
                CHECK(list.book_at.size() == last.total);
            }
            if (last.sort_is_complete) check_order(list);
        }
        return whole;
    }

private:
    std::shared_ptr<const Backend> make_backend(const std::string& id) {
        const auto habit =
            dice_.one_in(2) ? Habit::steady : static_cast<Habit>(dice_.below(habit_count));
        const auto target = databases_[id] = std::make_shared<ModelDatabase>(*clock_, dice_, habit);
        dbconf::Database database{
            .id = id, .schema = {{{"kw", lattice::attr::keywords}, {"ti", lattice::attr::title}}}};
        if (!dice_.one_in(8)) database.sort_fields["date"] = "date";
        database.window = 3 + dice_.below(20);
        return std::make_shared<const Backend>(
            Backend{std::make_shared<const dbconf::Database>(database), library().reader, target,
                    std::make_shared<KnownSchema>(database.schema), &statistics_});
    }

    ModelList make_list(bool is_only_sorted) {
        constexpr const char* sorts[] = {"relevance", "relevance", "date:desc", "title",
                                         "position"};
        const char* sort = is_only_sorted ? "date:desc" : sorts[dice_.below(std::size(sorts))];
        ModelList list{{merge::parse_sort(*library().config.lattice, sort)}};
        if (is_only_sorted) return list;
        list.least = dice_.below(book_count / 2);
        list.most = list.least + dice_.below(book_count);
        auto& narrowings = list.arrangement.narrowings;
        narrowings.push_back(
            merge::Narrowing::parse("year:" + std::to_string(first_year + list.least) + '-' +
                                    std::to_string(first_year + list.most)));
        if (dice_.one_in(4)) {
            list.database = "b";
            narrowings.push_back(merge::Narrowing::parse("database:b"));
        }
        return list;
    }

    std::stop_token leave_soon() {
        const std::stop_source client;
        clock_->post_at(clock_->now() + 1ms * dice_.below(200),
                        [client] { client.request_stop(); });
        return client.get_token();
    }

    void ask(ModelList& list, Request request, const std::function<void(const Answer&)>& then) {
        request.arrangement = list.arrangement;
        ++unanswered_;
        const net::Deadline latest = clock_->now() + model_limits.deadline + deadline_grace;
        set_->page(request, [this, &list, request, latest, then](const Answer& answer) {
            --unanswered_;
            CHECK(clock_->now() <= latest);
            if (!request.stop.stop_requested()) {
                check_page(list, request, answer);
                check_sorted_page(list, request, answer);
            }
            then(answer);
        });
    }

    static void check_page(ModelList& list, const Request& request, const Answer& answer) {
        std::size_t position = request.start;
        for (const Result& result : answer.results)
            list.note(position++, parse_number<int>(result.members.at(0).record.id()).value());
        const bool is_short = answer.results.size() < request.count;
        if (is_short && answer.has_more) CHECK(answer.shortfall != Shortfall::none);
    }

    Answer last_page_of(ModelList& list) {
        Answer page{.has_more = true};
        std::size_t start = 1;
        for (int pages = 0; page.has_more || page.shortfall != Shortfall::none; ++pages) {
            REQUIRE(pages < 200);
            ask(list, {.start = start, .count = 25},
                [&page](const Answer& answer) { page = answer; });
            clock_->run_for(1h);
            start += page.results.size();
        }
        return page;
    }

    /// Returns whether any that the list draws on has failed or warns. The others owe it every
    /// book.
    [[nodiscard]] bool check_databases(const ModelList& list, const Answer& last) const {
        bool is_excused = false;
        for (const DatabaseReport& report : last.databases) {
            const std::string& id = report.plan.id;
            if (!list.database.empty() && id != list.database) continue;
            CAPTURE(id);
            const ModelDatabase& database = *databases_.at(id);
            if (report.state != State::ok || !report.warnings.empty()) {
                CHECK(database.has_misbehaved());
                is_excused = true;
                continue;
            }
            for (const int book : database.lasting()) {
                if (book >= list.least && book <= list.most) CHECK(list.position_of.contains(book));
            }
        }
        return is_excused;
    }

    static void check_order(const ModelList& list) {
        if (to_string(list.arrangement.sort) != "date:desc") return;
        std::vector<int> books;
        books.reserve(list.book_at.size());
        for (const auto& [position, book] : list.book_at) books.push_back(book);
        CHECK(std::ranges::is_sorted(books, std::greater()));
    }

    /// No book that a database has held all along may be missing from before the page's last one.
    void check_sorted_page(const ModelList& list, const Request& request,
                           const Answer& answer) const {
        const Arrangement& arrangement = list.arrangement;
        if (!answer.sort_is_complete || answer.results.empty() || !arrangement.narrowings.empty() ||
            to_string(arrangement.sort) != "date:desc") {
            return;
        }
        const std::size_t last_position = request.start + answer.results.size() - 1;
        std::set<int> later_books;
        for (const auto& [id, database] : databases_) {
            // One that has changed may not have shown it yet.
            if (database->has_misbehaved()) continue;
            const std::set<int>& books = database->lasting();
            later_books.insert(books.upper_bound(list.book_at.at(last_position)), books.end());
        }
        CHECK(later_books.size() < last_position);
    }

    Dice dice_;
    bool is_sorted_by_databases_ = dice_.one_in(3);
    Statistics statistics_;
    std::shared_ptr<test::ManualScheduler> clock_ = std::make_shared<test::ManualScheduler>();
    std::map<std::string, std::shared_ptr<ModelDatabase>> databases_;
    std::vector<ModelList> lists_;
    std::shared_ptr<ResultSet> set_;
    int unanswered_ = 0;
};

TEST_CASE("whatever clients and databases do, a list has no gap and no repeat, or a warning") {
    const char* more = std::getenv("LATTICEGATE_MODEL_SEEDS");
    const unsigned seeds = parse_number<unsigned>(more != nullptr ? more : "").value_or(40);
    int whole = 0;
    for (unsigned seed = 1; seed <= seeds; ++seed) {
        CAPTURE(seed);
        Model model(seed);
        model.browse_at_random();
        whole += model.read_to_the_end();
    }
    CHECK(whole > 0);  // Or a warning on everything would pass.
}

}  // namespace

}  // namespace latticegate::search
