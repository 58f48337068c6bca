#include <csignal>

#include <doctest/doctest.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "gateway/net/client/http_client.hpp"
#include "gateway/net/client/redirect_policy.hpp"
#include "gateway/net/client/url.hpp"
#include "tests/gateway/net/loopback.hpp"

using namespace latticegate;
using namespace latticegate::net;
using test::Socket;

namespace {

constexpr std::string_view blank_line = "\r\n\r\n";

std::string ok(const std::string& body) {
    return "HTTP/1.1 200 OK\r\nContent-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

/// A client with one connection, whose server the test plays.
struct Called {
    struct Outcome {
        std::optional<Error> failure;
        HttpResponse response;
    };

    void send(HttpCall call) const {
        if (call.url.starts_with('/')) call.url = "http://" + server.address() + call.url;
        if (call.deadline == Deadline()) call.deadline = test::far_off();
        client.send(call,
                    [box = outcomes](auto failure, auto response) { box({failure, response}); });
    }
    /// The body, or the failure's message.
    [[nodiscard]] std::string result() const {
        const Outcome outcome = outcomes.take();
        return outcome.failure ? outcome.failure->what() : outcome.response.body;
    }
    [[nodiscard]] Fault fault() const { return outcomes.take().failure.value().fault(); }
    [[nodiscard]] Socket answer(const std::string& bytes) const {
        Socket peer = server.accept();
        peer.read_until(blank_line);
        peer.write(bytes);
        return peer;
    }
    [[nodiscard]] std::string result_of(const std::string& bytes) const {
        send({"/"});
        answer(bytes).close();
        return result();
    }

    Socket server = Socket::listening();
    test::Mailbox<Outcome> outcomes;
    Runtime runtime{1};
    HttpClient client{runtime, {.connections = 1, .max_response_bytes = 100}};
};

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// The server's end of TLS, with a new self-signed certificate in `ca_file`.
struct TlsServer {
    explicit TlsServer(const char* alternative_name) {
        std::signal(SIGPIPE, SIG_IGN);  // OpenSSL writes to the socket itself here.
        const Owned<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
        const Owned<X509> certificate(X509_new(), X509_free);
        const Owned<X509_EXTENSION> name(
            X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, alternative_name),
            X509_EXTENSION_free);
        X509* x509 = certificate.get();
        X509_set_version(x509, X509_VERSION_3);
        X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "O", MBSTRING_ASC,
                                   reinterpret_cast<const unsigned char*>("test"), -1, -1, 0);
        X509_set_issuer_name(x509, X509_get_subject_name(x509));
        X509_gmtime_adj(X509_getm_notBefore(x509), -3600);
        X509_gmtime_adj(X509_getm_notAfter(x509), 3600);
        X509_add_ext(x509, name.get(), -1);
        X509_set_pubkey(x509, key.get());
        X509_sign(x509, key.get(), EVP_sha256());
        SSL_CTX_use_certificate(context.get(), x509);
        SSL_CTX_use_PrivateKey(context.get(), key.get());
        const Owned<BIO> file(BIO_new_fd(mkstemp(ca_file.data()), BIO_CLOSE), BIO_free_all);
        PEM_write_bio_X509(file.get(), x509);
    }
    ~TlsServer() { ::unlink(ca_file.c_str()); }

    /// Answers one request for each response, and returns the server name that was asked for.
    std::string serve(const Socket& peer, const std::vector<std::string>& responses) const {
        const Owned<SSL> ssl(SSL_new(context.get()), SSL_free);
        SSL_set_fd(ssl.get(), peer.fd());
        if (SSL_accept(ssl.get()) != 1) return "no handshake";
        for (const std::string& response : responses) {
            std::array<char, 1000> request{};
            SSL_read(ssl.get(), request.data(), request.size());
            SSL_write(ssl.get(), response.data(), static_cast<int>(response.size()));
        }
        SSL_shutdown(ssl.get());
        const char* name = SSL_get_servername(ssl.get(), TLSEXT_NAMETYPE_host_name);
        return name != nullptr ? name : "";
    }

    Owned<SSL_CTX> context{SSL_CTX_new(TLS_server_method()), SSL_CTX_free};
    std::string ca_file = std::filesystem::temp_directory_path() / "latticegate-ca-XXXXXX";
};

}  // namespace

