#include "gateway/merge/rank.hpp"

#include <algorithm>
#include <cmath>

#include "gateway/merge/articles.hpp"
#include "lattice/text/likeness.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {
namespace {

namespace attr = lattice::attr;
using lattice::Op;

struct FieldClass {
    float weight;
    float average_words;
};
enum : std::uint8_t { main_title, other_title, name, subject, other, class_count };
constexpr FieldClass field_classes[class_count] = {{6, 8}, {2, 6}, {4, 4}, {1.5F, 10}, {0.7F, 20}};

constexpr float saturation = 3;        // BM25's k1, raised in step with the weights.
constexpr float length_effect = 0.6F;  // BM25's b.
constexpr float coverage_weight = 0.4F;
// Every record of an AND has every word, which would leave all of them weightless.
constexpr float least_rarity = 0.25F;
constexpr float full = 255;

std::uint8_t class_of(const lattice::Lattice& lattice, lattice::AttributeId id) {
    if (lattice.covers(attr::title, id) || id == attr::journal_title) return other_title;
    if (lattice.covers(attr::initiator, id)) return name;
    return lattice.covers(attr::subject_descriptor, id) ? subject : other;
}

/// Out of line, so that comparing plain words is small enough to be inlined.
[[gnu::noinline]] bool has_key(std::string_view word, lattice::Likeness likeness,
                               std::string_view key) {
    return likeness_key(likeness, word) == key;
}

}  // namespace

void Fit::include(const Fit& member) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = std::max(words[i], member.words[i]);
    title = std::max(title, member.title);
    coverage = std::max(coverage, member.coverage);
}

Ranker::Ranker(const lattice::Lattice& lattice, const lattice::Query& query) {
    for (std::size_t id = 0; id < lattice.size(); ++id) {
        classes_[id] = class_of(lattice, static_cast<lattice::AttributeId>(id));
    }
    Sequence all;
    add(lattice, query, all);
    if (!all.empty()) titles_.push_back(std::move(all));
}

/// `all` gathers the words of an AND, since "old man sea" may come as three conditions.
void Ranker::add(const lattice::Lattice& lattice, const lattice::Query& query, Sequence& all) {
    if (query.op() == Op::but_not) return add(lattice, query.left(), all);
    for (const lattice::Query& child : query.children()) {
        Sequence branch;
        add(lattice, child, query.op() == Op::any_of ? branch : all);
        if (!branch.empty()) titles_.push_back(std::move(branch));
    }
    if (query.op() != Op::leaf || is_range(query.leaf().term.relation)) return;
    const lattice::Condition& condition = query.leaf();
    const lattice::AttributeSet& scope = lattice.at_or_below(condition.attribute);
    const bool may_be_title = (scope & lattice.at_or_below(attr::title)).any();
    for (const lattice::TermWord& typed :
         split_term(lattice, condition.attribute, condition.term.text)) {
        lattice::Words parts;
        parts.assign(typed.text(), true);
        for (std::size_t i = 0; i < parts.size(); ++i) {
            Word word{std::string(parts[i]), scope, condition.term.likeness,
                      lattice::has_mask(parts[i])};
            if (!word.masked) word.text = likeness_key(word.likeness, word.text);
            auto known = std::find_if(words_.begin(), words_.end(),
                                      [&](const Word& one) { return one.text == word.text; });
            if (known == words_.end()) known = words_.insert(known, std::move(word));
            known->scope |= scope;
            if (may_be_title) all.push_back(known - words_.begin());
        }
    }
    scope_ |= scope;
}

inline bool Ranker::same(std::size_t index, std::string_view held) const {
    const Word& word = words_[index];
    if (word.masked) return lattice::fits_mask(word.text, held);
    if (word.likeness == lattice::Likeness::plain) return word.text == held;
    return has_key(held, word.likeness, word.text);
}

