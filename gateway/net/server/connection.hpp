// What a connection to a client does whatever its protocol: read, write, wait, linger and close.
#pragma once

#include <memory>
#include <stop_token>

#include "gateway/net/server/admission.hpp"
#include "gateway/net/tcp.hpp"

namespace latticegate::net {

/// Belongs to its peer's strand. A pending read, write or timer keeps it alive, so their callbacks
/// may refer to it. None of them runs after close().
class ServerConnection : public std::enable_shared_from_this<ServerConnection> {
public:
    virtual ~ServerConnection() = default;

    /// Is stopped when the client leaves. Any thread may call it.
    [[nodiscard]] std::stop_token left() const { return left_.get_token(); }
    /// Runs a job on the strand, also after close(). Any thread may call it.
    void post(Job);

protected:
    ServerConnection(std::shared_ptr<Admission> admission, Peer peer)
        : admission_(std::move(admission)), peer_(std::move(peer)) {}

    [[nodiscard]] Admission& admission() const { return *admission_; }
    [[nodiscard]] const Peer& peer() const { return peer_; }
    [[nodiscard]] bool is_closed() const { return is_closed_; }

    /// Takes a place among the requests in flight, unless it is denied one.
    [[nodiscard]] std::optional<Denial> begin_request(const std::string& client, RequestKind);
    /// Makes a drain wait for what is written next, though no request asked for it.
    void delay_drain() { ticket_ = admission_->hold(); }
    [[nodiscard]] bool has_request() const { return ticket_ != nullptr; }
    void end_request() { ticket_.reset(); }
    /// Calls off the request in hand and frees its place. An answer may still be written.
    void abandon_request();

    /// Does nothing if a read is pending.
    void read();
    /// `written` may be unset. A failure closes the connection.
    void write(std::string bytes, Job written = {});
    /// The same, but a client that does not read it in time loses the connection.
    void write_in_time(std::string bytes, Job written);
    /// Ends the connection after its last response.
    void linger();
    void close();

    /// There is one timer, so each of these replaces it.
    void set_timer(Clock::duration, Job);
    void close_after(Clock::duration);
    void cancel_timer() { timer_ = {}; }

private:
    virtual void on_bytes(std::string_view) = 0;
    /// The client sends no more. `is_broken`: nor can it be written to.
    virtual void on_end(bool /*is_broken*/) { close(); }

    std::shared_ptr<Admission> admission_;
    Peer peer_;
    std::stop_source left_;
    Admission::Ticket ticket_;
    Timer timer_;
    bool is_reading_ = false, is_lingering_ = false, is_closed_ = false;
};

}  // namespace latticegate::net
