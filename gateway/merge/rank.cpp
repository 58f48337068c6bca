#include "gateway/merge/rank.hpp"

#include <algorithm>
#include <cmath>

#include "base/ascii.hpp"
#include "base/lists.hpp"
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
    float length_effect;  // BM25's b.
};
enum : std::uint8_t {
    main_title,
    other_title,
    main_name,
    name,
    subject,
    abstract,
    other,
    class_count
};
constexpr FieldClass field_classes[class_count] = {
    {6, 8, 0.6F},     // main_title
    {1, 6, 0.6F},     // other_title
    {12, 3, 0.2F},    // main_name
    {4, 4, 0.6F},     // name
    {1, 10, 0.6F},    // subject
    {2, 120, 0.5F},   // abstract
    {0.3F, 20, 0.6F}  // other
};

constexpr float saturation = 4;              // BM25's k1, raised in step with the weights.
constexpr float other_ending_weight = 0.7F;  // Of "flows" for "flow".
// A title raises the score of the words by a share of it, so it cannot make up for missing words.
constexpr float coverage_gain = 0.5F, phrase_gain = 0.05F, start_gain = 0.3F;
constexpr float exact_title_score = 4;  // Above all that the words and those gains can give.
// Added to each word's rarity. A common word was typed on purpose too, and every record of an AND
// has every word, which would leave all of them weightless.
constexpr float least_rarity = 1.5F;
// A server that counts words does not say how many records it has. Its commonest word is taken to
// be in one of so many.
constexpr std::size_t records_for_each_commonest = 4;
constexpr float full = 255;
constexpr std::uint32_t mark_length_bits = 8, longest_marked = (1U << mark_length_bits) - 1;

std::uint8_t class_of(const lattice::Lattice& lattice, lattice::AttributeId id) {
    if (lattice.covers(attr::title, id) || id == attr::journal_title) return other_title;
    if (lattice.covers(attr::initiator, id)) return name;
    if (lattice.covers(attr::abstract, id) || id == attr::full_text) return abstract;
    return lattice.covers(attr::subject_descriptor, id) ? subject : other;
}

/// Out of line, so that comparing plain words is small enough to be inlined.
[[gnu::noinline]] bool has_key(std::string_view word, lattice::Likeness likeness,
                               std::string_view key) {
    return likeness_key(likeness, word) == key;
}

/// Whether two different words are likely to be forms of one. It needs no language, and is much
/// faster than stemming each word of each record.
inline bool differ_in_ending(std::string_view a, std::string_view b) {
    constexpr std::size_t least_stem = 4, longest_ending = 4, most_replaced = 2;
    const auto [shorter, longer] = std::minmax({a.size(), b.size()});
    if (shorter < least_stem || a.substr(0, least_stem) != b.substr(0, least_stem)) return false;
    std::size_t stem = least_stem;
    while (stem < shorter && a[stem] == b[stem]) ++stem;
    return shorter - stem <= most_replaced && longer - stem <= longest_ending && !is_digit(a[0]);
}

/// Which of a title's words are its title proper, after any article.
struct TitleProper {
    TitleProper(std::string_view title, const lattice::Words& held) : end(held.size()) {
        thread_local lattice::Words proper;
        const std::size_t subtitle =
            std::min({title.find(':'), title.find(';'), title.find(" = ")});
        if (subtitle != std::string_view::npos) {
            proper.assign(title.substr(0, subtitle));
            if (!proper.empty()) end = proper.size();
        }
        first = end > 1 && is_common_article(held[0]) ? 1 : 0;
    }

    std::size_t first = 0, end = 0;
};

/// FNV-1a, which is the same in every build, above the number of words.
template <class WordAt>
std::uint32_t mark_of(std::size_t first, std::size_t end, const WordAt& word_at) {
    constexpr std::uint32_t fnv_basis = 2166136261U, fnv_prime = 16777619U;
    std::uint32_t hash = fnv_basis;
    for (std::size_t at = first; at < end; ++at) {
        for (const char c : word_at(at)) hash = (hash ^ static_cast<unsigned char>(c)) * fnv_prime;
    }
    const auto length =
        static_cast<std::uint32_t>(std::min<std::size_t>(end - first, longest_marked));
    return (hash & ~longest_marked) | length;
}

/// What one occurrence of a word weighs in a field of this length.
float weight_in(std::size_t kind, std::size_t length) {
    const auto [weight, average, length_effect] = field_classes[kind];
    return weight / (1 - length_effect + length_effect * static_cast<float>(length) / average);
}

