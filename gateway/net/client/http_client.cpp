#include "gateway/net/client/http_client.hpp"

#include "base/base64.hpp"
#include "base/percent.hpp"
#include "gateway/net/client/redirect_policy.hpp"
#include "gateway/net/client/url.hpp"
#include "gateway/net/http_parser.hpp"
#include "gateway/net/tls.hpp"

namespace latticegate::net {

namespace {

constexpr std::size_t max_header_bytes = 64U << 10U;

std::string request_bytes(const Url& url, const HttpCall& call, const HttpClientOptions& options) {
    std::string out = (call.form ? "POST " : "GET ") + url.target +
                      " HTTP/1.1\r\nHost: " + url.authority +
                      "\r\nUser-Agent: latticegate\r\nAccept: " + call.accept +
                      "\r\nAccept-Encoding: identity\r\n";
    if (!options.user.empty() && !call.anonymous) {
        out += "Authorization: Basic " + to_base64(options.user + ":" + options.password) + "\r\n";
    }
    if (!call.form) return out + "\r\n";
    return out + "Content-Type: application/x-www-form-urlencoded\r\nContent-Length: " +
           std::to_string(call.form->size()) + "\r\n\r\n" + *call.form;
}

/// One request and its response.
class HttpDialogue final : public Dialogue {
public:
    HttpDialogue(std::string server, std::string request, std::size_t max_bytes,
                 HttpClient::Done done)
        : server_(std::move(server)),
          request_(std::move(request)),
          parser_(HttpParser::Of::responses, max_header_bytes, max_bytes),
          done_(std::move(done)) {}

    void meet(const std::string& ip) override { peer_ = ip; }

    Step begin(std::any memory) override {
        may_be_stale_ = memory.has_value();
        return {Step::Then::listen, request_};
    }

    Step receive(std::string_view bytes) override {
        may_be_stale_ = false;
        parser_.feed(bytes);
        std::optional<HttpMessage> message = next_final_message();
        if (!message) return {};
        const bool reusable = message->keep_alive && parser_.empty();
        return accept(std::move(*message), reusable ? Step::Then::keep : Step::Then::hang_up);
    }

    Step lose(const Error& error, bool in_order) override {
        if (may_be_stale_) return {Step::Then::reconnect};
        std::optional<HttpMessage> message = in_order ? parser_.end() : std::nullopt;
        if (!message && parser_.empty()) throw error;
        if (!message)
            throw Error(Fault::bad_response, "the answer of " + server_ + " was cut short");
        return accept(std::move(*message), Step::Then::hang_up);
    }

    void finish(std::optional<Error> failure) override {
        done_(std::move(failure), {std::move(response_), peer_});
    }

private:
    struct Used {};

    std::optional<HttpMessage> next_final_message() {
        try {
            std::optional<HttpMessage> message = parser_.next();
            while (message && message->status / 100 == 1) message = parser_.next();
            return message;
        } catch (const BadMessage& bad) {
            throw Error(Fault::bad_response,
                        "cannot read the answer of " + server_ + ": " + bad.what());
        }
    }

    Step accept(HttpMessage message, Step::Then then) {
        response_ = {message.status, std::move(message.headers), std::move(message.body)};
        return {then, {}, Used{}, retry_after(response_).value_or(std::chrono::seconds(0))};
    }

    std::string server_, request_, peer_;
    HttpParser parser_;
    HttpClient::Done done_;
    HttpResponse response_{.status = 0};
    bool may_be_stale_ = false;
};

}  // namespace

struct HttpClient::State {
    State(Runtime& owner, HttpClientOptions chosen)
        : runtime(owner),
          options(std::move(chosen)),
          trust(Trust::from(options.ca_file)),
          pool(owner, {.connections = options.connections,
                       .pacer = options.pacer,
                       .pause = options.pause}) {}

    Runtime& runtime;
    HttpClientOptions options;
    std::shared_ptr<Trust> trust;
    Pool pool;
};

HttpClient::HttpClient(Runtime& runtime, HttpClientOptions options)
    : state_(std::make_shared<State>(runtime, std::move(options))) {}

void HttpClient::send(HttpCall call, Done done) const {
    const std::optional<Url> url = parse_url(call.url);
    if (!url) {
        const std::string shown = escape_target(call.url.substr(0, call.url.find('?')));
        return state_->runtime.post([shown, done = std::move(done)] {
            done(Error(Fault::unreachable, '"' + shown + "\" is not an http or https address"),
                 {{.status = 0}});
        });
    }
    const HttpClientOptions& options = state_->options;
    const Endpoint endpoint{url->host, url->port, url->secure ? state_->trust : nullptr,
                            call.referrer};
    state_->pool.hold(
        std::make_shared<HttpDialogue>(to_string(endpoint), request_bytes(*url, call, options),
                                       options.max_response_bytes, std::move(done)),
        endpoint, call.deadline, std::move(call.stop), call.position);
}

}  // namespace latticegate::net
