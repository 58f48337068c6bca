// Writes results as RDF.
#include <algorithm>
#include <array>
#include <unordered_map>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "base/xml_writer.hpp"
#include "gateway/sparql/engine/values.hpp"
#include "gateway/sparql/results.hpp"

namespace latticegate::sparql {
namespace {

using Triples = std::vector<rdf::Triple>;

constexpr std::string_view result_set = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

Term rs(std::string_view name) { return rdf::iri(std::string(result_set).append(name)); }

Triples table_as_triples(const Results& results) {
    const Term set = rdf::blank("results");
    Triples triples{{set, rdf::iri(std::string(rdf_namespace) + "type"), rs("ResultSet")}};
    if (results.form == Query::Form::ask) {
        triples.push_back({set, rs("boolean"), boolean(results.rows > 0)});
        return triples;
    }
    for (const std::string& name : results.columns)
        triples.push_back({set, rs("resultVariable"), rdf::literal(name)});
    for (std::size_t row = 0; row < results.rows; ++row) {
        const Term solution = rdf::blank(fmt::format("r{}", row + 1));
        triples.push_back({set, rs("solution"), solution});
        triples.push_back({solution, rs("index"), integer(static_cast<std::int64_t>(row + 1))});
        for (std::size_t column = 0; column < results.columns.size(); ++column) {
            const Term* value = results.at(row, column);
            if (value == nullptr) continue;
            const Term binding = rdf::blank(fmt::format("r{}c{}", row + 1, column + 1));
            triples.push_back({solution, rs("binding"), binding});
            triples.push_back({binding, rs("variable"), rdf::literal(results.columns[column])});
            triples.push_back({binding, rs("value"), *value});
        }
    }
    return triples;
}

Triples rows_as_triples(const Results& results) {
    Triples triples;
    triples.reserve(results.rows);
    for (std::size_t row = 0; row < results.rows; ++row)
        triples.push_back({*results.at(row, 0), *results.at(row, 1), *results.at(row, 2)});
    return triples;
}

/// Those of one subject are together, and within them those of one predicate.
Triples triples_of(const Results& results) {
    Triples triples = results.form == Query::Form::construct ? rows_as_triples(results)
                                                             : table_as_triples(results);
    std::unordered_map<std::string, std::size_t> firsts;
    const auto rank = [&firsts](const Term& term) {
        return firsts.try_emplace(term.value, firsts.size()).first->second;
    };
    std::vector<std::array<std::size_t, 3>> order;
    order.reserve(triples.size());
    for (const rdf::Triple& one : triples)
        order.push_back({rank(one.subject), rank(one.predicate), order.size()});
    std::sort(order.begin(), order.end());
    Triples sorted;
    sorted.reserve(triples.size());
    for (const auto& place : order) sorted.push_back(std::move(triples[place[2]]));
    return sorted;
}

/// Calls `visit` with each run of triples that agree in one position.
template <class Visit>
void for_each_run(std::span<const rdf::Triple> triples, Term rdf::Triple::* position,
                  const Visit& visit) {
    while (!triples.empty()) {
        std::size_t size = 1;
        while (size < triples.size() && triples[size].*position == triples[0].*position) ++size;
        visit(triples[0].*position, triples.first(size));
        triples = triples.subspan(size);
    }
}

void write_property(const rdf::Triple& triple, XmlWriter& xml) {
    const std::string& iri = triple.predicate.value;
    std::size_t start = iri.size();
    while (start > 0 && (is_alphanumeric(iri[start - 1]) || is_one_of(iri[start - 1], "_-."))) {
        --start;
    }
    while (start < iri.size() && !is_letter(iri[start])) ++start;
    if (start == iri.size()) {
        throw Error(Fault::unsupported_format,
                    fmt::format("RDF/XML cannot name the property <{}>; ask for Turtle", iri));
    }
    const Term& object = triple.object;
    xml.open(iri.substr(start)).attribute("xmlns", iri.substr(0, start));
    if (object.kind == Term::Kind::iri) xml.attribute("rdf:resource", object.value);
    if (object.kind == Term::Kind::blank) xml.attribute("rdf:nodeID", object.value);
    if (!object.language.empty()) xml.attribute("xml:lang", object.language);
    if (!object.datatype.empty()) xml.attribute("rdf:datatype", object.datatype);
    if (object.kind == Term::Kind::literal) xml.text(object.value);
    xml.close();
}

void write_node(const Term& term, JsonWriter& json) {
    if (term.kind == Term::Kind::literal) {
        json.key("@value").text(term.value);
        write_present(json, "@language", term.language);
        write_present(json, "@type", term.datatype);
    } else {
        json.key("@id").text(term.kind == Term::Kind::iri ? term.value : to_string(term));
    }
}

}  // namespace

std::string to_turtle(const Results& results) {
    std::vector<rdf::Prefix> prefixes = results.prefixes;
    if (results.form != Query::Form::construct) prefixes = {{"rs", std::string(result_set)}};
    // SPARQL text that was accepted leniently must not make Turtle that is refused.
    std::erase_if(prefixes, [](const rdf::Prefix& one) {
        return !one.name.empty() && !is_letter(one.name[0]);
    });
    std::string out = rdf::turtle_prefixes(prefixes);
    if (!out.empty()) out += '\n';
    rdf::write_turtle(triples_of(results), prefixes, out);
    return out;
}

std::string to_n_triples(const Results& results) {
    std::string out;
    for (const rdf::Triple& one : triples_of(results)) {
        out += fmt::format("{} {} {} .\n", to_string(one.subject), to_string(one.predicate),
                           to_string(one.object));
    }
    return out;
}

std::string to_rdf_xml(const Results& results) {
    std::string out;
    XmlWriter xml(out);
    xml.declaration().open("rdf:RDF").attribute("xmlns:rdf", rdf_namespace);
    for_each_run(triples_of(results), &rdf::Triple::subject, [&](const Term& subject, auto about) {
        xml.open("rdf:Description");
        xml.attribute(subject.kind == Term::Kind::iri ? "rdf:about" : "rdf:nodeID", subject.value);
        for (const rdf::Triple& triple : about) write_property(triple, xml);
        xml.close();
    });
    xml.close();
    return out + '\n';
}

std::string to_json_ld(const Results& results) {
    std::string out;
    JsonWriter json(out);
    json.begin_array();
    for_each_run(triples_of(results), &rdf::Triple::subject, [&](const Term& subject, auto about) {
        write_node(subject, json.begin_object());
        for_each_run(about, &rdf::Triple::predicate, [&](const Term& predicate, auto values) {
            json.key(predicate.value).begin_array();
            for (const rdf::Triple& triple : values) {
                write_node(triple.object, json.begin_object());
                json.end_object();
            }
            json.end_array();
        });
        json.end_object();
    });
    json.end_array();
    return out + '\n';
}

}  // namespace latticegate::sparql
