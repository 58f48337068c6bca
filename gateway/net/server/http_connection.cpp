#include "gateway/net/server/http_connection.hpp"

#include <atomic>
#include <utility>

#include "base/ascii.hpp"
#include "base/log.hpp"
#include "base/percent.hpp"
#include "gateway/net/server/connection.hpp"
#include "gateway/net/server/http_wire.hpp"

namespace latticegate::net {

namespace {

constexpr int client_left = 499;  // As nginx logs it.

HttpResponse internal_error() {
    return plain_response(500, "The gateway failed to answer this request.");
}

class HttpConnection : public ServerConnection {
public:
    HttpConnection(std::shared_ptr<Admission> admission, Peer peer)
        : ServerConnection(std::move(admission), std::move(peer)) {}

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
        post([this, response = std::move(response)]() mutable { respond(std::move(response)); });
    }

    /// From any thread. The first piece has the head, and the last is empty.
    void post_piece(std::string piece, std::optional<HttpResponse> head = {}) {
        post([this, piece = std::move(piece), head = std::move(head)]() mutable {
            stream(std::move(piece), head);
        });
    }

private:
    enum class Wait : std::uint8_t { none, idle, request };

    void dispatch(HttpMessage);

    void renew_policy() {
        std::shared_ptr<const Policy> policy = admission().policy();
        if (policy == policy_) return;
        policy_ = std::move(policy);
        parser_.emplace(HttpParser::Of::requests, policy_->max_header_bytes,
                        policy_->max_body_bytes);
    }

    /// Ends the connection over a request that cannot be read.
    void give_up(int status, const std::string& why, std::optional<Limit> limit) {
        framing_ = {};
        logged_ = LoggedRequest(peer().ip);
        logged_.refused = limit;
        respond(plain_response(status, "Cannot read the request: " + why + "."));
    }

    void deny(const HttpRequest& request, const Denial& denial) {
        const auto& explain = admission().handlers.explain;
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

    void record() { admission().record(logged_, left().stop_requested() ? client_left : status_); }

    void on_bytes(std::string_view bytes) override {
        // A pipelined request waits its turn.
        has_request() || is_ending_ ? parser_->feed(bytes) : take(bytes);
    }

    void on_end(bool is_broken) override {
        if (is_broken || !has_request()) return close();
        // An HTTP/1.0 client may close its own half as the end of the request.
        if (!is_http_1_0_) abandon_request();
    }

    void stream(std::string piece, const std::optional<HttpResponse>& head) {
        if (head) {
            framing_ = {.head = framing_.head, .streamed = true};
            piece = bytes_of(*head);
        } else if (framing_.head && !piece.empty()) {
            return;
        }
        if (!piece.empty()) return write(std::move(piece));
        record();
        write_in_time({}, [this] { written(); });
    }

    void read_more() {
        // The limit covers a whole request, so that dripping it gains nothing.
        const Wait wait = parser_->empty() && !peer().slot->denial ? Wait::idle : Wait::request;
        if (std::exchange(wait_, wait) != wait) start_waiting();
        invite_body();
        read();
    }

    void start_waiting() {
        if (wait_ == Wait::idle) return close_after(policy_->idle_time);
        set_timer(peer().slot->request_time(*policy_),
                  [this] { give_up(408, "it did not arrive in time", Limit::time); });
    }

    void invite_body() {
        const HttpMessage* head = parser_->unfinished();
        if (head == nullptr || head->http_1_0 || std::exchange(invited_, true)) return;
        if (equal_ignoring_case(header(head->headers, "Expect"), "100-continue")) {
            write("HTTP/1.1 100 Continue\r\n\r\n");
        }
    }

    void respond(HttpResponse response) {
        if (admission().closed()) framing_.keep_alive = false;
        is_ending_ = !framing_.keep_alive;
        std::string bytes;
        try {
            bytes = bytes_of(std::move(response));
        } catch (const std::exception& error) {
            log_error(error.what());
            bytes = bytes_of(internal_error());
        }
        record();
        write_in_time(std::move(bytes), [this] { written(); });
    }

    void written() {
        end_request();
        framing_.keep_alive ? take({}) : linger();
    }

    std::shared_ptr<const Policy> policy_;
    std::optional<HttpParser> parser_;
    LoggedRequest logged_;  // The request in hand.
    int status_ = 0;
    Framing framing_;
    bool is_ending_ = false;  // The last response is on its way, so no request follows.
    bool is_http_1_0_ = false;
    Wait wait_ = Wait::none;  // What the timer runs for.
    bool invited_ = false;    // Its Expect header has been seen to.
};

class ConnectionChannel final : public Reply::Channel {
public:
    explicit ConnectionChannel(std::shared_ptr<HttpConnection> connection)
        : left_(connection->left()), connection_(std::move(connection)) {}
    // NOLINTNEXTLINE(bugprone-exception-escape): posting fails only when memory has run out.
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
    cancel_timer();
    wait_ = Wait::none;
    invited_ = false;
    framing_ = {.head = message.method == "HEAD", .keep_alive = message.keep_alive};
    is_http_1_0_ = message.http_1_0;
    logged_ = LoggedRequest(policy_->client_of(peer().ip, message.headers),
                            header(message.headers, "X-Request-Id"));
    logged_.method = message.method;
    HttpRequest request = to_request(std::move(message), logged_.client);
    request.secure = peer().secure;
    const Handlers& handlers = admission().handlers;
    const RequestKind kind = handlers.classify ? handlers.classify(request) : RequestKind();
    logged_.path = escape_target(request.path);
    logged_.frontend = kind.frontend;

    if (const auto denial = begin_request(logged_.client, kind)) return deny(request, *denial);
    read();

    const Reply reply(std::make_shared<ConnectionChannel>(
        std::static_pointer_cast<HttpConnection>(shared_from_this())));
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
