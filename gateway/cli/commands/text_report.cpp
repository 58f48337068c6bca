#include "gateway/cli/commands/text_report.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/origin.hpp"

namespace latticegate::cli {
namespace {

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void add_line(std::string& out, std::size_t indent, std::string_view text) {
    if (text.empty()) return;
    out.append(indent, ' ');
    out += printable(text) + '\n';
}

std::string_view meaning_of(lattice::Fidelity fidelity) {
    switch (fidelity) {
        case lattice::Fidelity::exact: return "exact";
        case lattice::Fidelity::superset: return "superset (finds more than was asked)";
        case lattice::Fidelity::subset: return "subset (may miss answers)";
        case lattice::Fidelity::approximate:
            return "approximate (finds more, and may miss answers)";
        case lattice::Fidelity::skipped: break;
    }
    return "skipped";
}

std::string mapping_of(const lattice::ConditionReport& condition) {
    std::string text(name_of(condition.operation));
    if (!condition.rules.empty()) text += ' ' + join_present(condition.rules, ", ");
    if (!condition.fields.empty()) text += " -> " + join_present(condition.fields, ", ");
    return text;
}

std::string rule_text(const lattice::RuleReport& rule) {
    if (rule.conditions.empty()) return fmt::format("rule {} adds {}", rule.name, rule.emitted);
    return fmt::format("rule {} takes {}, and emits {}", rule.name,
                       join_present(rule.conditions, " and "), rule.emitted);
}

std::string shortfall_text(const search::Answer& answer) {
    if (answer.shortfall == search::Shortfall::none) return {};
    return answer.shortfall == search::Shortfall::deadline
               ? "The deadline cut this page short."
               : "The budget of rounds cut this page short; \"rounds\" in latticegate.toml sets "
                 "it.";
}

std::string sort_text(const search::Answer& answer) {
    if (answer.sort.empty() || answer.sort_is_complete || answer.results.empty()) return {};
    return fmt::format("The sort by {} covers only the records fetched so far.",
                       to_string(answer.sort));
}

std::string facet_text(const search::FacetCounts& facet) {
    constexpr std::size_t shown = 5;
    std::vector<std::string> values;
    for (std::size_t i = 0; i < facet.values.size() && i < shown; ++i) {
        values.push_back(fmt::format("{} ({})", facet.values[i].value, facet.values[i].count));
    }
    return values.empty() ? ""
                          : fmt::format("{}: {}", name_of(facet.facet), join_present(values, "; "));
}

std::string heading(const search::Answer& answer) {
    if (!answer.any_answered()) return "No database answered.";
    const bool estimate = !answer.total_is_exact && answer.has_more;
    const bool some_failed =
        std::any_of(answer.databases.begin(), answer.databases.end(),
                    [](const search::DatabaseReport& report) { return report.fault.has_value(); });
    const std::string_view scope = some_failed ? " from the databases that answered" : "";
    if (answer.total == 0) return fmt::format("No results{}.", scope);
    if (answer.results.empty()) {
        return fmt::format(
            "{}{}{}{}.", answer.total_is_exact ? "" : "At most ", counted(answer.total, "result"),
            scope, answer.has_more ? "" : fmt::format("; none at position {}", answer.start));
    }
    return fmt::format("Results {}-{} of {}{}{}", answer.start,
                       answer.start + answer.results.size() - 1, estimate ? "at most " : "",
                       answer.total, scope);
}

void add_result(std::string& out, std::size_t position, const search::Result& result) {
    const converters::Description& book = result.item.description;
    const std::string number = fmt::format("{:>3}. ", position);
    out += '\n' + number + printable(book.title.empty() ? "[no title]" : book.title) + '\n';
    add_line(out, number.size(), book.original_title);
    std::string names = join_present(book.authors, "; ");
    if (!book.editors.empty())
        names = join_present({names, "edited by " + join_present(book.editors, "; ")}, "; ");
    add_line(out, number.size(), names);
    add_line(out, number.size(),
             join_present({book.journal, book.edition, book.publisher,
                           book.year ? std::to_string(*book.year) : "",
                           book.isbn.empty() ? "" : "ISBN " + book.isbn.front()},
                          ", "));
    std::vector<std::string> members;
    members.reserve(result.members.size());
    for (const search::Member& member : result.members) {
        const std::string_view id = member.record.id();
        const std::string_view source = source_of(member.record);
        const std::string name = source.empty() || source == member.database
                                     ? member.database
                                     : fmt::format("{} in {}", source, member.database);
        members.push_back(id.empty() ? name : fmt::format("{} ({})", name, id));
    }
    add_line(out, number.size(),
             (members.size() > 1 ? "merged from " : "from ") + join_present(members, ", "));
    if (!result.verified) add_line(out, number.size(), "not verified: it may not meet the query");
}

void add_database(std::string& out, const search::DatabaseReport& report) {
    const search::DatabasePlan& plan = report.plan;
    std::string line = fmt::format("{}: {}", plan.id, name_of(report.state));
    if (report.state != search::State::skipped)
        line += fmt::format(" in {} ms", report.time.count());
    if (report.hits) {
        line += fmt::format(", {}, {} fetched, {} kept", counted(*report.hits, "hit"),
                            report.fetched, report.kept);
    }
    if (!report.message.empty()) line += fmt::format(" ({})", report.message);
    if (!plan.sent.empty()) line += "; sent " + plan.sent;
    add_line(out, 0, line);
    if (plan.sent.empty()) return;
    std::vector<std::string> mappings;
    for (const lattice::ConditionReport& condition : plan.conditions) {
        std::string text = condition.attribute + " by " + mapping_of(condition);
        add_once(mappings, text);
    }
    add_line(out, 4,
             fmt::format("{}: {}", meaning_of(plan.fidelity), join_present(mappings, "; ")));
    for (const lattice::RuleReport& rule : plan.rules) {
        if (rule.conditions.empty()) add_line(out, 4, rule_text(rule));
    }
    std::vector<std::string> tiers;
    for (const search::TierReport& tier : plan.tiers) {
        if (tier.fetched > 0)
            tiers.push_back(
                fmt::format("{} ({} of {})", tier.name, tier.fetched, tier.hits.value_or(0)));
    }
    if (!tiers.empty()) add_line(out, 4, "read first: " + join_present(tiers, ", "));
    for (const std::string& note : plan.notes) add_line(out, 4, note);
    for (const std::string& warning : report.warnings) add_line(out, 4, "warning: " + warning);
}

}  // namespace

std::string answer_text(const search::Answer& answer) {
    std::string out = heading(answer) + '\n';
    std::size_t position = answer.start;
    for (const search::Result& result : answer.results) add_result(out, position++, result);
    out += '\n';
    add_line(out, 0, shortfall_text(answer));
    add_line(out, 0, sort_text(answer));
    if (answer.has_more && !answer.results.empty())
        out += fmt::format("More: --start {}\n\n", position);
    if (!answer.facets.empty() && answer.total > answer.results.size() && answer.clusters > 0) {
        out += "To narrow with --facet NAME:VALUE\n";
        for (const search::FacetCounts& facet : answer.facets) add_line(out, 2, facet_text(facet));
        if (const std::vector<std::string> partial = answer.partly_counted(); !partial.empty())
            add_line(out, 2,
                     fmt::format("Of {}, only the records fetched so far are counted.",
                                 join_as_prose(partial)));
        out += '\n';
    }
    for (const search::DatabaseReport& report : answer.databases) add_database(out, report);
    return out;
}

void check_plan_format(const std::string& format) {
    if (format == "text" || format == "json") return;
    throw Error(Fault::unsupported_format,
                fmt::format("a plan has no format \"{}\"; use text or json", format));
}

std::string plan_text(const std::vector<search::DatabasePlan>& plans) {
    std::string out;
    for (const search::DatabasePlan& plan : plans) {
        if (!out.empty()) out += '\n';
        add_line(out, 0, fmt::format("{}: {}", plan.id, meaning_of(plan.fidelity)));
        if (!plan.sent.empty()) add_line(out, 2, "sent: " + plan.sent);
        for (const search::TierReport& tier : plan.tiers)
            add_line(out, 2, fmt::format("tier, {}: {}", tier.name, tier.sent));
        for (const lattice::ConditionReport& condition : plan.conditions) {
            add_line(out, 2,
                     fmt::format("{} {}: {}", condition.attribute, condition.term,
                                 mapping_of(condition)));
            for (const std::string& note : condition.notes) add_line(out, 6, note);
        }
        for (const lattice::RuleReport& rule : plan.rules) add_line(out, 2, rule_text(rule));
        for (const std::string& note : plan.notes) add_line(out, 2, note);
    }
    return out;
}

std::string losses_text(const search::Answer& answer) {
    std::string out;
    for (const search::DatabaseReport& report : answer.databases) {
        const search::DatabasePlan& plan = report.plan;
        if (!report.message.empty()) {
            add_line(out, 0,
                     fmt::format("{}: {}: {}", plan.id, name_of(report.state), report.message));
        } else if (is_narrower(plan.fidelity)) {
            add_line(out, 0, fmt::format("{}: {}", plan.id, meaning_of(plan.fidelity)));
        }
        for (const std::string& warning : report.warnings)
            add_line(out, 0, plan.id + ": " + warning);
    }
    add_line(out, 0, shortfall_text(answer));
    add_line(out, 0, sort_text(answer));
    return out;
}

}  // namespace latticegate::cli
