// Drives a Z39.50 session over a connection.
#include "gateway/frontends/z3950/z3950_frontend.hpp"

#include <utility>

#include "gateway/frontends/z3950/session.hpp"
#include "gateway/net/service.hpp"
#include "gateway/net/tcp.hpp"
#include "gateway/protocols/z3950/framing.hpp"

namespace latticegate::frontends {
namespace {

using Reason = z3950::wire::CloseResponse::Reason;

constexpr std::size_t max_pdu_bytes = std::size_t{1} << 20U;
constexpr std::chrono::seconds between_requests{300};
constexpr std::chrono::seconds linger_limit{2};

/// Takes the next request only when the last response is written, and reads ahead only into an
/// empty buffer. So neither requests nor responses pile up, and a client that leaves is noticed.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(std::shared_ptr<net::Service> service, net::Peer peer,
               const std::function<search::Gateway()>& current)
        : service_(std::move(service)),
          peer_(std::move(peer)),
          session_(std::make_shared<z3950::Session>(current, left_.get_token())) {}

    void take(std::string_view bytes) {
        if (phase_ == Phase::lingering) return read();
        buffer_.feed(bytes);
        if (phase_ != Phase::answering) advance();
    }

private:
    enum class Phase : std::uint8_t { idle, receiving, answering, lingering, closed };

    void advance() {
        std::optional<std::string> pdu;
        try {
            pdu = buffer_.next();
        } catch (const Error& error) {
            return end(Reason::protocol_error, error.what());
        }
        if (pdu) return dispatch(*pdu);
        // The limit covers a whole PDU, so that dripping it gains nothing.
        if (phase_ != Phase::receiving) {
            phase_ = buffer_.empty() ? Phase::idle : Phase::receiving;
            const auto limit = buffer_.empty() ? between_requests : service_->options.idle_timeout;
            timer_ = peer_.strand.at(net::Clock::now() + limit, [self = shared_from_this()] {
                // A timer that is already due cannot be cancelled.
                if (self->phase_ > Phase::receiving) return;
                self->end(Reason::lack_of_activity, "no whole request came in time");
            });
        }
        read();
    }

    void dispatch(std::string_view pdu) {
        ticket_ = service_->admit();
        if (!ticket_) return end(Reason::shutdown, "the gateway is shutting down");
        phase_ = Phase::answering;
        timer_ = {};
        if (buffer_.empty()) read();
        session_->take(pdu, [self = shared_from_this()](z3950::Outcome outcome) {
            self->peer_.strand.post(
                [self, outcome = std::move(outcome)]() mutable { self->send(std::move(outcome)); });
        });
    }

    void end(Reason reason, const std::string& why) {
        phase_ = Phase::answering;
        send(session_->close(reason, why));
    }

    void send(z3950::Outcome outcome) {
        if (phase_ == Phase::closed) return;
        if (outcome.bytes.empty()) return written(outcome.last);
        close_after(service_->options.idle_timeout);
        peer_.stream->write(
            std::move(outcome.bytes),
            [self = shared_from_this(), last = outcome.last](const net::Problem& problem) {
                problem ? self->close() : self->written(last);
            });
    }

    void written(bool last) {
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

    void close_after(std::chrono::seconds limit) {
        timer_ = peer_.strand.at(net::Clock::now() + limit,
                                 [self = shared_from_this()] { self->close(); });
    }

    void close() {
        phase_ = Phase::closed;
        timer_ = {};
        ticket_.reset();
        left_.request_stop();
        peer_.stream->close();
    }

    std::shared_ptr<net::Service> service_;
    net::Peer peer_;
    std::stop_source left_;
    std::shared_ptr<z3950::Session> session_;
    protocols::z3950::PduBuffer buffer_{max_pdu_bytes};
    Phase phase_ = Phase::idle;
    bool reading_ = false;
    net::Timer timer_;
    net::Service::Ticket ticket_;
};

}  // namespace

net::ProtocolHandler z3950_server(std::function<search::Gateway()> current) {
    return [current = std::move(current)](const std::shared_ptr<net::Service>& service,
                                          const net::Peer& peer, std::string_view first_bytes) {
        std::make_shared<Connection>(service, peer, current)->take(first_bytes);
    };
}

}  // namespace latticegate::frontends
