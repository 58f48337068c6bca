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
    Timer deadline;
    std::optional<std::stop_callback<Job>> on_stop;
    std::optional<std::list<std::weak_ptr<Errand>>::iterator> place;  // While it waits its turn.
    std::shared_ptr<Dial> dialling;
    std::shared_ptr<Connection> connection;
};

using ErrandPtr = std::shared_ptr<Errand>;
using ConnectionPtr = std::shared_ptr<Connection>;

Error too_late(const Errand& errand) {
    const std::string server = to_string(errand.endpoint);
    if (errand.connection) return {Fault::timeout, server + " did not answer in time"};
    if (errand.dialling) return {Fault::timeout, "cannot connect to " + server + " in time"};
    return {Fault::timeout, "the time ran out while waiting for a free connection to " + server};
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
    }

    [[nodiscard]] const Strand& strand() const { return strand_; }

    void admit(const ErrandPtr& errand, Deadline deadline, const std::stop_token& stop) {
        errand->place = waiting_.insert(waiting_.end(), errand);
        if (stop.stop_requested()) return finish(errand, cancelled(*errand));
        if (deadline <= Clock::now()) return finish(errand, too_late(*errand));
        const auto self = shared_from_this();
        errand->deadline =
            strand_.at(deadline, [self, errand] { self->finish(errand, too_late(*errand)); });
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
    void serve_waiting() {
        while (busy_ < options_.connections && !waiting_.empty()) {
            const ErrandPtr errand = waiting_.front().lock();
            waiting_.pop_front();
            errand->place.reset();
            ++busy_;
            if (const ConnectionPtr connection = take_idle(*errand)) {
                begin(errand, connection);
                continue;
            }
            if (busy_ + idle_.size() > options_.connections) retire(idle_.front());
            connect(errand);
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
        errand->dialling.reset();
        if (problem) {
            const std::string server = to_string(errand->endpoint);
            return finish(
                errand, Error(Fault::unreachable, "cannot connect to " + server + ": " + *problem));
        }
        const auto connection = std::make_shared<Connection>();
        connection->endpoint = errand->endpoint;
        connection->stream = std::move(stream);
        watch(connection);
        begin(errand, connection);
    }

    void begin(const ErrandPtr& errand, const ConnectionPtr& connection) {
        connection->expiry = {};
        connection->user = errand;
        errand->connection = connection;
        advance(errand, [&] { return errand->dialogue->begin(std::move(connection->memory)); });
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
        advance(errand, [&] {
            if (!bytes.empty()) return errand->dialogue->receive(bytes);
            return errand->dialogue->lose(lost(errand->endpoint, problem), !problem);
        });
    }

    void advance(const ErrandPtr& errand, const std::function<Step()>& think) {
        Step step;
        try {
            step = think();
        } catch (const Error& error) {
            return finish(errand, error);
        } catch (const std::exception& error) {
            return finish(errand, Error(Fault::internal, error.what()));
        }
        if (step.then == Step::Then::listen || step.then == Step::Then::keep) {
            // A failed write shows as the end of the stream.
            if (!step.bytes.empty()) errand->connection->stream->write(std::move(step.bytes), {});
            if (step.then == Step::Then::listen) return;
            rest(std::exchange(errand->connection, nullptr), std::move(step.memory));
        } else {
            leave(std::exchange(errand->connection, nullptr), std::move(step.bytes), {});
        }
        step.then == Step::Then::reconnect ? connect(errand) : finish(errand, std::nullopt);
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
    bool closed_ = false;
};

Pool::Pool(Runtime& runtime, PoolOptions options)
    : state_(std::make_shared<State>(runtime, std::move(options))) {}

Pool::~Pool() {
    close([] {});
}

void Pool::hold(std::shared_ptr<Dialogue> dialogue, Endpoint endpoint, Deadline deadline,
                std::stop_token stop) const {
    auto errand = std::make_shared<Errand>();
    errand->dialogue = std::move(dialogue);
    errand->endpoint = std::move(endpoint);
    state_->strand().post([state = state_, errand = std::move(errand), deadline,
                           stop = std::move(stop)] { state->admit(errand, deadline, stop); });
}

void Pool::close(Job done) const {
    state_->strand().post([state = state_, done = std::move(done)] { state->close(done); });
}

}  // namespace latticegate::net
