// What one database was asked and what came of it: in plain words, and as a picture of the lattice.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/write/output_formats.hpp"
#include "gateway/web/views.hpp"

namespace latticegate::web {
namespace {

using lattice::AttributeId;
using lattice::Fidelity;
using lattice::Lattice;
using lattice::Operation;
using search::State;

/// Where a condition went, in the lattice's terms.
struct Route {
    AttributeId asked = lattice::attr::top;
    std::vector<AttributeId> searched;
    Operation operation = Operation::ignorance;
};

Route route_of(const Lattice& lattice, const lattice::Schema& schema,
               const lattice::ConditionReport& condition) {
    Route route{lattice.find_any(condition.attribute).value_or(lattice::attr::top),
                {},
                condition.operation};
    for (const lattice::Field& field : schema.fields) {
        if (contains(condition.fields, field.name) && !contains(route.searched, field.attribute)) {
            route.searched.push_back(field.attribute);
        }
    }
    return route;
}

/// A label within a sentence: "title", but "ISBN".
std::string noun(const Lattice& lattice, AttributeId id) {
    std::string label = lattice[id].label;
    if (label.size() > 1 && is_upper(label[0]) && is_lower(label[1])) {
        label[0] += 'a' - 'A';
    }
    return label;
}

/// "author" for "Author or other name", which would tangle a sentence.
std::string short_noun(const Lattice& lattice, AttributeId id) {
    const std::string whole = noun(lattice, id);
    return whole.substr(0, whole.find(" or "));
}

std::string fields_text(const Lattice& lattice, const std::vector<AttributeId>& searched) {
    std::vector<std::string> nouns;
    nouns.reserve(searched.size());
    for (const AttributeId id : searched) {
        if (lattice.covers(id, lattice.default_attribute())) return "all fields";
        nouns.push_back(short_noun(lattice, id));
    }
    if (nouns.empty()) return "its own fields";
    return fmt::format("the {} field{}", join_as_prose(nouns), nouns.size() > 1 ? "s" : "");
}

/// "Searched all fields for the title".
std::string asking_text(const Lattice& lattice, const std::vector<Route>& routes) {
    std::vector<std::string> searched, ignored;
    for (const Route& route : routes) {
        const bool is_ignored = route.operation == Operation::ignorance;
        const bool is_narrowed = route.operation == Operation::specialization;
        const std::string asked =
            lattice.covers(route.asked, lattice.default_attribute())
                ? "your words"
                : "the " + (is_narrowed ? noun : short_noun)(lattice, route.asked);
        std::string text = is_ignored ? asked : fields_text(lattice, route.searched);
        if (!is_ignored && route.searched != std::vector{route.asked})
            text.append(" for ").append(asked);
        std::vector<std::string>& parts = is_ignored ? ignored : searched;
        add_once(parts, std::move(text));
    }
    return "Searched " + (searched.empty() ? "its records" : join(searched, ", and ")) +
           converters::labelled(", without ", join_as_prose(ignored));
}

std::string finding_text(const search::DatabaseReport& report, bool filter) {
    const std::size_t hits = std::max(report.hits.value_or(0), report.fetched);
    if (hits == 0) return ", and found nothing.";
    const std::string all = counted(hits, "record");
    if (filter && is_wider(report.plan.fidelity)) {
        return fmt::format(", then checked {} and kept {}.",
                           report.fetched == hits ? all : number(report.fetched) + " of its " + all,
                           number(report.kept));
    }
    std::string text = ", and found " + all;
    if (report.fetched < hits) text += fmt::format("; read {} so far", number(report.fetched));
    if (report.selection == search::Selection::tiers) text += ", the likeliest first";
    if (report.kept < report.fetched) text += fmt::format("; kept {}", number(report.kept));
    return text + '.';
}

std::string failure_text(const Page& page, const search::DatabaseReport& report) {
    if (report.state == State::pending) return "Has not answered yet.";
    if (report.state == State::suspended) return "Was not asked, because it has been failing.";
    if (report.state == State::skipped) return "Was not asked, because it cannot do this search.";
    if (report.fetched > 0)
        return "Stopped answering after " + counted(report.fetched, "record") + '.';
    if (report.state == State::timeout) {
        const std::chrono::duration<double> deadline = page.config().deadline;
        return fmt::format("Did not answer in {:g} s.", deadline.count());
    }
    if (report.fault == Fault::unreachable) return "Could not be reached.";
    if (report.fault == Fault::access_denied) return "Refused access.";
    return "Answered with an error.";
}

/// The part of the lattice that the routes touch, as an indented tree with an arrow for each move.
class Picture {
public:
    Picture(const Lattice& lattice, const std::vector<Route>& routes)
        : lattice_(lattice), routes_(routes) {
        for (const Route& route : routes) {
            asked_.set(route.asked);
            if (route.operation == Operation::ignorance) ignored_.set(route.asked);
            for (const AttributeId id : route.searched) searched_.set(id);
        }
        place(lattice::attr::top, margin, nullptr);
    }

