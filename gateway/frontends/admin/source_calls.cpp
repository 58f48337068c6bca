// The calls that tell what a database has to map.

#include "base/base64.hpp"
#include "base/json_writer.hpp"
#include "base/parse_number.hpp"
#include "dbconf/files/commit.hpp"
#include "gateway/frontends/admin/calls.hpp"
#include "gateway/frontends/admin/requests.hpp"
#include "gateway/mapper/edit/drafts.hpp"
#include "gateway/mapper/edit/lattice_edits.hpp"
#include "gateway/mapper/indexes.hpp"
#include "gateway/mapper/samples.hpp"

namespace latticegate::frontends::admin {
namespace {

namespace source = latticegate::mapper;

void write_node(JsonWriter& json, const source::SourceNode& node) {
    json.begin_object().key("label").text(node.label).key("source").text(node.source);
    json.key("clue").text(node.clue).key("description").text(node.description);
    json.key("samples").texts(node.samples);
    json.key("records").integer(static_cast<std::int64_t>(node.records));
    json.key("children").begin_array();
    for (const source::SourceNode& child : node.children) write_node(json, child);
    json.end_array().end_object();
}

void write_tree(JsonWriter& json, const source::SourceTree& tree) {
    write_node(json.key("cut").flag(tree.is_cut).key("tree"), tree.root);
}

std::string parameter(const net::HttpRequest& http, std::string_view name) {
    return std::string(net::parameter(http.parameters, name).value_or(""));
}

}  // namespace

std::string samples_call(const Asked& asked) {
    const MapperRequest request = read_admin_request(asked.http.body);
    const mapper::Trial trial = mapper::try_draft(asked.gateway.config().folder, request.draft);
    if (!trial.config.crosswalks) throw_if_any(trial.problems);
    const source::Samples samples =
        source::fetch_samples(asked.gateway.runtime(), trial.config, *trial.database,
                              {request.draft.record_element.value_or(""), request.query});
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("kind").text(samples.kind).key("built_in").flag(samples.is_built_in);
    json.key("element").text(samples.element).key("elements").texts(samples.elements);
    write_tree(json.key("query").text(samples.query), samples.tree);
    json.key("records").begin_array();
    for (const std::string& record : samples.records) {
        // A preview must be able to bring it back.
        if (record.size() < asked.gateway.config().limits.body_bytes / 3 * 2)
            json.text(to_base64(record));
    }
    json.end_array().end_object();
    return out;
}

std::string schema_call(const Asked& asked) {
    const source::SchemaTree schema =
        source::schema_tree(asked.http.body, parameter(asked.http, "element"));
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("element").text(schema.element).key("elements").texts(schema.elements);
    write_tree(json.key("unread").texts(schema.unread), schema.tree);
    json.end_object();
    return out;
}

std::string indexes_call(const Asked& asked) {
    const MapperRequest request = read_admin_request(asked.http.body);
    const mapper::Trial trial = mapper::try_draft(asked.gateway.config().folder, request.draft);
    if (!trial.config.crosswalks) throw_if_any(trial.problems);
    const source::Offer offer = source::ask_for_indexes(trial.config, *trial.database, asked.left);
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("schemas").texts(offer.schemas).key("indexes").begin_array();
    for (const auto& [name, label] : offer.indexes)
        json.begin_object().key("name").text(name).key("label").text(label).end_object();
    json.end_array().end_object();
    return out;
}

std::string suggest_call(const Asked& asked) {
    const MapperRequest request = read_admin_request(asked.http.body);
    dbconf::Changes changes(asked.gateway.config().folder);
    const auto lattice = mapper::edit_lattice(changes, request.draft.lattice).lattice;
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("suggestions").begin_array();
    for (const dbconf::Clues& clues : request.clues) {
        json.begin_array();
        for (const dbconf::Suggestion& one : dbconf::suggest_attributes(*lattice, clues)) {
            json.begin_object().key("attribute").text((*lattice)[one.attribute].name);
            json.key("confidence").real(one.confidence).key("reason").text(one.reason).end_object();
        }
        json.end_array();
    }
    json.end_array().end_object();
    return out;
}

std::string upload_call(const Asked& asked) {
    const std::string digits = parameter(asked.http, "offset");
    const auto offset = parse_number<std::uintmax_t>(digits.empty() ? "0" : digits);
    if (!offset) throw Error(Fault::bad_parameter, "offset is the number of bytes sent before");
    const std::string file =
        dbconf::receive_piece(asked.gateway.config().folder, parameter(asked.http, "name"), *offset,
                              asked.http.body, parameter(asked.http, "more") != "1");
    std::string out;
    JsonWriter(out).begin_object().key("file").text_or_null(file).end_object();
    return out;
}

}  // namespace latticegate::frontends::admin
