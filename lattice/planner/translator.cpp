#include "lattice/planner/translator.hpp"

#include <algorithm>
#include <iterator>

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
    Translation whole;
    whole.bound = conjoin(gather(parts, whole));
    if (is_constant(whole.bound)) {
        leave_out(whole.traces, "not sent, because what it is joined to by AND cannot be");
    }
    return whole;
}

std::vector<Translation> Translator::translate(const std::vector<Conjunct>& conjuncts,
                                               Aim aim) const {
    std::vector<Translation> parts;
    parts.reserve(conjuncts.size());
    for (const Conjunct& conjunct : conjuncts) {
        const Query& query = conjunct.query;
        if (conjunct.negated) {
            parts.push_back(translate_negation(query, aim));
        } else if (query.op() == Op::leaf) {
            parts.push_back(translate_condition(query.leaf(), conjuncts, aim));
        } else {
            parts.push_back(translate_union(query, aim));
        }
    }
    return parts;
}

Translation Translator::translate(const Query& query, Aim aim) const {
    const std::vector<Conjunct> conjuncts = conjuncts_of(query);
    Translation whole = conjoin(Translator(lattice_, schema_, false).translate(conjuncts, aim));
    if (!salvage_ || whole.bound.sendable()) return whole;
    return conjoin(translate(conjuncts, aim));
}

Translation Translator::translate_condition(const Condition& condition,
                                            const std::vector<Conjunct>& beside, Aim aim) const {
    MappedCondition mapped = map_condition(lattice_, schema_, condition, aim);
    if (!mapped.bound.sendable()) {
        if (const auto range = closed_range(lattice_, condition, beside)) {
            mapped = map_condition(lattice_, schema_, *range, aim);
        }
    }
    for (const Aim fallback : {Aim::closest, Aim::lower}) {
        if (!salvage_ || mapped.bound.sendable()) break;
        MappedCondition partial = map_condition(lattice_, schema_, condition, fallback);
        if (partial.bound.sendable()) mapped = std::move(partial);
    }
    Translation translation{std::move(mapped.bound)};
    translation.traces.push_back(
        {&condition, mapped.operation, std::move(mapped.fields), std::move(mapped.notes)});
    return translation;
}

Translation Translator::translate_negation(const Query& query, Aim aim) const {
    Translation inner = Translator(lattice_, schema_, false).translate(query, negated(aim));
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
