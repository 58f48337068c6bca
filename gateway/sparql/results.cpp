// The formats of the SPARQL 1.1 results specifications, and the choice among all formats.
#include "gateway/sparql/results.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "base/lists.hpp"
#include "base/xml_writer.hpp"
#include "converters/write/csv_cell.hpp"
#include "gateway/sparql/engine/values.hpp"

namespace latticegate::sparql {
namespace {

std::string_view kind_of(const Term& term) {
    if (term.kind == Term::Kind::literal) return "literal";
    return term.kind == Term::Kind::iri ? "uri" : "bnode";
}

std::string_view answer_of(const Results& results) { return results.rows > 0 ? "true" : "false"; }

std::string to_json(const Results& results) {
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("head").begin_object();
    if (results.form == Query::Form::ask) {
        json.end_object().key("boolean").flag(results.rows > 0).end_object();
        return out + '\n';
    }
    json.key("vars").texts(results.columns).end_object();
    json.key("results").begin_object().key("bindings").begin_array();
    for (std::size_t row = 0; row < results.rows; ++row) {
        json.begin_object();
        for (std::size_t column = 0; column < results.columns.size(); ++column) {
            const Term* term = results.at(row, column);
            if (term == nullptr) continue;
            json.key(results.columns[column]).begin_object();
            json.key("type").text(kind_of(*term)).key("value").text(term->value);
            write_present(json, "xml:lang", term->language);
            write_present(json, "datatype", term->datatype);
            json.end_object();
        }
        json.end_object();
    }
    json.end_array().end_object().end_object();
    return out + '\n';
}

std::string to_xml(const Results& results) {
    std::string out;
    XmlWriter xml(out);
    xml.declaration().open("sparql").attribute("xmlns", "http://www.w3.org/2005/sparql-results#");
    xml.open("head");
    for (const std::string& name : results.columns)
        xml.open("variable").attribute("name", name).close();
    xml.close();
    if (results.form == Query::Form::ask) {
        xml.element("boolean", answer_of(results)).close();
        return out + '\n';
    }
    xml.open("results");
    for (std::size_t row = 0; row < results.rows; ++row) {
        xml.open("result");
        for (std::size_t column = 0; column < results.columns.size(); ++column) {
            const Term* term = results.at(row, column);
            if (term == nullptr) continue;
            xml.open("binding").attribute("name", results.columns[column]).open(kind_of(*term));
            if (!term->language.empty()) xml.attribute("xml:lang", term->language);
            if (!term->datatype.empty()) xml.attribute("datatype", term->datatype);
            xml.text(term->value).close().close();
        }
        xml.close();
    }
    xml.close().close();
    return out + '\n';
}

void append_term(std::string& out, const Term& term) {
    if (term.kind == Term::Kind::blank) {
        out += to_string(term);
    } else if (!term.datatype.empty() && parse_literal(term.value, Number::Type::real)) {
        out += term.value;  // Its sign starts no formula.
    } else {
        converters::append_cell(out, term.value);
    }
}

std::string to_csv(const Results& results) {
    if (results.form == Query::Form::ask)
        return fmt::format("boolean\r\n{}\r\n", answer_of(results));
    std::string out;
    for (const std::string& name : results.columns) out.append(out.empty() ? "" : ",").append(name);
    out += "\r\n";
    for (std::size_t row = 0; row < results.rows; ++row) {
        for (std::size_t column = 0; column < results.columns.size(); ++column) {
            if (column > 0) out += ',';
            if (const Term* term = results.at(row, column)) append_term(out, *term);
        }
        out += "\r\n";
    }
    return out;
}

constexpr Format json{"json", "application/sparql-results+json", to_json};
constexpr Format plain_json{"json", "application/json", to_json};
constexpr Format csv{"csv", "text/csv", to_csv};
constexpr Format turtle{"turtle", "text/turtle", to_turtle, true};
constexpr Format old_turtle{"turtle", "application/x-turtle", to_turtle, true};
constexpr Format n_triples{"ntriples", "application/n-triples", to_n_triples, true};
constexpr Format json_ld{"json-ld", "application/ld+json", to_json_ld, true};

constexpr Format table_formats[] = {json,
                                    {"xml", "application/sparql-results+xml", to_xml},
                                    csv,
                                    turtle,
                                    plain_json,
                                    {"xml", "application/xml", to_xml},
                                    {"xml", "text/xml", to_xml},
                                    old_turtle};
constexpr Format graph_formats[] = {turtle,
                                    {"xml", "application/rdf+xml", to_rdf_xml, true},
                                    n_triples,
                                    json_ld,
                                    old_turtle,
                                    {"n3", "text/n3", to_turtle, true},
                                    json,
                                    {"xml", "application/sparql-results+xml", to_xml},
                                    csv,
                                    plain_json,
                                    {"xml", "application/xml", to_rdf_xml},
                                    {"xml", "text/xml", to_rdf_xml}};

}  // namespace

Results results_of(std::span<const rdf::Triple> triples, std::vector<rdf::Prefix> prefixes) {
    Results results{Query::Form::construct,
                    {"subject", "predicate", "object"},
                    triples.size(),
                    {},
                    std::move(prefixes)};
    results.cells.reserve(3 * triples.size());
    for (const rdf::Triple& triple : triples)
        results.cells.insert(results.cells.end(),
                             {&triple.subject, &triple.predicate, &triple.object});
    return results;
}

std::span<const Format> formats_for(Query::Form form) {
    if (form == Query::Form::construct) return graph_formats;
    return table_formats;
}

const Format& format_named(Query::Form form, std::string_view name) {
    std::string wanted = ascii_lower(name);
    std::replace(wanted.begin(), wanted.end(), ' ', '+');  // As a URL that was typed gives it.
    if (wanted == "ttl") wanted = "turtle";
    if (wanted == "rdf" || wanted == "rdf+xml") wanted = "xml";
    std::vector<std::string> names;
    for (const Format& format : formats_for(form)) {
        if (format.name == wanted || format.media_type == wanted) return format;
        add_once(names, format.name);
    }
    throw Error(Fault::unsupported_format,
                fmt::format("this query has no format \"{}\"{}", name, suggestion(name, names)),
                "format");
}

}  // namespace latticegate::sparql
