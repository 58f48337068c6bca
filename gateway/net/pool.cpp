#include "gateway/net/pool.hpp"

#include <algorithm>
#include <list>
#include <utility>

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds farewell_limit{1};

struct Errand;

/// It is always being read, so that an idle one notices when its server leaves.
struct Connection {
    Endpoint endpoint;
    std::string peer;
    std::shared_ptr<Stream> stream;
    std::any memory;
    std::weak_ptr<Errand> user;
    Timer expiry;
    bool leaving = false;
};

/// A dialogue's way through the pool. Only the job of its deadline owns it: a dialogue may own the
/// pool, and both must be freed if the runtime ends first.
struct Errand {
    std::shared_ptr<Dialogue> dialogue;  // Empty once finished.
    Endpoint endpoint;
    Standing standing;
    Clock::time_point admitted;
    Clock::time_point started;  // When it had a place and its first turn.
    Deadline due;
    Timer deadline;
    std::shared_ptr<Timer> turn;  // While it waits for the pacer, or for the end of a pause.
    std::optional<std::stop_callback<Job>> on_stop;
    std::optional<std::list<std::weak_ptr<Errand>>::iterator> place;  // While it is in the queue.
    std::shared_ptr<Dial> dialling;
    std::shared_ptr<Connection> connection;
};

using ErrandPtr = std::shared_ptr<Errand>;
using ConnectionPtr = std::shared_ptr<Connection>;
using Action = std::function<void(const ErrandPtr&)>;

Error congested(const Errand& errand) {
    const std::string server = to_string(errand.endpoint);
    if (errand.turn) {
        return {Fault::congested,
                "the time ran out while keeping to the request rate of " + server};
    }
    return {Fault::congested, "the time ran out while waiting for a free connection to " + server};
}

Error paused(const Errand& errand, Clock::time_point until) {
    const auto wait = std::chrono::ceil<std::chrono::seconds>(until - Clock::now());
    return {Fault::suspended, to_string(errand.endpoint) + " has asked for a pause; try again in " +
                                  std::to_string(wait.count()) + " s"};
}

Error cancelled(const Errand& errand) {
    return {Fault::cancelled, "the request to " + to_string(errand.endpoint) + " was cancelled"};
}

Error lost(const Endpoint& endpoint, const Problem& problem) {
    const std::string server = to_string(endpoint);
    return {Fault::unreachable, problem ? "lost the connection to " + server + ": " + *problem
                                        : server + " closed the connection before it had answered"};
}

}  // namespace

/// Everything here runs on the strand.
class Pool::State : public std::enable_shared_from_this<State> {
public:
    State(Runtime& runtime, PoolOptions options)
        : runtime_(runtime), strand_(runtime.make_strand()), options_(std::move(options)) {
        options_.connections = std::max<std::size_t>(options_.connections, 1);
        if (!options_.pause) options_.pause = std::make_shared<LocalPause>();
    }

    [[nodiscard]] const Strand& strand() const { return strand_; }

    void admit(const ErrandPtr& errand, const std::stop_token& stop) {
        errand->admitted = Clock::now();
        errand->standing.since = std::min(errand->standing.since, errand->admitted);
        const auto ahead = std::find_if(waiting_.rbegin(), waiting_.rend(), [&](const auto& other) {
            return other.lock()->standing.since <= errand->standing.since;
        });
        errand->place = waiting_.insert(ahead.base(), errand);
        if (stop.stop_requested()) return finish(errand, cancelled(*errand));
        if (errand->due <= errand->admitted) return finish(errand, congested(*errand));
        if (errand->due <= pause_end()) return finish(errand, paused(*errand, pause_end()));
        const auto self = shared_from_this();
        errand->deadline = strand_.at(
            errand->due, [self, errand] { self->finish(errand, self->too_late(*errand)); });
        errand->on_stop.emplace(stop, [self, weak = std::weak_ptr(errand)] {
            self->strand_.post([self, weak] {
                if (const auto live = weak.lock()) self->finish(live, cancelled(*live));
            });
        });
        serve_waiting();
    }

    void close(const Job& done) {
        closed_ = true;
        auto left = std::make_shared<std::size_t>(idle_.size() + 1);
        const Job one_closed = [left, done] {
            if (--*left == 0) done();
        };
        while (!idle_.empty()) retire(idle_.front(), one_closed);
        one_closed();
    }

private:
    [[nodiscard]] Clock::time_point pause_end() const { return options_.pause->end(); }

    void serve_waiting() {
        while (busy_ < options_.connections && !waiting_.empty()) {
            const ErrandPtr errand = waiting_.front().lock();
            waiting_.pop_front();
            errand->place.reset();
            ++busy_;
            await_turn(errand, [this](const ErrandPtr& ready) { start(ready); });
        }
    }

