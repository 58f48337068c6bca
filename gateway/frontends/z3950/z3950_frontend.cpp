// Drives a Z39.50 session over a connection.
#include "gateway/frontends/z3950/z3950_frontend.hpp"

#include <utility>

#include "gateway/frontends/z3950/session.hpp"
#include "gateway/net/server/admission.hpp"
#include "gateway/net/tcp.hpp"
#include "gateway/protocols/z3950/framing.hpp"

namespace latticegate::frontends {
namespace {

using protocols::z3950::PduBuffer;
using Reason = z3950::wire::CloseResponse::Reason;

constexpr net::RequestKind z3950_request{"z3950"};
constexpr std::chrono::seconds linger_limit{2};

/// Takes the next request only when the last response is written, and reads ahead only into an
/// empty buffer. So neither requests nor responses pile up, and a client that leaves is noticed.
class Z3950Connection : public std::enable_shared_from_this<Z3950Connection> {
public:
    Z3950Connection(std::shared_ptr<net::Admission> admission, net::Peer peer,
                    const std::function<search::Gateway()>& current)
        : admission_(std::move(admission)),
          peer_(std::move(peer)),
          session_(std::make_shared<z3950::Z3950Session>(current, left_.get_token())) {}

    void start(std::string_view first_bytes) {
        on_closing_.emplace(admission_->closing(), [weak = weak_from_this()] {
            const auto self = weak.lock();
            if (!self) return;
            self->peer_.strand.post([self, ticket = self->admission_->hold()] {
                if (self->phase_ <= Phase::receiving) self->shut_down();
            });
        });
        take(first_bytes);
    }

private:
    enum class Phase : std::uint8_t { idle, receiving, answering, lingering, closed };

    void take(std::string_view bytes) {
        if (phase_ == Phase::lingering) return read();
        if (buffer_.empty()) buffer_ = PduBuffer(admission_->policy()->max_body_bytes);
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
        const auto policy = admission_->policy();
        const auto limit = buffer_.empty() ? policy->idle_time : peer_.slot->request_time(*policy);
        timer_ = peer_.strand.at(net::Clock::now() + limit, [self = shared_from_this()] {
            const std::string why = "no whole request came in time";
            if (self->phase_ == Phase::idle) return self->end(Reason::lack_of_activity, why);
            if (self->phase_ == Phase::receiving)
                self->give_up(Reason::lack_of_activity, why, net::Limit::time);
        });
    }

    void dispatch(std::string_view pdu) {
        auto [ticket, denial] = admission_->admit(peer_, peer_.ip, z3950_request);
        ticket_ = std::move(ticket);
        if (denial && denial->limit == net::Limit::stopping)
            return give_up(Reason::shutdown, denial->message, denial->limit);
        phase_ = Phase::answering;
        timer_ = {};
        if (buffer_.empty()) read();
        net::LoggedRequest logged(peer_.ip);
        std::optional<Error> error;
        if (denial) {
            logged.refused = denial->limit;
            error.emplace(denial->limit == net::Limit::tls ? Fault::diagnostic : Fault::congested,
                          denial->message);
        }
        const bool final = denial && denial->is_final();
        session_->take(pdu, error,
                       [self = shared_from_this(), logged, final](z3950::Outcome outcome) {
                           outcome.last |= final;
                           self->record(logged, outcome);
                           self->peer_.strand.post([self, outcome = std::move(outcome)]() mutable {
                               self->send(std::move(outcome));
                           });
                       });
    }

    /// From any thread.
    void record(net::LoggedRequest logged, const z3950::Outcome& outcome) const {
        logged.frontend = z3950_request.frontend;
        logged.pdu = outcome.pdu;
        if (logged.pdu == "close") logged.refused.reset();
        admission_->record(logged, outcome.diagnostic);
    }

    /// Ends the connection over a request that is not taken.
    void give_up(Reason reason, const std::string& why, std::optional<net::Limit> limit) {
        net::LoggedRequest logged(peer_.ip);
        logged.refused = limit;
        record(std::move(logged), session_->close(reason, why));
        end(reason, why);
    }

    void shut_down() {
        ticket_ = admission_->hold();
        end(Reason::shutdown, "the gateway is shutting down");
    }

    void end(Reason reason, const std::string& why) {
        phase_ = Phase::answering;
        send(session_->close(reason, why));
    }

    void send(z3950::Outcome outcome) {
        if (phase_ == Phase::closed) return;
        if (outcome.bytes.empty()) return written(outcome.last);
        close_after(admission_->policy()->request_time);
        peer_.stream->write(
            std::move(outcome.bytes),
            [self = shared_from_this(), last = outcome.last](const net::IoProblem& problem) {
                problem ? self->close() : self->written(last);
            });
    }

    void written(bool last) {
        if (!last && admission_->closed()) return shut_down();
        ticket_.reset();
        if (!last) return advance();
        // Closing with bytes unread would reset the connection, and could lose the response.
        phase_ = Phase::lingering;
        peer_.stream->finish();
        close_after(linger_limit);
        read();
    }

    void read() {
        if (std::exchange(reading_, true)) return;
        peer_.stream->read([self = shared_from_this()](const auto&, std::string_view bytes) {
            self->reading_ = false;
            bytes.empty() ? self->close() : self->take(bytes);
        });
    }

    void close_after(std::chrono::milliseconds limit) {
        timer_ = peer_.strand.at(net::Clock::now() + limit,
                                 [self = shared_from_this()] { self->close(); });
    }

    /// The ticket goes with the connection, so a drain waits until its search has been called off.
    void close() {
        phase_ = Phase::closed;
        timer_ = {};
        left_.request_stop();
        peer_.stream->close();
    }

    std::shared_ptr<net::Admission> admission_;
    net::Peer peer_;
    std::stop_source left_;
    std::shared_ptr<z3950::Z3950Session> session_;
    PduBuffer buffer_{0};  // Made anew for each request, with the limit of the time.
    Phase phase_ = Phase::idle;
    bool reading_ = false;
    net::Timer timer_;
    net::Admission::Ticket ticket_;
    std::optional<std::stop_callback<net::Job>> on_closing_;
};

}  // namespace

net::ProtocolHandler z3950_server(std::function<search::Gateway()> current) {
    return [current = std::move(current)](const std::shared_ptr<net::Admission>& admission,
                                          const net::Peer& peer, std::string_view first_bytes) {
        std::make_shared<Z3950Connection>(admission, peer, current)->start(first_bytes);
    };
}

}  // namespace latticegate::frontends
