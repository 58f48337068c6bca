#include "gateway/net/resolver.hpp"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <system_error>
#include <thread>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds cache_lifetime{30};

}  // namespace

bool is_ip_address(const std::string& host) {
    in6_addr address{};
    return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
           inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

Addresses look_up(const std::string& host) {
    const addrinfo hints{.ai_socktype = SOCK_STREAM};
    addrinfo* first = nullptr;
    if (const int code = getaddrinfo(host.c_str(), nullptr, &hints, &first); code != 0) {
        return {.problem = ascii_lower(gai_strerror(code))};
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first, freeaddrinfo);
    Addresses found;
    for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
        std::array<char, NI_MAXHOST> text{};
        const bool printed = getnameinfo(entry->ai_addr, entry->ai_addrlen, text.data(),
                                         text.size(), nullptr, 0, NI_NUMERICHOST) == 0;
        if (printed && !contains(found.ips, text.data())) {
            found.ips.emplace_back(text.data());
        }
    }
    if (found.ips.empty()) found.problem = "it has no address";
    return found;
}

struct Resolver::State {
    struct Known {
        Addresses addresses;
        Deadline expiry;
    };

    /// Needs the lock.
    void answer(const std::string& host, const Addresses& addresses) {
        if (!addresses.ips.empty()) known[host] = {addresses, Clock::now() + cache_lifetime};
        if (const auto node = waiting.extract(host)) {
            for (const Done& done : node.mapped()) done(addresses);
        }
    }

    LookUp ask;
    std::mutex mutex;
    std::map<std::string, Known> known;
    std::map<std::string, std::vector<Done>> waiting;
};

Resolver::Resolver(LookUp ask) : state_(std::make_shared<State>()) { state_->ask = std::move(ask); }

void Resolver::resolve(const std::string& host, Done done) {
    if (is_ip_address(host)) return done({.ips = {host}});

    const std::lock_guard lock(state_->mutex);
    std::erase_if(state_->known,
                  [now = Clock::now()](const auto& entry) { return entry.second.expiry <= now; });
    if (const auto found = state_->known.find(host); found != state_->known.end()) {
        return done(found->second.addresses);
    }
    std::vector<Done>& waiting = state_->waiting[host];
    waiting.push_back(std::move(done));
    if (waiting.size() > 1) return;
    try {
        std::thread([state = state_, host] {
            const Addresses addresses = state->ask(host);
            const std::lock_guard answering(state->mutex);
            state->answer(host, addresses);
        }).detach();
    } catch (const std::system_error& error) {
        state_->answer(host, {.problem = error.what()});
    }
}

void Resolver::abandon() {
    decltype(State::waiting) dropped;  // Destroyed after the lock is released.
    const std::lock_guard lock(state_->mutex);
    dropped.swap(state_->waiting);
}

}  // namespace latticegate::net
