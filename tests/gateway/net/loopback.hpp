// Both ends of a connection on 127.0.0.1, for tests that need to say exactly which bytes flow.
#pragma once

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <stdexcept>

#include "gateway/net/runtime.hpp"

namespace latticegate::test {

/// Far beyond what any test needs: reaching it is a failure.
inline constexpr std::chrono::seconds time_limit{60};
inline net::Deadline far_off() { return net::Clock::now() + time_limit; }

/// Hands values from other threads to the test. Copies are the same box.
template <class T>
class Mailbox {
public:
    void operator()(T value) const {
        const std::lock_guard lock(box_->mutex);
        box_->values.push_back(std::move(value));
        box_->filled.notify_all();
    }

    T take() const {
        std::unique_lock lock(box_->mutex);
        if (!box_->filled.wait_for(lock, time_limit, [this] { return !box_->values.empty(); })) {
            throw std::runtime_error("nothing arrived");
        }
        T value = std::move(box_->values.front());
        box_->values.pop_front();
        return value;
    }

private:
    struct Box {
        std::mutex mutex;
        std::condition_variable filled;
        std::deque<T> values;
    };
    std::shared_ptr<Box> box_ = std::make_shared<Box>();
};

/// A blocking socket, so that a test can play one end step by step.
class Socket {
public:
    /// Has a port, and refuses connections to it.
    static Socket bound() {
        Socket socket;
        const sockaddr_in address = loopback(0);
        check(::bind(socket.fd_, reinterpret_cast<const sockaddr*>(&address), sizeof address));
        return socket;
    }
    static Socket listening() {
        Socket socket = bound();
        check(::listen(socket.fd_, SOMAXCONN));
        return socket;
    }
    static Socket to(std::uint16_t port) {
        Socket socket;
        const sockaddr_in address = loopback(port);
        check(::connect(socket.fd_, reinterpret_cast<const sockaddr*>(&address), sizeof address));
        return socket;
    }

    Socket(Socket&& other) noexcept : fd_(other.fd_) { other.fd_ = -1; }
    ~Socket() { close(); }

    [[nodiscard]] int fd() const { return fd_; }
    [[nodiscard]] std::uint16_t port() const {
        sockaddr_in address{};
        socklen_t size = sizeof address;
        check(::getsockname(fd_, reinterpret_cast<sockaddr*>(&address), &size));
        return ntohs(address.sin_port);
    }
    [[nodiscard]] std::string address() const { return "127.0.0.1:" + std::to_string(port()); }

    [[nodiscard]] Socket accept() const {
        return Socket(check(::accept4(fd_, nullptr, nullptr, SOCK_CLOEXEC)));
    }
    /// False if the other end has gone.
    bool write(std::string_view bytes) const {
        return ::send(fd_, bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes);
    }
    /// Empty at the end of the stream.
    std::string read() const {
        std::array<char, 16384> piece{};
        const ssize_t size = ::recv(fd_, piece.data(), piece.size(), 0);
        if (size < 0 && errno == ECONNRESET) return {};
        return {piece.data(), static_cast<std::size_t>(check(static_cast<int>(size)))};
    }
    /// Until `mark` has come; without one, to the end of the stream.
    std::string read_until(std::string_view mark = {}) const {
        std::string bytes;
        while (mark.empty() || bytes.find(mark) == std::string::npos) {
            const std::string piece = read();
            if (piece.empty()) break;
            bytes += piece;
        }
        return bytes;
    }
    void close() {
        if (fd_ >= 0) ::close(fd_);
        fd_ = -1;
    }

private:
    explicit Socket(int fd = ::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) : fd_(fd) {
        const timeval limit{time_limit.count(), 0};
        check(::setsockopt(fd_, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit));
    }
    static sockaddr_in loopback(std::uint16_t port) {
        return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    }
    static int check(int result) {
        if (result < 0) throw std::system_error(errno, std::generic_category(), "test socket");
        return result;
    }

    int fd_;
};

}  // namespace latticegate::test
