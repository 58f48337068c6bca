#include "gateway/net/client/url.hpp"

#include <boost/url/parse.hpp>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::net {

std::optional<Url> parse_url(std::string_view text) {
    text = text.substr(0, text.find('#'));
    const std::size_t slashes = text.find("://");
    if (slashes == std::string_view::npos) return std::nullopt;
    const std::string_view origin = text.substr(0, text.find_first_of("/?", slashes + 3));
    const auto parsed = boost::urls::parse_uri(origin);
    if (!parsed || parsed->encoded_host().empty()) return std::nullopt;

    Url url;
    url.secure = equal_ignoring_case(parsed->scheme(), "https");
    if (!url.secure && !equal_ignoring_case(parsed->scheme(), "http")) return std::nullopt;
    url.host = std::string(parsed->encoded_host_address());
    // Boost 1.81's port_number() does not notice every overflow.
    const std::string_view digits = parsed->port();
    const std::uint16_t usual = url.secure ? 443 : 80;
    url.port = digits.empty() ? usual : parse_number<std::uint16_t>(digits).value_or(0);
    if (url.port == 0) return std::nullopt;
    url.authority = std::string(parsed->encoded_host_and_port());
    url.target = escape_target(text.substr(origin.size()));
    if (!url.target.starts_with('/')) url.target.insert(0, "/");
    return url;
}

}  // namespace latticegate::net
