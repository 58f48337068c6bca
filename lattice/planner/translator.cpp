#include "lattice/planner/translator.hpp"

#include <algorithm>
#include <iterator>

#include "base/lists.hpp"

namespace latticegate::lattice {
namespace {

void leave_out(std::vector<Trace>& traces, const char* why) {
    for (Trace& trace : traces) {
        if (trace.operation != Operation::ignorance) trace = {trace.condition, {}, {}, {why}};
        trace.operation = Operation::ignorance;
    }
}

/// Moves the traces into one translation and returns the bounds.
std::vector<Bound> gather(std::vector<Translation>& parts, Translation& whole) {
    std::vector<Bound> bounds;
    bounds.reserve(parts.size());
    for (Translation& part : parts) {
        bounds.push_back(std::move(part.bound));
        std::move(part.traces.begin(), part.traces.end(), std::back_inserter(whole.traces));
    }
    return bounds;
}

bool is_constant(const Bound& bound) {
    return bound.query.is_everything() || bound.query.is_nothing();
}

}  // namespace

Translation conjoin(std::vector<Translation> parts) {
    if (parts.size() == 1) return std::move(parts.front());
    Translation whole;
    whole.bound = conjoin(gather(parts, whole));
    if (is_constant(whole.bound)) {
        leave_out(whole.traces, "not sent, because what it is joined to by AND cannot be");
    }
    return whole;
}

Translator Translator::salvaging(bool on) const {
    Translator other = *this;
    other.salvage_ = on;
    return other;
}

std::vector<Translation> Translator::translate(const std::vector<Conjunct>& conjuncts,
                                               Aim aim) const {
    std::vector<Translation> parts(conjuncts.size());
    std::vector<bool> done(conjuncts.size());
    if (joint_ != nullptr) apply_rules(conjuncts, aim, parts, done);
    for (std::size_t i = 0; i < conjuncts.size(); ++i) {
        if (done[i]) continue;
        const Query& query = conjuncts[i].query;
        if (conjuncts[i].negated) {
            parts[i] = translate_negation(query, aim);
        } else if (query.op() == Op::leaf) {
            parts[i] = translate_condition(query.leaf(), conjuncts, aim);
        } else {
            parts[i] = translate_union(query, aim);
        }
    }
    return parts;
}

void Translator::apply_rules(const std::vector<Conjunct>& conjuncts, Aim aim,
                             std::vector<Translation>& parts, std::vector<bool>& done) const {
    for (const Distribution& distribution : joint_->distribute(conjuncts, aim)) {
        Translation whole = translate(distribution.query, aim);
        for (const std::size_t member : distribution.members) {
            done[member] = true;
            parts[member].bound.wider = whole.bound.wider;
        }
        parts[distribution.members.front()] = std::move(whole);
    }
    std::vector<const PreparedCondition*> conditions;
    std::vector<std::size_t> places;
    conditions.reserve(conjuncts.size());
    places.reserve(conjuncts.size());
    for (std::size_t i = 0; i < conjuncts.size(); ++i) {
        if (done[i] || conjuncts[i].negated || conjuncts[i].query.op() != Op::leaf) continue;
        conditions.push_back(&query_[conjuncts[i].query.leaf()]);
        places.push_back(i);
    }
    for (const auto& firing : joint_->apply(conditions, aim)) {
        const Bound& bound = firing->mapped.bound;
        for (std::size_t i = 0; i < conditions.size(); ++i) {
            if (!contains(firing->taken, conditions[i])) continue;
            Translation& part = parts[places[i]];
            part.bound = done[places[i]] ? conjoin({part.bound, bound}) : bound;
            part.traces.push_back({conditions[i]->number, Operation::rule, {}, {}, firing});
            done[places[i]] = true;
        }
    }
}

Translation Translator::translate(const Query& query, Aim aim) const {
    const std::vector<Conjunct> conjuncts = conjuncts_of(query);
    Translation whole = conjoin(salvaging(false).translate(conjuncts, aim));
    if (!salvage_ || whole.bound.sendable()) return whole;
    return conjoin(translate(conjuncts, aim));
}

Translation Translator::translate_condition(const Condition& condition,
                                            const std::vector<Conjunct>& beside, Aim aim) const {
    const Lattice& lattice = query_.lattice();
    const PreparedCondition& prepared = query_[condition];
    MappedCondition mapped = map_condition(lattice, schema_, prepared.split, aim);
    if (!mapped.bound.sendable()) {
        if (const auto range = closed_range(lattice, condition, beside)) {
            mapped = map_condition(lattice, schema_, *range, aim);
        }
    }
    for (const Aim fallback : {Aim::closest, Aim::lower}) {
        if (!salvage_ || mapped.bound.sendable()) break;
        MappedCondition partial = map_condition(lattice, schema_, prepared.split, fallback);
        if (partial.bound.sendable()) mapped = std::move(partial);
    }
    Translation translation{std::move(mapped.bound)};
    translation.traces.push_back(
        {prepared.number, mapped.operation, std::move(mapped.fields), std::move(mapped.notes)});
    return translation;
}

Translation Translator::translate_negation(const Query& query, Aim aim) const {
    Translation inner = salvaging(false).translate(query, negated(aim));
    inner.bound = negate(inner.bound);
    if (!schema_.has_not && !is_constant(inner.bound)) {
        inner.bound = no_bound(aim);
        leave_out(inner.traces, "not sent, because the database has no NOT");
    }
    for (Trace& trace : inner.traces) {
        if (trace.operation == Operation::ignorance && trace.notes.empty()) {
            trace.notes.emplace_back("not sent, because no field can exclude just these records");
        }
    }
    return inner;
}

Translation Translator::translate_union(const Query& query, Aim aim) const {
    // When salvaging, a branch without a bound is dropped, as it is from a lower bound.
    const Aim joining = salvage_ ? Aim::lower : aim;
    std::vector<Translation> branches;
    branches.reserve(query.children().size());
    for (const Query& child : query.children()) {
        Translation branch = translate(child, aim);
        const bool unusable = salvage_ ? !branch.bound.sendable()
                                       : !branch.bound.sendable() && !is_constant(branch.bound);
        if (unusable) {
            branch.bound = no_bound(joining);
            leave_out(branch.traces, "not sent, because NOT cannot stand alone");
        }
        branches.push_back(std::move(branch));
    }
    Translation whole;
    whole.bound = disjoin(gather(branches, whole), joining);
    if (salvage_ && !whole.bound.sendable()) whole.bound = no_bound(aim);
    if (is_constant(whole.bound)) {
        leave_out(whole.traces, "not sent, because what it is joined to by OR cannot be");
    }
    return whole;
}

}  // namespace latticegate::lattice
