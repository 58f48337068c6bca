#include "gateway/frontends/sparql/descriptions.hpp"

#include "base/json_writer.hpp"
#include "base/percent.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::frontends {
namespace {

namespace rdf = converters::rdf;

const rdf::Prefix sd{"sd", "http://www.w3.org/ns/sparql-service-description#"};
const rdf::Prefix w3c_formats{"formats", "http://www.w3.org/ns/formats/"};
const rdf::Prefix dataset{"void", "http://rdfs.org/ns/void#"};
const rdf::Prefix dcterms{"dcterms", "http://purl.org/dc/terms/"};

rdf::Term term(const rdf::Prefix& prefix, const std::string& name) {
    return rdf::iri(prefix.iri + name);
}

}  // namespace

std::string service_description(const dbconf::Config& config, const std::string& origin,
                                const std::string& path, const sparql::Format& format) {
    const sparql::RecordIris iris = sparql::record_iris(config, origin);
    const rdf::Term service = rdf::iri(iris.base + escape_target(path));
    const rdf::Term type = rdf::iri(std::string(sparql::rdf_namespace) + "type");
    const rdf::Term all = rdf::blank("dataset"), graph = rdf::blank("graph");
    std::vector<rdf::Triple> triples{
        {service, type, term(sd, "Service")},
        {service, term(dcterms, "title"), rdf::literal(config.site_title)},
        {service, term(dcterms, "description"),
         rdf::literal("Searches live library catalogues, so each record in a query needs a value "
                      "to search for, as in: SELECT ?t { ?x dc:title ?t ; dc:creator \"Austen, "
                      "Jane\" }")},
        {service, term(sd, "endpoint"), service},
        {service, term(sd, "supportedLanguage"), term(sd, "SPARQL11Query")},
        {service, term(sd, "defaultDataset"), all},
        {all, type, term(sd, "Dataset")},
        {all, term(sd, "defaultGraph"), graph},
        {graph, type, term(sd, "Graph")},
        {graph, term(dataset, "uriSpace"), rdf::literal(iris.iri_of(""))}};
    for (const char* name : {"SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV",
                             "Turtle", "N-Triples", "RDF_XML", "JSON-LD"}) {
        triples.push_back({service, term(sd, "resultFormat"), term(w3c_formats, name)});
    }
    for (const std::string& property : sparql::vocabularies_of(config)->properties()) {
        const rdf::Term partition = rdf::blank('p' + std::to_string(triples.size()));
        triples.push_back({graph, term(dataset, "propertyPartition"), partition});
        triples.push_back({partition, term(dataset, "property"), rdf::iri(property)});
    }
    return format.write(sparql::results_of(triples, {sd, w3c_formats, dataset, dcterms}));
}

std::string unfolding_json(const sparql::Prepared& prepared) {
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("mapping").text(name_of(prepared.request.mapping));
    const std::vector<sparql::PlannedSearch> searches = plan(prepared);
    json.key("searches").begin_array();
    std::vector<search::DatabasePlan> all;
    for (const sparql::PlannedSearch& search : searches) {
        json.begin_object().key("subject").text(search.subject);
        json.key("stage").integer(static_cast<std::int64_t>(search.stage + 1));
        json.key("for_each").text_or_null(search.for_each).key("query").text(search.query);
        write_plans(json, search.databases);
        json.end_object();
        all.insert(all.end(), search.databases.begin(), search.databases.end());
    }
    write_plans(json.end_array(), all);
    json.key("records").texts(prepared.unfolding.records);
    json.key("notes").texts(prepared.unfolding.notes).end_object();
    return out + '\n';
}

}  // namespace latticegate::frontends