std::uint8_t saturated(float frequency) {
    return static_cast<std::uint8_t>(std::ceil(full * frequency / (frequency + saturation)));
}

std::size_t records_behind(const WordCounts& counts) {
    std::size_t commonest = 0;
    for (const auto& [word, count] : counts.words) commonest = std::max(commonest, count);
    return std::max(commonest, counts.records.value_or(commonest * records_for_each_commonest));
}

}  // namespace

void Fit::include(const Fit& member) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = std::max(words[i], member.words[i]);
    title = std::max(title, member.title);
    coverage = std::max(coverage, member.coverage);
}

std::uint32_t title_mark(const converters::Record& record) {
    thread_local lattice::Words held;
    held.assign(record.title());
    if (held.empty()) return 0;
    const TitleProper proper(record.title(), held);
    return mark_of(proper.first, proper.end, [](std::size_t at) { return held[at]; });
}

Ranker::Ranker(const lattice::Lattice& lattice, const lattice::Query& query) {
    for (std::size_t id = 0; id < lattice.size(); ++id) {
        classes_[id] = class_of(lattice, static_cast<lattice::AttributeId>(id));
    }
    add(lattice, query, true);
    if (title_.empty()) title_ = keywords_;
    if (title_.empty()) return;
    const auto word_at = [this](std::size_t at) -> std::string_view {
        return words_[title_[at]].text;
    };
    const bool has_article = title_.size() > 1 && is_common_article(word_at(0));
    title_mark_ = mark_of(has_article ? 1 : 0, title_.size(), word_at);
}

/// The words of an AND make one title, since "old man sea" may come as three conditions. A branch
/// of an OR makes none: a title that is one of six words must not outrank a record with all six.
void Ranker::add(const lattice::Lattice& lattice, const lattice::Query& query, bool is_required) {
    if (query.op() == Op::but_not) return add(lattice, query.left(), is_required);
    for (const lattice::Query& child : query.children())
        add(lattice, child, is_required && query.op() == Op::all_of);
    if (query.op() == Op::leaf && !is_range(query.leaf().term.relation))
        add(lattice, query.leaf(), is_required);
}

void Ranker::add(const lattice::Lattice& lattice, const lattice::Condition& condition,
                 bool is_required) {
    const lattice::AttributeSet& scope = lattice.at_or_below(condition.attribute);
    const bool may_be_title = (scope & lattice.at_or_below(attr::title)).any();
    const bool names_title = lattice.covers(attr::title, condition.attribute);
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
            const auto position = static_cast<std::size_t>(known - words_.begin());
            if (may_be_title) add_once(title_words_, position);
            if (may_be_title && is_required) (names_title ? title_ : keywords_).push_back(position);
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
    const std::size_t ranked = words().size();
    float counts[class_count][max_ranked_words] = {};
    std::size_t lengths[class_count] = {};
    Fit fit;
    const std::string_view title = record.title();
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const converters::RecordField field = record[i];
        if (!scope_[field.attribute]) continue;
        const bool is_title =
            field.text.data() == title.data() && classes_[field.attribute] == other_title;
        if (is_title && lengths[main_title] > 0) continue;  // A serial has it under two attributes.
        const bool is_name = classes_[field.attribute] == name;
        std::uint8_t kind = is_title ? std::uint8_t{main_title} : classes_[field.attribute];
        if (is_name && field.role == converters::Role::main) kind = main_name;
        held.assign(field.text);
        lengths[kind] += held.size();
        for (std::size_t word = 0; word < ranked; ++word) {
            if (!words_[word].scope[field.attribute]) continue;
            const std::string_view text = words_[word].text;
            for (std::size_t at = 0; at < held.size(); ++at) {
                if (same(word, held[at])) {
                    counts[kind][word] += 1;
                } else if (!is_name && differ_in_ending(text, held[at])) {
                    counts[kind][word] += other_ending_weight;
                }
            }
        }
        if (kind == main_title) fit_title(title, held, fit);
    }
    for (std::size_t word = 0; word < ranked; ++word) {
        float frequency = 0;
        for (std::size_t kind = 0; kind < class_count; ++kind) {
            if (counts[kind][word] == 0) continue;
            frequency += weight_in(kind, lengths[kind]) * counts[kind][word];
        }
        fit.words[word] = saturated(frequency);
    }
    return fit;
}

