#include "gateway/net/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>
#include <atomic>
#include <mutex>
#include <system_error>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "gateway/net/resolver.hpp"

namespace latticegate::net {

namespace {

using Context = std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)>;
using SslHandle = std::unique_ptr<SSL, decltype(&SSL_free)>;

/// Empties this thread's queue of OpenSSL errors, and describes the first.
std::string take_error() {
    const unsigned long code = ERR_get_error();
    ERR_clear_error();
    if (ERR_SYSTEM_ERROR(code)) {
        return ascii_lower(std::generic_category().message(ERR_GET_REASON(code)));
    }
    const char* reason = ERR_reason_error_string(code);
    return reason != nullptr ? reason : "unknown TLS error";
}

/// Either end of a connection: the session says which.
class TlsStream final : public Stream, public std::enable_shared_from_this<TlsStream> {
public:
    TlsStream(std::shared_ptr<Stream> plain, SslHandle session)
        : plain_(std::move(plain)), session_(std::move(session)) {
        SSL_set_bio(ssl(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    }

    void feed(std::string_view bytes) {
        BIO_write(SSL_get_rbio(ssl()), bytes.data(), static_cast<int>(bytes.size()));
    }

    void shake_hands(const Done& done) {
        ERR_clear_error();
        const int result = SSL_do_handshake(ssl());
        if (result == 1) return flush(done);
        if (SSL_get_error(ssl(), result) != SSL_ERROR_WANT_READ) {
            return flush([done, why = handshake_problem()](const IoProblem&) { done(why); });
        }
        flush_if_needed();
        plain_->read([self = shared_from_this(), done](const IoProblem& problem, auto bytes) {
            if (bytes.empty()) {
                return done("the TLS handshake failed: " + problem.value_or("connection closed"));
            }
            self->feed(bytes);
            self->shake_hands(done);
        });
    }

    void read(Received received) override {
        auto self = shared_from_this();
        if (ended_ || BIO_ctrl_pending(SSL_get_rbio(ssl())) > 0) {
            // The empty write defers the callback.
            return flush([self, received](const IoProblem&) { self->deliver(received); });
        }
        plain_->read([self, received](const IoProblem& problem, std::string_view bytes) {
            // Many servers close without a TLS alert. What lies above notices a message cut short.
            if (bytes.empty()) return received(problem, bytes);
            self->feed(bytes);
            self->deliver(received);
        });
    }

    void write(std::string bytes, Done done) override {
        ERR_clear_error();
        std::size_t written = 0;
        if (bytes.empty() || SSL_write_ex(ssl(), bytes.data(), bytes.size(), &written) == 1) {
            return flush(std::move(done));
        }
        flush([done, why = take_error()](const IoProblem&) {
            if (done) done(why);
        });
    }

    void finish() override {
        SSL_shutdown(ssl());
        flush([plain = plain_](const IoProblem&) { plain->finish(); });
    }

    void close() override { plain_->close(); }

private:
    [[nodiscard]] SSL* ssl() const { return session_.get(); }

    [[nodiscard]] std::string handshake_problem() const {
        const std::string reason = take_error();
        const long verdict = SSL_get_verify_result(ssl());
        if (verdict == X509_V_OK) return "the TLS handshake failed: " + reason;
        return std::string("its certificate is not trusted: ") +
               X509_verify_cert_error_string(verdict);
    }

    void flush(Done done) {
        BIO* out = SSL_get_wbio(ssl());
        std::string bytes(BIO_ctrl_pending(out), '\0');
        BIO_read(out, bytes.data(), static_cast<int>(bytes.size()));
        plain_->write(std::move(bytes), std::move(done));
    }

    void flush_if_needed() {
        if (BIO_ctrl_pending(SSL_get_wbio(ssl())) > 0) flush({});
    }

    std::string decrypt() {
        std::string text;
        std::array<char, SSL3_RT_MAX_PLAIN_LENGTH> piece{};
        std::size_t size = 0;
        ERR_clear_error();
        while (SSL_read_ex(ssl(), piece.data(), piece.size(), &size) == 1) {
            text.append(piece.data(), size);
        }
        const int reason = SSL_get_error(ssl(), 0);
        ended_ = reason != SSL_ERROR_WANT_READ;
        if (ended_ && reason != SSL_ERROR_ZERO_RETURN) problem_ = take_error();
        flush_if_needed();
        return text;
    }

    void deliver(const Received& received) {
        const std::string text = ended_ ? std::string() : decrypt();
        if (!text.empty()) return received(std::nullopt, text);
        if (ended_) return received(problem_, {});
        read(received);
    }

    std::shared_ptr<Stream> plain_;
    SslHandle session_;
    bool ended_ = false;
    IoProblem problem_;
};

class Store final : public Trust {
public:
    explicit Store(std::filesystem::path ca_file) : ca_file_(std::move(ca_file)) {}

    [[nodiscard]] bool loaded() const override { return loaded_; }

    [[nodiscard]] IoProblem load() override {
        const std::lock_guard lock(mutex_);
        if (loaded_) return std::nullopt;
        ERR_clear_error();
        context_.reset(SSL_CTX_new(TLS_client_method()));
        SSL_CTX* context = context_.get();
        if (context == nullptr) return "TLS cannot be set up: " + take_error();
        SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
        SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
        // A ca_file may hold the server's own certificate, or an intermediate one.
        X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
        loaded_ = (ca_file_.empty() ? SSL_CTX_set_default_verify_paths(context)
                                    : SSL_CTX_load_verify_file(context, ca_file_.c_str())) == 1;
        if (loaded_) return std::nullopt;
        const std::string place = ca_file_.empty() ? "the system's store" : ca_file_.string();
        return "cannot read the certificates in " + place + ": " + take_error();
    }

    [[nodiscard]] std::shared_ptr<Stream> secure(std::shared_ptr<Stream> plain,
                                                 const std::string& host,
                                                 Stream::Done done) const override {
        SslHandle session(SSL_new(context_.get()), SSL_free);
        if (!session || !expect(session.get(), host)) {
            plain->write({},
                         [done](const IoProblem&) { done("TLS cannot be set up for this name"); });
            return plain;
        }
        SSL_set_connect_state(session.get());
        auto stream = std::make_shared<TlsStream>(std::move(plain), std::move(session));
        stream->shake_hands(done);
        return stream;
    }

private:
    static bool expect(SSL* ssl, const std::string& host) {
        if (is_ip_address(host)) {  // RFC 6066 allows no address as the server name.
            return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host.c_str()) == 1;
        }
        SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
        return SSL_set_tlsext_host_name(ssl, host.c_str()) == 1 &&
               SSL_set1_host(ssl, host.c_str()) == 1;
    }

    std::filesystem::path ca_file_;
    std::mutex mutex_;
    std::atomic<bool> loaded_ = false;
    Context context_{nullptr, SSL_CTX_free};
};

class KeyPair final : public Identity {
public:
    KeyPair(const std::filesystem::path& certificate, const std::filesystem::path& key) {
        ERR_clear_error();
        SSL_CTX* context = context_.get();
        if (context == nullptr) throw Error(Fault::internal, "TLS cannot be set up");
        SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
        SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
        SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
        // OpenSSL would otherwise ask for a passphrase on the terminal.
        SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
        if (SSL_CTX_use_certificate_chain_file(context, certificate.c_str()) != 1) {
            refuse("certificate", certificate, "give a PEM file with the server's own first");
        }
        if (SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) != 1 ||
            SSL_CTX_check_private_key(context) != 1) {
            refuse("key", key, "give the certificate's key as a PEM file with no passphrase");
        }
    }

