#include "gateway/net/client/pool.hpp"

#include <algorithm>
#include <list>
#include <utility>

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds farewell_limit{1};

struct QueuedDialogue;

/// It is always being read, so that an idle one notices when its server leaves.
struct PooledConnection {
    Endpoint endpoint;
    std::string peer;
    std::shared_ptr<Stream> stream;
    std::any memory;
    std::weak_ptr<QueuedDialogue> user;
    Timer expiry;
    bool leaving = false;
};

/// A dialogue's way through the pool. Only the job of its deadline owns it: a dialogue may own the
/// pool, and both must be freed if the runtime ends first.
struct QueuedDialogue {
    std::shared_ptr<Dialogue> dialogue;  // Empty once finished.
    Endpoint endpoint;
    QueuePosition position;
    Clock::time_point admitted;
    Clock::time_point started;  // When it had a place and its first turn.
    Deadline due;
    Timer deadline;
    std::shared_ptr<Timer> turn;  // While it waits for the pacer, or for the end of a pause.
    std::optional<std::stop_callback<Job>> on_stop;
    std::optional<std::list<std::weak_ptr<QueuedDialogue>>::iterator>
        place;  // While it is in the queue.
    std::shared_ptr<Dial> dialling;
    std::shared_ptr<PooledConnection> connection;
};

using QueuedPtr = std::shared_ptr<QueuedDialogue>;
using ConnectionPtr = std::shared_ptr<PooledConnection>;
using Action = std::function<void(const QueuedPtr&)>;

Error congested(const QueuedDialogue& queued) {
    const std::string server = to_string(queued.endpoint);
    if (queued.turn) {
        return {Fault::congested,
                "the time ran out while keeping to the request rate of " + server};
    }
    return {Fault::congested, "the time ran out while waiting for a free connection to " + server};
}

Error paused(const QueuedDialogue& queued, Clock::time_point until) {
    const auto wait = std::chrono::ceil<std::chrono::seconds>(until - Clock::now());
    return {Fault::suspended, to_string(queued.endpoint) + " has asked for a pause; try again in " +
                                  std::to_string(wait.count()) + " s"};
}

Error cancelled(const QueuedDialogue& queued) {
    return {Fault::cancelled, "the request to " + to_string(queued.endpoint) + " was cancelled"};
}

