#include "gateway/redis/redis.hpp"

#include <array>
#include <deque>
#include <mutex>
#include <utility>

#include <fmt/core.h>
#include <hiredis/hiredis.h>
#include <unistd.h>

#include "base/digest.hpp"
#include "base/error.hpp"
#include "base/log.hpp"
#include "dbconf/config.hpp"
#include "gateway/net/client/dial.hpp"

namespace latticegate::redis {
namespace {

/// Time is counted in ticks, so that a stall of this process is not taken for the server's.
constexpr std::chrono::milliseconds tick_time{250};
constexpr int ticks_to_give_up = 5;
constexpr int ticks_between_probes = 4;
constexpr std::size_t largest_reply = 128U << 20U;

/// Fails wherever sharing would: on a replica, without memory, or without leave to run scripts.
Command probe() {
    return {"EVAL", "return redis.call('SET', KEYS[1], 1, 'PX', 5000)", "1", "latticegate:probe"};
}

std::string encode(const Command& command) {
    std::vector<const char*> words;
    std::vector<std::size_t> sizes;
    words.reserve(command.size());
    sizes.reserve(command.size());
    for (const std::string& word : command) {
        words.push_back(word.data());
        sizes.push_back(word.size());
    }
    char* bytes = nullptr;
    const auto size =
        redisFormatCommandArgv(&bytes, static_cast<int>(words.size()), words.data(), sizes.data());
    if (size < 0) throw std::bad_alloc();
    const std::unique_ptr<char, decltype(&redisFreeCommand)> owned(bytes, redisFreeCommand);
    return {bytes, static_cast<std::size_t>(size)};
}

Value value_of(const redisReply& reply) {
    Value value{.number = reply.integer};
    if (reply.str != nullptr) value.text.emplace(reply.str, reply.len);
    value.items.reserve(reply.elements);
    for (std::size_t i = 0; i < reply.elements; ++i)
        value.items.push_back(value_of(*reply.element[i]));
    return value;
}

}  // namespace

/// What the handle and the connection share. Callbacks may own the handle, so the connection, which
/// holds them, belongs to its timer's job instead, and goes with the runtime at the latest.
struct Redis::Link {
    net::Runtime& runtime;
    net::Strand strand;
    dbconf::RedisSettings settings;

    // On the strand.
    std::weak_ptr<Connection> connection;
    std::vector<std::pair<std::string, Watcher>> watchers;
    bool wanted = true;

    std::mutex mutex;
    std::string problem;
};

class Redis::Connection : public std::enable_shared_from_this<Connection> {
public:
    explicit Connection(std::shared_ptr<Link> link)
        : link_(std::move(link)),
          endpoint_{link_->settings.address.host, link_->settings.address.port} {}

    static std::shared_ptr<Connection> of(const std::shared_ptr<Link>& link) {
        if (auto known = link->connection.lock()) return known;
        auto made = std::make_shared<Connection>(link);
        link->connection = made;
        made->connect();
        made->set_timer();
        return made;
    }

    void call(std::string bytes, Done done) {
        if (!is_down_) return send(std::move(bytes), std::move(done));
        if (done) done(std::nullopt);
    }

private:
    void send(std::string bytes, Done done) {
        pending_.push_back(std::move(done));
        if (stream_) return stream_->write(std::move(bytes), {});
        unsent_ += bytes;
    }

    void connect() {
        const dbconf::RedisSettings& settings = link_->settings;
        if (!settings.password.empty()) {
            send(encode(settings.user.empty() ? Command{"AUTH", settings.password}
                                              : Command{"AUTH", settings.user, settings.password}),
                 {});
        }
        if (settings.database != 0) send(encode({"SELECT", std::to_string(settings.database)}), {});
        send(encode(probe()), [this](const std::optional<Value>& reply) {
            if (reply) report({});
        });
        dial_ =
            net::dial(link_->runtime, link_->runtime.resolver(), link_->strand, endpoint_,
                      [this](const net::IoProblem& problem, std::shared_ptr<net::Stream> stream) {
                          if (problem) return fail(*problem);
                          stream_ = std::move(stream);
                          reader_.reset(redisReaderCreate());
                          stream_->write(std::exchange(unsent_, {}), {});
                          read();
                      });
    }

    void read() {
        stream_->read(
            [weak = weak_from_this()](const net::IoProblem& problem, std::string_view got) {
                const auto self = weak.lock();
                if (!self) return;
                if (got.empty()) return self->fail(problem.value_or("it closed the connection"));
                self->read();
                self->receive(got);
            });
    }

