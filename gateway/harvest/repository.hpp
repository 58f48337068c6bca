// Asks an OAI-PMH repository, with the retries that a long harvest needs.
#pragma once

#include "gateway/harvest/copy.hpp"
#include "gateway/protocols/oai/response.hpp"
#include "gateway/targets/http/exchange.hpp"

namespace latticegate::harvest {

namespace oai = protocols::oai;

/// Every call blocks.
class Repository {
public:
    /// An optional response is empty if the server has no proper one to give.
    enum class Need : std::uint8_t { required, optional };

    explicit Repository(Copy&);

    /// Follows redirects, waits as Retry-After says, and tries again after a passing failure or a
    /// damaged answer. The response answers the verb or has errors. Throws Error.
    [[nodiscard]] oai::Response ask(const std::string& verb, const net::Pairs& arguments, Need);
    /// Nothing if it does not say, or has too many to list.
    [[nodiscard]] std::optional<std::vector<std::string>> sets();

private:
    [[nodiscard]] net::HttpAnswer send(const net::Pairs& parameters);
    [[nodiscard]] oai::Response ask_once(const std::string& verb, net::Pairs arguments);
    void wait(std::chrono::seconds pause, int waits);

    Copy& copy_;
    targets::http::HttpAddress endpoint_;
    net::HttpClient client_;
    bool has_answered_ = false;
};

}  // namespace latticegate::harvest
