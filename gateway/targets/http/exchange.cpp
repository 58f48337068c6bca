#include "gateway/targets/http/exchange.hpp"

#include <utility>

#include <fmt/core.h>

#include "gateway/net/client/redirect_policy.hpp"

namespace latticegate::targets::http {
namespace {

constexpr std::chrono::milliseconds pause_before_retry{100};

bool is_denial(int status) { return status == 401 || status == 403; }

bool is_redirect(int status) {
    return (status >= 301 && status <= 303) || status == 307 || status == 308;
}

}  // namespace

Error status_error(int status, std::string_view protocol) {
    const auto error = [status](Fault fault, std::string_view meaning) {
        return Error(fault, fmt::format("the server answered HTTP {}: {}", status, meaning));
    };
    if (is_denial(status)) {
        return error(Fault::access_denied, "access is denied; check the user and password");
    }
    if (status == 429) return error(Fault::unavailable, "too many requests; try again later");
    if (status >= 500) return error(Fault::unavailable, "it is failing or unavailable");
    if (status == 405 || status == 414) {
        return error(Fault::bad_response, "it refuses the request; try the other method");
    }
    return error(Fault::bad_response,
                 fmt::format("that is no {} response; check its address", protocol));
}

net::HttpCall Exchange::call(const net::Pairs& parameters) const {
    std::string form = net::encode_form(parameters);
    net::HttpCall call{.deadline = deadline_,
                       .stop = stop_,
                       .anonymous = endpoint_.foreign,
                       .referrer = referrer_,
                       .position = position_,
                       .accept = accept_};
    call.url = database_->http.post ? endpoint_.url() : endpoint_.url(form);
    if (database_->http.post) call.form = std::move(form);
    return call;
}

bool Exchange::repeats(const net::HttpAnswer& answer) {
    const std::string_view location = net::header(answer.headers, "Location");
    if (is_redirect(answer.status) && !location.empty()) {
        follow(location, answer.peer);
        return true;
    }
    if (const auto wait = net::retry_after(answer)) {
        check_wait(answer.status, *wait);
        return true;  // The client does the waiting, as it holds for every search.
    }
    if (answer.status >= 502 && answer.status <= 504 && !std::exchange(retried_, true)) {
        position_.not_before = net::Clock::now() + pause_before_retry;
        return position_.not_before < deadline_;
    }
    if (endpoint_.foreign && is_denial(answer.status)) {
        throw Error(Fault::access_denied,
                    fmt::format("the server redirects to {}, which denies access and is sent no "
                                "credentials; if you trust it, make it the database's url",
                                endpoint_.base));
    }
    if (answer.status / 100 == 2) {
        redirects_ = waits_ = 0;
        retried_ = false;
    }
    return false;
}

void Exchange::follow(std::string_view location, const std::string& peer) {
    endpoint_ = endpoint_.redirected(location, *database_);
    referrer_ = peer;
    if (++redirects_ <= max_redirects) return;
    throw Error(Fault::bad_response,
                fmt::format("the server redirects more than {} times, lastly to {}", max_redirects,
                            endpoint_.base));
}

void Exchange::check_wait(int status, std::chrono::seconds wait) {
    if (++waits_ <= max_waits && net::Clock::now() + wait < deadline_) return;
    throw Error(Fault::unavailable,
                fmt::format("the server answered HTTP {} and asks for a pause; try again in {} s",
                            status, std::max<std::int64_t>(wait.count(), 1)));
}

net::HttpClient make_client(const Context& context) {
    const dbconf::Database& database = *context.database;
    return {context.runtime,
            {.connections = database.connections,
             .max_response_bytes = database.max_response_bytes,
             .ca_file = database.http.ca_file,
             .user = database.user,
             .password = database.password,
             .pacer = context.pacer,
             .pause = context.pause}};
}

void ask(const net::HttpClient& client, Exchange exchange, net::Pairs parameters,
         net::HttpClient::Done done) {
    net::HttpCall call = exchange.call(parameters);
    client.send(std::move(call), [client, exchange = std::move(exchange),
                                  parameters = std::move(parameters), done = std::move(done)](
                                     std::optional<Error> failure, net::HttpAnswer answer) mutable {
        try {
            if (!failure && exchange.repeats(answer))
                return ask(client, std::move(exchange), std::move(parameters), std::move(done));
        } catch (const Error& error) {
            failure = error;
        }
        done(std::move(failure), std::move(answer));
    });
}

}  // namespace latticegate::targets::http