    void receive(std::string_view bytes) {
        silent_ticks_ = 0;
        reply_bytes_ += bytes.size();
        if (reply_bytes_ > largest_reply) return fail("its reply is too large");
        redisReaderFeed(reader_.get(), bytes.data(), bytes.size());
        for (;;) {
            void* next = nullptr;
            const bool parsed = redisReaderGetReply(reader_.get(), &next) == REDIS_OK;
            const std::unique_ptr<redisReply, decltype(&freeReplyObject)> reply(
                static_cast<redisReply*>(next), freeReplyObject);
            if (!parsed || (reply && pending_.empty())) return fail("it does not answer as Redis");
            if (!reply) return;
            reply_bytes_ = 0;
            std::optional<Value> value = value_of(*reply);
            if (reply->type == REDIS_REPLY_ERROR) {
                const std::string said = value->text.value_or("");
                // An error may quote the command, and so the password.
                if (!said.starts_with("WRONGTYPE"))
                    return fail("it says " + said.substr(0, said.find_first_of("'`")));
                value.reset();  // Only this key is at fault.
            }
            const Done done = std::move(pending_.front());
            pending_.pop_front();
            if (done) done(std::move(value));
        }
    }

    void fail(const std::string& why) {
        report(fmt::format("Redis at {} cannot be used ({}); this gateway carries on alone",
                           to_string(endpoint_), why));
        hang_up();
        for (const Done& done : std::exchange(pending_, {})) {
            if (done) done(std::nullopt);
        }
    }

    void hang_up() {
        if (stream_) std::exchange(stream_, nullptr)->close();
        dial_.reset();
        unsent_.clear();
        silent_ticks_ = 0;
        reply_bytes_ = 0;
    }

    void report(std::string problem) {
        const bool was_down = std::exchange(is_down_, !problem.empty());
        if (is_down_ && !was_down) log_warning(problem);
        if (was_down && !is_down_)
            log_info(fmt::format("Redis at {} is in use again", to_string(endpoint_)));
        const std::lock_guard lock(link_->mutex);
        link_->problem = std::move(problem);
    }

    void set_timer() {
        timer_ = link_->strand.at(net::Clock::now() + tick_time,
                                  [self = shared_from_this()] { self->tick(); });
    }

    void tick() {
        if (!link_->wanted && pending_.empty()) return hang_up();
        set_timer();
        if (!pending_.empty()) {
            if (++silent_ticks_ >= ticks_to_give_up) fail("it does not answer");
        } else if (++ticks_ % ticks_between_probes == 0) {
            is_down_ ? connect() : send(encode(probe()), {});
        }
        if (link_->wanted) read_watched();
    }

    void read_watched() {
        const std::size_t count = link_->watchers.size();
        if (count == 0) return;
        Command command{"MGET"};
        command.reserve(count + 1);
        for (const auto& [key, watcher] : link_->watchers) command.push_back(key);
        call(encode(command), [this, count](std::optional<Value> reply) {
            std::vector<Value> values = reply ? std::move(reply->items) : std::vector<Value>();
            values.resize(count);
            for (std::size_t i = 0; i < count; ++i) link_->watchers[i].second(values[i].text);
        });
    }

    std::shared_ptr<Link> link_;
    net::Endpoint endpoint_;
    std::shared_ptr<net::Dial> dial_;
    std::shared_ptr<net::Stream> stream_;
    std::unique_ptr<redisReader, decltype(&redisReaderFree)> reader_{nullptr, redisReaderFree};
    std::string unsent_;  // Until there is a stream.
    std::deque<Done> pending_;
    net::Timer timer_;
    std::size_t reply_bytes_ = 0, ticks_ = 0;
    int silent_ticks_ = 0;
    bool is_down_ = false;
};

Redis::Redis(net::Runtime& runtime, const dbconf::RedisSettings& settings)
    : link_(new Link{runtime, runtime.make_strand(), settings}) {}

Redis::~Redis() {
    link_->strand.post([link = link_] { link->wanted = false; });
}

void Redis::start() const {
    link_->strand.post([link = link_] { Connection::of(link); });
}

void Redis::call(Command command, Done done) const {
    link_->strand.post([link = link_, command = std::move(command), done = std::move(done)] {
        Connection::of(link)->call(encode(command), done);
    });
}

void Redis::watch(std::string key, Watcher watcher) const {
    link_->strand.post([link = link_, key = std::move(key), watcher = std::move(watcher)] {
        link->watchers.emplace_back(key, watcher);
    });
}

std::string Redis::problem() const {
    const std::lock_guard lock(link_->mutex);
    return link_->problem;
}

std::string key_for(std::string_view kind, std::string_view name) {
    return fmt::format("latticegate:{}:{}", kind, digest(name));
}

std::string milliseconds(net::Clock::duration time) {
    return std::to_string(std::chrono::ceil<std::chrono::milliseconds>(time).count());
}

}  // namespace latticegate::redis
