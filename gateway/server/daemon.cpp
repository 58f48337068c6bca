#include "gateway/server/daemon.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <sys/resource.h>

#include "base/log.hpp"
#include "base/split.hpp"
#include "gateway/frontends/routes.hpp"
#include "gateway/frontends/z3950/z3950_frontend.hpp"

namespace latticegate::server {
namespace {

/// For the log, the indexes, and the clients that are being turned away.
constexpr rlim_t spare_descriptors = 256;

/// The usual soft limit of 1024 is less than the default number of connections.
void raise_descriptor_limit(const dbconf::Config& config) {
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
    const rlimit raised{limit.rlim_max, limit.rlim_max};
    if (setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
    rlim_t needed = config.limits.connections + spare_descriptors;
    for (const auto& database : config.databases) needed += database->connections;
    if (limit.rlim_cur >= needed) return;
    log_warning(fmt::format(
        "the process may open {} files and could need {}; raise that limit, or lower connections "
        "in [limits]",
        limit.rlim_cur, needed));
}

void apply_to_process(const dbconf::Config& config) {
    log_as_json(config.json_log);
    raise_descriptor_limit(config);
    if (config.databases.empty())
        log_warning("there is no database; add a file databases/NAME.toml");
}

/// By when every request that has begun is answered.
net::Deadline idle_by(const search::Gateway& gateway) {
    return net::Clock::now() + gateway.config().deadline + std::chrono::seconds(1);
}

void log_each_line(std::string_view text) {
    for (const std::string_view line : split(text, "\n")) {
        log_error(line);
    }
}

}  // namespace

Daemon::Daemon(Deployment deployment, Read read)
    : read_(std::move(read)),
      address_(deployment.config.listen),
      threads_(deployment.config.threads),
      runtime_(threads_),
      gateway_(runtime_, std::move(deployment.config)),
      admission_(std::make_shared<net::Admission>(std::move(deployment.policy), handlers())),
      keeper_([this](const std::stop_token& stop) { keep(stop); }) {
    apply_to_process(gateway_.config());
}

Daemon::~Daemon() {
    keeper_.request_stop();
    if (server_) server_->drain(net::Clock::now());  // Does not wait for a reload to give up.
    keeper_.join();
    schedule_.stop();
    net::Deadline limit = idle_by(gateway_);
    for (const Retired& old : retired_) limit = std::max(limit, old.idle_by);
    if (server_) server_->drain(limit);
    for (const Retired& old : retired_) old.gateway.close();
    gateway_.close();
    runtime_.stop();
}

std::uint16_t Daemon::listen() {
    server_.emplace(runtime_, net::ServerOptions{address_.host, address_.port}, admission_);
    schedule_.follow(current().config());
    return server_->port();
}

void Daemon::request_reload(std::function<void(const std::string&)> done) {
    const std::lock_guard lock(mutex_);
    reloads_wanted_.push_back(std::move(done));
    woken_.notify_all();
}

search::Gateway Daemon::current() const {
    const std::lock_guard lock(mutex_);
    return gateway_;
}

net::Handlers Daemon::handlers() {
    const frontends::Router router(
        [this] { return frontends::Figures{admission_->traffic(), reloads_, refused_reloads_}; },
        [this](auto done) { request_reload(std::move(done)); });
    return {.http = [this, router](
                        const net::HttpRequest& request,
                        const net::Reply& reply) { router.route(current(), request, reply); },
            .z3950 = frontends::z3950_server([this] { return current(); }),
            .classify = frontends::classify,
            .explain =
                [this](const net::HttpRequest& request, const net::Denial& denial) {
                    return frontends::explain_denial(current().config(), request, denial);
                }};
}

void Daemon::keep(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        std::unique_lock lock(mutex_);
        const auto asked = [this] { return !reloads_wanted_.empty(); };
        const bool wanted = retired_.empty()
                                ? woken_.wait(lock, stop, asked)
                                : woken_.wait_until(lock, stop, retired_.front().idle_by, asked);
        const auto waiting = std::exchange(reloads_wanted_, {});
        lock.unlock();
        const std::string refusal = wanted ? reload(stop) : "";
        for (const auto& done : waiting) {
            if (done) done(refusal);
        }
        // A result set that a session still holds goes on working, with a connection at a time.
        while (!retired_.empty() && retired_.front().idle_by <= net::Clock::now()) {
            retired_.front().gateway.close();
            retired_.pop_front();
        }
    }
}

std::string Daemon::reload(const std::stop_token& stop) {
    try {
        replace(read_(), stop);
        return {};
    } catch (const std::exception& error) {
        log_each_line(error.what());
        ++refused_reloads_;
        log_error("reload refused; the old configuration stays");
        return error.what();
    }
}

void Daemon::replace(Deployment deployment, const std::stop_token& stop) {
    const dbconf::Address asked = std::exchange(deployment.config.listen, address_);
    if (asked.host != address_.host || asked.port != address_.port)
        log_warning("listen has changed, which needs a restart");
    if (std::exchange(deployment.config.threads, threads_) != threads_)
        log_warning("threads has changed, which needs a restart");

    const search::Gateway next = current().successor(std::move(deployment.config));
    {
        const std::stop_callback give_up(stop, [&next] { next.close(); });
        for (const auto& database : next.config().databases) {
            if (!stop.stop_requested()) next.prepare({database->id});
        }
    }
    if (stop.stop_requested()) return retired_.push_back({next, net::Clock::now()});

    next.activate();
    std::unique_lock lock(mutex_);
    const search::Gateway old = std::exchange(gateway_, next);
    lock.unlock();
    retired_.push_back({old, idle_by(old)});
    admission_->set_policy(std::move(deployment.policy));
    apply_to_process(next.config());
    schedule_.follow(next.config());
    ++reloads_;
    LogLine("info", "reloaded")
        .number("databases", static_cast<double>(next.config().databases.size()))
        .write();
}

}  // namespace latticegate::server
