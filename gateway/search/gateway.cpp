#include "gateway/search/gateway.hpp"

#include <condition_variable>
#include <map>

#include <fmt/format.h>

#include "gateway/search/result_cache.hpp"

namespace latticegate::search {
namespace {

using Backends = std::vector<std::shared_ptr<const Backend>>;

std::string cache_key(const lattice::Lattice& lattice, const Request& request,
                      const Backends& backends) {
    std::string key = fmt::format("{} {} {}", name_of(request.mapping), request.filter,
                                  to_string(lattice, request.query));
    for (const auto& backend : backends) key += '\n' + backend->database->id;
    return key;
}

}  // namespace

struct Gateway::State {
    net::Runtime& runtime;
    dbconf::Config config;
    ResultCache cache;
    std::map<std::string, std::shared_ptr<const Backend>> backends;

    State(net::Runtime& threads, dbconf::Config settings)
        : runtime(threads),
          config(std::move(settings)),
          cache(config.cache_lifetime, config.cache_bytes) {}

    [[nodiscard]] Backends select(const std::vector<std::string>& names) const {
        Backends chosen;
        for (const auto& database : dbconf::select_databases(config, names)) {
            chosen.push_back(backends.at(database->id));
        }
        return chosen;
    }
};

Gateway::Gateway(net::Runtime& runtime, dbconf::Config config, const MakeTarget& make_target)
    : state_(std::make_unique<State>(runtime, std::move(config))) {
    const dbconf::Config& settings = state_->config;
    for (const auto& database : settings.databases) {
        const converters::Reader reader(settings.crosswalks, database->reading);
        Backend backend{database, reader, make_target({runtime, settings, database, reader}),
                        std::make_shared<KnownSchema>(database->schema)};
        state_->backends.emplace(database->id, std::make_shared<const Backend>(std::move(backend)));
    }
}

Gateway::~Gateway() = default;

const dbconf::Config& Gateway::config() const { return state_->config; }

void Gateway::prepare(const std::vector<std::string>& databases) {
    for (const auto& backend : state_->select(databases)) backend->target->prepare();
}

std::vector<DatabasePlan> Gateway::plan(const Request& request) const {
    const Question question(*state_->config.lattice, request);
    std::vector<DatabasePlan> plans;
    for (const auto& backend : state_->select(request.databases)) {
        plans.push_back(backend->prepare(question).report);
    }
    return plans;
}

void Gateway::search(const Request& request, std::function<void(Answer)> done) {
    constexpr std::size_t last_start = std::size_t{1} << 48U;
    if (request.start == 0 || request.start > last_start) {
        throw Error(Fault::start_out_of_range,
                    fmt::format("there is no position {}; positions start at 1", request.start),
                    std::to_string(request.start));
    }
    State& state = *state_;
    const Backends backends = state.select(request.databases);
    std::string key = cache_key(*state.config.lattice, request, backends);
    const auto now = net::Clock::now();
    auto set = state.cache.find(key, request.start == 1, now);
    if (!set) {
        const SearchLimits limits{state.config.deadline, state.config.rounds};
        set = std::make_shared<ResultSet>(
            state.runtime.make_strand(), backends,
            std::make_shared<const Question>(*state.config.lattice, request), limits);
        set = state.cache.add(key, std::move(set), now);
    }
    set->page(request, [&state, key = std::move(key), done = std::move(done)](Answer answer) {
        state.cache.weigh(key);
        done(std::move(answer));
    });
}

void Gateway::close() {
    struct Countdown {
        std::mutex mutex;
        std::condition_variable finished;
        std::size_t left = 0;
    };
    const auto countdown = std::make_shared<Countdown>();
    countdown->left = state_->backends.size();
    for (const auto& [id, backend] : state_->backends) {
        backend->target->close([countdown] {
            const std::lock_guard lock(countdown->mutex);
            if (--countdown->left == 0) countdown->finished.notify_all();
        });
    }
    std::unique_lock lock(countdown->mutex);
    countdown->finished.wait_for(lock, std::chrono::milliseconds(250),
                                 [&] { return countdown->left == 0; });
}

}  // namespace latticegate::search
