#include "gateway/harvest/repository.hpp"

#include <fmt/core.h>

#include "gateway/harvest/remote.hpp"
#include "gateway/net/client/redirect_policy.hpp"
#include "gateway/net/wait_for.hpp"

namespace latticegate::harvest {
namespace {

/// A longer pause is left to the next harvest, so that it holds up no other source.
constexpr std::chrono::seconds longest_pause{600};
constexpr int most_pauses = 10;  // In a row.
constexpr int most_pages_of_sets = 50;

targets::http::HttpAddress endpoint_of(const dbconf::Database& database) {
    return targets::http::HttpAddress::of(database, {"verb", "identifier", "metadataPrefix", "set",
                                                     "from", "until", "resumptionToken"});
}

}  // namespace

Repository::Repository(Copy& copy)
    : copy_(copy),
      endpoint_(endpoint_of(copy.database())),
      client_(targets::http::make_client(context_of(copy))) {}

void Repository::wait(std::chrono::seconds pause, int waits) {
    if (pause > longest_pause || waits > most_pauses) {
        copy_.ask_for_pause(pause);
        throw Error(Fault::suspended,
                    fmt::format("the server is busy and asks for a pause; harvest again in {} s",
                                std::max<std::int64_t>(pause.count(), 1)));
    }
    copy_.note(fmt::format("waiting {} s, as the server asks", pause.count()));
    copy_.wait(pause);
}

net::HttpAnswer Repository::send(const net::Pairs& parameters) {
    using Result = std::pair<std::optional<Error>, net::HttpAnswer>;
    for (int waits = 1;; ++waits) {
        targets::http::Exchange exchange(copy_.database(), endpoint_, deadline_of(copy_),
                                         copy_.task().stop);
        std::optional<std::chrono::seconds> pause;
        while (!pause) {
            Result result = net::wait_for<Result>([&](auto done) {
                client_.send(exchange.call(parameters),
                             [done](std::optional<Error> failure, net::HttpAnswer answer) {
                                 done({std::move(failure), std::move(answer)});
                             });
            });
            if (result.first) throw Error(*result.first);
            pause = net::retry_after(result.second);
            if (!pause && !exchange.repeats(result.second)) return std::move(result.second);
        }
        wait(*pause, waits);
    }
}

oai::Response Repository::ask_once(const std::string& verb, net::Pairs arguments) {
    arguments.insert(arguments.begin(), {"verb", verb});
    const net::HttpAnswer answer = send(arguments);
    const bool is_success = answer.status / 100 == 2;
    // Some repositories give their errors an HTTP status too.
    if (!is_success && answer.body.find("<error") == std::string::npos)
        throw targets::http::status_error(answer.status, "OAI-PMH");
    oai::Response response = oai::decode_response(answer.body);
    has_answered_ = true;
    if (!response.errors.empty() || (is_success && response.verb == verb)) return response;
    throw Error(Fault::bad_response, fmt::format("the answer to {} has no <{}>", verb, verb));
}

oai::Response Repository::ask(const std::string& verb, const net::Pairs& arguments, Need need) {
    for (int failures = 1;; ++failures) {
        try {
            return ask_once(verb, arguments);
        } catch (const Error& error) {
            const bool is_last = failures > std::min(copy_.settings().retries, 1);
            if (need == Need::optional && error.fault() == Fault::bad_response && is_last)
                return {};
            copy_.back_off(error, failures, has_answered_ || error.fault() == Fault::unavailable);
        }
    }
}

std::optional<std::vector<std::string>> Repository::sets() {
    std::vector<std::string> names;
    net::Pairs arguments;
    for (int page = 0; page < most_pages_of_sets; ++page) {
        const oai::Response response = ask("ListSets", arguments, Need::optional);
        if (response.only_says("noSetHierarchy")) return names;
        if (response.verb.empty()) break;
        names.insert(names.end(), response.sets.begin(), response.sets.end());
        if (response.resumption.token.empty()) return names;
        arguments = {{"resumptionToken", response.resumption.token}};
    }
    return std::nullopt;
}

}  // namespace latticegate::harvest