Fit Ranker::fit(const converters::Record& record) const {
    thread_local lattice::Words held;
    const std::size_t ranked = std::min(words_.size(), max_ranked_words);
    std::uint16_t counts[class_count][max_ranked_words] = {};
    std::size_t lengths[class_count] = {};
    Fit fit;
    const std::string_view title = record.title();
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const converters::RecordField field = record[i];
        if (!scope_[field.attribute]) continue;
        const bool is_title =
            field.text.data() == title.data() && classes_[field.attribute] == other_title;
        if (is_title && lengths[main_title] > 0) continue;  // A serial has it under two attributes.
        const std::uint8_t kind = is_title ? std::uint8_t{main_title} : classes_[field.attribute];
        held.assign(field.text);
        lengths[kind] += held.size();
        for (std::size_t word = 0; word < ranked; ++word) {
            if (!words_[word].scope[field.attribute]) continue;
            for (std::size_t at = 0; at < held.size(); ++at)
                counts[kind][word] += same(word, held[at]);
        }
        if (kind == main_title) fit_title(title, held, fit);
    }
    for (std::size_t word = 0; word < ranked; ++word) {
        float frequency = 0;
        for (std::size_t kind = 0; kind < class_count; ++kind) {
            const auto [weight, average] = field_classes[kind];
            const float norm =
                1 - length_effect + length_effect * static_cast<float>(lengths[kind]) / average;
            frequency += weight * static_cast<float>(counts[kind][word]) / norm;
        }
        fit.words[word] =
            static_cast<std::uint8_t>(std::ceil(full * frequency / (frequency + saturation)));
    }
    return fit;
}

void Ranker::fit_title(std::string_view title, const lattice::Words& held, Fit& fit) const {
    if (held.empty() || titles_.empty()) return;
    thread_local lattice::Words proper;
    const std::size_t subtitle = std::min({title.find(':'), title.find(';'), title.find(" = ")});
    if (subtitle != std::string_view::npos) proper.assign(title.substr(0, subtitle));
    const std::size_t proper_size =
        subtitle == std::string_view::npos || proper.empty() ? held.size() : proper.size();
    const std::size_t first = proper_size > 1 && is_common_article(held[0]) ? 1 : 0;

    for (const Sequence& asked : titles_) {
        for (std::size_t start = 0; start + asked.size() <= held.size(); ++start) {
            std::size_t i = 0;
            while (i < asked.size() && same(asked[i], held[start + i])) ++i;
            if (i < asked.size()) continue;
            const bool exact =
                start <= first && (start + i == proper_size || start + i == held.size());
            if (exact || i > 1)
                fit.title = std::max(fit.title, exact ? Fit::Title::exact : Fit::Title::phrase);
        }
    }
    std::size_t covered = 0;
    for (std::size_t at = first; at < proper_size; ++at) {
        covered += std::any_of(titles_.begin(), titles_.end(), [&](const Sequence& asked) {
            return std::any_of(asked.begin(), asked.end(),
                               [&](std::size_t word) { return same(word, held[at]); });
        });
    }
    fit.coverage = static_cast<std::uint8_t>(covered * 255 / (proper_size - first));
}

std::vector<float> Ranker::scores(std::span<const Fit> clusters) const {
    const std::size_t ranked = std::min(words_.size(), max_ranked_words);
    std::array<float, max_ranked_words> rarity{};
    float all_rarity = 0;
    for (std::size_t word = 0; word < ranked; ++word) {
        const auto having = static_cast<float>(
            std::count_if(clusters.begin(), clusters.end(),
                          [word](const Fit& fit) { return fit.words[word] > 0; }));
        const float lacking = static_cast<float>(clusters.size()) - having;
        rarity[word] = least_rarity + std::log(1 + (lacking + 0.5F) / (having + 0.5F));
        all_rarity += rarity[word];
    }
    std::vector<float> scores;
    scores.reserve(clusters.size());
    for (const Fit& fit : clusters) {
        // The words give less than 1 and the coverage less than 1, so a better title always wins.
        float score = 2 * static_cast<float>(fit.title) +
                      coverage_weight * static_cast<float>(fit.coverage) / full;
        for (std::size_t word = 0; word < ranked; ++word) {
            score += rarity[word] / all_rarity * static_cast<float>(fit.words[word]) / full;
        }
        scores.push_back(score);
    }
    return scores;
}

}  // namespace latticegate::merge