    [[nodiscard]] std::shared_ptr<Stream> accept(std::shared_ptr<Stream> plain,
                                                 std::string_view first_bytes,
                                                 const Stream::Done& done) const override {
        SslHandle session(SSL_new(context_.get()), SSL_free);
        if (!session) return nullptr;
        SSL_set_accept_state(session.get());
        auto stream = std::make_shared<TlsStream>(std::move(plain), std::move(session));
        stream->feed(first_bytes);
        stream->shake_hands(done);
        return stream;
    }

private:
    [[noreturn]] static void refuse(const std::string& part, const std::filesystem::path& file,
                                    const std::string& advice) {
        throw Error(Fault::bad_configuration,
                    "cannot use " + file.string() + " as the TLS " + part + ": " + take_error() +
                        "; " + advice,
                    part);
    }

    Context context_{SSL_CTX_new(TLS_server_method()), SSL_CTX_free};
};

}  // namespace

std::shared_ptr<const Identity> Identity::load(const std::filesystem::path& certificate,
                                               const std::filesystem::path& key) {
    return std::make_shared<KeyPair>(certificate, key);
}

std::shared_ptr<Trust> Trust::from(const std::filesystem::path& ca_file) {
    if (!ca_file.empty()) return std::make_shared<Store>(ca_file);
    // Weak, so that the store is freed before OpenSSL cleans up at exit.
    static std::weak_ptr<Trust> system;
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    std::shared_ptr<Trust> trust = system.lock();
    if (!trust) system = trust = std::make_shared<Store>(ca_file);
    return trust;
}

}  // namespace latticegate::net
