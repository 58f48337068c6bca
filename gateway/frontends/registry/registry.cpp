#include "gateway/frontends/registry/registry.hpp"

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/json_writer.hpp"
#include "dbconf/registry/portable.hpp"
#include "dbconf/registry/publication.hpp"
#include "dbconf/registry/vocabularies.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/frontends/pages/page_routes.hpp"
#include "gateway/net/tcp.hpp"
#include "gateway/web/page.hpp"

namespace latticegate::frontends {
namespace {

using Vocabularies = std::vector<dbconf::VocabularyOffer>;

/// One database, as it is published to one client.
struct Entry {
    const dbconf::Database* database = nullptr;
    bool through_gateway = false;
    std::string protocol, url, file;
    std::vector<std::string> attributes, withheld;

    [[nodiscard]] const dbconf::SharedFiles& files() const { return database->publication->files; }
};

Entry entry_of(const dbconf::Database& database, const lattice::Lattice& lattice,
               const std::string& origin) {
    const dbconf::Publication& own = *database.publication;
    Entry entry{&database, false, std::string(name_of(database.protocol)), own.url, own.file};
    for (const lattice::Field& field : exported_attributes(database, lattice))
        entry.attributes.push_back(field.name);
    // A server on this machine is of no use to a client on another.
    if (!own.url.empty() && (!dbconf::is_local_url(own.url) || dbconf::is_local_url(origin))) {
        entry.withheld = own.withheld;
        return entry;
    }
    entry.through_gateway = true;
    entry.protocol = "sru";
    entry.url = fmt::format("{}/sru/{}", origin, database.id);
    entry.file = file_through_gateway(database, lattice, entry.url);
    return entry;
}

void write_files(JsonWriter& json, const dbconf::SharedFiles& files) {
    json.key("files").begin_array();
    for (const auto& [name, text] : files)
        json.begin_object().key("name").text(name).key("text").text(text).end_object();
    json.end_array();
}

void write_entry(JsonWriter& json, const Entry& entry, const lattice::Lattice& lattice) {
    const dbconf::Database& database = *entry.database;
    json.begin_object().key("id").text(database.id).key("title").text(database.title);
    json.key("description").text_or_null(database.description);
    json.key("protocol").text(entry.protocol).key("url").text(entry.url);
    json.key("through_gateway").flag(entry.through_gateway);
    json.key("withheld").texts(entry.withheld).key("attributes").texts(entry.attributes);
    json.key("mappings").begin_array();
    for (const lattice::Field& field : database.schema.fields) {
        json.begin_object().key("field").text(field.name);
        json.key("attribute").text(lattice[field.attribute].name).end_object();
    }
    json.end_array().key("file").text(entry.file);
    write_files(json, entry.files());
    json.end_object();
}

std::string registry_json(const dbconf::Config& config, const std::vector<Entry>& entries,
                          const Vocabularies& vocabularies, bool is_index) {
    std::string out;
    JsonWriter json(out, JsonWriter::Layout::indented);
    if (is_index) {
        json.begin_object().key("registry").integer(1).key("title").text(config.site_title);
        json.key("databases").begin_array();
    }
    for (const Entry& entry : entries) write_entry(json, entry, *config.lattice);
    if (is_index) json.end_array().key("vocabularies").begin_array();
    for (const dbconf::VocabularyOffer& offer : vocabularies) {
        json.begin_object()
            .key("vocabulary")
            .text(offer.name)
            .key("built_in")
            .flag(offer.is_built_in);
        write_files(json, offer.files);
        json.end_object();
    }
    if (is_index) json.end_array().end_object();
    return out + '\n';
}

web::Views files_view(const dbconf::SharedFiles& files) {
    web::Views views;
    views.reserve(files.size());
    for (const auto& [name, text] : files) views.push_back({{"name", name}, {"text", text}});
    return views;
}

web::Views vocabularies_view(const Vocabularies& vocabularies) {
    web::Views views;
    views.reserve(vocabularies.size());
    for (const dbconf::VocabularyOffer& offer : vocabularies) {
        views.push_back({{"vocabulary", offer.name},
                         {"built_in", offer.is_built_in},
                         {"files", files_view(offer.files)}});
    }
    return views;
}

web::View registry_view(const std::vector<Entry>& entries, const Vocabularies& vocabularies,
                        const std::string& origin) {
    web::Views views;
    views.reserve(entries.size());
    for (const Entry& entry : entries) {
        views.push_back({{"id", entry.database->id},
                         {"title", entry.database->title},
                         {"description", entry.database->description},
                         {"url", entry.url},
                         {"attributes", join(entry.attributes, ", ")},
                         {"withheld", join_as_prose(entry.withheld)},
                         {"file", entry.file},
                         {"files", files_view(entry.files())}});
    }
    return {{"origin", origin},
            {"entries", std::move(views)},
            {"vocabularies", vocabularies_view(vocabularies)}};
}

std::string origin_for(const dbconf::Config& config, const net::HttpRequest& http) {
    std::string origin = origin_of(http);
    if (!origin.empty()) return origin;
    return "http://" + net::host_and_port(config.listen.host, config.listen.port);
}

}  // namespace

void serve_registry(const search::Gateway& gateway, const net::HttpRequest& http,
                    const net::Reply& reply) {
    const dbconf::Config& config = gateway.config();
    std::string_view id = std::string_view(http.path).substr(std::string_view("/registry").size());
    if (id.starts_with('/')) id.remove_prefix(1);
    if (id.ends_with('/')) id.remove_suffix(1);
    const std::string origin = origin_for(config, http);
    std::vector<Entry> entries;
    for (const auto& database : config.databases) {
        if (database->publication && (id.empty() || equal_ignoring_case(database->id, id)))
            entries.push_back(entry_of(*database, *config.lattice, origin));
    }
    Vocabularies vocabularies = dbconf::published_vocabularies(config);
    std::erase_if(vocabularies, [id](const dbconf::VocabularyOffer& offer) {
        return !id.empty() && id != "vocabularies/" + offer.name;
    });
    if (!id.empty() && entries.empty() && vocabularies.empty()) {
        return reply.send(error_response(
            404, fmt::format("\"{}\" is not published; /registry lists what is", id)));
    }
    const bool wants_page =
        net::header(http.headers, "Accept").find("text/html") != std::string_view::npos &&
        net::parameter(http.parameters, "format") != "json";
    net::HttpResponse response =
        wants_page ? framed_page(gateway, http, "registry.html", "Registry",
                                 registry_view(entries, vocabularies, origin))
                   : json_response(200, registry_json(config, entries, vocabularies, id.empty()));
    response.headers.emplace_back("Vary", "Accept");
    reply.send(std::move(response));
}

}  // namespace latticegate::frontends
