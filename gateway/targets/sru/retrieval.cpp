#include "gateway/targets/sru/retrieval.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "converters/formats.hpp"
#include "dbconf/sort_field.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/sru/schemas.hpp"
#include "gateway/protocols/sru/version.hpp"
#include "gateway/targets/hit_counts.hpp"
#include "gateway/targets/sru/address.hpp"

namespace latticegate::targets::sru {
namespace {

/// When this many records from the start are all lost, the fault is not in the records.
constexpr std::size_t hopeless_losses = 5;

std::string version_of(const dbconf::Database& database) {
    const std::string in_url = url_parameter(database, "version");
    return protocols::sru::find_version(in_url) ? in_url : database.sru_version;
}

/// Servers disagree about names, so a standard schema is tried under the three usual ones.
std::vector<std::string> schema_names(const std::vector<std::string>& syntaxes,
                                      const std::string& in_url) {
    if (syntaxes.empty()) return schema_names({in_url.empty() ? "marcxml" : in_url}, {});
    std::vector<std::string> names;
    for (const std::string& syntax : syntaxes) {
        if (const converters::RequestName* ours = converters::find_request_name(syntax)) {
            for (const std::string_view name : ours->sru_schemas) add_once(names, name);
        }
        if (syntax != "marc21") add_once(names, syntax);
        const auto* schema = protocols::sru::find_schema(syntax);
        if (schema == nullptr) continue;
        add_once(names, schema->name);
        add_once(names, schema->identifier);
        if (!schema->aliases.empty()) add_once(names, schema->aliases.front());
    }
    return names;
}

const Error* find_fault(const std::vector<protocols::sru::Diagnostic>& diagnostics, Fault fault) {
    for (const Error& diagnostic : diagnostics) {
        if (diagnostic.fault() == fault) return &diagnostic;
    }
    return nullptr;
}

/// Whether the server failed in a way that a smaller page might avoid.
bool may_be_too_large(int status, const protocols::sru::SearchResponse& page) {
    if (!page.records.empty()) return false;
    if (page.diagnostics.empty())
        return status == 413 || status == 500 || status == 502 || status == 504;
    // A system error, too many records, an error in retrieving them, or too large a record.
    const int number = page.diagnostics.front().number;
    return number == 1 || number == 60 || number == 63 || number == 70;
}

/// Whether a request for no records may have failed for that reason alone.
bool may_want_a_record(Fault fault) {
    return is_among(fault, {Fault::diagnostic, Fault::bad_parameter, Fault::unsupported_parameter,
                            Fault::missing_parameter, Fault::bad_response});
}

bool refuses_sort(const protocols::sru::Diagnostic& diagnostic) {
    constexpr int first_about_sorting = 80, last_about_sorting = 96;
    if (diagnostic.number >= first_about_sorting && diagnostic.number <= last_about_sorting)
        return true;
    return is_among(diagnostic.fault(), {Fault::unsupported_parameter, Fault::bad_parameter}) &&
           diagnostic.detail() == "sortKeys";
}

/// "10:dc.creator,10:dc.subject"
std::string facet_limit_of(const dbconf::Database& database, std::size_t values) {
    std::vector<std::string> limits;
    for (const auto& [name, index] : database.facet_fields)
        add_once(limits, fmt::format("{}:{}", values, index));
    return fmt::format("{}", fmt::join(limits, ","));
}

}  // namespace

Server::Server(std::shared_ptr<const dbconf::Database> described, converters::Reader records)
    : database(std::move(described)),
      reader(std::move(records)),
      endpoint(address_of(*database)),
      version(version_of(*database)),
      schemas(schema_names(database->syntaxes, url_parameter(*database, "recordSchema"))) {}

Retrieval::Retrieval(std::shared_ptr<Server> server, Fetch fetch)
    : server_(std::move(server)),
      fetch_(std::move(fetch)),
      exchange_(*server_->database, server_->endpoint, fetch_.deadline, fetch_.stop),
      step_(server_->database->chunk),
      schema_(server_->good_schema) {
    const dbconf::Database& database = *server_->database;
    sorts_ = !fetch_.sort.empty() && fetch_.count > 0;  // A count is the same in any order.
    if (server_->counts_by_record) count_by_record();
    try {
        std::string cql = protocols::to_cql(fetch_.query, server_->version, database.bare_words);
        if (sorts_) {
            const merge::SortKey key = fetch_.sort.front();
            const std::string& index = dbconf::sort_field_of(database, name_of(key.by));
            if (database.sorts_by_keys) {
                // The path, no schema, and whether it ascends.
                sort_keys_ = fmt::format("{},,{}", index, key.descending ? 0 : 1);
            } else {
                cql += fmt::format(" sortBy {}/sort.{}", index,
                                   key.descending ? "descending" : "ascending");
            }
        }
        query_ = protocols::encode_query(cql, database.query_charset);
    } catch (const Error& error) {
        fail(error);
    }
}

bool Retrieval::count_by_record() {
    if (fetch_.count > 0) return false;
    fetch_.count = 1;
    discards_record_ = true;
    return true;
}

Batch Retrieval::take_batch() {
    if (discards_record_) {
        if (batch_.hits && !batch_.is_count_guessed) {
            if (*batch_.hits > 0) server_->counts_by_record = true;
            batch_.failure.reset();  // It can only be about the record.
        }
        batch_.records.clear();
        batch_.warnings.clear();
        batch_.advanced = 0;
    }
    return std::move(batch_);
}

std::size_t Retrieval::page_size() const {
    // One record shows whether the server works at all, and spares a broken one many requests.
    const bool is_in_doubt = step_ < server_->database->chunk && batch_.advanced == 0;
    const std::size_t wanted = std::min(is_in_doubt ? 1 : step_, fetch_.count - batch_.advanced);
    return batch_.hits > passed() ? std::min(wanted, *batch_.hits - passed()) : wanted;
}

net::HttpCall Retrieval::next_call() const {
    // SRU 2.0 needs no operation or version, but a server of several versions does.
    net::Pairs parameters{{"operation", "searchRetrieve"},
                          {"version", server_->version},
                          {"query", query_},
                          {"startRecord", std::to_string(passed() + 1)},
                          {"maximumRecords", std::to_string(page_size())},
                          {"recordSchema", server_->schemas[schema_]}};
    if (!sort_keys_.empty()) parameters.emplace_back("sortKeys", sort_keys_);
    // Counting is hard work for a server, and a later page would bring the same counts.
    const dbconf::Database& database = *server_->database;
    if (fetch_.facet_values > 0 && batch_.advanced == 0 && !database.facet_fields.empty())
        parameters.emplace_back("facetLimit", facet_limit_of(database, fetch_.facet_values));
    return exchange_.call(parameters);
}

void Retrieval::receive(const net::HttpAnswer& response) {
    try {
        if (exchange_.repeats(response)) return;
        const Page page = protocols::sru::decode_search_response(response.body);
        if (may_be_too_large(response.status, page) && !found_nothing(page)) {
            if (count_by_record()) return;
            ask_for_less(page.diagnostics.empty() ? http::status_error(response.status, "SRU")
                                                  : Error(page.diagnostics.front()));
            return;
        }
        if (response.status / 100 != 2 && page.diagnostics.empty())
            throw http::status_error(response.status, "SRU");
        read_page(page);
    } catch (const Error& error) {
        if (may_want_a_record(error.fault()) && count_by_record()) return;
        fail(error);
    }
}

void Retrieval::lose(Error error) {
    const bool broke = error.fault() == Fault::unreachable || error.fault() == Fault::bad_response;
    broke ? ask_for_less(std::move(error)) : fail(std::move(error));
}

void Retrieval::ask_for_less(Error error) {
    step_ = page_size() / 2;
    if (step_ == 0) fail(std::move(error));
}

void Retrieval::fail(Error error) {
    batch_.failure = std::move(error);
    if (!batch_.hits && batch_.advanced > 0) guess_hits(passed());
    finished_ = true;
}

bool Retrieval::found_nothing(const Page& page) const {
    return page.records.empty() && !page.diagnostics.empty() &&
           std::all_of(page.diagnostics.begin(), page.diagnostics.end(), [this](const auto& one) {
               return means_no_hits(*server_->database, one.number, one.what());
           });
}

void Retrieval::read_page(const Page& page) {
    if (found_nothing(page)) {
        finish();
        return;
    }
    check_sort(page);
    if (const Error* refusal = schema_refusal(page)) {
        try_next_schema(*refusal);
        return;
    }
    const bool past_end = find_fault(page.diagnostics, Fault::start_out_of_range) != nullptr;
    if (page.records.empty() && !page.diagnostics.empty() && !past_end) {
        throw with_advice(page.diagnostics.front());
    }
    if (past_end && page.records.empty() && !batch_.hits && page.hits > passed() &&
        *page.hits - passed() < fetch_.count) {
        // Some refuse a page that only ends past the last record. Now it can be asked for exactly.
        batch_.hits = page.hits;
        return;
    }
    // Past the end, some servers give a count of 0.
    const bool goes_on = batch_.advanced > 0 && !page.records.empty();
    batch_.was_recounted |= goes_on && page.hits && batch_.hits && page.hits != batch_.hits;
    if (page.hits && (!page.records.empty() || !batch_.hits)) batch_.hits = page.hits;
    if (batch_.advanced == 0) take_facets(page);
    if (!page.records.empty()) {
        batch_.is_sorted = sorts_;
        check_progress(page);
        for (const Error& diagnostic : page.diagnostics)
            add_once(batch_.warnings, diagnostic.what());
        take_records(page);
    }
    if (page.damage) throw Error(*page.damage);
    // Some servers count nothing when they are asked for no records.
    if (batch_.hits.value_or(0) == 0 && count_by_record()) return batch_.hits.reset();
    // A count that the records have already exceeded says nothing about the end.
    if (page.records.empty() || batch_.advanced >= fetch_.count || batch_.hits == passed())
        finish();
}

/// A server that cannot sort may say so beside the records, which are then in its own order.
void Retrieval::check_sort(const Page& page) const {
    if (!sorts_) return;
    const auto refusal = std::ranges::find_if(page.diagnostics, refuses_sort);
    if (refusal != page.diagnostics.end())
        throw Error(Fault::unsupported_sort, refusal->what(), refusal->detail());
}

/// Surrogates count only at the start: later on, they speak of those records alone.
const Error* Retrieval::schema_refusal(const Page& page) const {
    if (page.records.empty()) return find_fault(page.diagnostics, Fault::unsupported_format);
    const bool all_refused =
        std::all_of(page.records.begin(), page.records.end(), [](const auto& record) {
            return record.loss && record.loss->fault() == Fault::unsupported_format;
        });
    return all_refused && passed() == 0 ? &*page.records.front().loss : nullptr;
}

void Retrieval::try_next_schema(const Error& refusal) {
    schema_ = (schema_ + 1) % server_->schemas.size();
    if (++schemas_refused_ < server_->schemas.size()) return;
    throw Error(Fault::unsupported_format,
                fmt::format("{}; tried {}; set syntax to a schema that the server has",
                            refusal.what(), fmt::join(server_->schemas, ", ")));
}

void Retrieval::check_progress(const Page& page) {
    std::string ends = page.records.front().xml + page.records.back().xml;
    if (!ends.empty() && ends == last_page_) {
        throw Error(Fault::bad_response,
                    "the server ignores startRecord and repeats its page; raise chunk and window");
    }
    last_page_ = std::move(ends);
}

void Retrieval::take_records(const Page& page) {
    const std::size_t most = std::max(fetch_.count, discards_record_ ? 0 : fetch_.most_taken);
    for (const auto& incoming : page.records) {
        if (batch_.advanced == most) break;
        ++batch_.advanced;
        try {
            if (incoming.loss) throw Error(*incoming.loss);
            converters::Record record = server_->reader.read(incoming.xml);
            // Any text would pass for SUTRS, a server's complaint too.
            if (record.syntax() == converters::Syntax::sutrs &&
                server_->schemas[schema_] != "sutrs") {
                throw Error(Fault::bad_record,
                            R"(it is plain text; to take that, set syntax = "sutrs")");
            }
            batch_.records.push_back(std::move(record));
            server_->good_schema = schema_;
            if (incoming.repaired) {
                batch_.warnings.push_back(
                    fmt::format("record {}: repaired characters that XML forbids", passed()));
            }
        } catch (const Error& error) {
            batch_.warnings.push_back(fmt::format("record {} is lost: {}", passed(), error.what()));
            if (!first_loss_) first_loss_ = error;
        }
    }
}

void Retrieval::take_facets(const Page& page) {
    if (fetch_.facet_values == 0 || !page.hits) return;
    batch_.facets = hit_counts_of(page.facets, *server_->database, *page.hits, fetch_.facet_values,
                                  std::identity());
}

void Retrieval::guess_hits(std::size_t hits) {
    batch_.hits = hits;
    batch_.is_count_guessed = true;
}

void Retrieval::finish() {
    finished_ = true;
    batch_.is_sorted = sorts_;
    const bool may_have_more = batch_.advanced >= fetch_.count;
    if (!batch_.hits || (batch_.advanced > 0 && *batch_.hits < passed())) {
        guess_hits(passed() + (may_have_more ? 1 : 0));
    }
    if (fetch_.offset == 0 && batch_.records.empty() && first_loss_ &&
        batch_.advanced >= std::min(*batch_.hits, hopeless_losses)) {
        fail(Error(Fault::bad_response,
                   fmt::format("none of the records could be read: {}", first_loss_->what())));
    }
}

}  // namespace latticegate::targets::sru