void Ranker::fit_title(std::string_view title, const lattice::Words& held, Fit& fit) const {
    if (held.empty() || title_words_.empty()) return;
    const TitleProper proper(title, held);
    std::size_t covered = 0;
    for (std::size_t at = proper.first; at < proper.end; ++at) {
        covered += std::ranges::any_of(title_words_,
                                       [&](std::size_t word) { return same(word, held[at]); });
    }
    fit.coverage = static_cast<std::uint8_t>(covered * 255 / (proper.end - proper.first));

    for (std::size_t start = 0; !title_.empty() && start + title_.size() <= held.size(); ++start) {
        std::size_t length = 0;
        while (length < title_.size() && same(title_[length], held[start + length])) ++length;
        if (length < title_.size()) continue;
        const bool opens = start <= proper.first;
        const bool closes = start + length == proper.end || start + length == held.size();
        Fit::Title found = length > 1 ? Fit::Title::phrase : Fit::Title::other;
        if (opens) found = Fit::Title::start;
        if (opens && closes) found = start == 0 ? Fit::Title::verbatim : Fit::Title::exact;
        fit.title = std::max(fit.title, found);
    }
}

/// Each word is taken to stand once in a field of average length, and a word of any title to be of
/// the title proper.
Fit Ranker::guess(const Places& places, std::uint32_t title_mark) const {
    constexpr std::uint8_t in_title = 1U << other_title;
    const std::size_t title_length = title_mark & longest_marked;
    const std::size_t ranked = words().size();
    Fit fit;
    std::size_t covered = 0;
    for (std::size_t word = 0; word < ranked; ++word) {
        if (places[word] == 0) continue;
        float frequency = 0;
        for (std::size_t kind = name; kind < class_count; ++kind) {
            if ((places[word] >> kind & 1U) != 0) frequency += field_classes[kind].weight;
        }
        if ((places[word] & in_title) != 0) {
            ++covered;
            frequency += title_length > 0 ? weight_in(main_title, title_length)
                                          : field_classes[main_title].weight;
        }
        fit.words[word] = saturated(frequency);
    }
    if (title_length == 0) return fit;
    fit.coverage = static_cast<std::uint8_t>(std::min(covered, title_length) * 255 / title_length);
    if (title_mark == title_mark_) fit.title = Fit::Title::exact;
    return fit;
}

std::optional<std::size_t> Ranker::count_of(std::size_t index, const WordCounts& counts) const {
    const Word& word = words_[index];
    const auto bare = [](std::string_view text) { return lattice::Words(text).joined(); };
    std::optional<std::size_t> most;
    // A word that was sought in several fields has several counts.
    for (const auto& [text, count] : counts.words) {
        const bool is_it = text == word.text ||
                           (word.masked ? bare(text) == bare(word.text) : same(index, bare(text)));
        if (is_it) most = std::max(most.value_or(0), count);
    }
    return most;
}

Rarities Ranker::rarities(std::span<const WordCounts> counts, std::span<const Fit> sample) const {
    Rarities rarities{};
    float sum = 0;
    for (std::size_t word = 0; word < words().size(); ++word) {
        auto all = static_cast<float>(sample.size());
        auto having = static_cast<float>(
            std::ranges::count_if(sample, [word](const Fit& fit) { return fit.words[word] > 0; }));
        for (const WordCounts& database : counts) {
            const std::optional<std::size_t> count = count_of(word, database);
            if (!count) continue;
            having += static_cast<float>(*count);
            all += static_cast<float>(records_behind(database));
        }
        rarities[word] = least_rarity + std::log(1 + (all - having + 0.5F) / (having + 0.5F));
        sum += rarities[word];
    }
    for (std::size_t word = 0; word < words().size(); ++word) rarities[word] /= sum;
    return rarities;
}

float Ranker::score(const Fit& fit, const Rarities& rarities) const {
    float of_words = 0;
    for (std::size_t word = 0; word < words().size(); ++word)
        of_words += rarities[word] * static_cast<float>(fit.words[word]) / full;
    if (fit.has_exact_title())
        return exact_title_score + (fit.title == Fit::Title::verbatim ? 1.0F : 0.0F) + of_words;
    float gain = coverage_gain * static_cast<float>(fit.coverage) / full;
    if (fit.title == Fit::Title::phrase) gain += phrase_gain;
    if (fit.title == Fit::Title::start) gain += start_gain;
    return of_words * (1 + gain);
}

}  // namespace latticegate::merge
