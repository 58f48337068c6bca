// A gateway over scripted databases, which answer every query with all their records.
#pragma once

#include <atomic>
#include <future>
#include <map>

#include "dbconf/load.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/search/gateway.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::test {

struct Script {
    std::vector<MarcFields> records;
    std::size_t window = 10;
    lattice::Schema schema{{{"kw", lattice::attr::keywords}}};
    /// Changes the answer to the nth fetch, from 0.
    std::function<void(int n, const targets::Fetch&, targets::Batch&)> tamper;
    /// How long the nth fetch takes. Past the deadline, it times out.
    std::function<std::chrono::milliseconds(int n)> delay;
};

/// Books "PREFIX 0", "PREFIX 1", ... that are the same editions wherever they are made.
inline std::vector<MarcFields> books(const std::string& prefix, int first, int end) {
    std::vector<MarcFields> records;
    for (int i = first; i < end; ++i) {
        const std::string number = std::to_string(i);
        records.push_back(book(prefix + number, prefix + ' ' += number, "Writer " + number,
                               std::to_string(1000 + i)));
    }
    return records;
}

class ScriptedTarget : public targets::Target {
public:
    ScriptedTarget(const targets::Context& context, Script script)
        : strand_(context.runtime.make_strand()),
          reader_(context.reader),
          script_(std::move(script)) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return protocols::to_cql(query, "1.2");
    }

    void fetch(targets::Fetch fetch, std::function<void(targets::Batch)> done) override {
        const int n = fetches++;
        const auto due =
            net::Clock::now() + (script_.delay ? script_.delay(n) : std::chrono::milliseconds(0));
        targets::Batch batch{script_.records.size()};
        for (std::size_t i = fetch.offset; i < std::min(fetch.offset + fetch.count, *batch.hits);
             ++i) {
            batch.records.push_back(reader_.read(iso2709(script_.records[i])));
        }
        batch.advanced = batch.records.size();
        if (script_.tamper) script_.tamper(n, fetch, batch);
        if (due > fetch.deadline) batch = {.failure = Error(Fault::timeout, "too slow")};
        const std::lock_guard lock(mutex_);
        timers_.push_back(
            strand_.at(std::min(due, fetch.deadline), [batch, done] { done(batch); }));
    }

    std::atomic<int> fetches = 0;

private:
    net::Strand strand_;
    converters::Reader reader_;
    Script script_;
    std::mutex mutex_;
    std::vector<net::Timer> timers_;
};

class Rig {
public:
    explicit Rig(const std::map<std::string, Script>& scripts,
                 const std::function<void(dbconf::Config&)>& adjust = {}) {
        dbconf::Config config = dbconf::default_config();
        config.deadline = std::chrono::seconds(60);
        config.reading_time = {};  // Or what is fetched would depend on the machine's speed.
        for (const auto& [id, script] : scripts) {
            dbconf::Database database{.id = id, .title = id, .schema = script.schema};
            database.window = script.window;
            config.databases.push_back(std::make_shared<const dbconf::Database>(database));
        }
        if (adjust) adjust(config);
        gateway_ = std::make_unique<search::Gateway>(
            runtime_, config, [&](const targets::Context& context) {
                const std::string& id = context.database->id;
                return targets_[id] = std::make_shared<ScriptedTarget>(context, scripts.at(id));
            });
    }
    Rig(const Rig&) = delete;
    Rig& operator=(const Rig&) = delete;
    ~Rig() { runtime_.stop(); }

    [[nodiscard]] search::Gateway& gateway() { return *gateway_; }
    [[nodiscard]] int fetches(const std::string& id) const { return targets_.at(id)->fetches; }

    [[nodiscard]] search::Request request(const std::string& query, std::size_t start,
                                          std::size_t count) const {
        return {.query = protocols::parse_cql(*gateway_->config().lattice, query).query,
                .start = start,
                .count = count};
    }
    [[nodiscard]] std::future<search::Answer> begin(const search::Request& asked) {
        const auto promise = std::make_shared<std::promise<search::Answer>>();
        gateway_->search(
            asked, [promise](search::Answer answer) { promise->set_value(std::move(answer)); });
        return promise->get_future();
    }
    search::Answer page(std::size_t start, std::size_t count, const std::string& query = "any") {
        return begin(request(query, start, count)).get();
    }

private:
    net::Runtime runtime_{2};
    std::map<std::string, std::shared_ptr<ScriptedTarget>> targets_;
    std::unique_ptr<search::Gateway> gateway_;
};

}  // namespace latticegate::test