Error lost(const Endpoint& endpoint, const IoProblem& problem) {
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

    void admit(const QueuedPtr& queued, const std::stop_token& stop) {
        queued->admitted = Clock::now();
        queued->position.since = std::min(queued->position.since, queued->admitted);
        const auto ahead = std::find_if(waiting_.rbegin(), waiting_.rend(), [&](const auto& other) {
            return other.lock()->position.since <= queued->position.since;
        });
        queued->place = waiting_.insert(ahead.base(), queued);
        if (stop.stop_requested()) return finish(queued, cancelled(*queued));
        if (queued->due <= queued->admitted) return finish(queued, congested(*queued));
        if (queued->due <= pause_end()) return finish(queued, paused(*queued, pause_end()));
        const auto self = shared_from_this();
        queued->deadline = strand_.at(
            queued->due, [self, queued] { self->finish(queued, self->too_late(*queued)); });
        queued->on_stop.emplace(stop, [self, weak = std::weak_ptr(queued)] {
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
            const QueuedPtr queued = waiting_.front().lock();
            waiting_.pop_front();
            queued->place.reset();
            ++busy_;
            await_turn(queued, [this](const QueuedPtr& ready) { start(ready); });
        }
    }

    void start(const QueuedPtr& queued) {
        queued->started = Clock::now();
        if (const ConnectionPtr connection = take_idle(*queued)) return begin(queued, connection);
        if (!idle_.empty() && busy_ + idle_.size() > options_.connections) retire(idle_.front());
        connect(queued);
    }

    [[nodiscard]] Error too_late(const QueuedDialogue& queued) const {
        // One that a working server's queue left little time says nothing about that server.
        const bool squeezed = last_success_ > queued.admitted &&
                              queued.started - queued.admitted > queued.due - queued.started;
        if (queued.place || queued.turn || squeezed) return congested(queued);
        const std::string server = to_string(queued.endpoint);
        if (queued.dialling) return {Fault::timeout, "cannot connect to " + server + " in time"};
        return {Fault::timeout, server + " did not answer in time"};
    }

    /// Goes on when a request may be sent: after any pause, and at the pacer's word.
    void await_turn(const QueuedPtr& queued, const Action& next) {
        if (queued->due <= pause_end()) return finish(queued, paused(*queued, pause_end()));
        const Clock::time_point earliest = std::max(pause_end(), queued->position.not_before);
        if (earliest > Clock::now()) {
            return wait(queued, earliest,
                        [this, next](const QueuedPtr& ready) { await_turn(ready, next); });
        }
        if (!options_.pacer) return next(queued);
        queued->turn = std::make_shared<Timer>();
        options_.pacer->reserve(queued->due,
                                [self = shared_from_this(), next, weak = std::weak_ptr(queued),
                                 wanted = std::weak_ptr(queued->turn)](auto when) {
                                    self->strand_.post([self, next, weak, wanted, when] {
                                        if (!wanted.expired())
                                            self->take_turn(weak.lock(), when, next);
                                    });
                                });
    }

    void take_turn(const QueuedPtr& queued, std::optional<Clock::time_point> when,
                   const Action& next) {
        if (!when) return finish(queued, congested(*queued));
        wait(queued, *when, [this, next](const QueuedPtr& ready) {
            pause_end() > Clock::now() ? await_turn(ready, next) : next(ready);
        });
    }

    void wait(const QueuedPtr& queued, Clock::time_point until, const Action& next) {
        queued->turn = std::make_shared<Timer>(
            strand_.at(until, [self = shared_from_this(), weak = std::weak_ptr(queued), next] {
                const QueuedPtr ready = weak.lock();
                ready->turn.reset();
                next(ready);
            }));
    }

    void pause(std::chrono::seconds length) {
        options_.pause->extend(length);
        for (auto next = waiting_.begin(); next != waiting_.end();) {
            const QueuedPtr queued = (next++)->lock();
            if (queued->due <= pause_end()) finish(queued, paused(*queued, pause_end()));
        }
    }

    /// Failing a preferred one, the one idle for longest: its memory is the least likely to be
    /// used.
    ConnectionPtr take_idle(const QueuedDialogue& queued) {
        ConnectionPtr best;
        for (const ConnectionPtr& connection : idle_) {
            if (connection->endpoint != queued.endpoint) continue;
            if (!best || queued.dialogue->prefers(connection->memory)) best = connection;
        }
        idle_.remove(best);
        return best;
    }

    void connect(const QueuedPtr& queued) {
        queued->dialling = dial(runtime_, runtime_.resolver(), strand_, queued->endpoint,
                                [self = shared_from_this(), weak = std::weak_ptr(queued)](
                                    const IoProblem& problem, std::shared_ptr<Stream> stream) {
                                    self->connected(weak.lock(), problem, std::move(stream));
                                });
    }

    void connected(const QueuedPtr& queued, const IoProblem& problem,
                   std::shared_ptr<Stream> stream) {
        std::string peer = peer_of(*queued->dialling);
        queued->dialling.reset();
        if (problem) {
            const std::string server = to_string(queued->endpoint);
            return finish(
                queued, Error(Fault::unreachable, "cannot connect to " + server + ": " + *problem));
        }
        const auto connection = std::make_shared<PooledConnection>();
        connection->endpoint = queued->endpoint;
        connection->peer = std::move(peer);
        connection->stream = std::move(stream);
        watch(connection);
        begin(queued, connection);
    }

    void begin(const QueuedPtr& queued, const ConnectionPtr& connection) {
        connection->expiry = {};
        connection->user = queued;
        queued->connection = connection;
        queued->dialogue->meet(connection->peer);
        advance(queued, true,
                [&] { return queued->dialogue->begin(std::move(connection->memory)); });
    }

    void watch(const ConnectionPtr& connection) {
        connection->stream->read([self = shared_from_this(), connection](const IoProblem& problem,
                                                                         std::string_view bytes) {
            if (!bytes.empty()) self->watch(connection);
            self->heard(connection, problem, bytes);
        });
    }

    void heard(const ConnectionPtr& connection, const IoProblem& problem, std::string_view bytes) {
        if (connection->leaving) return;
        const QueuedPtr queued = connection->user.lock();
        if (!queued) return retire(connection);  // What a server says unasked is goodbye.
        advance(queued, false, [&] {
            if (!bytes.empty()) return queued->dialogue->receive(bytes);
            return queued->dialogue->lose(lost(queued->endpoint, problem), !problem);
        });
    }

    /// A dialogue has its turn for the first request on a connection before it has the connection.
    void advance(const QueuedPtr& queued, bool has_turn, const std::function<Step()>& think) {
        Step step;
        try {
            step = think();
        } catch (const Error& error) {
            return finish(queued, error);
        } catch (const std::exception& error) {
            return finish(queued, Error(Fault::internal, error.what()));
        }
        if (step.pause.count() > 0) pause(step.pause);
        if (step.then == Step::Then::listen) {
            if (step.bytes.empty()) return;
            // A failed write shows as the end of the stream.
            const Action send = [bytes = std::move(step.bytes)](const QueuedPtr& ready) {
                ready->connection->stream->write(bytes, {});
            };
            return has_turn ? send(queued) : await_turn(queued, send);
        }
        queued->turn.reset();
        if (step.then == Step::Then::keep) {
            if (!step.bytes.empty()) queued->connection->stream->write(std::move(step.bytes), {});
            rest(std::exchange(queued->connection, nullptr), std::move(step.memory));
        } else {
            leave(std::exchange(queued->connection, nullptr), std::move(step.bytes), {});
        }
        if (step.then == Step::Then::reconnect) {
            return await_turn(queued, [this](const QueuedPtr& ready) { connect(ready); });
        }
        last_success_ = Clock::now();
        finish(queued, std::nullopt);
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
        connection->stream->write(std::move(last_words), [end](const IoProblem&) { end(); });
    }

    void finish(const QueuedPtr& queued, std::optional<Error> failure) {
        if (!queued->dialogue) return;
        queued->deadline = {};
        queued->turn.reset();
        queued->on_stop.reset();
        queued->dialling.reset();
        if (queued->connection) leave(std::exchange(queued->connection, nullptr), {}, {});
        if (queued->place) {
            waiting_.erase(*queued->place);
        } else {
            --busy_;
            // Posted, so that a run of failures does not nest.
            if (!waiting_.empty())
                strand_.post([self = shared_from_this()] { self->serve_waiting(); });
        }
        // Off the strand, so that the answers of one server are read on all cores.
        runtime_.post([dialogue = std::move(queued->dialogue), failure = std::move(failure)] {
            dialogue->finish(failure);
        });
    }

    Runtime& runtime_;
    Strand strand_;
    PoolOptions options_;
    std::list<std::weak_ptr<QueuedDialogue>> waiting_;
    std::list<ConnectionPtr> idle_;  // The one idle for longest comes first.
    std::size_t busy_ = 0;
    Clock::time_point last_success_;
    bool closed_ = false;
};

Pool::Pool(Runtime& runtime, PoolOptions options)
    : state_(std::make_shared<State>(runtime, std::move(options))) {}

// NOLINTNEXTLINE(bugprone-exception-escape): posting a job fails only when memory has run out.
Pool::~Pool() {
    close([] {});
}

void Pool::hold(std::shared_ptr<Dialogue> dialogue, Endpoint endpoint, Deadline deadline,
                std::stop_token stop, QueuePosition position) const {
    auto queued = std::make_shared<QueuedDialogue>();
    queued->dialogue = std::move(dialogue);
    queued->endpoint = std::move(endpoint);
    queued->position = position;
    queued->due = deadline;
    state_->strand().post([state = state_, queued = std::move(queued), stop = std::move(stop)] {
        state->admit(queued, stop);
    });
}

void Pool::close(Job done) const {
    state_->strand().post([state = state_, done = std::move(done)] { state->close(done); });
}

}  // namespace latticegate::net
