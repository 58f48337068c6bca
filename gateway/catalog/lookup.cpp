#include "gateway/catalog/lookup.hpp"

#include <array>
#include <optional>

#include "gateway/catalog/layout.hpp"
#include "lattice/term_matcher.hpp"

namespace latticegate::catalog {
namespace {

/// Each token is a quoted string, in which FTS5 sees no operator.
std::string phrase_expression(const std::vector<std::string>& tokens) {
    std::string expression;
    for (std::string_view token : tokens) {
        const bool prefix = token.ends_with('*');
        if (prefix) token.remove_suffix(1);
        expression += expression.empty() ? "\"" : " + \"";
        for (const char c : token) expression.append(c == '"' ? 2 : 1, c);
        expression += prefix ? "\" *" : "\"";
    }
    return expression;
}

}  // namespace

Lookup::Lookup(Connection& connection, const lattice::Lattice& lattice,
               lattice::AttributeId attribute, const Checkpoint& checkpoint)
    : connection_(connection),
      lattice_(lattice),
      checkpoint_(checkpoint),
      below_(lattice.at_or_below(attribute)),
      related_(below_),
      match_(connection, "SELECT rowid FROM words WHERE words MATCH ?") {
    for (const lattice::AttributeId above : lattice.above(attribute)) related_.set(above);
}

Bounds Lookup::phrase(const std::vector<std::string>& tokens) {
    Bounds found;
    add_phrase(tokens, found);
    return found;
}

Bounds Lookup::any_token(std::string_view prefix,
                         const std::function<bool(std::string_view)>& test) {
    Bounds found;
    Statement tokens(connection_, "SELECT term FROM vocabulary WHERE term >= ?");
    for (tokens.with(prefix); tokens.step() && tokens.text(0).starts_with(prefix);) {
        if (test(tokens.text(0))) add_phrase({std::string(tokens.text(0))}, found);
    }
    return found;
}

Bounds Lookup::range(const lattice::Condition& condition) {
    const lattice::TermMatcher matcher(lattice_, condition);
    Bounds found;
    Statement points(connection_,
                     "SELECT text, slot FROM points WHERE attribute = ? ORDER BY text");
    std::optional<std::string> text;  // Equal texts come together, and are judged once.
    lattice::Match match = lattice::Match::none;
    for (std::size_t attribute = 0; attribute < lattice_.size(); ++attribute) {
        if (!related_[attribute]) continue;
        checkpoint_();
        for (points.with(attribute); points.step();) {
            if (text != points.text(0)) {
                text = points.text(0);
                const lattice::Words words(*text);
                match = matcher.match(std::array{lattice::SplitValue{*text, &words}});
            }
            if (match == lattice::Match::none) continue;
            add_hit(points.integer(1), match == lattice::Match::strict, found);
        }
    }
    return found;
}

void Lookup::add_phrase(const std::vector<std::string>& tokens, Bounds& found) {
    checkpoint_();
    for (match_.with(phrase_expression(tokens)); match_.step();) {
        add_hit(match_.integer(0), true, found);
    }
}

void Lookup::add_hit(std::int64_t packed_slot, bool strict, Bounds& found) const {
    const auto slot = layout::Slot::unpack(packed_slot);
    if (related_[slot.attribute]) found.possible.insert(slot.record);
    if (strict && slot.certain && below_[slot.attribute]) found.sure.insert(slot.record);
}

}  // namespace latticegate::catalog
