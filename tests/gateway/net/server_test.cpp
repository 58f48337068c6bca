#include <thread>

#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/net/http_parser.hpp"
#include "gateway/net/server/admission.hpp"
#include "gateway/net/server/server.hpp"
#include "tests/gateway/net/loopback.hpp"
#include "tests/support/http_server.hpp"

using namespace latticegate;
using namespace latticegate::net;
using test::Socket;

namespace {

struct Served {
    explicit Served(const Policy& options = {.max_header_bytes = 500, .max_body_bytes = 100})
        : server(
              runtime, {},
              std::make_shared<Admission>(
                  options, Handlers{[held = held](const HttpRequest& request, const Reply& reply) {
                      if (request.path == "/hold") return held(reply);
                      if (request.path == "/drop") return;
                      if (request.path == "/throw")
                          throw std::runtime_error("thrown on purpose by a test");
                      if (request.path == "/header")
                          return reply.send({200, request.parameters, ""});
                      if (request.path == "/large")
                          return reply.send({200, {}, std::string(8 << 20, 'x')});
                      reply.send({200,
                                  {},
                                  request.method + " " + request.path + " " +
                                      encode_form(request.parameters)});
                  }})) {}

    [[nodiscard]] std::string ask(const std::string& request) const {
        const Socket client = Socket::to(server.port());
        client.write(request);
        return client.read_until();
    }
    [[nodiscard]] std::string status(const std::string& request) const {
        return ask(request).substr(9, 3);
    }

    Runtime runtime{2};
    test::Mailbox<Reply> held;
    Server server;
};

std::vector<std::string> bodies(const std::string& bytes) {
    HttpParser parser(HttpParser::Of::responses, 1000, bytes.size());
    parser.feed(bytes);
    std::vector<std::string> found;
    while (const auto message = parser.next()) found.push_back(message->body);
    return found;
}

}  // namespace

TEST_CASE("forms are decoded leniently and encoded strictly") {
    CHECK(decode_form("q=a+b%20c%2B&isbn=^978&&flag&p=100%&x=%zz%4&e=a=b") ==
          Pairs{{"q", "a b c+"},
                {"isbn", "^978"},
                {"flag", ""},
                {"p", "100%"},
                {"x", "%zz%4"},
                {"e", "a=b"}});
    CHECK(encode_form({{"a b", "é&=+"}, {"c", "-._~"}}) == "a%20b=%C3%A9%26%3D%2B&c=-._~");
    CHECK(header({{"Content-Type", "a"}}, "content-type") == "a");
    CHECK_FALSE(parameter({{"Query", "a"}}, "query"));
}

TEST_CASE("requests are parsed the same wherever the stream is cut") {
    const std::string bytes =
        "POST /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\nX: "
        "y\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n"
        "\r\nGET /b HTTP/1.0\r\n\r\nPOST /c HTTP/1.1\r\nContent-Length: 2\r\n\r\nde";
    for (std::size_t step = 1; step <= bytes.size(); ++step) {
        HttpParser parser(HttpParser::Of::requests, 1000, 1000);
        std::string seen;
        for (std::size_t at = 0; at < bytes.size(); at += step) {
            parser.feed(bytes.substr(at, step));
            while (const auto message = parser.next()) seen += message->target + message->body;
        }
        CHECK(seen == "/aabc/b/cde");
    }
}

TEST_CASE_FIXTURE(Served, "pipelined requests are answered in order on one connection") {
    CHECK(bodies(ask("GET /a%20b+c?x=1 HTTP/1.1\r\n\r\n"
                     "GET http://host:1/b HTTP/1.0\r\nConnection: keep-alive\r\n\r\n"
                     "POST /c?x=1 HTTP/1.0\r\nContent-Length: 5\r\n"
                     "Content-Type: application/x-www-form-urlencoded; charset=utf-8\r\n\r\ny=2+3"
                     "GET /after-the-close HTTP/1.1\r\n\r\n")) ==
          std::vector<std::string>{"GET /a b+c x=1", "GET /b ", "POST /c x=1&y=2%203"});
}

TEST_CASE_FIXTURE(Served, "HEAD gets the length of the body and not the body") {
    const std::string response = ask("HEAD /a HTTP/1.0\r\n\r\n");
    CHECK(response.find("Content-Length: 7\r\n") != std::string::npos);
    CHECK(response.ends_with("\r\n\r\n"));
}

TEST_CASE_FIXTURE(Served, "a client that expects 100 is invited to send its body") {
    const Socket client = Socket::to(server.port());
    client.write("POST /a HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 1\r\n\r\n");
    CHECK(client.read_until("\r\n\r\n") == "HTTP/1.1 100 Continue\r\n\r\n");
    client.write("x");
    CHECK(client.read_until("POST /a").starts_with("HTTP/1.1 200 OK\r\n"));
}

TEST_CASE_FIXTURE(Served, "a request that is malformed or too large gets the status that says so") {
    std::string many_headers;
    for (int i = 0; i < 100; ++i) many_headers += "A: b\r\n";
    const std::string chunked = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n";
    CHECK(status("\x01\x02 nonsense\r\n\r\n") == "400");
    CHECK(status("POST / HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n") == "400");
    CHECK(status("POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n") == "400");
    CHECK(status("GET /" + std::string(600, 'a')) == "431");
    CHECK(status("GET / HTTP/1.1\r\n" + many_headers + "\r\n") == "431");
    CHECK(status(chunked + "1;" + std::string(600, 'a')) == "431");
    CHECK(status(chunked + "FF\r\n") == "413");
    CHECK(status("POST / HTTP/1.1\r\nContent-Length: 99999\r\n\r\n" + std::string(99999, 'a')) ==
          "413");
}