    [[nodiscard]] View view() const {
        Views nodes;
        nodes.reserve(nodes_.size());
        int right = 0;
        for (const Node& node : nodes_) {
            right = std::max(right, node.end);
            nodes.push_back({{"x", std::to_string(node.x)},
                             {"y", std::to_string(node.y)},
                             {"label", lattice_[node.id].label},
                             {"is_asked", asked_.test(node.id)},
                             {"is_searched", searched_.test(node.id)},
                             {"is_ignored", ignored_.test(node.id)}});
        }
        std::string arrows;
        lattice::AttributeSet drawn;
        for (const Route& route : routes_) {
            if (route.searched.empty() || route.searched == std::vector{route.asked} ||
                drawn[route.asked])
                continue;
            drawn.set(route.asked);
            right += lane;
            for (const AttributeId id : route.searched) {
                if (id != route.asked) arrows += arrow(node_of(route.asked), node_of(id), right);
            }
        }
        return {{"width", std::to_string(right + margin)},
                {"height", std::to_string(static_cast<int>(nodes_.size()) * row)},
                {"edges", edges_},
                {"arrows", arrows},
                {"nodes", std::move(nodes)}};
    }

private:
    static constexpr int margin = 9, row = 22, indent = 13, lane = 14, letter = 7;

    struct Node {
        AttributeId id = 0;
        int x = 0, y = 0;
        int end = 0;  // Of its label, at a guess.
    };

    void place(AttributeId id, int x, const Node* parent) {
        // What has several parents is drawn once, so the others may have nothing left to show.
        if ((lattice_.at_or_below(id) & (asked_ | searched_) & ~placed_).none()) return;
        placed_.set(id);
        const std::string& label = lattice_[id].label;
        const auto letters = std::count_if(label.begin(), label.end(), starts_character);
        const Node node{id, x, static_cast<int>(nodes_.size()) * row + row / 2,
                        x + 2 * margin + static_cast<int>(letters) * letter};
        nodes_.push_back(node);
        if (parent != nullptr)
            edges_ += fmt::format("M{} {}V{}H{}", parent->x, parent->y, node.y, x);
        for (const AttributeId child : lattice_[id].children) place(child, x + indent, &node);
    }

    [[nodiscard]] const Node& node_of(AttributeId id) const {
        const auto found = std::find_if(nodes_.begin(), nodes_.end(),
                                        [id](const Node& node) { return node.id == id; });
        return found != nodes_.end() ? *found : nodes_.front();
    }

    static std::string arrow(const Node& from, const Node& to, int x) {
        const int bend = to.y > from.y ? 6 : -6;
        return fmt::format("M{0} {1}H{2}q6 0 6 {3}V{4}q0 {3} -6 {3}H{5}m5 -4l-5 4l5 4", from.end,
                           from.y, x - 6, bend, to.y - bend, to.end);
    }

    const Lattice& lattice_;
    const std::vector<Route>& routes_;
    lattice::AttributeSet asked_, searched_, ignored_, placed_;
    std::vector<Node> nodes_;
    std::string edges_;
};

View condition_view(const Lattice& lattice, const lattice::ConditionReport& condition,
                    const Route& route) {
    // In the order of Operation.
    constexpr std::string_view outcomes[] = {"was rewritten for {}", "went to {}",
                                             "was narrowed to {}", "was widened to {}",
                                             "was left out"};
    const std::string_view outcome = outcomes[static_cast<std::size_t>(condition.operation)];
    return {{"label", lattice[route.asked].label},
            {"term", condition.term},
            {"outcome", fmt::format(fmt::runtime(outcome), fields_text(lattice, route.searched))},
            {"remarks", texts(condition.notes)}};
}

}  // namespace

View database_view(const Page& page, const search::Request& request,
                   const search::DatabaseReport& report) {
    const Lattice& lattice = *page.config().lattice;
    const search::DatabasePlan& plan = report.plan;
    const auto database = dbconf::select_databases(page.config(), {plan.id}).front();
    std::vector<Route> routes;
    Views conditions;
    routes.reserve(plan.conditions.size());
    conditions.reserve(plan.conditions.size());
    for (const lattice::ConditionReport& condition : plan.conditions) {
        routes.push_back(route_of(lattice, database->schema, condition));
        conditions.push_back(condition_view(lattice, condition, routes.back()));
    }
    const bool is_ok = report.state == State::ok;
    std::vector<std::string> remarks = plan.notes;
    remarks.insert(remarks.end(), report.warnings.begin(), report.warnings.end());
    return {{"id", plan.id},
            {"title", page.database_title(plan.id)},
            {"state", name_of(report.state)},
            {"story", is_ok ? asking_text(lattice, routes) + finding_text(report, request.filter)
                            : failure_text(page, report)},
            {"may_miss", is_ok && is_narrower(plan.fidelity)},
            {"may_add", is_ok && !request.filter && is_wider(plan.fidelity)},
            {"can_retry", !is_ok && report.state != State::skipped},
            {"message", report.state == State::skipped ? "" : capitalized(report.message)},
            {"time", is_ok ? fmt::format("{} ms", report.time.count()) : ""},
            {"sent", plan.sent},
            {"picture", routes.empty() ? View() : Picture(lattice, routes).view()},
            {"conditions", std::move(conditions)},
            {"remarks", texts(remarks)}};
}

}  // namespace latticegate::web