    void start(const ErrandPtr& errand) {
        errand->started = Clock::now();
        if (const ConnectionPtr connection = take_idle(*errand)) return begin(errand, connection);
        if (!idle_.empty() && busy_ + idle_.size() > options_.connections) retire(idle_.front());
        connect(errand);
    }

    [[nodiscard]] Error too_late(const Errand& errand) const {
        // One that a working server's queue left little time says nothing about that server.
        const bool squeezed = last_success_ > errand.admitted &&
                              errand.started - errand.admitted > errand.due - errand.started;
        if (errand.place || errand.turn || squeezed) return congested(errand);
        const std::string server = to_string(errand.endpoint);
        if (errand.dialling) return {Fault::timeout, "cannot connect to " + server + " in time"};
        return {Fault::timeout, server + " did not answer in time"};
    }

    /// Goes on when a request may be sent: after any pause, and at the pacer's word.
    void await_turn(const ErrandPtr& errand, const Action& next) {
        if (errand->due <= pause_end()) return finish(errand, paused(*errand, pause_end()));
        const Clock::time_point earliest = std::max(pause_end(), errand->standing.not_before);
        if (earliest > Clock::now()) {
            return wait(errand, earliest,
                        [this, next](const ErrandPtr& ready) { await_turn(ready, next); });
        }
        if (!options_.pacer) return next(errand);
        errand->turn = std::make_shared<Timer>();
        options_.pacer->reserve(errand->due,
                                [self = shared_from_this(), next, weak = std::weak_ptr(errand),
                                 wanted = std::weak_ptr(errand->turn)](auto when) {
                                    self->strand_.post([self, next, weak, wanted, when] {
                                        if (!wanted.expired())
                                            self->take_turn(weak.lock(), when, next);
                                    });
                                });
    }

    void take_turn(const ErrandPtr& errand, std::optional<Clock::time_point> when,
                   const Action& next) {
        if (!when) return finish(errand, congested(*errand));
        wait(errand, *when, [this, next](const ErrandPtr& ready) {
            pause_end() > Clock::now() ? await_turn(ready, next) : next(ready);
        });
    }

    void wait(const ErrandPtr& errand, Clock::time_point until, const Action& next) {
        errand->turn = std::make_shared<Timer>(
            strand_.at(until, [self = shared_from_this(), weak = std::weak_ptr(errand), next] {
                const ErrandPtr ready = weak.lock();
                ready->turn.reset();
                next(ready);
            }));
    }

    void pause(std::chrono::seconds length) {
        options_.pause->extend(length);
        for (auto next = waiting_.begin(); next != waiting_.end();) {
            const ErrandPtr errand = (next++)->lock();
            if (errand->due <= pause_end()) finish(errand, paused(*errand, pause_end()));
        }
    }

    /// Failing a preferred one, the one idle for longest: its memory is the least likely to be
    /// used.
    ConnectionPtr take_idle(const Errand& errand) {
        ConnectionPtr best;
        for (const ConnectionPtr& connection : idle_) {
            if (connection->endpoint != errand.endpoint) continue;
            if (!best || errand.dialogue->prefers(connection->memory)) best = connection;
        }
        idle_.remove(best);
        return best;
    }

    void connect(const ErrandPtr& errand) {
        errand->dialling = dial(runtime_, runtime_.resolver(), strand_, errand->endpoint,
                                [self = shared_from_this(), weak = std::weak_ptr(errand)](
                                    const Problem& problem, std::shared_ptr<Stream> stream) {
                                    self->connected(weak.lock(), problem, std::move(stream));
                                });
    }

    void connected(const ErrandPtr& errand, const Problem& problem,
                   std::shared_ptr<Stream> stream) {
        std::string peer = peer_of(*errand->dialling);
        errand->dialling.reset();
        if (problem) {
            const std::string server = to_string(errand->endpoint);
            return finish(
                errand, Error(Fault::unreachable, "cannot connect to " + server + ": " + *problem));
        }
        const auto connection = std::make_shared<Connection>();
        connection->endpoint = errand->endpoint;
        connection->peer = std::move(peer);
        connection->stream = std::move(stream);
        watch(connection);
        begin(errand, connection);
    }

    void begin(const ErrandPtr& errand, const ConnectionPtr& connection) {
        connection->expiry = {};
        connection->user = errand;
        errand->connection = connection;
        errand->dialogue->meet(connection->peer);
        advance(errand, true,
                [&] { return errand->dialogue->begin(std::move(connection->memory)); });
    }

    void watch(const ConnectionPtr& connection) {
        connection->stream->read([self = shared_from_this(), connection](const Problem& problem,
                                                                         std::string_view bytes) {
            if (!bytes.empty()) self->watch(connection);
            self->heard(connection, problem, bytes);
        });
    }

