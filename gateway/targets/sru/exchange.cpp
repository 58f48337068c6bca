#include "gateway/targets/sru/exchange.hpp"

#include <fmt/core.h>

#include <utility>

#include "gateway/net/etiquette.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql.hpp"
#include "gateway/protocols/sru/response_reader.hpp"

namespace latticegate::targets::sru {
namespace {

constexpr std::chrono::milliseconds pause_before_retry{100};

bool is_redirect(int status) {
    return (status >= 301 && status <= 303) || status == 307 || status == 308;
}

}  // namespace

Error http_error(int status) {
    const auto error = [status](Fault fault, std::string_view meaning) {
        return Error(fault, fmt::format("the server answered HTTP {}: {}", status, meaning));
    };
    if (status == 401 || status == 403) {
        return error(Fault::access_denied, "access is denied; check the user and password");
    }
    if (status == 429) return error(Fault::unavailable, "too many requests; try again later");
    if (status >= 500) return error(Fault::unavailable, "it is failing or unavailable");
    if (status == 405 || status == 414) {
        return error(Fault::bad_response, "it refuses the request; try the other method");
    }
    return error(Fault::bad_response, "that is no SRU response; check its address");
}

Error with_advice(const Error& diagnostic) {
    if (diagnostic.fault() != Fault::unsupported_version) return diagnostic;
    return {diagnostic.fault(), fmt::format("{}; set sru_version", diagnostic.what()),
            diagnostic.detail()};
}

net::HttpCall Exchange::call(const net::Pairs& parameters) const {
    std::string form = net::encode_form(parameters);
    net::HttpCall call{.deadline = deadline_,
                       .stop = stop_,
                       .anonymous = endpoint_.foreign,
                       .referrer = referrer_,
                       .standing = standing_};
    call.url = database_->sru.post ? endpoint_.url() : endpoint_.url(form);
    if (database_->sru.post) call.form = std::move(form);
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
        standing_.not_before = net::Clock::now() + pause_before_retry;
        return standing_.not_before < deadline_;
    }
    if (endpoint_.foreign && http_error(answer.status).fault() == Fault::access_denied) {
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

Listing::Listing(std::shared_ptr<const dbconf::Database> database, Endpoint endpoint,
                 const std::string& version, const Scan& scan)
    : database_(std::move(database)),
      exchange_(*database_, std::move(endpoint), scan.deadline, scan.stop) {
    const lattice::Term term{scan.whole_values ? lattice::Relation::whole : lattice::Relation::all,
                             scan.term};
    const std::string clause =
        protocols::to_cql(lattice::NativeQuery({scan.field, term}), version, true);
    try {
        parameters_ = {{"operation", "scan"},
                       {"version", version},
                       {"scanClause", protocols::encode_query(clause, database_->query_charset)},
                       {"responsePosition", std::to_string(scan.before + 1)},
                       {"maximumTerms", std::to_string(scan.count)}};
    } catch (const Error& error) {
        fail(error);
    }
}

void Listing::receive(const net::HttpAnswer& response) {
    try {
        if (exchange_.repeats(response)) return;
        auto [terms, diagnostics, damage] = protocols::sru::decode_scan_response(response.body);
        if (terms.empty() && !diagnostics.empty()) throw with_advice(diagnostics.front());
        if (response.status / 100 != 2) throw http_error(response.status);
        if (damage) throw Error(*damage);
        list_ = TermList{std::move(terms)};
    } catch (const Error& error) {
        fail(error);
    }
}

}  // namespace latticegate::targets::sru
