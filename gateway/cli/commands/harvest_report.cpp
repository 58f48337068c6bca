#include "gateway/cli/commands/harvest_report.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/protocols/oai/datestamp.hpp"

namespace latticegate::cli {
namespace {

using frontends::write_count;

struct SourceLine {
    catalog::SourceStatus status;
    std::string_view state;
    std::string remark;

    [[nodiscard]] std::string completed() const {
        return status.completed ? protocols::oai::format_datestamp(*status.completed) : "";
    }
};

void write_counts(JsonWriter& json, const harvest::Counts& counts) {
    write_count(json, "added", counts.added);
    write_count(json, "changed", counts.changed);
    write_count(json, "deleted", counts.deleted);
    write_count(json, "rejected", counts.rejected);
    write_count(json, "unchanged", counts.unchanged);
}

SourceLine source_of(const dbconf::Database& database, const catalog::Overview& overview,
                     const catalog::Updater* updater) {
    SourceLine source{overview.status(database.id), "complete"};
    if (updater != nullptr) {
        harvest::LastHarvest last = harvest::last_harvest_of(*updater, database);
        if (last.is_unfinished) source.state = "unfinished";
        source.remark = std::move(last.remark);
    }
    if (!source.status.completed)
        source.state = source.status.records == 0 ? "not harvested" : "unfinished";
    return source;
}

std::vector<SourceLine> sources_of(const dbconf::Config& config, const catalog::Overview& overview,
                                   const catalog::Updater* updater) {
    std::vector<SourceLine> sources;
    for (const auto& database : config.databases) {
        if (database->harvest) sources.push_back(source_of(*database, overview, updater));
    }
    for (const catalog::SourceStatus& status : overview.sources) {
        const auto is_it = [&](const SourceLine& source) {
            return source.status.name == status.name;
        };
        if (std::any_of(sources.begin(), sources.end(), is_it)) continue;
        sources.push_back({status, "not configured",
                           fmt::format("remove its records with --drop {}", status.name)});
    }
    return sources;
}

std::string status_text(const std::vector<SourceLine>& sources,
                        const catalog::KnowledgeGain& gain) {
    std::string text;
    for (const SourceLine& source : sources) {
        text += fmt::format("{}: {} records, {} rejected; {}", source.status.name,
                            source.status.records, source.status.rejected, source.state);
        if (source.status.completed) text += fmt::format("; last harvest {}", source.completed());
        text += '\n';
        if (!source.remark.empty()) text += fmt::format("  {}\n", printable(source.remark));
    }
    return text + fmt::format("Knowledge gain: {} ({:.0f} paths in the union, {:.0f} apart)\n",
                              gain.gain ? fmt::format("{:.2f}", *gain.gain) : "none",
                              gain.union_paths, gain.separate_paths);
}

std::string status_json(const std::vector<SourceLine>& sources,
                        const catalog::KnowledgeGain& gain) {
    std::string text;
    JsonWriter json(text, JsonWriter::Layout::indented);
    json.begin_object().key("databases").begin_array();
    for (const SourceLine& source : sources) {
        json.begin_object().key("id").text(source.status.name).key("state").text(source.state);
        write_count(json, "records", source.status.records);
        write_count(json, "rejected", source.status.rejected);
        json.key("harvested").text_or_null(source.completed());
        json.key("message").text_or_null(source.remark).end_object();
    }
    json.end_array().key("knowledge_gain");
    gain.gain ? json.real(*gain.gain) : json.null();
    json.end_object();
    return text + '\n';
}

}  // namespace

std::string counts_line(std::string_view name, const harvest::Counts& counts, bool is_whole) {
    return fmt::format("{}: {}{}\n", name, counts.text(), is_whole ? "" : " (unfinished)");
}

std::string harvests_json(const std::vector<Harvested>& harvests) {
    std::string text;
    JsonWriter json(text, JsonWriter::Layout::indented);
    harvest::Counts total;
    for (const Harvested& one : harvests) total += one.outcome.counts;
    write_counts(json.begin_object(), total);
    json.key("databases").begin_array();
    for (const auto& [id, outcome] : harvests) {
        json.begin_object().key("id").text(id).key("state").text(outcome.failure ? "failed" : "ok");
        json.key("message").text_or_null(outcome.failure ? outcome.failure->what() : "");
        write_counts(json, outcome.counts);
        json.end_object();
    }
    json.end_array().end_object();
    return text + '\n';
}

std::string catalog_status(const dbconf::Config& config, const catalog::Updater* updater,
                           bool json) {
    const catalog::UnionCatalog catalog(config);
    const auto overview = catalog.overview();
    if (overview->problem) throw Error(*overview->problem);
    catalog::Scope scope;
    for (const auto& database : config.databases) {
        if (database->harvest) scope.push_back(database->id);
    }
    return (json ? status_json : status_text)(sources_of(config, *overview, updater),
                                              catalog.browse({}, scope, [] {}).knowledge_gain);
}

}  // namespace latticegate::cli
