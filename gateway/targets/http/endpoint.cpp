#include "gateway/targets/http/endpoint.hpp"

#include <utility>

#include <fmt/core.h>

#include <boost/url/parse.hpp>
#include <boost/url/url.hpp>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"
#include "gateway/net/client/url.hpp"
#include "gateway/net/http.hpp"
#include "gateway/targets/secrets.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::targets::http {
namespace {

namespace urls = boost::urls;

void append(std::string& query, std::string_view more) {
    if (!query.empty() && !more.empty()) query += '&';
    query += more;
}

/// Empty if the redirect may be followed.
std::string_view objection(const urls::url_view& from, const urls::url_view& to) {
    const bool secure = to.scheme_id() == urls::scheme::https;
    if (!secure && to.scheme_id() != urls::scheme::http) return "is not an HTTP address";
    if (!secure && from.scheme_id() == urls::scheme::https) return "is not encrypted";
    return {};
}

bool same_origin(std::string_view one, std::string_view other) {
    const auto a = net::parse_url(one), b = net::parse_url(other);
    return a && b && a->secure == b->secure && a->port == b->port &&
           equal_ignoring_case(a->host, b->host);
}

std::string without_credentials(std::string_view query, const dbconf::Database& database) {
    const Secrets secrets(database);
    std::string kept;
    for (const std::string_view written : split(query, "&")) {
        const std::string name = percent_decode(written.substr(0, written.find('=')));
        const bool is_credential = name == "x-username" || name == "x-password" ||
                                   net::parameter(database.http.parameters, name) ||
                                   secrets.appear_in(written) ||
                                   secrets.appear_in(percent_decode(written));
        if (!is_credential) append(kept, written);
    }
    return kept;
}

}  // namespace

HttpAddress HttpAddress::parse(std::string_view url, Names protocol_parameters) {
    std::string_view rest = url.substr(0, url.find('#'));
    HttpAddress endpoint{.base = std::string(take_until(rest, "?")),
                         .protocol_parameters = std::move(protocol_parameters)};
    for (const std::string_view written : split(rest, "&")) {
        const std::string name = percent_decode(written.substr(0, written.find('=')));
        if (!contains(endpoint.protocol_parameters, name)) append(endpoint.parameters, written);
    }
    return endpoint;
}

HttpAddress HttpAddress::of(const dbconf::Database& database, Names protocol_parameters) {
    const net::Pairs& configured = database.http.parameters;
    // One that the database's file sets on purpose must outlast a redirect.
    std::erase_if(protocol_parameters, [&](std::string_view name) {
        return net::parameter(configured, name).has_value();
    });
    HttpAddress endpoint = parse(database.url, std::move(protocol_parameters));
    append(endpoint.parameters, net::encode_form(configured));
    return endpoint;
}

std::string HttpAddress::url(std::string_view form) const {
    std::string query = parameters;
    append(query, form);
    return query.empty() ? base : base + '?' + query;
}

HttpAddress HttpAddress::redirected(std::string_view location,
                                    const dbconf::Database& database) const {
    HttpAddress next = parse(location, protocol_parameters);
    const auto from = urls::parse_uri(base);
    const auto reference = urls::parse_uri_reference(next.base);
    urls::url to;
    if (!from || !reference || !urls::resolve(*from, *reference, to)) {
        throw Error(Fault::bad_response, fmt::format("the server redirects to \"{}\", which is not "
                                                     "a valid address",
                                                     lattice::to_nfc(next.base)));
    }
    to.remove_userinfo();
    next.base.assign(to.data(), to.size());
    const bool stays = same_origin(base, next.base);
    next.foreign = foreign || !stays;
    std::string_view why = objection(*from, to);
    const Secrets secrets(database);
    if (next.foreign && secrets.appear_in(next.base) && !secrets.appear_in(database.url)) {
        why = "would give a secret to another server";
    }
    if (!why.empty()) {
        throw Error(Fault::bad_response,
                    fmt::format("the server redirects to {}, which {}; if you trust it, make it "
                                "the database's url",
                                next.base, why),
                    next.base);
    }
    if (next.parameters.empty() && stays) next.parameters = parameters;
    if (next.foreign) next.parameters = without_credentials(next.parameters, database);
    return next;
}

}  // namespace latticegate::targets::http
