// latticegate registry
#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/join.hpp"
#include "base/utf8.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/registry/vocabularies.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/net/wait_for.hpp"
#include "gateway/sparql/vocabularies.hpp"
#include "gateway/targets/http/exchange.hpp"

namespace latticegate::cli {
namespace {

using dbconf::Offer;

constexpr std::chrono::seconds registry_timeout{30};
constexpr std::size_t largest_registry = 16U << 20U;

struct Registry {
    dbconf::Database server;  // Its URL is that of the index, or of one entry.
    std::string gateway;      // Without "/registry".
};

/// Takes the address of a gateway, of its registry, or of one entry.
Registry registry_at(const std::string& url) {
    if (dbconf::protocol_of(url) != dbconf::Protocol::sru) {
        throw Error(Fault::bad_parameter,
                    "give the address of a gateway, such as https://gateway.example/registry");
    }
    Registry registry;
    dbconf::set_location(registry.server, url, {});
    std::string& address = registry.server.url;
    address = address.substr(0, address.find('?'));
    while (address.ends_with('/')) address.pop_back();
    const std::size_t path = address.find('/', address.find("//") + 2);
    const std::size_t at = (address + '/').rfind("/registry/");
    const bool names_registry = at != std::string::npos && at >= path;
    registry.gateway = names_registry ? address.substr(0, at) : address;
    if (!names_registry) address += "/registry";
    return registry;
}

std::string download(const dbconf::Database& server, const std::string& ca_file) {
    using Response = std::pair<std::optional<Error>, net::HttpAnswer>;
    net::Runtime runtime(1);
    const net::HttpClient client(runtime, {.max_response_bytes = largest_registry,
                                           .ca_file = ca_file,
                                           .user = server.user,
                                           .password = server.password});
    auto [failure, answer] = net::wait_for<Response>([&](const auto& done) {
        targets::http::ask(client,
                           {server,
                            targets::http::HttpAddress::parse(server.url),
                            net::Clock::now() + registry_timeout,
                            {},
                            "application/json"},
                           {}, [done](std::optional<Error> error, net::HttpAnswer got) {
                               done({std::move(error), std::move(got)});
                           });
    });
    runtime.stop();
    if (failure) throw Error(*failure);
    if (answer.status != 200) throw targets::http::status_error(answer.status, "registry");
    return std::move(answer.body);
}

dbconf::Offers offers_of(const Registry& registry, const Arguments& arguments) {
    try {
        return dbconf::read_offers(download(registry.server, arguments.value("ca-file")));
    } catch (const Error& error) {
        throw Error(error.fault(), fmt::format("{}: {}", registry.server.url, error.what()));
    }
}

std::string id_of(const dbconf::VocabularyOffer& offer) { return "vocabularies/" + offer.name; }

/// Without ids, all but the vocabularies that every gateway has.
void keep_named(dbconf::Offers& offers, const std::vector<std::string>& ids) {
    if (ids.empty()) {
        std::erase_if(offers.vocabularies, [](const auto& offer) { return offer.is_built_in; });
        return;
    }
    std::vector<std::string> valid;
    valid.reserve(offers.databases.size() + offers.vocabularies.size());
    for (const Offer& offer : offers.databases) valid.push_back(offer.id);
    for (const auto& offer : offers.vocabularies) valid.push_back(id_of(offer));
    const auto has = [](const std::vector<std::string>& names, const std::string& id) {
        return std::any_of(names.begin(), names.end(),
                           [&](const std::string& name) { return equal_ignoring_case(name, id); });
    };
    for (const std::string& id : ids) {
        if (has(valid, id)) continue;
        throw Error(Fault::unknown_database,
                    fmt::format("\"{}\" is not published there{}", id,
                                valid.empty() ? "" : suggestion(id, valid)));
    }
    std::erase_if(offers.databases, [&](const Offer& offer) { return !has(ids, offer.id); });
    std::erase_if(offers.vocabularies, [&](const auto& offer) { return !has(ids, id_of(offer)); });
}

void list(const Offer& offer) {
    const auto line = [](std::string_view label, const std::string& text) {
        if (!text.empty()) print(fmt::format("  {}{}\n", label, printable(text)));
    };
    print(printable(fmt::format("{}: {}", offer.id, offer.title)) + '\n');
    line("", offer.description);
    line("", fmt::format("{}, {}", offer.protocol, offer.url));
    line("attributes: ", join(offer.attributes, ", "));
    line("withheld: ", join(offer.withheld, ", "));
}

void list(const dbconf::VocabularyOffer& offer) {
    print(printable(fmt::format("{}: a vocabulary for SPARQL", id_of(offer))) + '\n');
    for (const auto& [name, text] : offer.files) print(fmt::format("  {}\n", printable(name)));
}

dbconf::Config own_config(const Arguments& arguments) {
    const std::filesystem::path folder = config_folder(arguments);
    dbconf::Config config =
        dbconf::is_present(folder) ? read_config(arguments) : dbconf::default_config();
    config.folder = folder.empty() ? "." : folder;
    return config;
}

bool pull(const Offer& offer, const Registry& registry, dbconf::Config& config) {
    try {
        const bool is_new =
            pull_database(offer, registry.gateway, config) == dbconf::Pulled::written;
        const auto file = config.folder / "databases" / (offer.id + ".toml");
        print(fmt::format("{}: {} {}\n", offer.id, is_new ? "wrote" : "is already in",
                          file.string()));
        if (is_new && !offer.withheld.empty()) {
            tell(fmt::format("{}: its server may need what was withheld ({}); add your own",
                             offer.id, fmt::join(offer.withheld, ", ")));
        }
        return true;
    } catch (const Error& error) {
        tell(fmt::format("{} is not pulled: {}", printable(offer.id), error.what()));
        return false;
    }
}

bool pull(const dbconf::VocabularyOffer& offer, const dbconf::Config& config) {
    const auto check = [&config](const auto& templates, Problems& problems) {
        sparql::Vocabularies(config.lattice, templates, problems);
    };
    try {
        const bool is_new = pull_vocabulary(offer, config.folder, check) == dbconf::Pulled::written;
        print(printable(fmt::format("{}: {} {}", id_of(offer), is_new ? "wrote" : "is already in",
                                    (config.folder / id_of(offer)).string())) +
              '\n');
        return true;
    } catch (const Error& error) {
        tell(fmt::format("{} is not pulled: {}", printable(id_of(offer)), error.what()));
        return false;
    }
}

Exit run_registry(const Arguments& arguments) {
    const std::string action = arguments.value("ACTION");
    if (action != "list" && action != "pull") {
        throw Error(Fault::bad_parameter, fmt::format("unknown action \"{}\"{}", action,
                                                      suggestion(action, {"list", "pull"})));
    }
    const Registry registry = registry_at(arguments.value("URL"));
    dbconf::Config config = action == "pull" ? own_config(arguments) : dbconf::Config();
    dbconf::Offers offers = offers_of(registry, arguments);
    keep_named(offers, arguments.values("ID"));
    if (offers.databases.empty() && offers.vocabularies.empty()) tell("nothing is published there");
    bool all_pulled = true;
    for (const Offer& offer : offers.databases) {
        if (action == "list") list(offer);
        if (action == "pull") all_pulled = pull(offer, registry, config) && all_pulled;
    }
    for (const dbconf::VocabularyOffer& offer : offers.vocabularies) {
        if (action == "list") list(offer);
        if (action == "pull") all_pulled = pull(offer, config) && all_pulled;
    }
    return all_pulled ? Exit::success : Exit::no_answer;
}

}  // namespace

Command registry_command() {
    return {"registry",
            "List the databases and vocabularies that another gateway publishes, or pull them",
            {{"ACTION", "", "list or pull"},
             {"URL", "", "The other gateway, its /registry, or one entry of that"},
             {.name = "ID",
              .help = "The entries to take: ids, or vocabularies/NAME (default: all)",
              .takes = Option::Takes::values,
              .optional = true},
             config_option(),
             {"ca-file", "FILE", "The certificates to trust, in place of the system's"}},
            "A pulled file is checked before it is written. It cannot name a local file or a\n"
            "secret, and it overwrites nothing.\n\n"
            "Examples:\n"
            "  latticegate registry list https://gateway.example\n"
            "  latticegate registry pull https://gateway.example met -c conf",
            run_registry};
}

}  // namespace latticegate::cli
