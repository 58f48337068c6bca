#include "gateway/net/http_session.hpp"

#include <atomic>
#include <utility>

#include "gateway/net/http_wire.hpp"
#include "gateway/net/log.hpp"
#include "lattice/text.hpp"

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds linger_limit{2};

HttpResponse internal_error() {
    return plain_response(500, "The gateway failed to answer this request.");
}

class Session : public std::enable_shared_from_this<Session> {
public:
    Session(std::shared_ptr<Service> service, Peer peer)
        : service_(std::move(service)),
          peer_(std::move(peer)),
          parser_(HttpParser::Of::requests, service_->options.max_header_bytes,
                  service_->options.max_body_bytes) {}

    void take(std::string_view bytes) {
        parser_.feed(bytes);
        std::optional<HttpMessage> message;
        try {
            message = parser_.next();
        } catch (const BadMessage& bad) {
            manner_ = {};
            const std::string why = bad.what();
            return respond(plain_response(bad.status(), "Cannot read the request: " + why + "."));
        }
        message ? dispatch(std::move(*message)) : read_more();
    }

    /// From any thread.
    void post_response(HttpResponse response) {
        peer_.strand.post([self = shared_from_this(), response = std::move(response)] {
            self->respond(response);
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
    void dispatch(HttpMessage);

    /// One read is always enough: what it brings depends on the phase in which it ends.
    void listen() {
        if (std::exchange(listening_, true)) return;
        peer_.stream->read(
            [self = shared_from_this()](const Problem& problem, std::string_view bytes) {
                self->listening_ = false;
                self->heard(problem, bytes);
            });
    }

    void heard(const Problem& problem, std::string_view bytes) {
        if (ticket_) {
            // An HTTP/1.0 client may close its own half as the end of the request.
            if (bytes.empty() && (problem || !is_http_1_0_)) left_.request_stop();
            return parser_.feed(bytes);  // A pipelined request waits its turn.
        }
        if (bytes.empty()) return close();
        ending_ ? listen() : take(bytes);
    }

    void stream(std::string piece, const std::optional<HttpResponse>& head) {
        if (head) {
            manner_ = {.head = manner_.head, .streamed = true};
            piece = to_bytes(*head, manner_);
        } else if (manner_.head && !piece.empty()) {
            return;
        }
        const bool last = piece.empty();
        if (last) close_after(service_->options.idle_timeout);
        peer_.stream->write(std::move(piece),
                            [self = shared_from_this(), last](const Problem& problem) {
                                if (problem) return self->close();
                                if (last) self->written();
                            });
    }

    void read_more() {
        // The limit covers a whole request, so that dripping it gains nothing.
        if (!std::exchange(awaiting_, true)) close_after(service_->options.idle_timeout);
        invite_body();
        listen();
    }

    void invite_body() {
        const HttpMessage* head = parser_.unfinished();
        if (head == nullptr || head->http_1_0 || std::exchange(invited_, true)) return;
        if (lattice::equal_ignoring_case(header(head->headers, "Expect"), "100-continue")) {
            peer_.stream->write("HTTP/1.1 100 Continue\r\n\r\n", {});
        }
    }

    void respond(const HttpResponse& response) {
        if (service_->closed()) manner_.keep_alive = false;
        ending_ = !manner_.keep_alive;
        std::string bytes;
        try {
            bytes = to_bytes(response, manner_);
        } catch (const std::exception& error) {
            log_error(error.what());
            bytes = to_bytes(internal_error(), manner_);
        }
        close_after(service_->options.idle_timeout);
        peer_.stream->write(std::move(bytes), [self = shared_from_this()](const Problem& problem) {
            problem ? self->close() : self->written();
        });
    }

    void written() {
        ticket_.reset();
        if (manner_.keep_alive) return take({});
        // Closing with bytes unread would reset the connection, and could lose the response.
        peer_.stream->finish();
        close_after(linger_limit);
        ending_ = true;
        listen();
    }

    void close_after(std::chrono::seconds limit) {
        timer_ =
            peer_.strand.at(Clock::now() + limit, [self = shared_from_this()] { self->close(); });
    }

    void close() {
        timer_ = {};
        left_.request_stop();
        peer_.stream->close();
    }

    std::shared_ptr<Service> service_;
    Peer peer_;
    HttpParser parser_;
    Timer timer_;
    Service::Ticket ticket_;
    Manner manner_;
    std::stop_source left_;
    bool listening_ = false;
    bool ending_ = false;  // Input is read only to be discarded.
    bool is_http_1_0_ = false;
    bool awaiting_ = false;  // The timer runs for the request that is being read.
    bool invited_ = false;   // Its Expect header has been seen to.
};

class SessionChannel final : public Reply::Channel {
public:
    explicit SessionChannel(std::shared_ptr<Session> session)
        : left_(session->left()), session_(std::move(session)) {}
    ~SessionChannel() override {
        if (streaming_) session_->post_piece({});
        if (!sent_) session_->post_response(internal_error());
    }

    void send(HttpResponse response) override {
        if (!sent_.exchange(true)) std::exchange(session_, {})->post_response(std::move(response));
    }
    void begin(HttpResponse response) override {
        if (sent_.exchange(true)) return;
        session_->post_piece({}, std::move(response));
        streaming_ = true;
    }
    void write(std::string piece) override {
        if (streaming_ && !piece.empty()) session_->post_piece(std::move(piece));
    }
    [[nodiscard]] std::stop_token left() const override { return left_; }

private:
    std::stop_token left_;
    std::shared_ptr<Session> session_;
    std::atomic<bool> sent_ = false, streaming_ = false;
};

void Session::dispatch(HttpMessage message) {
    timer_ = {};
    awaiting_ = invited_ = false;
    manner_ = {.head = message.method == "HEAD", .keep_alive = message.keep_alive};
    ticket_ = service_->admit();
    if (!ticket_) return respond(plain_response(503, "The gateway is shutting down."));
    is_http_1_0_ = message.http_1_0;
    listen();

    const HttpRequest request = to_request(std::move(message), peer_.ip);
    const Reply reply(std::make_shared<SessionChannel>(shared_from_this()));
    try {
        service_->http(request, reply);
    } catch (const std::exception& error) {
        log_error("cannot answer a request for " + escape_target(request.path) + ": " +
                  error.what());
        reply.send(internal_error());
    }
}

}  // namespace

void serve_http(std::shared_ptr<Service> service, Peer peer, std::string_view first_bytes) {
    std::make_shared<Session>(std::move(service), std::move(peer))->take(first_bytes);
}

}  // namespace latticegate::net