TEST_CASE_FIXTURE(Served, "a handler that throws or forgets its reply gives 500") {
    CHECK(status("GET /throw HTTP/1.0\r\n\r\n") == "500");
    CHECK(status("GET /drop HTTP/1.0\r\n\r\n") == "500");
}

TEST_CASE_FIXTURE(Served, "a header cannot add lines or change the framing") {
    const std::string response = ask("GET /header?A=b%0D%0AC:d&Content-Length=9 HTTP/1.0\r\n\r\n");
    CHECK(response.find("\r\nA: b  C:d\r\n") != std::string::npos);
    CHECK(response.find("Content-Length: 9") == std::string::npos);
    CHECK(status("GET /header?A%0D%0AB=c HTTP/1.0\r\n\r\n") == "500");
}

TEST_CASE_FIXTURE(Served, "a client that leaves in the middle of a response harms no other") {
    Socket::to(server.port()).write("GET /large HTTP/1.1\r\n\r\n");
    CHECK(bodies(ask("GET /large HTTP/1.0\r\n\r\n")).at(0).size() == 8 << 20);
}

TEST_CASE("X-Forwarded-For is believed only as far as trusted proxies wrote it") {
    const Policy policy{
        .trusted_proxies = {IpRange::parse("10.0.0.0/9").value(), IpRange::parse("::1").value()}};
    const auto client = [&](const std::string& peer, const std::string& chain) {
        return policy.client_of(peer, {{"x-forwarded-for", chain}});
    };
    CHECK(client("10.128.0.1", "192.0.2.1") == "10.128.0.1");
    CHECK(client("10.127.0.1", "192.0.2.9, 192.0.2.1:4711 , 10.0.0.2") == "192.0.2.1");
    CHECK(client("::ffff:10.0.0.1", "[2001:db8::1]:80") == "2001:db8::1");
    CHECK(client("::1", "192.0.2.1, unknown") == "::1");
    CHECK(client("::1", "") == "::1");
    for (const char* bad : {"", "host", "10.0.0.0/33", "10.0.0.0/", "::/129", "10.0.0.0/8x"})
        CHECK_FALSE(IpRange::parse(bad));
}

TEST_CASE("a client is an IPv4 address or an IPv6 /64, and loopback only on request") {
    const Policy policy{.trusted_proxies = {IpRange::parse("10.0.0.1").value()}};
    CHECK(policy.account_of("2001:db8::1") == policy.account_of("2001:db8::ffff:2"));
    CHECK(policy.account_of("2001:db8::1") != policy.account_of("2001:db8:0:1::1"));
    CHECK(policy.account_of("::ffff:192.0.2.1") == policy.account_of("192.0.2.1"));
    CHECK(policy.account_of("::ffff:192.0.2.1") != policy.account_of("::ffff:192.0.2.2"));
    for (const char* exempt : {"127.0.0.2", "::1", "::ffff:127.0.0.1", "10.0.0.1"})
        CHECK(policy.account_of(exempt).empty());
    CHECK_FALSE(Policy{.apply_to_loopback = true}.account_of("::1").empty());
}

TEST_CASE("a rate allows a burst, refills, and holds while other clients come and go") {
    using namespace std::chrono_literals;
    RateLimiter rates(4);
    const Clock::time_point start;
    for (int i = 0; i < 10; ++i) CHECK(rates.take("a", 2, start) == 0s);
    for (int i = 0; i < 100; ++i) {
        CHECK(rates.take(std::to_string(i), 2, start) == 0s);
        CHECK(rates.take("a", 2, start) == 500ms);
        CHECK(rates.size() <= 8);
    }
    CHECK(rates.take("a", 2, start + 500ms) == 0s);
    CHECK(rates.take("a", 2, start + 500ms) == 500ms);
}

TEST_CASE("a silent client is dropped") {
    const Served served({.request_time = std::chrono::seconds(0)});
    CHECK(Socket::to(served.server.port()).read().empty());
}

TEST_CASE_FIXTURE(Served, "draining answers what is in flight and accepts nothing more") {
    const Socket busy = Socket::to(server.port());
    const Socket idle = Socket::to(server.port());
    busy.write("GET /hold HTTP/1.1\r\n\r\n");
    idle.write("GET /a HTTP/1.1\r\n\r\n");
    idle.read_until("GET /a");
    const Reply reply = held.take();

    server.drain(Clock::now());
    idle.write("GET /a HTTP/1.1\r\n\r\n");
    CHECK(idle.read_until().starts_with("HTTP/1.1 503"));
    const std::jthread answering([&] { reply.send({200, {}, "late"}); });
    server.drain(test::far_off());
    runtime.stop();
    CHECK(busy.read_until("late").ends_with("Connection: close\r\n\r\nlate"));
}

TEST_CASE_FIXTURE(Served, "a drained server frees its port") {
    server.drain(test::far_off());
    CHECK(Server(runtime, {.port = server.port()}, test::serving()).port() == server.port());
}

TEST_CASE_FIXTURE(Served, "a port that is taken is named") {
    const std::string message = "cannot listen on 127.0.0.1:" + std::to_string(server.port()) +
                                ": address already in use; choose another address or port";
    CHECK_THROWS_WITH_AS(Server(runtime, {.port = server.port()}, test::serving()), message.c_str(),
                         Error);
}
