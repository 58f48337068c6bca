#include "gateway/targets/z3950/association.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "gateway/net/tcp.hpp"

namespace latticegate::targets::z3950 {

namespace {

using net::Step;

constexpr std::size_t preferred_pdu_bytes = 8U << 20U;

}  // namespace

Association::Association(std::shared_ptr<const dbconf::Database> database)
    : database_(std::move(database)), input_(database_->max_response_bytes) {}

Step Association::begin(std::any memory) {
    input_ = pdu::PduBuffer(database_->max_response_bytes);
    initialised_ = memory.has_value();
    memory_ = initialised_ ? std::any_cast<Memory>(std::move(memory)) : Memory();
    if (initialised_) return proceed(true);
    // Not every server heeds the preference exactly, so it stays well below the limit.
    pdu::InitRequest request{database_->user, database_->password, database_->z3950.group,
                             std::min(preferred_pdu_bytes, database_->max_response_bytes / 2)};
    if (database_->z3950.negotiate_charset) request.charset = database_->query_charset;
    return {Step::Then::listen, pdu::encode(request)};
}

Step Association::receive(std::string_view bytes) {
    input_.feed(bytes);
    std::optional<pdu::Response> response = next_response();
    if (!response) return {};
    Step step = on(std::move(*response));
    if (input_.empty()) return step;

    // Only a Close may follow a response unasked.
    if (step.then == Step::Then::keep) step.then = Step::Then::hang_up;
    if (step.then != Step::Then::listen) return step;
    response = next_response();
    if (!response) return step;
    if (std::holds_alternative<pdu::Close>(*response)) return on(std::move(*response));
    throw Error(Fault::bad_response, server() + " answered one request twice");
}

Step Association::lose(const Error& error, bool /*in_order*/) {
    if (!initialised_ && database_->z3950.negotiate_charset) {
        const std::string advice = "; it may not bear negotiate_charset";
        return start_over({error.fault(), error.what() + advice}, {});
    }
    return start_over(error, {});
}

Step Association::on(pdu::Response response) {
    if (const auto* close = std::get_if<pdu::Close>(&response)) {
        const Error error(close->denied ? Fault::access_denied : Fault::unavailable,
                          fmt::format("{} ended the session ({})", server(), close->reason));
        return start_over(error, pdu::encode(pdu::CloseRequest{}));
    }
    const auto* init = std::get_if<pdu::InitResponse>(&response);
    if (initialised_ == (init != nullptr)) throw unasked();
    return init != nullptr ? on_init(*init) : answer(std::move(response));
}

Step Association::on_init(const pdu::InitResponse& response) {
    if (response.accepted) {
        initialised_ = true;
        memory_.scans = response.scans;
        memory_.sorts = response.sorts;
        return proceed(false);
    }
    std::string message = server() + " refused the session";
    if (!response.diagnostics.empty()) {
        message += fmt::format(" ({})", to_error(response.diagnostics).what());
    }
    message += database_->user.empty() ? "; it may need a user and password"
                                       : "; check the user and password";
    throw Error(Fault::access_denied, message);
}

Step Association::keep(std::optional<Error> refusal) {
    refusal_ = std::move(refusal);
    return {Step::Then::keep, {}, memory_};
}

Step Association::start_over(const Error& error, std::string last_words) {
    if (!initialised_ || std::exchange(started_over_, true)) {
        refusal_ = error;
        return {Step::Then::hang_up, std::move(last_words)};
    }
    return {Step::Then::reconnect, std::move(last_words)};
}

std::optional<pdu::Response> Association::next_response() {
    try {
        const std::optional<std::string> bytes = input_.next();
        if (!bytes) return std::nullopt;
        return pdu::decode_response(*bytes);
    } catch (const Error& error) {
        throw Error(error.fault(),
                    fmt::format("cannot read the answer of {}: {}", server(), error.what()));
    }
}

Error Association::unasked() const {
    return {Fault::bad_response, server() + " answered a request that was not made"};
}

std::string Association::server() const {
    return net::host_and_port(database_->z3950.address.host, database_->z3950.address.port);
}

}  // namespace latticegate::targets::z3950
