// TLS as a layer over any stream, with OpenSSL working on memory.
#pragma once

#include <filesystem>
#include <memory>

#include "gateway/net/stream.hpp"

namespace latticegate::net {

/// The certificates that servers are checked against. Any thread may use it.
class Trust {
public:
    /// Reads nothing yet. An empty path means the system's certificates, which all users share.
    [[nodiscard]] static std::shared_ptr<Trust> from(const std::filesystem::path& ca_file);

    virtual ~Trust() = default;

    [[nodiscard]] virtual bool loaded() const = 0;
    /// Blocks. After one success it does nothing.
    [[nodiscard]] virtual IoProblem load() = 0;
    /// Shakes hands over `plain`, on its strand, and checks the certificate's chain and that it
    /// names `host`. Needs loaded(). The stream is usable once `done` reports no problem.
    [[nodiscard]] virtual std::shared_ptr<Stream> secure(std::shared_ptr<Stream> plain,
                                                         const std::string& host,
                                                         Stream::Done done) const = 0;
};

/// A server's certificate and key. Any thread may use it.
class Identity {
public:
    /// Reads PEM files. Throws Error(bad_configuration), whose detail is "certificate" or "key".
    [[nodiscard]] static std::shared_ptr<const Identity> load(
        const std::filesystem::path& certificate, const std::filesystem::path& key);

    virtual ~Identity() = default;

    /// Shakes hands with a client that has sent `first_bytes`, on the strand of `plain`. The stream
    /// is usable once `done` reports no problem. Null if OpenSSL is out of memory.
    [[nodiscard]] virtual std::shared_ptr<Stream> accept(std::shared_ptr<Stream> plain,
                                                         std::string_view first_bytes,
                                                         const Stream::Done& done) const = 0;
};

}  // namespace latticegate::net