TEST_CASE_FIXTURE(Called, "a request carries its host, login and form, and cannot gain lines") {
    client = HttpClient(runtime, {.user = "Aladdin", .password = "open sesame"});
    send({.url = "/a b\r\nX: y?q=%22#part", .form = "k=v"});
    const Socket peer = server.accept();
    const std::string request = peer.read_until("k=v");
    CHECK(
        request.starts_with("POST /a%20b%0D%0AX:%20y?q=%22 HTTP/1.1\r\nHost: " + server.address()));
    CHECK(request.find("Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n") != request.npos);
    CHECK(request.ends_with("Content-Length: 3\r\n\r\nk=v"));
}

TEST_CASE_FIXTURE(Called, "a body may be counted, chunked or ended by the close") {
    CHECK(result_of(ok("counted")) == "counted");
    CHECK(result_of("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
                    "2\r\nab\r\n1;x\r\nc\r\n0\r\nTrailer: y\r\n\r\n") == "abc");
    CHECK(result_of("HTTP/1.0 200\r\n\r\nto the end") == "to the end");
    CHECK(result_of("HTTP/1.1 103 Early Hints\r\n\r\n" + ok("final")) == "final");
}

TEST_CASE_FIXTURE(Called, "a redirect is left to the caller") {
    send({"/"});
    answer("HTTP/1.1 302 Found\r\nLocation: /new\r\nContent-Length: 0\r\n\r\n").close();
    const HttpResponse response = outcomes.take().response;
    CHECK(response.status == 302);
    CHECK(header(response.headers, "location") == "/new");
}

TEST_CASE_FIXTURE(Called, "a broken answer is a failure that says what is wrong") {
    CHECK(result_of("") == server.address() + " closed the connection before it had answered");
    CHECK(result_of(ok("whole").substr(0, 40)).ends_with("was cut short"));
    CHECK(result_of("220 a mail server\r\n").find("not valid HTTP") != std::string::npos);
    CHECK(result_of(ok(std::string(101, 'x'))).ends_with("its body is larger than 100 bytes"));
    CHECK(result_of("HTTP/1.0 200 OK\r\n\r\n" + std::string(101, 'x')).ends_with("100 bytes"));
}

TEST_CASE_FIXTURE(Called, "a server that cannot be reached is named, with the cause") {
    const Socket closed = Socket::bound();
    send({"http://" + closed.address()});
    CHECK(result() == "cannot connect to " + closed.address() + ": connection refused");
    send({"words"});
    CHECK(result() == "\"words\" is not an http or https address");
}

TEST_CASE("an address is taken apart, or refused if its server is in doubt") {
    CHECK(parse_url("HTTPS://host?a") == Url{true, "host", 443, "host", "/?a"});
    CHECK(parse_url("http://u:p@[::1]:81/é") == Url{false, "::1", 81, "[::1]:81", "/%C3%A9"});
    for (const std::string url : {"ftp://host/", "http://", "http://a b/", "http://host:0/",
                                  "http://host:65536/", "http://host:99999/"}) {
        CAPTURE(url);
        CHECK_FALSE(parse_url(url));
    }
}

TEST_CASE_FIXTURE(Called, "waiting requests share the connection in the order in which they came") {
    const std::vector<std::string> paths{"/1", "/2", "/3", "/4"};
    for (const std::string& path : paths) send({path});
    const Socket peer = server.accept();
    for (const std::string& path : paths) {
        CHECK(peer.read_until(blank_line).starts_with("GET " + path));
        peer.write(ok(path));
        CHECK(result() == path);
    }
}

TEST_CASE_FIXTURE(Called, "a pooled connection that closes instead of answering is replaced") {
    send({"/"});
    Socket stale = answer(ok("first"));
    CHECK(result() == "first");
    send({"/"});
    stale.read_until(blank_line);
    stale.close();
    answer(ok("second")).close();
    CHECK(result() == "second");
}

