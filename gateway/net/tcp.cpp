#include "gateway/net/tcp.hpp"

#include <deque>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/log.hpp"
#include "gateway/net/asio_state.hpp"

namespace latticegate::net {

namespace {

using asio::ip::tcp;
using boost::system::error_code;
using Socket = asio::basic_stream_socket<tcp, Executor>;

constexpr std::size_t read_bytes = 256U << 10U;
constexpr std::chrono::milliseconds pause_after_accept_error{100};

IoProblem problem_of(const error_code& error) {
    if (!error) return std::nullopt;
    return ascii_lower(error.message());
}

class TcpStream final : public Stream, public std::enable_shared_from_this<TcpStream> {
public:
    explicit TcpStream(Socket socket) : socket_(std::move(socket)) {}

    void connect(const std::string& ip, std::uint16_t port, Done done) {
        auto connected = [self = shared_from_this(), done = std::move(done)](error_code error) {
            if (!self->closed_) done(problem_of(error ? error : self->configure()));
        };
        error_code bad;
        const asio::ip::address address = asio::ip::make_address(ip, bad);
        if (bad) return asio::post(socket_.get_executor(), [connected, bad] { connected(bad); });
        socket_.async_connect({address, port}, std::move(connected));
    }

    error_code configure() {
        error_code error;
        error = socket_.set_option(tcp::no_delay(true), error);
        return error ? error : socket_.non_blocking(true, error);
    }

    void read(Received received) override {
        socket_.async_wait(Socket::wait_read, [self = shared_from_this(),
                                               next = std::move(received)](error_code e) mutable {
            if (!self->closed_) self->take(e, std::move(next));
        });
    }

    void write(std::string bytes, Done done) override {
        std::shared_ptr<Outbox> outbox = outbox_.lock();
        if (!outbox) outbox_ = outbox = std::make_shared<Outbox>();
        outbox->push_back({std::move(bytes), 0, std::move(done)});
        if (outbox->size() == 1) send(outbox);
    }

    void finish() override {
        error_code ignored;
        ignored = socket_.shutdown(Socket::shutdown_send, ignored);
    }

    void close() override {
        closed_ = true;
        error_code ignored;
        ignored = socket_.close(ignored);
    }

private:
    struct Message {
        std::string bytes;
        std::size_t sent = 0;
        Done done;
    };
    using Outbox = std::deque<Message>;

    void take(error_code error, Received received) {
        thread_local std::vector<char> buffer(read_bytes);
        const std::size_t size = error ? 0 : socket_.read_some(asio::buffer(buffer), error);
        if (error == asio::error::would_block) return read(std::move(received));
        if (error == asio::error::eof) error.clear();
        received(problem_of(error), {buffer.data(), size});
    }

    void send(const std::shared_ptr<Outbox>& outbox) {
        const Message& first = outbox->front();
        socket_.async_write_some(
            asio::buffer(first.bytes) + first.sent,
            [self = shared_from_this(), outbox](error_code error, std::size_t size) {
                if (!self->closed_) self->sent(outbox, error, size);
            });
    }

    void sent(const std::shared_ptr<Outbox>& outbox, error_code error, std::size_t size) {
        Message& first = outbox->front();
        first.sent += size;
        if (!error && first.sent < first.bytes.size()) return send(outbox);
        const Done done = std::move(first.done);
        outbox->pop_front();
        if (!outbox->empty()) send(outbox);
        if (done) done(problem_of(error));
    }

    Socket socket_;
    std::weak_ptr<Outbox> outbox_;  // The write in progress owns it.
    bool closed_ = false;
};

class TcpListener final : public Listener, public std::enable_shared_from_this<TcpListener> {
public:
    TcpListener(Runtime& runtime, const tcp::endpoint& endpoint,
                std::function<void(const Peer&)> accepted)
        : runtime_(runtime),
          strand_(runtime.make_strand()),
          acceptor_(strand_.state().executor, endpoint),
          port_(acceptor_.local_endpoint().port()),
          accepted_(std::move(accepted)) {}

    void start() {
        strand_.post([self = shared_from_this()] { self->accept(); });
    }

    [[nodiscard]] std::uint16_t port() const override { return port_; }

    void close(Job closed) override {
        strand_.post([self = shared_from_this(), closed = std::move(closed)] {
            error_code ignored;
            ignored = self->acceptor_.close(ignored);
            closed();
        });
    }

private:
    void accept() {
        if (!acceptor_.is_open()) return;
        const Strand strand = runtime_.make_strand();
        acceptor_.async_accept(
            strand.state().executor, remote_,
            [self = shared_from_this(), strand](error_code error, Socket socket) {
                if (error) return self->recover(error);
                self->hand_over(strand, std::move(socket));
                self->accept();
            });
    }

    void hand_over(const Strand& strand, Socket socket) {
        failing_ = false;
        auto stream = std::make_shared<TcpStream>(std::move(socket));
        if (stream->configure()) return;  // The client has gone already.
        strand.post([self = shared_from_this(),
                     peer = Peer{strand, stream, remote_.address().to_string()}] {
            self->accepted_(peer);
        });
    }

    void recover(error_code error) {
        if (!acceptor_.is_open()) return;
        if (!failing_) log_error("cannot accept connections for now: " + *problem_of(error));
        failing_ = true;
        pause_ = strand_.at(Clock::now() + pause_after_accept_error,
                            [self = shared_from_this()] { self->accept(); });
    }

    Runtime& runtime_;
    Strand strand_;
    asio::basic_socket_acceptor<tcp, Executor> acceptor_;
    std::uint16_t port_;
    std::function<void(const Peer&)> accepted_;
    tcp::endpoint remote_;
    Timer pause_;
    bool failing_ = false;
};

}  // namespace

std::string host_and_port(const std::string& host, std::uint16_t port) {
    const bool ipv6 = host.find(':') != std::string::npos;
    return (ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

std::shared_ptr<Stream> connect_tcp(const Strand& strand, const std::string& ip, std::uint16_t port,
                                    Stream::Done done) {
    auto stream = std::make_shared<TcpStream>(Socket(strand.state().executor));
    stream->connect(ip, port, std::move(done));
    return stream;
}

std::shared_ptr<Listener> listen_tcp(Runtime& runtime, const std::string& ip, std::uint16_t port,
                                     std::function<void(const Peer&)> accepted) {
    try {
        auto listener = std::make_shared<TcpListener>(
            runtime, tcp::endpoint(asio::ip::make_address(ip), port), std::move(accepted));
        listener->start();
        return listener;
    } catch (const boost::system::system_error& error) {
        throw Error(Fault::unavailable, "cannot listen on " + host_and_port(ip, port) + ": " +
                                            *problem_of(error.code()) +
                                            "; choose another address or port");
    }
}

}  // namespace latticegate::net
