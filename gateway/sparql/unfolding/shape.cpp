#include "gateway/sparql/unfolding/shape.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/lists.hpp"

namespace latticegate::sparql {
namespace {

using Patterns = std::vector<PatternPtr>;

constexpr std::size_t most_cases = 128;
constexpr Node TriplePattern::* ends[] = {&TriplePattern::subject, &TriplePattern::object};

void check_count(std::size_t cases) {
    if (cases <= most_cases) return;
    throw Error(Fault::query_too_large,
                fmt::format("the query's unions give more than {} combinations", most_cases));
}

std::size_t size_of(const std::vector<Expression>& expressions) {
    std::size_t bytes = 0;
    for (const Expression& one : expressions)
        bytes += sizeof one + one.term.value.size() + size_of(one.arguments);
    return bytes;
}

void collect(const Pattern& pattern, std::vector<const Pattern*>& required, Outline& outline) {
    if (pattern.kind == Pattern::Kind::triple || pattern.kind == Pattern::Kind::alternatives) {
        required.push_back(&pattern);
    } else if (pattern.needs_whole_part()) {
        outline.wholes.push_back(&pattern);
    } else if (pattern.kind == Pattern::Kind::optional) {
        collect(*pattern.parts[0], required, outline);
        outline.optionals.push_back(&pattern);
    } else {
        for (const PatternPtr& part : pattern.parts) collect(*part, required, outline);
    }
}

/// Adds a subject, and makes one of all that share a variable with it.
void add_subject(Subject added, std::vector<Subject>& subjects) {
    const auto shares = [&added](const Subject& other) {
        return (other.focus.variables & added.focus.variables).any();
    };
    const auto place = std::find_if(subjects.begin(), subjects.end(), shares) - subjects.begin();
    std::erase_if(subjects, [&](const Subject& other) {
        if (!shares(other)) return false;
        added.focus.variables |= other.focus.variables;
        added.parts.insert(added.parts.begin(), other.parts.begin(), other.parts.end());
        return true;
    });
    subjects.insert(subjects.begin() + place, std::move(added));
}

}  // namespace

Variables Shapes::local_in(const Pattern& pattern) const {
    budget_.spend();
    Variables local;
    if (pattern.kind == Pattern::Kind::triple) {
        const auto definitions = vocabularies_.definitions(pattern.triple.predicate);
        budget_.spend(definitions.size());
        for (const auto end : ends) {
            const std::optional<Variable> variable = (pattern.triple.*end).variable;
            const auto is_local = [end](const Definition& one) { return one.is_local(end); };
            if (variable && std::all_of(definitions.begin(), definitions.end(), is_local))
                local.set(*variable);
        }
    }
    if (pattern.kind == Pattern::Kind::alternatives) local.set();
    for (const PatternPtr& part : pattern.parts) {
        local = pattern.kind == Pattern::Kind::alternatives ? local & local_in(*part)
                                                            : local | local_in(*part);
        if (pattern.kind == Pattern::Kind::optional) break;
    }
    return local & pattern.certain;
}

/// The variable of the one record that decides whether the pattern matches, if there is one.
std::optional<Variable> Shapes::only_subject(const Pattern& pattern) const {
    std::optional<Variable> subject;
    bool is_only = true;
    walk(pattern, [&](const Pattern& part) {
        is_only &= !part.needs_whole_part();
        if (part.kind != Pattern::Kind::triple) return;
        if (!subject) subject = part.triple.subject.variable;
        is_only &= subject && subject == part.triple.subject.variable;
    });
    is_only = is_only && subject && local_in(pattern)[*subject];
    walk(pattern, [&](const Pattern& part) {
        if (is_only && part.kind == Pattern::Kind::optional)
            is_only = local_in(*part.parts[0])[*subject];
    });
    return is_only ? subject : std::nullopt;
}

Patterns Shapes::cases_of(const PatternPtr& pattern) const {
    if (pattern->parts.empty() || pattern->needs_whole_part()) return {pattern};
    if (pattern->kind == Pattern::Kind::select) return cases_of(pattern->parts[0]);
    Patterns cases;
    if (pattern->kind == Pattern::Kind::alternatives) {
        if (only_subject(*pattern)) return {pattern};
        for (const PatternPtr& part : pattern->parts) {
            for (PatternPtr& one : cases_of(part)) cases.push_back(std::move(one));
            check_count(cases.size());
        }
        return cases;
    }
    std::vector<Patterns> choices{{}};
    for (const PatternPtr& part : pattern->parts) {
        const bool is_optional = pattern->kind == Pattern::Kind::optional && !choices[0].empty();
        const Patterns options = is_optional ? Patterns{part} : cases_of(part);
        check_count(choices.size() * options.size());
        std::vector<Patterns> longer;
        for (const Patterns& chosen : choices) {
            for (const PatternPtr& option : options) longer.emplace_back(chosen).push_back(option);
        }
        choices = std::move(longer);
    }
    for (Patterns& chosen : choices) {
        budget_.hold(sizeof(Pattern) + size_of(pattern->conditions));
        cases.push_back(chosen == pattern->parts ? pattern
                                                 : with_parts(*pattern, std::move(chosen)));
    }
    return cases;
}

Outline Shapes::outline_of(const Pattern& one_case, Variables local) const {
    Outline outline;
    std::vector<const Pattern*> required;
    collect(one_case, required, outline);
    local |= local_in(one_case);
    for (const Pattern* part : required) {
        Subject subject{.parts = {part}};
        if (part->kind == Pattern::Kind::alternatives)
            subject.focus.variables.set(*only_subject(*part));
        for (const auto end : ends) {
            const std::optional<Variable> variable = (part->triple.*end).variable;
            if (variable && local[*variable]) subject.focus.variables.set(*variable);
        }
        if (subject.focus.variables.none()) subject.focus.triple = &part->triple;
        add_subject(std::move(subject), outline.subjects);
    }
    return outline;
}

PatternPtr without(const PatternPtr& one_case, std::span<const Subject> subjects) {
    const Pattern& pattern = *one_case;
    const auto has_it = [&pattern](const Subject& subject) {
        return contains(subject.parts, &pattern);
    };
    if (std::any_of(subjects.begin(), subjects.end(), has_it)) return join_of({});
    if (pattern.parts.empty() || pattern.kind == Pattern::Kind::alternatives ||
        pattern.needs_whole_part())
        return one_case;
    if (pattern.kind == Pattern::Kind::join) {
        Patterns parts;
        parts.reserve(pattern.parts.size());
        for (const PatternPtr& part : pattern.parts) parts.push_back(without(part, subjects));
        return join_of(parts);
    }
    PatternPtr part = without(pattern.parts[0], subjects);
    std::vector<Expression> kept;
    std::copy_if(
        pattern.conditions.begin(), pattern.conditions.end(), std::back_inserter(kept),
        [&part](const Expression& one) { return (one.variables() & ~part->certain).none(); });
    if (pattern.kind == Pattern::Kind::filter) return filter_of(std::move(part), std::move(kept));
    return pattern.kind == Pattern::Kind::extend && !kept.empty() ? with_parts(pattern, {part})
                                                                  : part;
}

}  // namespace latticegate::sparql
