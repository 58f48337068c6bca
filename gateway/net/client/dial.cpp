#include "gateway/net/client/dial.hpp"

#include <utility>
#include <vector>

#include "gateway/net/client/redirect_policy.hpp"
#include "gateway/net/resolver.hpp"
#include "gateway/net/tcp.hpp"
#include "gateway/net/tls.hpp"

namespace latticegate::net {

namespace {

constexpr std::chrono::milliseconds head_start{250};  // As RFC 8305 recommends.

}  // namespace

class Dial : public std::enable_shared_from_this<Dial> {
public:
    Dial(Strand strand, Endpoint endpoint, Dialled done)
        : strand_(std::move(strand)), endpoint_(std::move(endpoint)), done_(std::move(done)) {}
    ~Dial() { close_attempts(); }

    void start(Runtime& runtime, Resolver& resolver) {
        if (!endpoint_.trust || endpoint_.trust->loaded()) return resolve(resolver);
        const Stream::Done next = step([this, &resolver](const IoProblem& problem) {
            problem ? fail(*problem) : resolve(resolver);
        });
        runtime.post(Lane::certificates, [trust = endpoint_.trust, strand = strand_, next] {
            strand.post([next, problem = trust->load()] { next(problem); });
        });
    }

    [[nodiscard]] const std::string& peer() const { return peer_; }

private:
    /// Makes a callback that does nothing once the dial has been given up.
    template <class Action>
    auto guarded(Action action) {
        return [weak = weak_from_this(), action](const auto&... arguments) {
            if (const auto self = weak.lock()) action(arguments...);
        };
    }
    Stream::Done step(Stream::Done action) { return guarded(std::move(action)); }

    void resolve(Resolver& resolver) {
        const auto next = guarded([this](const Addresses& found) {
            if (found.ips.empty()) return fail("cannot look up its name: " + found.problem);
            ips_ = found.ips;
            std::erase_if(ips_, [this](const std::string& ip) {
                return !endpoint_.referrer.empty() && !may_redirect(endpoint_.referrer, ip);
            });
            if (ips_.empty()) return fail("a public server may not redirect to a private address");
            try_next();
        });
        resolver.resolve(endpoint_.host, [strand = strand_, next](const Addresses& found) {
            strand.post([next, found] { next(found); });
        });
    }

    void try_next() {
        const std::size_t index = attempts_.size();
        if (index == ips_.size()) return;
        attempts_.push_back(
            connect_tcp(strand_, ips_[index], endpoint_.port,
                        step([this, index](const IoProblem& problem) { settle(index, problem); })));
        if (attempts_.size() == ips_.size()) return;
        stagger_ = strand_.at(Clock::now() + head_start, guarded([this] { try_next(); }));
    }

    void settle(std::size_t index, const IoProblem& problem) {
        if (problem) {
            // Later addresses are often of a kind that this machine cannot reach at all.
            if (index == 0) problem_ = *problem;
            return ++failures_ == ips_.size() ? fail(problem_) : try_next();
        }
        stagger_ = {};
        peer_ = ips_[index];
        std::shared_ptr<Stream> winner = std::move(attempts_[index]);
        close_attempts();
        if (!endpoint_.trust) return done_(std::nullopt, winner);
        attempts_.push_back(endpoint_.trust->secure(
            winner, endpoint_.host, step([this](const IoProblem& refusal) {
                refusal ? fail(*refusal) : done_(std::nullopt, std::move(attempts_.front()));
            })));
    }

    void fail(const std::string& problem) { done_(problem, nullptr); }

    void close_attempts() {
        for (const auto& attempt : std::exchange(attempts_, {})) {
            if (attempt) attempt->close();
        }
    }

    Strand strand_;
    Endpoint endpoint_;
    Dialled done_;
    std::vector<std::string> ips_;
    std::vector<std::shared_ptr<Stream>> attempts_;
    std::size_t failures_ = 0;
    std::string problem_, peer_;
    Timer stagger_;
};

std::string to_string(const Endpoint& endpoint) {
    return host_and_port(endpoint.host, endpoint.port);
}

std::shared_ptr<Dial> dial(Runtime& runtime, Resolver& resolver, const Strand& strand,
                           Endpoint endpoint, Dialled done) {
    auto attempt = std::make_shared<Dial>(strand, std::move(endpoint), std::move(done));
    attempt->start(runtime, resolver);
    return attempt;
}

const std::string& peer_of(const Dial& attempt) { return attempt.peer(); }

}  // namespace latticegate::net
