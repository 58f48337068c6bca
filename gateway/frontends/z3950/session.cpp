#include "gateway/frontends/z3950/session.hpp"

#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/protocols/ccl/ccl.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/z3950/server/query.hpp"

namespace latticegate::frontends::z3950 {
namespace {

using wire::Bib1;
using wire::Bib1Error;
using Reason = wire::CloseResponse::Reason;

constexpr std::int64_t max_message_bytes = std::int64_t{4} << 20U;
constexpr std::int64_t max_record_bytes = std::int64_t{16} << 20U;

/// A client that states no size gets the largest.
std::size_t agreed_size(std::int64_t proposed, std::int64_t most) {
    return static_cast<std::size_t>(proposed > 0 ? std::min(proposed, most) : most);
}

/// Records come in UTF-8 or MARC-8. Terms may come in any set that keeps ASCII as it is.
wire::ChosenCharset choose_charset(const wire::CharsetProposal& proposal) {
    const auto& names = proposal.names;
    for (const std::string& name : names) {
        if (protocols::is_utf8_name(name)) return {"UTF-8", proposal.for_records};
        if (protocols::is_marc8_name(name)) return {"MARC-8", proposal.for_records};
    }
    const auto other = std::find_if(names.begin(), names.end(), protocols::extends_ascii);
    return {other != names.end() ? ascii_lower(*other) : std::string()};
}

/// What a login may mean, the likeliest first. A token may contain a slash too.
std::vector<search::Credentials> readings_of(const wire::Login& login) {
    std::vector<search::Credentials> readings(1);
    const std::size_t slash = login.user.find('/');
    if (!login.user.empty() && !login.password.empty()) {
        readings[0] = {.user = login.user, .password = login.password};
        readings.emplace_back().token = login.password;
    } else if (slash != std::string::npos) {
        readings[0].user = login.user.substr(0, slash);
        readings[0].password = login.user.substr(slash + 1);
        readings.emplace_back().token = login.user;
    } else {
        readings[0].token = login.user + login.password;
    }
    return readings;
}

std::vector<std::string> ids_of(const dbconf::Config& config, std::vector<std::string> names) {
    // An address with no database in it gives an empty name.
    std::erase(names, "");
    const auto databases = select_databases(config, names);
    std::vector<std::string> ids;
    ids.reserve(databases.size());
    for (const auto& database : databases) ids.push_back(database->id);
    if (ids.empty()) throw Error(Fault::unknown_database, "there is no database to search");
    // With a union catalogue, a search of everything is not one of each.
    if (config.union_catalog && dbconf::names_everything(names))
        ids.emplace_back(dbconf::all_databases);
    return ids;
}

std::string_view name_of(wire::Service service) {
    static constexpr std::string_view names[] = {"init",
                                                 "search",
                                                 "present",
                                                 "scan",
                                                 "sort",
                                                 "delete",
                                                 "close",
                                                 "trigger",
                                                 "extended",
                                                 "resource_report",
                                                 "duplicate_detection"};
    return names[static_cast<std::size_t>(service)];
}

int diagnostic_of(const wire::Response& response) {
    const auto code = [](const std::optional<Bib1Error>& why) { return why ? why->code() : 0; };
    if (const auto* failure = std::get_if<wire::Failure>(&response)) return failure->refusal.code();
    if (const auto* init = std::get_if<wire::InitResponse>(&response)) return code(init->refusal);
    if (const auto* present = std::get_if<wire::PresentResponse>(&response))
        return code(present->refusal);
    const auto* close = std::get_if<wire::CloseResponse>(&response);
    const bool failed = close != nullptr && close->reason != Reason::finished;
    return failed ? static_cast<int>(Bib1::unspecified) : 0;
}

}  // namespace

void Z3950Session::take(std::string_view pdu, const std::optional<Error>& denial, Done done) {
    wire::RequestPdu request;
    try {
        request = wire::decode_request(pdu);
    } catch (const Error& error) {
        return done(close(Reason::protocol_error, error.what()));
    }
    if (request.service == wire::Service::trigger) return done({.pdu = name_of(request.service)});
    request_.service = request.service;
    request_.reference = request.reference;
    request_.keeps_set = false;
    request_.done = std::move(done);
    const bool denied = denial && request.service != wire::Service::close;
    attempt([&] { denied ? deny(request, Bib1Error::of(*denial)) : dispatch(request); });
}

void Z3950Session::deny(const wire::RequestPdu& request, const Bib1Error& refusal) {
    if (const auto* asked = std::get_if<wire::Init>(&request.body)) {
        initialised_ = false;
        version_ = asked->version == 0 ? 3 : asked->version;
        return respond(wire::InitResponse{.options = asked->options, .refusal = refusal});
    }
    // The sets are left as any other failure of the request would leave them.
    if (const auto* asked = std::get_if<wire::SearchPdu>(&request.body);
        asked != nullptr && asked->replace)
        sets_.erase(asked->set);
    if (const auto* asked = std::get_if<wire::Sort>(&request.body))
        request_.keeps_set = sets_.contains(asked->output);
    throw Bib1Error(refusal);
}

Outcome Z3950Session::close(Reason reason, const std::string& why) const {
    const wire::Response response = wire::CloseResponse{reason, why};
    return {
        .bytes = encode(response, version_), .last = true, .diagnostic = diagnostic_of(response)};
}

void Z3950Session::attempt(const std::function<void()>& step) {
    try {
        step();
    } catch (const std::exception& error) {
        respond(wire::Failure{request_.service, Bib1Error::of(error), request_.keeps_set});
    }
}

void Z3950Session::respond(const wire::Response& response) {
    std::string bytes = encode(response, version_, request_.reference);
    const bool last = !initialised_ || std::holds_alternative<wire::CloseResponse>(response);
    std::exchange(request_.done,
                  {})({std::move(bytes), last, name_of(request_.service), diagnostic_of(response)});
}

void Z3950Session::dispatch(const wire::RequestPdu& request) {
    const auto& body = request.body;
    if (const auto* asked = std::get_if<wire::Init>(&body)) return init(*asked);
    if (std::holds_alternative<wire::Close>(body)) return respond(wire::CloseResponse{});
    if (!initialised_) return respond(wire::CloseResponse{Reason::protocol_error, "no Init came"});
    if (const auto* refusal = std::get_if<Bib1Error>(&body)) throw Bib1Error(*refusal);
    if (const auto* asked = std::get_if<wire::Delete>(&body)) return remove(*asked);

    const search::Gateway gateway = current_().for_client(credentials_);
    request_.deadline = net::Clock::now() + gateway.config().deadline;
    if (const auto* asked = std::get_if<wire::SearchPdu>(&body)) return search(gateway, *asked);
    if (const auto* asked = std::get_if<wire::Present>(&body)) return present(gateway, *asked);
    if (const auto* asked = std::get_if<wire::Scan>(&body)) return scan(gateway, *asked);
    sort(gateway, std::get<wire::Sort>(body));
}

void Z3950Session::init(const wire::Init& asked) {
    sets_.clear();
    initialised_ = false;
    version_ = asked.version == 0 ? 3 : asked.version;
    counts_sorts_ = asked.counts_sorts;
    limits_.record = agreed_size(asked.record_bytes, max_record_bytes);
    limits_.message = std::min(agreed_size(asked.message_bytes, max_message_bytes), limits_.record);
    wire::InitResponse response{asked.options, limits_.message, limits_.record};
    if (asked.charsets && version_ >= 3) response.charset = choose_charset(*asked.charsets);
    const wire::ChosenCharset charset = response.charset.value_or(wire::ChosenCharset());
    charset_ = charset.name.empty() ? "utf-8" : charset.name;
    marc8_ = charset.for_records && protocols::is_marc8_name(charset.name);
    try {
        if (asked.version == 0) throw Bib1Error(Bib1::unspecified, "use version 2 or 3 of Z39.50");
        log_in(asked.login);
        initialised_ = true;
    } catch (const Bib1Error& refusal) {
        response.refusal = refusal;
    }
    respond(response);
}

void Z3950Session::log_in(const wire::Login& login) {
    const search::Gateway gateway = current_();
    if (login.form == wire::Login::Form::other && !gateway.config().clients.empty()) {
        throw Bib1Error(Bib1::login_form,
                        "log in with the open form, or with an id and a password");
    }
    std::string problem;
    for (const search::Credentials& credentials : readings_of(login)) {
        try {
            (void)gateway.for_client(credentials);
            credentials_ = credentials;
            return;
        } catch (const Error& error) {
            if (problem.empty()) problem = error.what();
        }
    }
    throw Bib1Error(Bib1::bad_login, problem);
}

NamedSet Z3950Session::usable(const dbconf::Config& config, const std::string& name) {
    NamedSet set = sets_.at(name);
    try {
        (void)select_databases(config, set.request.databases);
    } catch (const Error&) {
        throw Bib1Error(Bib1::set_dropped, name);
    }
    return set;
}

search::Request Z3950Session::request_of(const dbconf::Config& config,
                                         const wire::SearchPdu& asked) {
    const lattice::Lattice& lattice = *config.lattice;
    search::Request request{.whole_up_to = counted_exactly};
    request.databases = ids_of(config, asked.databases);
    if (const auto* refusal = std::get_if<Bib1Error>(&asked.query)) throw Bib1Error(*refusal);
    if (const auto* written = std::get_if<wire::TextQuery>(&asked.query)) {
        // What is too long is refused by the parsers, and need not be converted first.
        const std::string text = written->text.size() > lattice::max_query_bytes
                                     ? written->text
                                     : protocols::decode_term(written->text, charset_);
        if (written->language == wire::TextQuery::Language::ccl) {
            request.query = protocols::parse_ccl(lattice, text);
            return request;
        }
        const protocols::ParsedQuery parsed = protocols::parse_cql(lattice, text);
        request.query = parsed.query;
        request.arrangement.sort = sort_keys(lattice, parsed.sort);
        return request;
    }
    // A set stands for its query, which says nothing about databases that it did not search.
    const auto query_of = [&](const std::string& name) {
        const NamedSet set = usable(config, name);
        if (set.lattice != config.lattice) throw Bib1Error(Bib1::set_dropped, name);
        for (const std::string& id : request.databases) {
            const auto& searched = set.request.databases;
            if (id == dbconf::all_databases) continue;
            if (contains(searched, id)) continue;
            throw Bib1Error(Bib1::database_combination,
                            fmt::format("result set \"{}\" did not search {}", name, id));
        }
        return set.request.query;
    };
    const wire::QueryContext context{&lattice, charset_, query_of};
    request.query = read_rpn(context, std::get<wire::RpnNode>(asked.query));
    return request;
}

void Z3950Session::page(const search::Gateway& gateway, const NamedSet& set,
                        PresentBuilder::Page wanted,
                        std::function<void(const search::Answer&)> then) {
    const std::size_t most_bytes = gateway.config().cache_bytes;
    if (const auto held = set.held->find()) {
        if (!gateway.may_show(*held)) throw Bib1Error(Bib1::set_dropped, set.name);
        return page_of(*held, set, wanted, most_bytes, std::move(then));
    }
    // A reload makes a new lattice, and may have changed what the query finds.
    if (!set.fingerprint || set.lattice != gateway.config().lattice)
        throw Bib1Error(Bib1::set_dropped, set.name);
    const search::Search again = gateway.open(set.request);
    page_of(again, set, wanted, most_bytes,
            [again, set, then = std::move(then)](const search::Answer& answer) {
                if (answer.total_is_exact && again.fingerprint() == set.fingerprint)
                    return then(answer);
                set.held->release();
                throw Bib1Error(Bib1::set_dropped, set.name);
            });
}

void Z3950Session::page_of(const search::Search& search, const NamedSet& set,
                           PresentBuilder::Page wanted, std::size_t most_bytes,
                           std::function<void(const search::Answer&)> then) {
    search::Request request = set.request;
    request.start = wanted.start;
    request.count = wanted.count;
    request.runs_stylesheet = wanted.runs_stylesheet;
    request.deadline = request_.deadline;
    request.stop = left_;
    search.page(request, [self = shared_from_this(), search, held = set.held, most_bytes,
                          then = std::move(then)](const search::Answer& answer) {
        held->keep(search, most_bytes);
        self->attempt([&] { then(answer); });
    });
}

void Z3950Session::search(const search::Gateway& gateway, const wire::SearchPdu& asked) {
    if (!asked.replace && sets_.contains(asked.set)) throw Bib1Error(Bib1::set_exists, asked.set);
    search::Request request;
    try {
        request = request_of(gateway.config(), asked);
    } catch (const Error&) {
        // A client that misses the failure must not be shown the records of an older search.
        sets_.erase(asked.set);
        throw;
    }
    sets_.erase(asked.set);
    const NamedSet set{asked.set, std::make_shared<const HeldSearch>(held_), request,
                       gateway.config().lattice};
    const search::Search opened = gateway.open(request);
    page_of(opened, set, {}, gateway.config().cache_bytes,
            [this, gateway, asked, set, opened](const search::Answer& answer) {
                wire::SearchResponse response = to_search_response(answer);
                // The count has been given, so a database that failed is not asked again for this
                // set.
                NamedSet counted = set;
                counted.request.revive = false;
                if (answer.total_is_exact) counted.fingerprint = opened.fingerprint();
                sets_.put(asked.set, std::move(counted));
                piggyback(gateway, asked, std::move(response));
            });
}

void Z3950Session::piggyback(const search::Gateway& gateway, const wire::SearchPdu& asked,
                             wire::SearchResponse response) {
    const auto hits = static_cast<std::int64_t>(response.count);
    const bool small = hits <= asked.small_set_bound;
    const std::int64_t count = small ? hits : std::min(hits, asked.medium_set_records);
    if (count <= 0 || (!small && hits >= asked.large_set_bound)) return respond(response);

    const auto finish = [this, response](wire::PresentResponse records) mutable {
        response.piggyback = std::move(records);
        respond(response);
    };
    const NamedSet set = sets_.at(asked.set);
    std::shared_ptr<PresentBuilder> presentation;
    try {
        RecordForm form(gateway.config(), set.request.databases,
                        small ? asked.small_set : asked.medium_set, marc8_);
        presentation = std::make_shared<PresentBuilder>(
            std::move(form), std::vector<wire::Range>{{1, count}}, limits_, false);
    } catch (const Bib1Error& refusal) {
        return Finish(finish)({.next = 1, .refusal = refusal});
    }
    fill(gateway, set, presentation, finish);
}

void Z3950Session::present(const search::Gateway& gateway, const wire::Present& asked) {
    const NamedSet set = usable(gateway.config(), asked.set);
    RecordForm form(gateway.config(), set.request.databases, asked.composition, marc8_);
    const bool alone = asked.ranges.size() == 1 && asked.ranges[0].count == 1;
    fill(gateway, set,
         std::make_shared<PresentBuilder>(std::move(form), asked.ranges, limits_, alone),
         [this](const wire::PresentResponse& response) { respond(response); });
}

void Z3950Session::fill(const search::Gateway& gateway, const NamedSet& set,
                        const std::shared_ptr<PresentBuilder>& presentation, const Finish& finish) {
    const auto wanted = presentation->wanted();
    if (!wanted) return finish(presentation->take());
    page(gateway, set, *wanted,
         [this, gateway, set, presentation, finish](const search::Answer& answer) {
             presentation->add(answer);
             fill(gateway, set, presentation, finish);
         });
}

void Z3950Session::scan(const search::Gateway& gateway, const wire::Scan& asked) {
    search::ScanRequest request = to_scan_request(*gateway.config().lattice, asked, charset_);
    request.databases = ids_of(gateway.config(), asked.databases);
    request.stop = left_;
    search::scan(gateway, request, [self = shared_from_this(), asked](const auto& answer) {
        self->attempt([&] { self->respond(to_scan_response(asked, answer, self->charset_)); });
    });
}

void Z3950Session::sort(const search::Gateway& gateway, const wire::Sort& asked) {
    request_.keeps_set = sets_.contains(asked.output);
    NamedSet set = usable(gateway.config(), asked.input);
    std::vector<merge::SortKey>& keys = set.request.arrangement.sort;
    keys.clear();
    keys.reserve(asked.keys.size());
    for (const wire::SortField& field : asked.keys) {
        const std::string name = wire::read_sort_field(*set.lattice, field.attributes);
        keys.push_back({merge::sort_field(*set.lattice, name), field.descending});
    }
    set.request.prepares_page = true;  // Only records show whether a server has sorted them.
    // The databases that can sort are searched again, so that the order covers all their hits.
    const auto held = set.held->find();
    const bool searches_again = held && gateway.may_show(*held) &&
                                set.lattice == gateway.config().lattice &&
                                !held->suits(set.request.arrangement);
    if (searches_again) set.held = std::make_shared<const HeldSearch>(held_);
    const auto finish = [this, set, name = asked.output](const search::Answer& answer) {
        sets_.put(name, set);
        wire::SortResponse response = to_sort_response(answer);
        if (!counts_sorts_) response.count.reset();
        respond(response);
    };
    if (!searches_again) return page(gateway, set, {}, finish);
    page_of(gateway.open(set.request), set, {}, gateway.config().cache_bytes, finish);
}

void Z3950Session::remove(const wire::Delete& asked) {
    if (asked.all) sets_.clear();
    wire::DeleteResponse response;
    response.outcomes.reserve(asked.sets.size());
    for (const std::string& name : asked.sets) {
        response.outcomes.push_back({name, sets_.contains(name)});
        sets_.erase(name);
    }
    respond(response);
}

}  // namespace latticegate::frontends::z3950
