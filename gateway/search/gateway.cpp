#include "gateway/search/gateway.hpp"

#include <condition_variable>

#include <fmt/core.h>

#include "gateway/search/core.hpp"
#include "lattice/support/suggest.hpp"

namespace latticegate::search {
namespace {

using Backends = std::vector<std::shared_ptr<const Backend>>;

std::string cache_key(const lattice::Lattice& lattice, const Request& request,
                      const Backends& backends) {
    std::string key =
        fmt::format("{} {} {} {} {} {}", name_of(request.mapping), request.filter, request.eager,
                    request.window, request.skipped, to_string(lattice, request.query));
    for (const auto& backend : backends) key += '\n' + backend->database->id;
    return key;
}

}  // namespace

void Search::page(const Request& request, std::function<void(Answer)> done) const {
    constexpr std::size_t last_start = std::size_t{1} << 48U;
    if (request.start == 0 || request.start > last_start) {
        throw Error(Fault::start_out_of_range,
                    fmt::format("there is no position {}; positions start at 1", request.start),
                    std::to_string(request.start));
    }
    set_->page(request, [search = *this, done = std::move(done)](Answer answer) {
        search.core_->cache.note_page(search.key_, answer);
        done(std::move(answer));
    });
}

void Search::find(const std::string& id, std::function<void(std::optional<Result>)> done) const {
    set_->find(parse_result_id(id), std::move(done));
}

std::size_t Search::bytes() const { return set_->bytes(); }

Gateway::Gateway(net::Runtime& runtime, dbconf::Config config, const MakeTarget& make_target)
    : core_(std::make_shared<Core>(runtime, config)),
      config_(std::make_shared<const dbconf::Config>(std::move(config))) {
    for (const auto& database : config_->databases) {
        const converters::Reader reader(config_->crosswalks, database->reading);
        Backend backend{database, reader, make_target({runtime, *config_, database, reader}),
                        std::make_shared<KnownSchema>(database->schema)};
        core_->backends.emplace(database->id, std::make_shared<const Backend>(std::move(backend)));
    }
    for (const auto& [name, other] : config_->lattices) {
        core_->by_lattice.emplace(name, Gateway(runtime, *other, make_target));
    }
}

net::Runtime& Gateway::runtime() const { return core_->runtime; }

Gateway Gateway::with_lattice(const std::string& name) const {
    if (name.empty()) return *this;
    if (const auto found = core_->by_lattice.find(name); found != core_->by_lattice.end()) {
        return is_limited_ ? found->second.as_client(client_) : found->second;
    }
    std::vector<std::string> names;
    for (const auto& [known, gateway] : core_->by_lattice) names.push_back(known);
    throw Error(Fault::bad_parameter,
                fmt::format("no lattice is configured as \"{}\"{}", name, suggestion(name, names)),
                "lattice");
}

Backends Gateway::backends(const std::vector<std::string>& databases) const {
    Backends chosen;
    for (const auto& database : dbconf::select_databases(*config_, databases)) {
        chosen.push_back(core_->backends.at(database->id));
    }
    return chosen;
}

void Gateway::prepare(const std::vector<std::string>& databases) const {
    for (const auto& backend : backends(databases)) backend->target->prepare();
}

std::vector<DatabasePlan> Gateway::plan(const Request& request) const {
    const Question question(config_->lattice, request);
    std::vector<DatabasePlan> plans;
    for (const auto& backend : backends(request.databases))
        plans.push_back(backend->prepare(question).report);
    return plans;
}

Search Gateway::open(const Request& request) const {
    const Backends chosen = backends(request.databases);
    std::string key = cache_key(*config_->lattice, request, chosen);
    const auto now = net::Clock::now();
    auto set = core_->cache.find(key, request.start == 1, now);
    if (!set) {
        set =
            std::make_shared<ResultSet>(core_->runtime.make_strand(), chosen,
                                        std::make_shared<const Question>(config_->lattice, request),
                                        SearchLimits{config_->deadline, config_->rounds});
        set = core_->cache.add(key, std::move(set), now);
    }
    return {core_, std::move(key), std::move(set)};
}

void Gateway::close() const {
    struct Countdown {
        std::mutex mutex;
        std::condition_variable finished;
        std::size_t left = 0;
    };
    const auto countdown = std::make_shared<Countdown>();
    countdown->left = core_->backends.size();
    for (const auto& [id, backend] : core_->backends) {
        backend->target->close([countdown] {
            const std::lock_guard lock(countdown->mutex);
            if (--countdown->left == 0) countdown->finished.notify_all();
        });
    }
    for (const auto& [name, other] : core_->by_lattice) other.close();
    std::unique_lock lock(countdown->mutex);
    countdown->finished.wait_for(lock, std::chrono::milliseconds(250),
                                 [&] { return countdown->left == 0; });
}

}  // namespace latticegate::search