TEST_CASE_FIXTURE(Called, "the deadline ends a response that never stops coming") {
    client = HttpClient(runtime, {});
    send({.url = "/", .deadline = Clock::now() + std::chrono::milliseconds(500)});
    const Socket peer = answer("HTTP/1.0 200 OK\r\n\r\n");
    while (peer.write("x")) {
    }
    CHECK(result() == server.address() + " did not answer in time");
}

TEST_CASE_FIXTURE(Called, "a request that times out or is cancelled gives up its turn") {
    std::stop_source running, waiting;
    send({.url = "/running", .stop = running.get_token()});
    const Socket silent = answer("");
    send({.url = "/late", .deadline = Clock::now() + std::chrono::milliseconds(1)});
    CHECK(result().starts_with("the time ran out while waiting for a free connection"));
    send({.url = "/waiting", .stop = waiting.get_token()});
    send({"/last"});
    waiting.request_stop();
    CHECK(fault() == Fault::cancelled);
    running.request_stop();
    CHECK(fault() == Fault::cancelled);
    CHECK(silent.read().empty());
    CHECK(server.accept().read_until(blank_line).starts_with("GET /last"));
}

TEST_CASE("a public address may redirect only to a public one") {
    const std::vector<std::string> outside{"203.0.113.9",        "172.32.0.1",
                                           "100.128.0.1",        "2001:db8::1",
                                           "::ffff:203.0.113.9", "64:ff9b::cb00:7109"};
    for (const std::string inside :
         {"127.0.0.1", "127.9.9.9", "0.0.0.0", "10.1.2.3", "172.31.255.255", "192.168.0.1",
          "169.254.1.1", "100.64.0.1", "224.0.0.1", "::1", "::", "fe80::1%eth0", "fd00::1",
          "::ffff:127.0.0.1", "::ffff:a00:1", "::10.0.0.1", "64:ff9b::a00:1", "2002:c0a8:1::"}) {
        CAPTURE(inside);
        CHECK(may_redirect(inside, "10.0.0.1"));
        for (const std::string& other : outside) {
            CHECK_FALSE(may_redirect(other, inside));
            CHECK(may_redirect(inside, other));
            CHECK(may_redirect(other, outside.front()));
        }
    }
    CHECK_FALSE(may_redirect("words", "10.0.0.1"));
    CHECK_FALSE(may_redirect("203.0.113.9", "words"));
}

TEST_CASE_FIXTURE(Called, "a redirect is judged on the addresses of its name, pooled or not") {
    const std::string url = "http://localhost:" + std::to_string(server.port());
    send({url});
    const Socket pooled = answer(ok("first"));
    CHECK(result() == "first");
    send({.url = url, .referrer = "203.0.113.9"});  // The referrer is only compared.
    CHECK(result().ends_with("a public server may not redirect to a private address"));
}

TEST_CASE("Retry-After is a number of seconds or a date, within a bound") {
    const auto wait = [](int status, const std::string& value, const std::string& date = {}) {
        const auto now = std::chrono::system_clock::from_time_t(784111777);  // 08:49:37 that day.
        const auto found = retry_after({status, {{"retry-after", value}, {"Date", date}}}, now);
        return found ? found->count() : -1;
    };
    CHECK(wait(429, "7") == 7);
    CHECK(wait(503, "Sun, 06 Nov 1994 08:49:47 GMT") == 10);
    CHECK(wait(503, "Sunday, 06-Nov-94 08:49:47 GMT") == 10);
    CHECK(wait(503, "Sun Nov  6 08:49:47 1994") == 10);
    CHECK(wait(503, "Sun, 06 Nov 1994 08:49:47 GMT", "Sun, 06 Nov 1994 08:49:45 GMT") == 2);
    CHECK(wait(429, "Sat, 05 Nov 1994 08:49:47 GMT") == 0);
    CHECK(wait(429, std::string(30, '9')) == longest_retry_after.count());
    CHECK(wait(429, "soon") == -1);
    CHECK(wait(429, "") == -1);
    CHECK(wait(200, "7") == -1);
}

TEST_CASE_FIXTURE(Called, "a pause holds for the requests that are already waiting") {
    send({"/"});
    send({"/waiting"});
    const Socket peer =
        answer("HTTP/1.1 429 Wait\r\nRetry-After: 3000\r\nContent-Length: 0\r\n\r\n");
    CHECK(fault() == Fault::suspended);
    CHECK(outcomes.take().response.status == 429);
}

