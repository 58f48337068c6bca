#include "gateway/targets/sparql/answers.hpp"

#include <fmt/core.h>

#include <boost/json/parse.hpp>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "gateway/targets/http/exchange.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::targets::sparql {
namespace {

namespace json = boost::json;
namespace rdf = converters::rdf;

/// Virtuoso writes a character beyond U+FFFF as \U0001F600, which JSON does not have.
std::string without_long_escapes(std::string_view text) {
    constexpr std::size_t digits = 8;
    std::string out;
    for (std::size_t at = text.find('\\'); at != std::string_view::npos; at = text.find('\\')) {
        out += text.substr(0, at);
        text.remove_prefix(at);
        const std::string hex(text.substr(std::min<std::size_t>(2, text.size()), digits));
        const bool is_long = text.starts_with("\\U00") && hex.size() == digits &&
                             hex.find_first_not_of("0123456789ABCDEFabcdef") == std::string::npos;
        if (is_long) {
            lattice::append_utf8(out, parse_number<std::uint32_t>(hex, 16).value());
        } else {
            out += text.substr(0, 2);
        }
        text.remove_prefix(is_long ? 2 + digits : std::min<std::size_t>(2, text.size()));
    }
    return out.append(text);
}

/// Null if it is no JSON.
json::value parse(std::string_view body) {
    if (body.starts_with(byte_order_mark)) body.remove_prefix(3);
    json::parse_options options;
    options.allow_invalid_utf8 = true;
    json::error_code ignored;
    return json::parse(without_long_escapes(body), ignored, {}, options);
}

const json::value& member(const json::value& value, std::string_view name) {
    static const json::value none;
    const json::value* found = value.is_object() ? value.get_object().if_contains(name) : nullptr;
    return found != nullptr ? *found : none;
}

std::string text_of(const json::value& value) {
    return value.is_string() ? std::string(value.get_string()) : std::string();
}

rdf::Term term_of(const json::value& binding) {
    const std::string type = text_of(member(binding, "type"));
    const auto kind = type == "uri"     ? rdf::Term::Kind::iri
                      : type == "bnode" ? rdf::Term::Kind::blank
                                        : rdf::Term::Kind::literal;
    return {kind,
            text_of(member(binding, "value")),
            ascii_lower(text_of(member(binding, "xml:lang"))),
            {}};
}

/// Empty if the body is a page.
std::string reason_in(const net::HttpResponse& response) {
    constexpr std::size_t longest = 300;
    std::string reason = text_of(member(member(parse(response.body), "error"), "message"));
    const std::string_view body = trim(response.body);
    if (reason.empty() && !body.starts_with('<')) reason = body.substr(0, body.find('\n'));
    return printable(std::string_view(reason).substr(0, longest));
}

void read_headers(const net::Pairs& headers, Answer& answer) {
    const std::string_view kinds = net::header(headers, "X-Latticegate-Incomplete");
    answer.has_failure = kinds.find("failed") != std::string_view::npos;
    answer.has_left_out = answer.has_failure || kinds.find("truncated") != std::string_view::npos;
    for (const auto& [name, value] : headers) {
        if (!equal_ignoring_case(name, "X-Latticegate-Warning")) continue;
        answer.warnings.push_back("the endpoint says: " + printable(percent_decode(value)));
    }
    if (answer.warnings.empty() && !kinds.empty()) {
        answer.warnings.push_back("the endpoint says that its answer is incomplete: " +
                                  printable(kinds));
    }
    if (net::header(headers, "X-SQL-State") == "S1TAT") {  // Virtuoso's "anytime" answer.
        answer.has_failure = answer.has_left_out = true;
        answer.warnings.emplace_back("the endpoint ran out of time, and gave what it had found");
    }
}

}  // namespace

Error refusal_in(const net::HttpResponse& response) {
    const std::string reason = reason_in(response);
    // Virtuoso answers 500 to a query that it cannot run, and is no worse off for it.
    const bool blames_query = response.status == 400 || reason.starts_with("Virtuoso ");
    if (blames_query) {
        return {Fault::diagnostic,
                fmt::format("the endpoint refuses the query (HTTP {}){}{}", response.status,
                            reason.empty() ? "" : ": ", reason)};
    }
    Error error = http::status_error(response.status, "SPARQL");
    if (reason.empty() || response.status < 500) return error;
    return {error.fault(), fmt::format("{} ({})", error.what(), reason)};
}

Answer read_answer(const net::HttpResponse& response) {
    if (response.status / 100 != 2) throw refusal_in(response);
    const json::value document = parse(response.body);
    const json::array* bindings = member(member(document, "results"), "bindings").if_array();
    if (bindings == nullptr) {
        throw Error(Fault::bad_response,
                    "the answer is not SPARQL results in JSON; check the endpoint's address");
    }
    Answer answer;
    answer.solutions.reserve(bindings->size());
    for (const json::value& row : *bindings) {
        Solution& solution = answer.solutions.emplace_back();
        if (!row.is_object()) continue;
        for (const auto& entry : row.get_object())
            solution.emplace(entry.key(), term_of(entry.value()));
    }
    read_headers(response.headers, answer);
    return answer;
}

bool is_from_latticegate(const net::HttpResponse& response) {
    return !net::header(response.headers, "X-Latticegate-Functions").empty();
}

}  // namespace latticegate::targets::sparql
