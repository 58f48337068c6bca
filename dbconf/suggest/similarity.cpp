// Compares the words of a name and of a label with what each attribute is called.
#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "dbconf/suggest/evidence.hpp"
#include "lattice/text/likeness.hpp"

namespace latticegate::dbconf::suggest {
namespace {

constexpr std::size_t most_words = 12;

struct Word {
    std::string text, stem;
    double weight = 1;
};
using Wording = std::vector<Word>;

/// How much a word tells one attribute from another.
double weight_of(std::string_view word) {
    constexpr auto fillers = std::to_array<std::string_view>(
        {"of", "the", "or", "and", "by", "for", "in", "de", "der", "des", "du", "les", "los"});
    constexpr auto vague = std::to_array<std::string_view>(
        {"name",      "names",  "info",  "term",  "text",   "value",    "code",
         "field",     "index",  "main",  "data",  "record", "metadata", "part",
         "statement", "search", "words", "entry", "item",   "number"});
    if (contains(fillers, word)) return 0;
    return word.size() == 1 || contains(vague, word) || word.front() <= '9' ? 0.3 : 1;
}

void append(Wording& wording, const Phrase& phrase, double weight) {
    for (const std::string& text : phrase) {
        if (weight_of(text) == 0 || wording.size() == most_words) continue;
        wording.push_back(
            {text, lattice::likeness_key(lattice::Likeness::stem, text), weight * weight_of(text)});
    }
}

Wording wording_of(const Phrase& phrase) {
    Wording wording;
    append(wording, phrase, 1);
    return wording;
}

/// From 0 to 1: how surely `given` is the word `known`.
double likeness(const Word& given, const Word& known) {
    const std::string& a = given.text;
    const std::string& b = known.text;
    if (a == b) return 1;
    if (given.stem == known.stem) return a.starts_with(b) || b.starts_with(a) ? 0.95 : 0.7;
    if (a.size() >= 3 && b.starts_with(a)) return a.size() == 3 ? 0.6 : 0.75;  // "auth"
    if (b.size() >= 4 && (a.starts_with(b) || a.ends_with(b))) return 0.7;     // "haupttitel"
    const bool may_be_slip = a.size() >= 5 && b.size() >= 5 && a.compare(0, 2, b, 0, 2) == 0;
    return may_be_slip && !nearest(a, {b}).empty() ? 0.55 : 0;
}

/// The share of `side` that `other` has too.
template <typename Compare>
double covered(const Wording& side, const Wording& other, Compare compare) {
    double found = 0;
    double all = 0;
    for (const Word& word : side) {
        double best = 0;
        for (const Word& candidate : other) best = std::max(best, compare(word, candidate));
        found += best * word.weight;
        all += word.weight;
    }
    return all > 0 ? found / all : 0;
}

/// All of `known` should be there; words beside it cost less.
double similarity(const Wording& given, const Wording& known) {
    const double of_known =
        covered(known, given, [](const Word& k, const Word& g) { return likeness(g, k); });
    return of_known * of_known * (0.25 + 0.75 * covered(given, known, likeness));
}

/// Its name, its label and its CQL names come first.
std::vector<Phrase> names_of(const lattice::Lattice& lattice, lattice::AttributeId id,
                             const KnownNames& table) {
    const lattice::Attribute& attribute = lattice[id];
    std::vector<Phrase> names{words_of(attribute.name), words_of(attribute.label)};
    for (const std::string& cql : attribute.cql) {
        names.push_back(words_of(cql.substr(cql.find('.') + 1)));
    }
    for (const Known& known : table) {
        if (known.attribute != id) continue;
        names.insert(names.end(), known.words.begin(), known.words.end());
    }
    return names;
}

std::string spaced(const Phrase& phrase) {
    std::string text;
    for (const std::string& word : phrase) {
        if (!text.empty()) text += ' ';
        text += word;
    }
    return text;
}

}  // namespace

Evidence by_similarity(const lattice::Lattice& lattice, const KnownNames& table,
                       const Clues& clues) {
    // The last step says what a value is, and the one before whose it is.
    const std::vector<std::string> steps = steps_of(clues.name);
    Wording last;
    if (!steps.empty()) append(last, words_of(steps.back()), 1);
    Wording last_two = last;
    if (steps.size() > 1) append(last_two, words_of(steps[steps.size() - 2]), 0.6);
    const Wording label = wording_of(words_of(clues.label));

    Evidence evidence;
    for (std::size_t i = 1; i < lattice.size(); ++i) {
        const auto id = static_cast<lattice::AttributeId>(i);
        Suggestion best{.attribute = id};
        const std::vector<Phrase> names = names_of(lattice, id, table);
        const std::size_t own = 2 + lattice[id].cql.size();
        for (const Phrase& phrase : names) {
            const Wording known = wording_of(phrase);
            const double by_name =
                std::max(0.9 * similarity(last, known), similarity(last_two, known));
            const double by_label = similarity(label, known);
            // Two clues that agree count for more than one, and so does a longer phrase.
            double score = 0.7 * std::max(by_name, by_label) + 0.1 * std::min(by_name, by_label) +
                           (known.size() > 1 ? 0.02 : 0) * by_name;
            // The table's words include narrower things: "lcsh" holds only some subjects.
            if (&phrase >= names.data() + own) score *= 0.96;
            if (score <= best.confidence) continue;
            best.confidence = score;
            best.reason = fmt::format("its {} resembles \"{}\"",
                                      by_label > by_name ? "label" : "name", spaced(phrase));
        }
        if (best.confidence >= 0.1) evidence.push_back(std::move(best));
    }
    return evidence;
}

}  // namespace latticegate::dbconf::suggest
