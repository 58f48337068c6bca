#include "gateway/protocols/sru/explain.hpp"

#include "base/xml_writer.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "gateway/protocols/sru/request.hpp"

namespace latticegate::protocols::sru {
namespace {

void write_name(XmlWriter& xml, std::string_view index) {
    const cql::IndexName parts = cql::split_index(index);
    xml.open("map").open("name");
    xml.attribute("set", parts.prefix.empty() ? cql::own_prefix : std::string_view(parts.prefix));
    xml.text(parts.name).close().close();
}

void write_indexes(XmlWriter& xml, const lattice::Lattice& lattice) {
    xml.open("indexInfo");
    for (const std::string& prefix : cql::prefixes_of(lattice)) {
        xml.open("set").attribute("name", prefix);
        xml.attribute("identifier", cql::set_identifier(prefix)).close();
    }
    for (const std::string& name : lattice.names()) {
        const lattice::Attribute& attribute = lattice[lattice.find(name).value()];
        const bool sortable = name == "title" || name == "initiator" || name == "publication-date";
        xml.open("index").attribute("id", name).attribute("search", "true");
        xml.attribute("scan", "true").attribute("sort", sortable ? "true" : "false");
        xml.element("title", attribute.label.empty() ? name : attribute.label);
        for (const std::string& alias : attribute.cql) write_name(xml, alias);
        write_name(xml, name);
        xml.close();
    }
    xml.close();
}

void write_schemas(XmlWriter& xml, const ServerInfo& server) {
    const auto write = [&xml](const RecordSchema& schema) {
        xml.open("schema").attribute("name", schema.name);
        xml.attribute("identifier", schema.identifier).attribute("retrieve", "true");
        xml.element("title", schema.title).close();
    };
    xml.open("schemaInfo");
    for (const RecordSchema& schema : record_schemas()) write(schema);
    for (const std::string& name : server.own_schemas) {
        if (find_schema(name) == nullptr) write({name, own_schema_identifier(name), name});
    }
    xml.close();
}

void write_configuration(XmlWriter& xml, const ServerInfo& server) {
    const auto entry = [&xml](std::string_view name, std::string_view type,
                              std::string_view value) {
        xml.open(name).attribute("type", type).text(value).close();
    };
    xml.open("configInfo");
    entry("default", "numberOfRecords", std::to_string(default_page_size));
    entry("default", "numberOfTerms", std::to_string(default_scan_size));
    entry("default", "retrieveSchema", record_schemas().front().name);
    entry("default", "contextSet", cql::own_prefix);
    entry("setting", "maximumRecords", std::to_string(server.max_records));
    entry("setting", "maximumTerms", std::to_string(server.max_terms));
    for (const char* relation :
         {"=", "all", "any", "adj", "==", "exact", "<>", "<", "<=", ">", ">=", "within"}) {
        entry("supports", "relation", relation);
    }
    for (const char* modifier : {"stem", "phonetic", "unmasked", "string"}) {
        entry("supports", "relationModifier", modifier);
    }
    for (const char* mask : {"*", "?"}) entry("supports", "maskingCharacter", mask);
    entry("supports", "anchoring", "");
    entry("supports", "proximity", "");
    entry("supports", "scan", "");
    entry("supports", "sort", "");
    xml.close();
}

}  // namespace

std::string explain_record(const lattice::Lattice& lattice, const ServerInfo& server) {
    std::string out;
    XmlWriter xml(out);
    xml.open("explain").attribute("xmlns", zeerex_namespace);
    xml.open("serverInfo").attribute("protocol", "SRU");
    if (server.secure) xml.attribute("transport", "https");
    xml.attribute("version", name_of(server.version)).element("host", server.host);
    xml.element("port", server.port).element("database", server.database).close();
    xml.open("databaseInfo").element("title", server.title);
    xml.element("description", server.description).close();
    write_indexes(xml, lattice);
    write_schemas(xml, server);
    write_configuration(xml, server);
    xml.close();
    return out;
}

}  // namespace latticegate::protocols::sru