    void heard(const ConnectionPtr& connection, const Problem& problem, std::string_view bytes) {
        if (connection->leaving) return;
        const ErrandPtr errand = connection->user.lock();
        if (!errand) return retire(connection);  // What a server says unasked is goodbye.
        advance(errand, false, [&] {
            if (!bytes.empty()) return errand->dialogue->receive(bytes);
            return errand->dialogue->lose(lost(errand->endpoint, problem), !problem);
        });
    }

    /// A dialogue has its turn for the first request on a connection before it has the connection.
    void advance(const ErrandPtr& errand, bool has_turn, const std::function<Step()>& think) {
        Step step;
        try {
            step = think();
        } catch (const Error& error) {
            return finish(errand, error);
        } catch (const std::exception& error) {
            return finish(errand, Error(Fault::internal, error.what()));
        }
        if (step.pause.count() > 0) pause(step.pause);
        if (step.then == Step::Then::listen) {
            if (step.bytes.empty()) return;
            // A failed write shows as the end of the stream.
            const Action send = [bytes = std::move(step.bytes)](const ErrandPtr& ready) {
                ready->connection->stream->write(bytes, {});
            };
            return has_turn ? send(errand) : await_turn(errand, send);
        }
        errand->turn.reset();
        if (step.then == Step::Then::keep) {
            if (!step.bytes.empty()) errand->connection->stream->write(std::move(step.bytes), {});
            rest(std::exchange(errand->connection, nullptr), std::move(step.memory));
        } else {
            leave(std::exchange(errand->connection, nullptr), std::move(step.bytes), {});
        }
        if (step.then == Step::Then::reconnect) {
            return await_turn(errand, [this](const ErrandPtr& ready) { connect(ready); });
        }
        last_success_ = Clock::now();
        finish(errand, std::nullopt);
    }

    void rest(const ConnectionPtr& connection, std::any memory) {
        connection->user.reset();
        connection->memory = std::move(memory);
        if (closed_ && waiting_.empty()) return retire(connection);
        idle_.push_back(connection);
        connection->expiry =
            strand_.at(Clock::now() + options_.idle_timeout,
                       [self = shared_from_this(), connection] { self->retire(connection); });
    }

    /// By value, as it may be an element of `idle_`.
    void retire(ConnectionPtr connection, const Job& done = {}) {
        idle_.remove(connection);
        leave(connection, options_.farewell, done);
    }

    void leave(const ConnectionPtr& connection, std::string last_words, const Job& done) {
        connection->leaving = true;
        const Job end = [connection, done] {
            connection->expiry = {};
            connection->stream->close();
            if (done) done();
        };
        if (last_words.empty()) return end();
        connection->expiry = strand_.at(Clock::now() + farewell_limit, end);
        connection->stream->write(std::move(last_words), [end](const Problem&) { end(); });
    }

    void finish(const ErrandPtr& errand, std::optional<Error> failure) {
        if (!errand->dialogue) return;
        errand->deadline = {};
        errand->turn.reset();
        errand->on_stop.reset();
        errand->dialling.reset();
        if (errand->connection) leave(std::exchange(errand->connection, nullptr), {}, {});
        if (errand->place) {
            waiting_.erase(*errand->place);
        } else {
            --busy_;
            // Posted, so that a run of failures does not nest.
            if (!waiting_.empty())
                strand_.post([self = shared_from_this()] { self->serve_waiting(); });
        }
        // Off the strand, so that the answers of one server are read on all cores.
        runtime_.post([dialogue = std::move(errand->dialogue), failure = std::move(failure)] {
            dialogue->finish(failure);
        });
    }

    Runtime& runtime_;
    Strand strand_;
    PoolOptions options_;
    std::list<std::weak_ptr<Errand>> waiting_;
    std::list<ConnectionPtr> idle_;  // The one idle for longest comes first.
    std::size_t busy_ = 0;
    Clock::time_point last_success_;
    bool closed_ = false;
};

Pool::Pool(Runtime& runtime, PoolOptions options)
    : state_(std::make_shared<State>(runtime, std::move(options))) {}

Pool::~Pool() {
    close([] {});
}

void Pool::hold(std::shared_ptr<Dialogue> dialogue, Endpoint endpoint, Deadline deadline,
                std::stop_token stop, Standing standing) const {
    auto errand = std::make_shared<Errand>();
    errand->dialogue = std::move(dialogue);
    errand->endpoint = std::move(endpoint);
    errand->standing = standing;
    errand->due = deadline;
    state_->strand().post([state = state_, errand = std::move(errand), stop = std::move(stop)] {
        state->admit(errand, stop);
    });
}

void Pool::close(Job done) const {
    state_->strand().post([state = state_, done = std::move(done)] { state->close(done); });
}

}  // namespace latticegate::net
