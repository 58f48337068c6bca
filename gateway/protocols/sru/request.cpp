#include "gateway/protocols/sru/request.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "converters/xml/xml_reader.hpp"
#include "gateway/protocols/sru/number.hpp"

namespace latticegate::protocols::sru {
namespace {

/// From resultSetTTL on, they are accepted and change nothing.
const std::vector<std::string>& standard_parameters() {
    static const std::vector<std::string> names{
        "operation",         "version",        "query",           "queryType",
        "startRecord",       "maximumRecords", "recordSchema",    "recordPacking",
        "recordXMLEscaping", "sortKeys",       "stylesheet",      "scanClause",
        "responsePosition",  "maximumTerms",   "resultSetTTL",    "httpAccept",
        "responseType",      "renderedBy",     "extraRequestData"};
    return names;
}

std::string_view value_of(const Parameters& parameters, std::string_view wanted) {
    for (const auto& [name, value] : parameters) {
        if (name == wanted && !value.empty()) return value;
    }
    return {};
}

[[noreturn]] void bad_value(const std::string& name, std::string_view value,
                            std::string_view wanted) {
    throw Error(Fault::bad_parameter, fmt::format("{} is \"{}\"; use {}", name, value, wanted),
                name);
}

void check_names(const Parameters& parameters) {
    const auto& known = standard_parameters();
    for (const auto& [name, value] : parameters) {
        if (value.empty() || name.starts_with("x-") || name.starts_with("facet")) continue;
        if (!contains(known, name)) {
            throw Error(
                Fault::unsupported_parameter,
                fmt::format("unsupported parameter \"{}\"{}", name, suggestion(name, known)), name);
        }
        if (value != value_of(parameters, name)) {
            throw Error(Fault::bad_parameter,
                        fmt::format("{} is given twice, with different values; give it once", name),
                        name);
        }
    }
}

/// SRU 2.0 has no operation parameter: the other parameters imply it.
void read_operation_and_version(const Parameters& parameters, SruRequest& request) {
    const std::string_view operation = value_of(parameters, "operation");
    const std::string_view version = value_of(parameters, "version");
    const auto asks = [&](std::string_view name, std::string_view implied_by) {
        return operation.empty() ? !value_of(parameters, implied_by).empty()
                                 : equal_ignoring_case(operation, name);
    };
    const bool search = asks("searchRetrieve", "query");
    if (asks("scan", "scanClause")) {
        request.operation = Operation::scan;
    } else if (!search && (operation.empty() || equal_ignoring_case(operation, "explain"))) {
        request.operation = Operation::explain;
    }
    const bool implied = operation.empty() && request.operation != Operation::explain;
    request.style.version = find_version(version).value_or(implied ? Version::v2_0 : Version::v1_2);
    if (!version.empty() && !find_version(version)) {
        // The details name the highest version that is supported.
        throw Error(Fault::unsupported_version,
                    fmt::format("unsupported version \"{}\"; use 1.1, 1.2 or 2.0", version), "2.0");
    }
    if (!search && request.operation == Operation::search_retrieve) {
        throw Error(Fault::unsupported_operation,
                    fmt::format("unsupported operation \"{}\"; use searchRetrieve, scan or explain",
                                operation),
                    std::string(operation));
    }
}

bool wants_strings(const Parameters& parameters) {
    bool escaped = false;
    for (const std::string_view name : {"recordPacking", "recordXMLEscaping"}) {
        const std::string value = ascii_lower(value_of(parameters, name));
        // SRU 2.0 gave recordPacking another meaning, which asks nothing of these schemas.
        const bool idle = name == "recordPacking" && (value == "packed" || value == "unpacked");
        if (value == "string") {
            escaped = true;
        } else if (!value.empty() && value != "xml" && !idle) {
            throw Error(Fault::unsupported_packing,
                        fmt::format("unsupported {} \"{}\"; use xml or string", name, value),
                        value);
        }
    }
    return escaped;
}

std::size_t number_or(const Parameters& parameters, const std::string& name, std::size_t least,
                      std::size_t fallback) {
    const std::string_view value = value_of(parameters, name);
    if (value.empty()) return fallback;
    const auto number = read_number(value);
    if (!number || *number < least) {
        bad_value(name, value, fmt::format("a whole number from {}", least));
    }
    return *number;
}

void read_schema(std::string_view name, const std::vector<std::string>& own, SruRequest& request) {
    const RecordSchema* found = find_schema(name);
    if (found != nullptr && found->is_xml) {
        request.schema = found;
        return;
    }
    for (const std::string& known : own) {
        if (equal_ignoring_case(name, known) ||
            equal_ignoring_case(name, own_schema_identifier(known))) {
            request.own_schema = known;
            return;
        }
    }
    if (found != nullptr) {
        request.schema = found;
        request.style.escaped = true;
        return;
    }
    std::vector<std::string> names = own;
    for (const RecordSchema& schema : record_schemas()) names.emplace_back(schema.name);
    throw Error(Fault::unsupported_format,
                fmt::format("unknown record schema \"{}\"{}", name, suggestion(name, names)),
                std::string(name));
}

void read_scan(const Parameters& parameters, SruRequest& request) {
    request.query = value_of(parameters, "scanClause");
    if (request.query.empty()) {
        throw Error(Fault::missing_parameter,
                    "the parameter scanClause is missing; give one such as dc.title=emma",
                    "scanClause");
    }
    request.count = number_or(parameters, "maximumTerms", 1, default_scan_size);
    const std::string_view position = value_of(parameters, "responsePosition");
    const bool negative = position.starts_with('-') && read_number(position.substr(1));
    if (!negative) request.start = number_or(parameters, "responsePosition", 0, 1);
    if (negative || request.start > request.count + 1) {
        throw Error(Fault::start_out_of_range,
                    fmt::format("responsePosition is {}; use 0 to {}, one more than maximumTerms",
                                position, request.count + 1),
                    std::string(position));
    }
}

void read_facets(const Parameters& parameters, SruRequest& request) {
    if (request.style.version == Version::v2_0) request.facets = read_facet_request(parameters);
    for (const auto& [name, value] : parameters) {
        if (value.empty() || name == "startRecord") continue;
        if (name == "x-facet") request.narrowings.push_back(value);
        if (!name.starts_with("x-") || name == "x-facet" || name == "x-mapping" ||
            name == "x-filter") {
            request.repeatable.emplace_back(name, value);
        }
    }
}

void read_search(const Parameters& parameters, const std::vector<std::string>& own_schemas,
                 SruRequest& request) {
    request.query = value_of(parameters, "query");
    if (request.query.empty()) {
        throw Error(Fault::missing_parameter,
                    "the parameter query is missing; give it in CQL, as in query=dc.title=emma",
                    "query");
    }
    if (const auto type = value_of(parameters, "queryType");
        !type.empty() && !equal_ignoring_case(type, "cql")) {
        bad_value("queryType", type, "cql");
    }
    request.start = number_or(parameters, "startRecord", 1, request.start);
    request.count = number_or(parameters, "maximumRecords", 0, request.count);
    if (const auto name = value_of(parameters, "recordSchema"); !name.empty()) {
        read_schema(name, own_schemas, request);
    }
    request.sort_keys = value_of(parameters, "sortKeys");
    read_facets(parameters, request);
    if (const auto mapping = value_of(parameters, "x-mapping"); !mapping.empty()) {
        request.mapping = lattice::parse_mapping(mapping);
    }
    if (const auto filter = value_of(parameters, "x-filter"); !filter.empty()) {
        if (filter != "on" && filter != "off") bad_value("x-filter", filter, "on or off");
        request.filter = filter == "on";
    }
}

Parameters parameters_of(const converters::XmlNode& call) {
    std::string_view operation = call.name;
    if (operation.ends_with("Request")) operation.remove_suffix(std::string_view("Request").size());
    Parameters parameters{{"operation", std::string(operation)}};
    for (const converters::XmlNode& child : call.children) {
        parameters.emplace_back(child.name, trim(child.text));
        if (child.name != "extraRequestData") continue;
        for (const converters::XmlNode& extra : child.children) {
            parameters.emplace_back(extra.name.starts_with("x-") ? extra.name : "x-" + extra.name,
                                    trim(extra.text));
        }
    }
    if (call.space.starts_with("http://docs.oasis-open.org/") && call.child("version") == nullptr) {
        parameters.emplace_back("version", name_of(Version::v2_0));
    }
    return parameters;
}

}  // namespace

std::string_view namespace_of(Soap soap) {
    return soap == Soap::v1_2 ? "http://www.w3.org/2003/05/soap-envelope"
                              : "http://schemas.xmlsoap.org/soap/envelope/";
}

std::string own_schema_identifier(std::string_view name) {
    return "urn:latticegate:schema:" + ascii_lower(name);
}

SruRequest decode_request(const Parameters& parameters,
                          const std::vector<std::string>& own_schemas) {
    SruRequest request;
    request.style.stylesheet = value_of(parameters, "stylesheet");
    try {
        read_operation_and_version(parameters, request);
        check_names(parameters);
        request.style.escaped = wants_strings(parameters);
        if (request.operation == Operation::scan) read_scan(parameters, request);
        if (request.operation == Operation::search_retrieve)
            read_search(parameters, own_schemas, request);
    } catch (const Error& error) {
        request.refusal = error;
    }
    return request;
}

SruRequest decode_soap_request(std::string_view xml, const Parameters& more,
                               const std::vector<std::string>& own_schemas) {
    SruRequest request;
    Soap soap = Soap::v1_1;
    try {
        const converters::XmlNode envelope = converters::parse_xml_tree(xml);
        if (envelope.space == namespace_of(Soap::v1_2)) soap = Soap::v1_2;
        const converters::XmlNode* body = envelope.child("Body");
        if (envelope.name != "Envelope" || body == nullptr || body->children.empty()) {
            throw Error(Fault::bad_parameter, "it needs an Envelope with a request in its Body");
        }
        Parameters parameters = parameters_of(body->children.front());
        parameters.insert(parameters.end(), more.begin(), more.end());
        request = decode_request(parameters, own_schemas);
    } catch (const Error& error) {
        request.refusal =
            Error(Fault::bad_parameter, fmt::format("malformed SOAP request: {}", error.what()));
    }
    request.style.soap = soap;
    return request;
}

std::vector<SortKey> read_sort_keys(std::string_view text) {
    std::vector<SortKey> keys;
    while (!text.empty()) {
        std::string_view key = take_until(text, " ");
        std::string path(take_until(key, ","));
        take_until(key, ",");  // The schema.
        const std::string_view ascending = take_until(key, ",");
        std::erase(path, '"');
        path.erase(0, path.find_last_of("/:") + 1);  // Of an XPath, the last name.
        if (!path.empty()) keys.push_back({path, ascending == "0" || ascending == "false"});
    }
    return keys;
}

}  // namespace latticegate::protocols::sru
