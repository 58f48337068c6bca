// The calls that show the configuration, and what a draft would make of it.
#include "base/json_writer.hpp"
#include "converters/custom_format.hpp"
#include "converters/write/description_json.hpp"
#include "dbconf/files/commit.hpp"
#include "gateway/frontends/admin/calls.hpp"
#include "gateway/frontends/admin/requests.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/mapper/draft_backend.hpp"
#include "gateway/mapper/edit/database_edits.hpp"
#include "gateway/mapper/edit/drafts.hpp"
#include "gateway/targets/secrets.hpp"
#include "lattice/rules/rule_set.hpp"

namespace latticegate::frontends::admin {
namespace {

using mapper::Trial;
namespace attr = lattice::attr;

void write_problems(JsonWriter& json, const Problems& problems) {
    json.key("problems").begin_array();
    for (const Problem& problem : problems) json.text(problem.text());
    json.end_array();
}

/// Those that only records can carry are there too, since a path may be mapped to one.
void write_attributes(JsonWriter& json, const lattice::Lattice& lattice) {
    json.key("attributes").begin_array();
    for (std::size_t id = 0; id < lattice.size(); ++id) {
        const lattice::Attribute& attribute = lattice[static_cast<lattice::AttributeId>(id)];
        if (attribute.hidden && id != attr::top && id < attr::note) continue;
        json.begin_object().key("name").text(attribute.name).key("label").text(attribute.label);
        json.key("standard").flag(id < attr::standard_count);
        json.key("searchable").flag(!attribute.hidden).key("cql").texts(attribute.cql);
        json.key("parents").begin_array();
        for (const lattice::AttributeId parent : attribute.parents) json.text(lattice[parent].name);
        json.end_array().end_object();
    }
    json.end_array();
}

void write_mappings(JsonWriter& json, std::string_view key,
                    const std::optional<mapper::Mappings>& mappings) {
    if (!mappings) return;
    json.key(key).begin_array();
    for (const mapper::Mapping& mapping : *mappings) {
        json.begin_object().key("source").text(mapping.source);
        write_present(json.key("attribute").text(mapping.attribute), "join", mapping.join);
        json.end_object();
    }
    json.end_array();
}

void write_draft(JsonWriter& json, const mapper::MapperDraft& draft) {
    json.key("draft").begin_object().key("database").text(draft.database);
    write_present(json, "url", draft.url.value_or(""));
    json.key("title").text(*draft.title).key("syntax").text(*draft.syntax);
    json.key("record_element").text(*draft.record_element);
    write_mappings(json, "indexes", draft.indexes);
    write_mappings(json, "paths", draft.paths);
    write_mappings(json, "marc21", draft.marc21);
    write_mappings(json, "unimarc", draft.unimarc);
    json.key("rules").texts(*draft.rules).key("lattice").begin_array().end_array();
    json.key("versions").begin_object();
    for (const auto& [file, version] : draft.versions) json.key(file).text(version);
    json.end_object().end_object();
}

void write_other_rules(JsonWriter& json, const Trial& trial) {
    const std::string own = trial.changes.name_of(mapper::DatabaseFiles(trial.database->id).rules);
    json.key("other_rules").begin_array();
    if (trial.database->rules) {
        for (const rules::Rule& rule : trial.database->rules->rules) {
            const std::string file = trial.changes.name_of(rule.file);
            if (file == own) continue;
            json.begin_object().key("name").text(rule.name).key("file").text(file).end_object();
        }
    }
    json.end_array();
}

void write_functions(JsonWriter& json) {
    json.key("functions").begin_array();
    for (const rules::Function& function : rules::builtin_functions()) {
        json.begin_object().key("name").text(function.name);
        json.key("least").integer(static_cast<std::int64_t>(function.least)).key("most");
        function.most == SIZE_MAX ? json.null()
                                  : json.integer(static_cast<std::int64_t>(function.most));
        json.end_object();
    }
    json.end_array();
}

void write_plan_of(JsonWriter& json, net::Runtime& runtime, const Trial& trial,
                   const std::string& query) {
    json.key("plan").begin_object();
    try {
        write_plan(json, mapper::DraftBackend(runtime, trial.config, trial.database).plan(query));
    } catch (const Error& error) {
        json.key("error").text(error.what());
    }
    json.end_object();
}

void write_record(JsonWriter& json, const Trial& trial, const std::string& bytes) {
    json.key("record").begin_object();
    try {
        const converters::Reader reader(trial.config.crosswalks, trial.database->reading);
        const converters::Record shown = reader.read(bytes), whole = reader.evidence(shown).record;
        write_description(json, converters::describe({&shown, 1}));
        json.key("warnings").texts(shown.warnings()).key("values").begin_array();
        for (std::size_t i = 0; i < whole.size(); ++i) {
            if (!whole[i].certain) continue;
            json.begin_object()
                .key("attribute")
                .text((*trial.config.lattice)[whole[i].attribute].name);
            json.key("text").text(whole[i].text).end_object();
        }
        json.end_array();
    } catch (const Error& error) {
        json.key("error").text(error.what());
    }
    json.end_object();
}

}  // namespace

std::string overview_call(const Asked& asked) {
    const std::filesystem::path& folder = asked.gateway.config().folder;
    Problems problems;
    const dbconf::Config config = dbconf::Changes(folder).load(problems);
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("read_only").text_or_null(dbconf::why_read_only(folder).value_or(""));
    json.key("body_bytes")
        .integer(static_cast<std::int64_t>(asked.gateway.config().limits.body_bytes));
    json.key("databases").begin_array();
    for (const auto& database : config.databases) {
        if (database->described_in.empty()) continue;
        json.begin_object().key("id").text(database->id).key("title").text(database->title);
        json.key("protocol").text(name_of(database->protocol)).end_object();
    }
    write_problems(json.end_array(), problems);
    write_functions(json);
    json.end_object();
    return out;
}

std::string open_call(const Asked& asked) {
    const auto [trial, draft] = mapper::open_database(asked.gateway.config().folder,
                                                      read_admin_request(asked.http.body).draft);
    const dbconf::Database& database = *trial.database;
    std::string out;
    JsonWriter json(out);
    write_draft(json.begin_object(), draft);
    json.key("protocol").text(name_of(database.protocol));
    // The query of a URL may hold a key.
    json.key("address").text(
        targets::Secrets(database).hidden(database.url.substr(0, database.url.find('?'))));
    json.key("own_crosswalk").flag(database.reading.custom && draft.paths->empty());
    write_other_rules(json, trial);
    write_attributes(json, *trial.config.lattice);
    write_problems(json, trial.problems);
    json.end_object();
    return out;
}

std::string preview_call(const Asked& asked) {
    const MapperRequest request = read_admin_request(asked.http.body);
    const Trial trial = mapper::try_draft(asked.gateway.config().folder, request.draft);
    std::string out;
    JsonWriter json(out);
    write_problems(json.begin_object(), trial.problems);
    write_attributes(json.key("notes").texts(trial.notes), *trial.config.lattice);
    json.key("files").begin_array();
    for (const auto& [file, text] : trial.changes.files()) json.text(trial.changes.name_of(file));
    json.end_array();
    const auto& format = trial.database->reading.custom;
    if (!mapper::path_mappings(*trial.database).empty())
        json.key("stylesheet").text(format->sources);
    if (trial.problems.empty()) {
        if (!request.query.empty())
            write_plan_of(json, asked.gateway.runtime(), trial, request.query);
        if (!request.record.empty()) write_record(json, trial, request.record);
    }
    json.end_object();
    return out;
}

}  // namespace latticegate::frontends::admin
