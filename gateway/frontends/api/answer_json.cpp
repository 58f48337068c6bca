#include "gateway/frontends/api/answer_json.hpp"

#include "converters/origin.hpp"
#include "converters/write/description_json.hpp"

namespace latticegate::frontends {
namespace {

void write_report(JsonWriter& json, const search::DatabaseReport& report) {
    json.begin_object();
    write_plan(json, report.plan);
    json.key("state").text(name_of(report.state)).key("message").text_or_null(report.message);
    write_count(json, "hits", report.hits);
    write_count(json, "fetched", report.fetched);
    write_count(json, "kept", report.kept);
    json.key("selection").text(name_of(report.selection));
    json.key("ms").integer(report.time.count());
    json.key("warnings").texts(report.warnings).end_object();
}

void write_facets(JsonWriter& json, const std::vector<search::FacetCounts>& facets) {
    json.key("facets").begin_object();
    for (const search::FacetCounts& counts : facets) {
        json.key(name_of(counts.facet)).begin_array();
        for (const merge::FacetValue& one : counts.values) {
            write_count(json.begin_object().key("value").text(one.value), "count", one.count);
            json.end_object();
        }
        json.end_array();
    }
    json.end_object().key("facet_coverage").begin_object();
    for (const search::FacetCounts& counts : facets) {
        json.key(name_of(counts.facet)).begin_object().key("all_hits").flag(counts.partial.empty());
        json.key("fetched_only").texts(counts.partial).end_object();
    }
    json.end_object();
}

void write_database(JsonWriter& json, const lattice::Lattice& lattice,
                    const dbconf::Database& database) {
    json.begin_object().key("id").text(database.id).key("title").text(database.title);
    json.key("protocol").text(name_of(database.protocol)).key("fields").begin_array();
    for (const lattice::Field& field : database.schema.fields) {
        json.begin_object().key("name").text(field.name);
        json.key("attribute").text(lattice[field.attribute].name).end_object();
    }
    json.end_array().end_object();
}

void write_attribute(JsonWriter& json, const lattice::Lattice& lattice,
                     const lattice::Attribute& attribute) {
    json.begin_object().key("name").text(attribute.name).key("label").text(attribute.label);
    json.key("parents").begin_array();
    for (const lattice::AttributeId parent : attribute.parents) {
        if (!lattice[parent].hidden) json.text(lattice[parent].name);
    }
    json.end_array().key("cql").texts(attribute.cql).key("bib1").begin_array();
    for (const int use : attribute.bib1) json.integer(use);
    json.end_array().end_object();
}

}  // namespace

void write_plan(JsonWriter& json, const search::DatabasePlan& plan) {
    json.key("id").text(plan.id).key("title").text(plan.title);
    json.key("fidelity").text(name_of(plan.fidelity)).key("sent").text(plan.sent);
    json.key("conditions").begin_array();
    for (const lattice::ConditionReport& condition : plan.conditions) {
        json.begin_object();
        json.key("attribute").text(condition.attribute).key("term").text(condition.term);
        json.key("operation").text(name_of(condition.operation));
        json.key("fields").texts(condition.fields);
        if (!condition.rules.empty()) json.key("rules").texts(condition.rules);
        json.key("notes").texts(condition.notes).end_object();
    }
    json.end_array().key("rules").begin_array();
    for (const lattice::RuleReport& rule : plan.rules) {
        json.begin_object().key("name").text(rule.name).key("conditions").texts(rule.conditions);
        json.key("emitted").text(rule.emitted).end_object();
    }
    json.end_array().key("tiers").begin_array();
    for (const search::TierReport& tier : plan.tiers) {
        json.begin_object().key("name").text(tier.name).key("sent").text(tier.sent);
        if (tier.hits) {
            write_count(json, "hits", tier.hits);
            write_count(json, "fetched", tier.fetched);
        }
        json.end_object();
    }
    json.end_array().key("notes").texts(plan.notes);
}

void write_count(JsonWriter& json, std::string_view key, std::optional<std::size_t> count) {
    json.key(key);
    if (count) {
        json.integer(static_cast<std::int64_t>(*count));
    } else {
        json.null();
    }
}

void write_result(JsonWriter& json, const search::Result& result) {
    json.begin_object().key("id").text(result.id);
    if (result.item.description.title.empty()) {
        converters::Description shown = result.item.description;
        shown.title = "[No title]";  // A list of results needs something to show and to link.
        write_description(json.key("untitled").flag(true), shown);
    } else {
        write_description(json, result.item.description);
    }
    json.key("verified").flag(result.verified).key("members").begin_array();
    for (const search::Member& member : result.members) {
        json.begin_object().key("database").text(member.database);
        json.key("id").text(member.record.id());
        if (const std::string_view handle = handle_of(member.record); !handle.empty())
            json.key("source").text(source_of(member.record)).key("handle").text(handle);
        write_holdings(json, holdings_of(member.record));
        json.end_object();
    }
    json.end_array().key("reasons").texts(result.reasons).key("other_editions").begin_array();
    for (const auto& [id, shown] : result.editions) {
        json.begin_object().key("id").text(id).key("title").text(shown.title);
        write_count(json, "year", shown.year);
        json.key("publisher")
            .text_or_null(shown.publisher)
            .key("edition")
            .text_or_null(shown.edition)
            .end_object();
    }
    json.end_array().end_object();
}

std::string answer_json(const search::Answer& answer) {
    std::string out;
    JsonWriter json(out);
    json.begin_object();
    write_count(json, "total", answer.total);
    json.key("total_is_exact").flag(answer.total_is_exact);
    write_count(json, "start", answer.start);
    write_count(
        json, "next",
        answer.has_more ? std::optional(answer.start + answer.results.size()) : std::nullopt);
    const bool full = answer.shortfall == search::Shortfall::none;
    json.key("cut_short").text_or_null(full ? "" : name_of(answer.shortfall));
    json.key("sort").text(answer.sort.empty() ? "relevance" : to_string(answer.sort));
    json.key("sort_is_complete").flag(answer.sort_is_complete);
    write_count(json, "fetched", answer.clusters);
    json.key("records").begin_array();
    for (const search::Result& result : answer.results) write_result(json, result);
    json.end_array().key("databases").begin_array();
    for (const search::DatabaseReport& report : answer.databases) write_report(json, report);
    write_facets(json.end_array(), answer.facets);
    json.end_object();
    return out + '\n';
}

std::string result_json(const search::Result& result) {
    std::string out;
    JsonWriter json(out);
    write_result(json, result);
    return out + '\n';
}

void write_plans(JsonWriter& json, const std::vector<search::DatabasePlan>& plans) {
    json.key("databases").begin_array();
    for (const search::DatabasePlan& plan : plans) {
        write_plan(json.begin_object(), plan);
        json.end_object();
    }
    json.end_array();
}

std::string plan_json(std::string_view query, lattice::Mapping mapping,
                      const std::vector<search::DatabasePlan>& plans) {
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("query").text(query).key("mapping").text(name_of(mapping));
    write_plans(json, plans);
    json.end_object();
    return out + '\n';
}

std::string databases_json(const dbconf::Config& config) {
    const lattice::Lattice& lattice = *config.lattice;
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("databases").begin_array();
    for (const auto& database : config.databases) write_database(json, lattice, *database);
    json.end_array().key("groups").begin_object();
    for (const auto& [name, ids] : config.groups) json.key(name).texts(ids);
    json.end_object().key("attributes").begin_array();
    for (std::size_t id = 0; id < lattice.size(); ++id) {
        const lattice::Attribute& attribute = lattice[static_cast<lattice::AttributeId>(id)];
        if (!attribute.hidden) write_attribute(json, lattice, attribute);
    }
    json.end_array().end_object();
    return out + '\n';
}

}  // namespace latticegate::frontends
