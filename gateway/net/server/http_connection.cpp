#include "gateway/net/server/http_connection.hpp"

#include <atomic>
#include <utility>

#include "base/ascii.hpp"
#include "base/log.hpp"
#include "base/percent.hpp"
#include "gateway/net/server/http_wire.hpp"

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds linger_limit{2};
constexpr int client_left = 499;  // As nginx logs it.

HttpResponse internal_error() {
    return plain_response(500, "The gateway failed to answer this request.");
}

class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
public:
    HttpConnection(std::shared_ptr<Admission> admission, Peer peer)
        : admission_(std::move(admission)), peer_(std::move(peer)) {}

    void take(std::string_view bytes) {
        if (!parser_ || parser_->empty()) renew_policy();
        parser_->feed(bytes);
        std::optional<HttpMessage> message;
        try {
            message = parser_->next();
        } catch (const BadMessage& bad) {
            const bool too_large = bad.status() != 400;
            return give_up(bad.status(), bad.what(),
                           too_large ? std::optional(Limit::size) : std::nullopt);
        }
        message ? dispatch(std::move(*message)) : read_more();
    }

    /// From any thread.
    void post_response(HttpResponse response) {
        peer_.strand.post([self = shared_from_this(), response = std::move(response)]() mutable {
            self->respond(std::move(response));
        });
    }

    /// From any thread. The first piece has the head, and the last is empty.
    void post_piece(std::string piece, std::optional<HttpResponse> head = {}) {
        peer_.strand.post(
            [self = shared_from_this(), piece = std::move(piece),
             head = std::move(head)]() mutable { self->stream(std::move(piece), head); });
    }

    [[nodiscard]] std::stop_token left() const { return left_.get_token(); }

private:
    enum class Wait : std::uint8_t { none, idle, request };

    void dispatch(HttpMessage);

    void renew_policy() {
        std::shared_ptr<const Policy> policy = admission_->policy();
        if (policy == policy_) return;
        policy_ = std::move(policy);
        parser_.emplace(HttpParser::Of::requests, policy_->max_header_bytes,
                        policy_->max_body_bytes);
    }

    /// Ends the connection over a request that cannot be read.
    void give_up(int status, const std::string& why, std::optional<Limit> limit) {
        framing_ = {};
        logged_ = LoggedRequest(peer_.ip);
        logged_.refused = limit;
        respond(plain_response(status, "Cannot read the request: " + why + "."));
    }

    void deny(const HttpRequest& request, const Denial& denial) {
        const auto& explain = admission_->handlers.explain;
        HttpResponse response =
            explain ? explain(request, denial) : plain_response(0, denial.message);
        response.status = denial.http_status();
        if (denial.retry_after.count() > 0)
            response.headers.emplace_back("Retry-After",
                                          std::to_string(denial.retry_after.count()));
        if (denial.is_final()) framing_.keep_alive = false;
        logged_.refused = denial.limit;
        respond(std::move(response));
    }

    [[nodiscard]] std::string bytes_of(HttpResponse response) {
        status_ = response.status;
        response.headers.emplace_back("X-Request-Id", logged_.id);
        return to_bytes(response, framing_);
    }

    void record() { admission_->record(logged_, left_.stop_requested() ? client_left : status_); }

    /// One read is always enough: what it brings depends on the phase in which it ends.
    void listen() {
        if (std::exchange(listening_, true)) return;
        peer_.stream->read(
            [self = shared_from_this()](const IoProblem& problem, std::string_view bytes) {
                self->listening_ = false;
                self->heard(problem, bytes);
            });
    }

    void heard(const IoProblem& problem, std::string_view bytes) {
        if (ticket_) {
            // An HTTP/1.0 client may close its own half as the end of the request.
            if (bytes.empty() && (problem || !is_http_1_0_)) left_.request_stop();
            return parser_->feed(bytes);  // A pipelined request waits its turn.
        }
        if (bytes.empty()) return close();
        ending_ ? listen() : take(bytes);
    }

    void stream(std::string piece, const std::optional<HttpResponse>& head) {
        if (head) {
            framing_ = {.head = framing_.head, .streamed = true};
            piece = bytes_of(*head);
        } else if (framing_.head && !piece.empty()) {
            return;
        }
        const bool last = piece.empty();
        if (last) {
            record();
            close_after(policy_->request_time);
        }
        peer_.stream->write(std::move(piece),
                            [self = shared_from_this(), last](const IoProblem& problem) {
                                if (problem) return self->close();
                                if (last) self->written();
                            });
    }

    void read_more() {
        // The limit covers a whole request, so that dripping it gains nothing.
        const Wait wait = parser_->empty() && !peer_.slot->denial ? Wait::idle : Wait::request;
        if (std::exchange(wait_, wait) != wait) start_waiting();
        invite_body();
        listen();
    }

    void start_waiting() {
        if (wait_ == Wait::idle) return close_after(policy_->idle_time);
        timer_ = peer_.strand.at(Clock::now() + peer_.slot->request_time(*policy_),
                                 [self = shared_from_this()] {
                                     self->give_up(408, "it did not arrive in time", Limit::time);
                                 });
    }

    void invite_body() {
        const HttpMessage* head = parser_->unfinished();
        if (head == nullptr || head->http_1_0 || std::exchange(invited_, true)) return;
        if (equal_ignoring_case(header(head->headers, "Expect"), "100-continue")) {
            peer_.stream->write("HTTP/1.1 100 Continue\r\n\r\n", {});
        }
    }

    void respond(HttpResponse response) {
        if (admission_->closed()) framing_.keep_alive = false;
        ending_ = !framing_.keep_alive;
        std::string bytes;
        try {
            bytes = bytes_of(std::move(response));
        } catch (const std::exception& error) {
            log_error(error.what());
            bytes = bytes_of(internal_error());
        }
        record();
        close_after(policy_->request_time);
        peer_.stream->write(std::move(bytes),
                            [self = shared_from_this()](const IoProblem& problem) {
                                problem ? self->close() : self->written();
                            });
    }

    void written() {
        ticket_.reset();
        if (framing_.keep_alive) return take({});
        // Closing with bytes unread would reset the connection, and could lose the response.
        peer_.stream->finish();
        close_after(linger_limit);
        ending_ = true;
        listen();
    }

    void close_after(std::chrono::milliseconds limit) {
        timer_ =
            peer_.strand.at(Clock::now() + limit, [self = shared_from_this()] { self->close(); });
    }

    void close() {
        timer_ = {};
        left_.request_stop();
        peer_.stream->close();
    }

    std::shared_ptr<Admission> admission_;
    Peer peer_;
    std::shared_ptr<const Policy> policy_;
    std::optional<HttpParser> parser_;
    LoggedRequest logged_;  // The request in hand.
    int status_ = 0;
    Timer timer_;
    Admission::Ticket ticket_;
    Framing framing_;
    std::stop_source left_;
    bool listening_ = false;
    bool ending_ = false;  // Input is read only to be discarded.
    bool is_http_1_0_ = false;
    Wait wait_ = Wait::none;  // What the timer runs for.
    bool invited_ = false;    // Its Expect header has been seen to.
};

