#include "gateway/targets/sru/listing.hpp"

#include <fmt/core.h>

#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/sru/response_reader.hpp"

namespace latticegate::targets::sru {

Error with_advice(const Error& diagnostic) {
    if (diagnostic.fault() != Fault::unsupported_version) return diagnostic;
    return {diagnostic.fault(), fmt::format("{}; set sru_version", diagnostic.what()),
            diagnostic.detail()};
}

Listing::Listing(std::shared_ptr<const dbconf::Database> database, http::HttpAddress endpoint,
                 const std::string& version, const Scan& scan)
    : database_(std::move(database)),
      exchange_(*database_, std::move(endpoint), scan.deadline, scan.stop) {
    const lattice::Term term{scan.whole_values ? lattice::Relation::whole : lattice::Relation::all,
                             scan.term};
    const std::string clause =
        protocols::to_cql(lattice::NativeQuery({scan.field, term}), version, true);
    try {
        parameters_ = {{"operation", "scan"},
                       {"version", version},
                       {"scanClause", protocols::encode_query(clause, database_->query_charset)},
                       {"responsePosition", std::to_string(scan.before + 1)},
                       {"maximumTerms", std::to_string(scan.count)}};
    } catch (const Error& error) {
        fail(error);
    }
}

void Listing::receive(const net::HttpAnswer& response) {
    try {
        if (exchange_.repeats(response)) return;
        auto [terms, diagnostics, damage] = protocols::sru::decode_scan_response(response.body);
        if (terms.empty() && !diagnostics.empty()) throw with_advice(diagnostics.front());
        if (response.status / 100 != 2) throw http::status_error(response.status, "SRU");
        if (damage) throw Error(*damage);
        list_ = TermList{std::move(terms)};
    } catch (const Error& error) {
        fail(error);
    }
}

}  // namespace latticegate::targets::sru
