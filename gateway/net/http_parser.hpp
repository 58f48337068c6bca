// Cuts a stream of bytes into HTTP messages, without I/O.
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>

#include "gateway/net/http.hpp"

namespace latticegate::net {

struct HttpMessage {
    std::string method, target;  // Of a request.
    int status = 0;              // Of a response.
    bool http_1_0 = false;
    bool keep_alive = false;
    Pairs headers;
    std::string body;  // Without its chunking.
};

/// A message that cannot be taken. what() ends a sentence: "its body is larger than 10 bytes".
class BadMessage : public std::runtime_error {
public:
    BadMessage(int status, const std::string& why) : std::runtime_error(why), status_(status) {}
    /// What a server answers to it: 400, 413 or 431.
    [[nodiscard]] int status() const { return status_; }

private:
    int status_;
};

/// Of no further use once it has thrown BadMessage.
class HttpParser {
public:
    enum class Of : std::uint8_t { requests, responses };

    HttpParser(Of, std::size_t max_header_bytes, std::size_t max_body_bytes);
    ~HttpParser();

    void feed(std::string_view bytes);
    /// The next whole message, if it has arrived. Call it after each feed().
    [[nodiscard]] std::optional<HttpMessage> next();
    /// The message whose body runs to the end of the stream, if there is one.
    [[nodiscard]] std::optional<HttpMessage> end();
    /// The message whose header is whole and whose body is awaited, or null.
    [[nodiscard]] const HttpMessage* unfinished() const;
    /// Whether every byte that was fed belongs to a message that has been returned.
    [[nodiscard]] bool empty() const;

    class Reading;

private:
    Of kind_;
    std::size_t max_header_bytes_, max_body_bytes_;
    std::string pending_;
    std::unique_ptr<Reading> reading_;
};

/// "Not Found" for 404.
[[nodiscard]] std::string_view reason_phrase(int status);

}  // namespace latticegate::net
