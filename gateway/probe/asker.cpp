#include "gateway/probe/asker.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "gateway/net/wait_for.hpp"
#include "gateway/targets/http/exchange.hpp"
#include "gateway/targets/sru/address.hpp"

namespace latticegate::probe {
namespace {

constexpr std::size_t most_timeouts = 4;

}  // namespace

/// Paces and counts every request of a target, its redirects and retries included.
class Asker::Meter final : public net::Pacer {
public:
    explicit Meter(double per_second) {
        if (per_second > 0) pacer_.emplace(per_second);
    }

    void reserve(net::Deadline deadline, Turn turn) override {
        if (used >= limit) return turn(std::nullopt);
        ++used;
        pacer_ ? pacer_->reserve(deadline, std::move(turn)) : turn(net::Clock::now());
    }

    std::atomic<std::size_t> used = 0, limit = 0;

private:
    std::optional<net::LocalPacer> pacer_;
};

bool is_outage(const Error& error) {
    const Fault fault = error.fault();
    return fault == Fault::unreachable || fault == Fault::timeout || fault == Fault::unavailable ||
           fault == Fault::bad_response || fault == Fault::suspended || fault == Fault::congested;
}

Asker::Asker(const dbconf::Config& config, const dbconf::Database& database, const Options& options)
    : config_(config),
      options_(options),
      end_(net::Clock::now() + options.whole_time),
      meter_(std::make_shared<Meter>(options.requests_per_second.value_or(
          std::min(database.requests_per_second, polite_rate)))),
      database_(std::make_shared<const dbconf::Database>(database)),
      target_(targets::make_target(context())) {}

Asker::~Asker() {
    take_leave();
    runtime_.stop();
}

converters::Reader Asker::reader() const {
    return converters::Reader(config_.crosswalks, database_->reading);
}

std::size_t Asker::requests() const { return meter_->used; }

targets::Context Asker::context() { return {runtime_, config_, database_, reader(), meter_}; }

void Asker::take_leave() {
    net::wait_for<bool>([this](const auto& done) { target_->close([done] { done(true); }); });
}

void Asker::change(const std::function<void(dbconf::Database&)>& edit) {
    auto changed = std::make_shared<dbconf::Database>(*database_);
    edit(*changed);
    take_leave();
    database_ = std::move(changed);
    target_ = targets::make_target(context());
}

void Asker::check_limits() const {
    if (options_.stop.stop_requested()) throw Error(Fault::cancelled, "it was cancelled");
    if (requests() >= options_.most_requests) {
        throw Spent(fmt::format("its {} requests are used up", options_.most_requests));
    }
    if (net::Clock::now() >= end_) {
        throw Spent(fmt::format("its {} seconds are used up", options_.whole_time.count() / 1000));
    }
    if (timeouts_ >= most_timeouts) throw Spent(fmt::format("{} searches timed out", timeouts_));
}

net::Deadline Asker::begin(std::size_t most_requests) {
    check_limits();
    meter_->limit = requests() + std::min(most_requests, options_.most_requests - requests());
    // A slow rate is no fault of the server's.
    const double rate = options_.requests_per_second.value_or(database_->requests_per_second);
    const std::chrono::milliseconds turns(rate > 0 ? static_cast<std::int64_t>(3000 / rate) : 0);
    return std::min(end_, net::Clock::now() + options_.request_time + turns);
}

targets::Batch Asker::fetch(const lattice::NativeQuery& query, std::size_t records,
                            std::size_t most_requests) {
    return ask({.query = query, .count = records}, most_requests);
}

targets::Batch Asker::ask(targets::Fetch fetch, std::size_t most_requests) {
    fetch.deadline = begin(most_requests);
    fetch.stop = options_.stop;
    auto batch =
        net::wait_for<targets::Batch>([&](const auto& done) { target_->fetch(fetch, done); });
    // A failure that a limit caused says nothing of the server.
    if (batch.failure) check_limits();
    if (batch.failure && batch.failure->fault() == Fault::timeout) ++timeouts_;
    return batch;
}

Count Asker::count_once(const lattice::NativeQuery& query) {
    // Some SRU servers count nothing when they are asked for no records.
    const targets::Batch batch = fetch(query, database_->protocol == dbconf::Protocol::sru ? 1 : 0);
    if (batch.hits > 0U || !batch.failure) return {batch.hits.value_or(0)};
    if (batch.failure->fault() != Fault::unsupported_format || spare_syntaxes_.empty()) {
        return {.refusal = batch.failure};
    }
    change([this](dbconf::Database& database) { database.syntaxes = {spare_syntaxes_.front()}; });
    spare_syntaxes_.erase(spare_syntaxes_.begin());
    return count_once(query);
}

Count Asker::count(const lattice::NativeQuery& query) {
    std::string key;
    try {
        key = target_->render(query);
    } catch (const Error& error) {
        return {.refusal = error};
    }
    if (!is_ascii(key)) key += database_->query_charset;
    if (const auto known = counts_.find(key); known != counts_.end()) return known->second;

    Count count = count_once(query);
    if (count.refusal && is_outage(*count.refusal) && control_) {
        if (count_once(*control_).refusal && count_once(*control_).refusal) {
            throw Error(*count.refusal);
        }
        if (count.refusal->fault() != Fault::timeout) count = count_once(query);
    }
    if (!count.refusal && !control_) control_ = query;
    return counts_[key] = count;
}

std::vector<std::string> Asker::scan(const std::string& field, const std::string& term) {
    const targets::Scan scan{
        .field = field, .term = term, .count = 20, .deadline = begin(), .stop = options_.stop};
    auto list =
        net::wait_for<targets::TermList>([&](const auto& done) { target_->scan(scan, done); });
    std::stable_sort(list.terms.begin(), list.terms.end(),
                     [](const auto& a, const auto& b) { return a.second > b.second; });
    std::vector<std::string> terms;
    terms.reserve(list.terms.size());
    for (auto& [text, count] : list.terms) terms.push_back(std::move(text));
    return terms;
}

std::string Asker::get(const net::Pairs& parameters) {
    namespace http = targets::http;
    const http::HttpAddress endpoint = targets::sru::address_of(*database_);
    const http::Exchange exchange(*database_, endpoint, begin(), options_.stop);
    const net::HttpClient client = http::make_client(context());
    return net::wait_for<std::string>([&](const auto& done) {
        http::ask(client, exchange, parameters,
                  [done](const std::optional<Error>& /*failure*/, net::HttpAnswer answer) {
                      done(std::move(answer.body));
                  });
    });
}

}  // namespace latticegate::probe
