#include "gateway/targets/z3950/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gateway/net/tcp.hpp"

namespace latticegate::targets::z3950 {

namespace {

using net::Step;

constexpr std::size_t preferred_pdu_bytes = 8U << 20U;
constexpr std::size_t max_pdu_bytes = 32U << 20U;  // Not every server heeds the preference.

}  // namespace

Session::Session(std::shared_ptr<const dbconf::Database> database, converters::Reader reader,
                 const Fetch& fetch, std::function<void(Batch)> done)
    : database_(std::move(database)),
      reader_(std::move(reader)),
      query_(fetch.query),
      rpn_(pdu::encode_terms(pdu::to_rpn(query_, database_->bare_words), database_->query_charset)),
      offset_(fetch.offset),
      done_(std::move(done)),
      retrieval_(fetch.offset, fetch.count, database_->chunk,
                 pdu::record_formats(database_->syntaxes, database_->z3950.element_set)),
      input_(max_pdu_bytes) {}

bool Session::prefers(const std::any& memory) const {
    const auto* known = std::any_cast<Memory>(&memory);
    return known != nullptr && known->query == query_;
}

Step Session::begin(std::any memory) {
    input_ = pdu::PduBuffer(max_pdu_bytes);
    if (!memory.has_value()) return init();
    memory_ = std::any_cast<Memory>(std::move(memory));
    retrieval_.prefer_format(memory_.format);
    if (offset_ == 0 || memory_.query != query_) return search();
    retrieval_.set_hits(memory_.hits);
    return present_or_end();
}

Step Session::receive(std::string_view bytes) {
    input_.feed(bytes);
    std::optional<pdu::Response> response = next_response();
    if (!response) return {};
    Step step = std::visit([this](auto& value) { return on(std::move(value)); }, *response);
    if (input_.empty()) return step;

    // Only a Close may follow a response unasked.
    if (step.then == Step::Then::keep) step.then = Step::Then::hang_up;
    if (step.then != Step::Then::listen) return step;
    response = next_response();
    if (!response) return step;
    if (const auto* close = std::get_if<pdu::Close>(&*response)) return on(*close);
    throw Error(Fault::bad_response, server() + " answered one request twice");
}

Step Session::lose(const Error& error, bool /*in_order*/) {
    // Some servers die on a large Present.
    if (awaiting_ == Awaiting::present) retrieval_.ask_for_less();
    if (awaiting_ == Awaiting::init && database_->z3950.negotiate_charset) {
        const std::string advice = "; it may not bear negotiate_charset";
        return start_over({error.fault(), error.what() + advice}, {});
    }
    return start_over(error, {});
}

Step Session::on(const pdu::InitResponse& response) {
    expect(Awaiting::init);
    if (response.accepted) return search();
    std::string message = server() + " refused the session";
    if (!response.diagnostics.empty()) {
        message += fmt::format(" ({})", to_error(response.diagnostics).what());
    }
    message += database_->user.empty() ? "; it may need a user and password"
                                       : "; check the user and password";
    throw Error(Fault::access_denied, message);
}

Step Session::on(pdu::SearchResponse response) {
    expect(Awaiting::search);
    if (found_nothing(response)) {
        retrieval_.set_hits(0);
        return end(std::nullopt);
    }
    const std::vector<pdu::Diagnostic>& diagnostics = response.records.diagnostics;
    const bool changed_format = retrieval_.change_format(diagnostics);
    const bool usable = response.hits > 0 ? response.succeeded || response.partial
                                          : response.succeeded && diagnostics.empty();
    if (!usable) {
        if (changed_format) return search();
        if (!diagnostics.empty()) return end(to_error(diagnostics));
        return end(Error(Fault::diagnostic, server() + " refused the search, and gave no reason"));
    }
    // Any other diagnostic is about the piggybacked records, and a Present will meet it again.
    const bool piggybacked = piggyback() > 0;
    partial_ = response.partial;
    memory_.query = query_;
    memory_.hits = response.hits;
    retrieval_.set_hits(response.hits);
    if (piggybacked) retrieval_.take(std::move(response.records.entries));
    return present_or_end();
}

Step Session::on(pdu::PresentResponse response) {
    expect(Awaiting::present);
    if (!response.records.entries.empty()) {
        retrieval_.take(std::move(response.records.entries));
        return present_or_end();
    }
    if (!response.records.diagnostics.empty()) {
        const Error error = to_error(response.records.diagnostics);
        if (error.fault() == Fault::result_set_lost) {
            return start_over(error, pdu::encode(pdu::CloseRequest{}));
        }
    }
    if (std::optional<Error> failure = retrieval_.recover(response)) return end(std::move(failure));
    return present_or_end();
}

Step Session::on(const pdu::Close& close) {
    const Error error(close.denied ? Fault::access_denied : Fault::unavailable,
                      fmt::format("{} ended the session ({})", server(), close.reason));
    return start_over(error, pdu::encode(pdu::CloseRequest{}));
}

Step Session::init() {
    memory_ = {};
    awaiting_ = Awaiting::init;
    pdu::InitRequest request{database_->user, database_->password, database_->z3950.group,
                             preferred_pdu_bytes};
    if (database_->z3950.negotiate_charset) request.charset = database_->query_charset;
    return {Step::Then::listen, pdu::encode(request)};
}

std::size_t Session::piggyback() const {
    const pdu::PresentRequest wanted = retrieval_.next();
    return database_->z3950.piggyback && wanted.start == 1 ? wanted.count : 0;
}

bool Session::found_nothing(const pdu::SearchResponse& response) const {
    const std::vector<pdu::Diagnostic>& all = response.records.diagnostics;
    return response.hits == 0 && !all.empty() &&
           std::all_of(all.begin(), all.end(), [this](const pdu::Diagnostic& one) {
               return means_no_hits(*database_, one.code, to_error({one}).what());
           });
}

Step Session::search() {
    awaiting_ = Awaiting::search;
    memory_.query.reset();
    return {Step::Then::listen,
            pdu::encode(pdu::SearchRequest{database_->z3950.database, rpn_, piggyback(),
                                           retrieval_.next().format})};
}

Step Session::present_or_end() {
    const pdu::PresentRequest wanted = retrieval_.next();
    if (wanted.count == 0) return end(retrieval_.format_failure());
    awaiting_ = Awaiting::present;
    return {Step::Then::listen, pdu::encode(wanted)};
}

Step Session::end(std::optional<Error> refusal) {
    refusal_ = std::move(refusal);
    if (!refusal_) memory_.format = retrieval_.format();
    return {Step::Then::keep, {}, memory_};
}

Step Session::start_over(const Error& error, std::string last_words) {
    if (awaiting_ == Awaiting::init || std::exchange(started_over_, true)) {
        refusal_ = error;
        return {Step::Then::hang_up, std::move(last_words)};
    }
    return {Step::Then::reconnect, std::move(last_words)};
}

std::optional<pdu::Response> Session::next_response() {
    try {
        const std::optional<std::string> bytes = input_.next();
        if (!bytes) return std::nullopt;
        return pdu::decode_response(*bytes);
    } catch (const Error& error) {
        throw Error(error.fault(),
                    fmt::format("cannot read the answer of {}: {}", server(), error.what()));
    }
}

void Session::expect(Awaiting kind) const {
    if (kind == awaiting_) return;
    throw Error(Fault::bad_response, server() + " answered a request that was not made");
}

void Session::finish(std::optional<Error> failure) {
    Batch batch = read_records();
    batch.hits = retrieval_.hits();
    batch.failure = failure ? failure : refusal_;
    if (partial_) batch.warnings.emplace_back("the server found only part of the matches");
    if (retrieval_.ended_early()) {
        batch.warnings.push_back(fmt::format("the server counted {} records, but has no record {}",
                                             *batch.hits, offset_ + batch.advanced + 1));
    }
    done_(std::move(batch));
}

Batch Session::read_records() const {
    Batch batch;
    batch.records.reserve(retrieval_.entries().size());
    const auto warn = [&](const std::exception& why) {
        batch.warnings.push_back(
            fmt::format("record {} was left out: {}", offset_ + batch.advanced, why.what()));
    };
    for (const pdu::Entry& entry : retrieval_.entries()) {
        ++batch.advanced;
        if (const auto* diagnostic = std::get_if<pdu::Diagnostic>(&entry)) {
            warn(to_error({*diagnostic}));
            continue;
        }
        try {
            const auto* opac = std::get_if<pdu::OpacRecord>(&entry);
            std::vector<std::string> repairs;
            batch.records.push_back(
                opac != nullptr ? reader_.read(to_xml(*opac, database_->reading.charset, repairs))
                                : reader_.read(std::get<std::string>(entry)));
            // Without a position, the same repair of many records is told once.
            for (const std::string& repair : repairs) {
                batch.warnings.push_back("OPAC records: " + repair);
            }
        } catch (const std::exception& error) {
            warn(error);
        }
    }
    return batch;
}

std::string Session::server() const {
    return net::host_and_port(database_->z3950.address.host, database_->z3950.address.port);
}

}  // namespace latticegate::targets::z3950