TEST_CASE_FIXTURE(Called, "a request that goes on with earlier work passes those that came later") {
    const Clock::time_point earlier = Clock::now();
    send({"/running"});
    send({"/later"});
    send({.url = "/redirected", .position = {.since = earlier}});
    const Socket peer = answer(ok(""));
    CHECK(peer.read_until(blank_line).starts_with("GET /redirected"));
}

TEST_CASE_FIXTURE(Called, "a request waits for a pacer that answers later, or never") {
    struct Slow : Pacer {
        void reserve(Deadline, Turn turn) override { turns(std::move(turn)); }
        test::Mailbox<Turn> turns;
    };
    const auto pacer = std::make_shared<Slow>();
    client = HttpClient(runtime, {.connections = 1, .pacer = pacer});
    send({"/refused"});
    pacer->turns.take()(std::nullopt);
    CHECK(fault() == Fault::congested);
    send({"/allowed"});
    pacer->turns.take()(Clock::now());
    CHECK(server.accept().read_until(blank_line).starts_with("GET /allowed"));
    CHECK(fault() == Fault::unreachable);
    send({.url = "/forgotten", .deadline = Clock::now() + std::chrono::milliseconds(300)});
    CHECK(fault() == Fault::congested);
    pacer->turns.take()(Clock::now());  // Too late; and while it is kept, so is the pool.
}

TEST_CASE("requests under way are freed with the runtime, even if they own their client") {
    const Socket server = Socket::listening();
    std::weak_ptr<HttpClient> watched;
    {
        Runtime runtime(2);
        const auto client = std::make_shared<HttpClient>(runtime, HttpClientOptions{1});
        for (int i = 0; i < 3; ++i) {
            client->send({"http://" + server.address(), {}, test::far_off()},
                         [client](auto, auto) {});
        }
        watched = client;
        const Socket peer = server.accept();
        peer.read_until(blank_line);
        runtime.stop();
    }
    CHECK(watched.expired());
}

TEST_CASE_FIXTURE(Called, "HTTPS names the server, and reuses the connection") {
    const TlsServer tls("DNS:localhost");
    client = HttpClient(runtime, {.connections = 1, .ca_file = tls.ca_file});
    const std::string large(300'000, 'x');
    for (int i = 0; i < 2; ++i) send({"https://localhost:" + std::to_string(server.port())});
    const Socket peer = server.accept();
    CHECK(tls.serve(peer, {ok(large), "HTTP/1.0 200 OK\r\n\r\nlast"}) == "localhost");
    CHECK(result() == large);
    CHECK(result() == "last");
}

TEST_CASE_FIXTURE(Called, "HTTPS accepts only a trusted certificate for the host that was asked") {
    const auto attempt = [this](const char* certified, const std::string& host, bool trusted) {
        const TlsServer tls(certified);
        client = HttpClient(runtime, {.ca_file = trusted ? tls.ca_file : ""});
        send({"https://" + host + ":" + std::to_string(server.port())});
        const Socket peer = server.accept();
        tls.serve(peer, {ok("secret")});
        return result();
    };
    CHECK(attempt("IP:127.0.0.1", "127.0.0.1", true) == "secret");
    CHECK(attempt("IP:127.0.0.1", "127.0.0.1", false) ==
          "cannot connect to " + server.address() +
              ": its certificate is not trusted: self-signed certificate");
    CHECK(attempt("DNS:localhost", "127.0.0.1", true).ends_with("IP address mismatch"));
    CHECK(attempt("DNS:other.example", "localhost", true).ends_with("hostname mismatch"));
}

TEST_CASE_FIXTURE(Called,
                  "HTTPS says when the server or the certificate file is not what it needs") {
    send({"https://" + server.address()});
    const Socket plain = server.accept();
    plain.write(ok("plain"));
    CHECK(result().find("the TLS handshake failed") != std::string::npos);

    client = HttpClient(runtime, {.ca_file = "no-such-file.pem"});
    send({"https://" + server.address()});
    CHECK(result().ends_with("certificates in no-such-file.pem: no such file or directory"));
}
