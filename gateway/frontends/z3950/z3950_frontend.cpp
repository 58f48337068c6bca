// Drives a Z39.50 session over a connection.
#include "gateway/frontends/z3950/z3950_frontend.hpp"

#include <utility>

#include "gateway/frontends/z3950/session.hpp"
#include "gateway/net/server/admission.hpp"
#include "gateway/net/server/connection.hpp"
#include "gateway/net/tcp.hpp"
#include "gateway/protocols/z3950/framing.hpp"

namespace latticegate::frontends {
namespace {

using protocols::z3950::PduBuffer;
using Reason = z3950::wire::CloseResponse::Reason;

constexpr net::RequestKind z3950_request{"z3950"};

/// Takes the next request only when the last response is written, and reads ahead only into an
/// empty buffer. So neither requests nor responses pile up, and a client that leaves is noticed.
class Z3950Connection : public net::ServerConnection {
public:
    Z3950Connection(std::shared_ptr<net::Admission> admission, net::Peer peer,
                    const std::function<search::Gateway()>& current,
                    const std::shared_ptr<z3950::HeldSearches>& held)
        : ServerConnection(std::move(admission), std::move(peer)),
          session_(std::make_shared<z3950::Z3950Session>(current, held, left())) {}

    void start(std::string_view first_bytes) {
        on_closing_.emplace(admission().closing(), [this, weak = weak_from_this()] {
            const auto self = weak.lock();
            if (!self) return;
            post([this, ticket = admission().hold()] {
                if (phase_ != Phase::answering && !is_closed()) shut_down();
            });
        });
        on_bytes(first_bytes);
    }

private:
    enum class Phase : std::uint8_t { idle, receiving, answering };

    void on_bytes(std::string_view bytes) override {
        if (buffer_.empty()) buffer_ = PduBuffer(admission().policy()->max_body_bytes);
        buffer_.feed(bytes);
        if (phase_ != Phase::answering) advance();
    }

    void advance() {
        std::optional<std::string> pdu;
        try {
            pdu = buffer_.next();
        } catch (const Error& error) {
            const bool too_large = error.detail() == PduBuffer::too_large;
            return give_up(Reason::protocol_error, error.what(),
                           too_large ? std::optional(net::Limit::size) : std::nullopt);
        }
        if (pdu) return dispatch(*pdu);
        // The limit covers a whole PDU, so that dripping it gains nothing.
        if (phase_ != Phase::receiving) start_waiting();
        read();
    }

    void start_waiting() {
        phase_ = buffer_.empty() ? Phase::idle : Phase::receiving;
        const auto policy = admission().policy();
        const auto limit = buffer_.empty() ? policy->idle_time : peer().slot->request_time(*policy);
        set_timer(limit, [this] {
            const std::string why = "no whole request came in time";
            if (phase_ == Phase::idle) return end(Reason::lack_of_activity, why);
            if (phase_ == Phase::receiving)
                give_up(Reason::lack_of_activity, why, net::Limit::time);
        });
    }

    void dispatch(std::string_view pdu) {
        const std::optional<net::Denial> denial = begin_request(peer().ip, z3950_request);
        if (denial && denial->limit == net::Limit::stopping)
            return give_up(Reason::shutdown, denial->message, denial->limit);
        phase_ = Phase::answering;
        cancel_timer();
        if (buffer_.empty()) read();
        net::LoggedRequest logged(peer().ip);
        std::optional<Error> error;
        if (denial) {
            logged.refused = denial->limit;
            error.emplace(denial->limit == net::Limit::tls ? Fault::diagnostic : Fault::congested,
                          denial->message);
        }
        const bool final = denial && denial->is_final();
        session_->take(
            pdu, error, [this, self = shared_from_this(), logged, final](z3950::Outcome outcome) {
                outcome.last |= final;
                record(logged, outcome);
                post([this, outcome = std::move(outcome)]() mutable { send(std::move(outcome)); });
            });
    }

    /// From any thread.
    void record(net::LoggedRequest logged, const z3950::Outcome& outcome) const {
        logged.frontend = z3950_request.frontend;
        logged.pdu = outcome.pdu;
        if (logged.pdu == "close") logged.refused.reset();
        admission().record(logged, outcome.diagnostic);
    }

    /// Ends the connection over a request that is not taken.
    void give_up(Reason reason, const std::string& why, std::optional<net::Limit> limit) {
        net::LoggedRequest logged(peer().ip);
        logged.refused = limit;
        record(std::move(logged), session_->close(reason, why));
        end(reason, why);
    }

    void shut_down() {
        delay_drain();
        end(Reason::shutdown, "the gateway is shutting down");
    }

    void end(Reason reason, const std::string& why) {
        phase_ = Phase::answering;
        send(session_->close(reason, why));
    }

    void send(z3950::Outcome outcome) {
        if (is_closed()) return;
        if (outcome.bytes.empty()) return written(outcome.last);
        write_in_time(std::move(outcome.bytes), [this, last = outcome.last] { written(last); });
    }

    void written(bool last) {
        if (!last && admission().closed()) return shut_down();
        end_request();
        last ? linger() : advance();
    }

    std::shared_ptr<z3950::Z3950Session> session_;
    PduBuffer buffer_{0};  // Made anew for each request, with the limit of the time.
    Phase phase_ = Phase::idle;
    std::optional<std::stop_callback<net::Job>> on_closing_;
};

}  // namespace

net::ProtocolHandler z3950_server(std::function<search::Gateway()> current) {
    return
        [current = std::move(current), held = std::make_shared<z3950::HeldSearches>(LruBounds())](
            const std::shared_ptr<net::Admission>& admission, const net::Peer& peer,
            std::string_view first_bytes) {
            std::make_shared<Z3950Connection>(admission, peer, current, held)->start(first_bytes);
        };
}

}  // namespace latticegate::frontends
