#include "gateway/search/gateway.hpp"

#include <algorithm>
#include <condition_variable>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "gateway/search/cluster/journal.hpp"
#include "gateway/search/cluster/replica.hpp"
#include "gateway/search/copies.hpp"
#include "gateway/search/core.hpp"
#include "gateway/search/health/guard.hpp"
#include "gateway/search/planning.hpp"
#include "gateway/targets/local/union_target.hpp"

namespace latticegate::search {
namespace {

using Backends = std::vector<std::shared_ptr<const Backend>>;

std::string cache_key(const lattice::Lattice& lattice, const Request& request,
                      const Backends& backends) {
    std::string key =
        fmt::format("{} {} {} {} {} {} {} {}", name_of(request.mapping), request.filter,
                    request.eager, request.tiers, request.window, request.skipped, request.attempt,
                    to_string(lattice, request.query));
    for (const auto& backend : backends) {
        key += '\n' + backend->database->id;
        for (const std::string& source : backend->scope) (key += ' ') += source;
    }
    const std::string arrangement = key_of(request.arrangement);
    return arrangement.empty() ? key : key + '\n' + arrangement;
}

/// The request as its result set knows it.
Request for_databases(Request request, const Backends& backends) {
    request.arrangement = pushed_down(request.arrangement, backends);
    return request;
}

/// The searches that this one narrows or sorts.
std::vector<Arrangement> wider_than(const Arrangement& asked) {
    std::vector<Arrangement> wider{{{}, asked.narrowings}};
    add_each_once(wider, {{asked.sort, {}}, {}});
    std::erase(wider, asked);
    return wider;
}

MakeSharing sharing_of(const Core& core, const dbconf::Config& config, std::string key,
                       const Backends& backends) {
    if (!core.redis || config.cache_lifetime.count() == 0) return {};
    for (const auto& backend : backends) {
        const std::optional<std::string> records = backend->target->shared_version();
        if (!records) return {};
        (key += '\n') += backend->identity + backend->version + *records;
    }
    return share_through_redis({core.redis, std::move(key), config.cache_lifetime});
}

const Contact* contact_in(const Core* core, const std::string& database) {
    if (core == nullptr) return nullptr;
    const auto found = core->contacts.find(database);
    return found == core->contacts.end() ? nullptr : &found->second;
}

/// What a copy holds depends on the client and on the moment, so it is put together for each use.
std::shared_ptr<const Backend> copy_backend(const Core& core, const dbconf::Config& config,
                                            const catalog::Overview& overview, Choice choice) {
    Backend backend = *core.backends.at(choice.database->id);
    const targets::Context context{core.runtime, config, backend.database, backend.reader};
    backend.target = std::make_shared<Guard>(
        context,
        make_union_target(context, {core.catalog, choice.scope, std::move(choice.warnings)}),
        nullptr);
    backend.catalog = core.catalog;
    backend.scope = std::move(choice.scope);
    backend.version = overview.version;
    return std::make_shared<const Backend>(std::move(backend));
}

/// Whether a cached set may answer the request.
bool can_serve(const ResultSet& set, const Request& request, const Backends& chosen) {
    // An eager set fixes no position, so asking a failed database again would change the finished
    // searches of all who hold it. One who names an attempt has chosen the set already.
    if (request.eager && set.has_failure() && request.attempt.empty()) return false;
    // A new search sees a harvest or a changed file at once. Later pages keep their order.
    return request.start > 1 || set.versions() == versions_of(chosen);
}

}  // namespace

Gateway::Gateway(net::Runtime& runtime, dbconf::Config config, const MakeTarget& make_target)
    : Gateway(runtime, std::move(config), make_target, nullptr, nullptr) {
    activate();
}

Gateway::Gateway(net::Runtime& runtime, dbconf::Config config, const MakeTarget& make_target,
                 std::shared_ptr<redis::Redis> redis, const Core* earlier)
    : core_(std::make_shared<Core>(runtime, config)),
      config_(std::make_shared<const dbconf::Config>(std::move(config))) {
    if (!redis && !config_->redis.address.host.empty())
        redis = std::make_shared<redis::Redis>(runtime, config_->redis);
    core_->redis = std::move(redis);
    if (config_->union_catalog)
        core_->catalog = std::make_shared<const catalog::UnionCatalog>(*config_);
    for (const auto& database : config_->databases) {
        const converters::Reader reader(config_->crosswalks, database->reading);
        const Contact contact(runtime, database, core_->redis, contact_in(earlier, database->id));
        core_->contacts.emplace(database->id, contact);
        const targets::Context context{runtime, *config_,      database,
                                       reader,  contact.pacer, contact.pause};
        const auto guard = std::make_shared<Guard>(context, make_target(context), contact.breaker);
        core_->guards.push_back(guard);
        Backend backend{database, reader, guard, std::make_shared<KnownSchema>(database->schema),
                        &statistics_of(database->id)};
        if (core_->redis) backend.identity = identity_of(*config_, *database);
        core_->backends.emplace(database->id, std::make_shared<const Backend>(std::move(backend)));
    }
    for (const auto& [name, other] : config_->lattices) {
        core_->by_lattice.emplace(name,
                                  Gateway(runtime, *other, make_target, core_->redis, core_.get()));
    }
}

Gateway Gateway::successor(dbconf::Config config) const {
    return {core_->runtime, std::move(config), targets::make_target, nullptr, core_.get()};
}

void Gateway::activate() const {
    for (const auto& [id, contact] : core_->contacts) contact.activate();
    for (const auto& guard : core_->guards) guard->activate(*config_);
    for (const auto& [name, other] : core_->by_lattice) other.activate();
}

std::string Gateway::sharing_problem() const {
    return core_->redis ? core_->redis->problem() : std::string();
}

std::shared_ptr<redis::Redis> Gateway::redis() const { return core_->redis; }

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

Gateway Gateway::as_client(const std::string& name) const {
    Gateway view = *this;
    view.config_ = core_->views.at(name);
    view.client_ = name;
    view.is_limited_ = true;
    return view;
}

Gateway Gateway::for_client(const Credentials& credentials) const {
    return as_client(client_named_by(*config_, credentials));
}

bool Gateway::may_show(const Search& search) const {
    const auto is_open = [this](const std::string& id) {
        return std::any_of(config_->databases.begin(), config_->databases.end(),
                           [&](const auto& database) { return database->id == id; });
    };
    const auto set = search.result_set();
    return std::all_of(set->backends().begin(), set->backends().end(), [&](const auto& backend) {
        return is_open(backend->database->id) &&
               std::all_of(backend->scope.begin(), backend->scope.end(), is_open);
    });
}

std::optional<Search> Gateway::search_that_showed(const std::string& id) const {
    const auto set = core_->cache.set_that_showed(id);
    if (!set) return std::nullopt;
    const Search search(core_, {}, set, path_mask());
    const bool is_current =
        std::all_of(set->backends().begin(), set->backends().end(), [](const auto& backend) {
            return !backend->catalog || backend->version == backend->catalog->overview()->version;
        });
    return is_current && may_show(search) ? std::optional(search) : std::nullopt;
}

std::shared_ptr<const PathMask> Gateway::path_mask() const {
    return is_limited_ ? core_->path_mask : nullptr;
}

Backends Gateway::backends(const std::vector<std::string>& databases) const {
    static const auto nothing_harvested = std::make_shared<const catalog::Overview>();
    const auto overview = core_->catalog ? core_->catalog->overview() : nothing_harvested;
    Backends chosen;
    for (Choice& choice : choose_databases(*config_, *overview, databases)) {
        chosen.push_back(choice.scope.empty()
                             ? core_->backends.at(choice.database->id)
                             : copy_backend(*core_, *config_, *overview, std::move(choice)));
    }
    return chosen;
}

void Gateway::prepare(const std::vector<std::string>& databases) const {
    if (core_->redis) core_->redis->start();
    for (const auto& backend : backends(databases)) backend->target->prepare();
}

std::vector<DatabasePlan> Gateway::plan(const Request& request) const {
    const Backends chosen = backends(request.databases);
    const Question question(config_->lattice, for_databases(request, chosen));
    std::vector<DatabasePlan> plans;
    for (const auto& backend : chosen) {
        if (request.stop.stop_requested()) throw Error(Fault::cancelled, "the client has left");
        if (net::Clock::now() >= request.deadline)
            throw Error(Fault::congested,
                        "the query was not planned by the deadline; shorten it, or try again");
        Prepared prepared = backend->prepare(question);
        if (!prepared.failure) {
            for (const lattice::Tier& tier :
                 backend->plan_tiers(question, prepared.schema->schema, true).tiers)
                prepared.report.tiers.push_back(report_of(*backend, tier));
        }
        plans.push_back(std::move(prepared.report));
        if (const auto mask = path_mask()) mask->apply(plans.back());
    }
    return plans;
}

Search Gateway::open(const Request& asked) const {
    check_start(asked);
    const Backends chosen = backends(asked.databases);
    const Request request = for_databases(asked, chosen);
    std::string key = cache_key(*config_->lattice, request, chosen);
    const auto now = net::Clock::now();
    auto set = core_->cache.find(key, request.start == 1, now);
    if (set && can_serve(*set, request, chosen))
        return {core_, std::move(key), std::move(set), path_mask()};
    if (set) core_->cache.forget(key, set);

    // A wider set that has every hit can answer with no request. But another gateway would not find
    // it, and it has not got its records in the order of the databases.
    const bool may_borrow = !core_->redis && !is_by_position(request.arrangement.sort);
    Failures failures;
    for (Arrangement& arrangement : wider_than(request.arrangement)) {
        Request wider = request;
        wider.arrangement = std::move(arrangement);
        const std::string wider_key = cache_key(*config_->lattice, wider, chosen);
        set = core_->cache.find(wider_key, request.start == 1, now);
        if (set && !request.eager) failures.merge(set->failures());
        if (!set || !may_borrow || !set->is_whole() || !can_serve(*set, request, chosen)) continue;
        // The next page must come from it too, even if the wider search is made again meanwhile.
        core_->cache.share(wider_key, key, now);
        return {core_, std::move(key), std::move(set), path_mask()};
    }
    const SearchLimits limits{
        .deadline = config_->deadline,
        .soft_deadline = config_->soft_deadline,
        .rounds = config_->rounds,
        .bytes = config_->cache_bytes / 2,
        .reading_time = config_->reading_time,
        .is_planned_later = has_large_plans(*config_->lattice, request, chosen.size())};
    const auto question = std::make_shared<Question>(config_->lattice, request);
    question->failures = std::move(failures);
    set = std::make_shared<ResultSet>(make_scheduler(core_->runtime), chosen, question, limits,
                                      sharing_of(*core_, *config_, key, chosen));
    set = core_->cache.add(key, std::move(set), now);
    return {core_, std::move(key), std::move(set), path_mask()};
}

void Gateway::close() const {
    struct Countdown {
        std::mutex mutex;
        std::condition_variable finished;
        std::size_t left = 0;
    };
    // A session that holds one set of a retired gateway would keep all the others in memory.
    core_->cache.clear();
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