class ConnectionChannel final : public Reply::Channel {
public:
    explicit ConnectionChannel(std::shared_ptr<HttpConnection> connection)
        : left_(connection->left()), connection_(std::move(connection)) {}
    ~ConnectionChannel() override {
        if (streaming_) connection_->post_piece({});
        if (!sent_) connection_->post_response(internal_error());
    }

    void send(HttpResponse response) override {
        if (!sent_.exchange(true))
            std::exchange(connection_, {})->post_response(std::move(response));
    }
    void begin(HttpResponse response) override {
        if (sent_.exchange(true)) return;
        connection_->post_piece({}, std::move(response));
        streaming_ = true;
    }
    void write(std::string piece) override {
        if (streaming_ && !piece.empty()) connection_->post_piece(std::move(piece));
    }
    [[nodiscard]] std::stop_token left() const override { return left_; }

private:
    std::stop_token left_;
    std::shared_ptr<HttpConnection> connection_;
    std::atomic<bool> sent_ = false, streaming_ = false;
};

void HttpConnection::dispatch(HttpMessage message) {
    timer_ = {};
    wait_ = Wait::none;
    invited_ = false;
    framing_ = {.head = message.method == "HEAD", .keep_alive = message.keep_alive};
    is_http_1_0_ = message.http_1_0;
    logged_ = LoggedRequest(policy_->client_of(peer_.ip, message.headers),
                            header(message.headers, "X-Request-Id"));
    logged_.method = message.method;
    HttpRequest request = to_request(std::move(message), logged_.client);
    request.secure = peer_.secure;
    const Handlers& handlers = admission_->handlers;
    const RequestKind kind = handlers.classify ? handlers.classify(request) : RequestKind();
    logged_.path = escape_target(request.path);
    logged_.frontend = kind.frontend;

    Admission::Decision decision = admission_->admit(peer_, logged_.client, kind);
    ticket_ = std::move(decision.ticket);
    if (decision.denial) return deny(request, *decision.denial);
    listen();

    const Reply reply(std::make_shared<ConnectionChannel>(shared_from_this()));
    try {
        handlers.http(request, reply);
    } catch (const std::exception& error) {
        LogLine("error", error.what()).text("id", logged_.id).write();
        reply.send(internal_error());
    }
}

}  // namespace

void serve_http(std::shared_ptr<Admission> admission, Peer peer, std::string_view first_bytes) {
    std::make_shared<HttpConnection>(std::move(admission), std::move(peer))->take(first_bytes);
}

}  // namespace latticegate::net
