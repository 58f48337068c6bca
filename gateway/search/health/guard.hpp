// Stands in front of a target: measures it, and keeps from it what an open circuit breaker forbids.
#pragma once

#include "gateway/search/health/circuit_breaker.hpp"

namespace latticegate::search {

/// Any thread may use it.
class Guard final : public targets::Target, public std::enable_shared_from_this<Guard> {
public:
    /// Without a breaker, it only measures.
    Guard(const targets::Context&, std::shared_ptr<targets::Target>,
          std::shared_ptr<CircuitBreaker>);

    /// Makes this the target that the breaker tries again. Call it before any fetch.
    void activate(const dbconf::Config&);

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return target_->render(query);
    }
    void prepare() override { target_->prepare(); }
    [[nodiscard]] std::string version() const override { return target_->version(); }
    [[nodiscard]] std::optional<std::string> shared_version() const override {
        return target_->shared_version();
    }
    void fetch(targets::Fetch, std::function<void(targets::Batch)> done) override;
    void scan(targets::Scan, std::function<void(targets::TermList)> done) override;
    void close(const std::function<void()>& done) override;

private:
    std::shared_ptr<targets::Target> target_;
    std::shared_ptr<CircuitBreaker> breaker_;
    Statistics& statistics_;
    net::Runtime& runtime_;
};

}  // namespace latticegate::search
