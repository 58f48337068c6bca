#include "gateway/probe/sample.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/ascii.hpp"
#include "base/split.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::probe {
namespace {

using lattice::AttributeId;
using lattice::Kind;

constexpr std::size_t most_words_of_a_value = 12;

/// Servers disagree about digits, hyphens, apostrophes and the like, so a word has only letters.
bool is_plain_word(std::string_view word) {
    const auto is_letter = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
    };
    if (word.size() < 3 || word.size() > 36 || !std::all_of(word.begin(), word.end(), is_letter)) {
        return false;
    }
    const lattice::Words words(word);
    const bool is_unspaced_script = words.size() * 3 == word.size();
    const std::string lower = ascii_lower(word);
    return (words.size() == 1 || is_unspaced_script) && lower != "and" && lower != "not";
}

}  // namespace

void Sample::add(const converters::Reader& reader, const converters::Record& record) {
    ++records_;
    const converters::Evidence evidence = reader.evidence(record);
    for (std::size_t i = 0; i < evidence.record.size(); ++i) {
        const converters::RecordField field = evidence.record[i];
        const bool is_aside = field.attribute >= lattice::attr::note &&
                              field.attribute < lattice::attr::standard_count;
        if (!field.certain || is_aside) {
            continue;
        }
        Term term{.attribute = field.attribute,
                  .main = field.role == converters::Role::main,
                  .record = records_};
        const Kind kind = (*lattice_)[field.attribute].kind;
        if (kind == Kind::text) {
            add_words(field.text, term);
            continue;
        }
        term.text = field.text.substr(0, field.text.find(' '));
        if (kind == Kind::date) term.text = term.text.substr(0, 4);
        if (kind == Kind::isbn) {
            for (const std::string& form : lattice::isbn_forms(field.text)) {
                if (record.bytes().find(form) != std::string::npos) term.text = form;
            }
            for (const std::string& form : lattice::isbn_hyphenations(field.text)) {
                if (record.bytes().find(form) != std::string::npos) hyphenated_isbn_ = form;
            }
        }
        if (term.text.find_first_of("*?()") == std::string::npos) add_term(std::move(term));
    }
}

void Sample::add_words(std::string_view text, Term term) {
    bool follows_word = false;
    for (std::size_t n = 0; n < most_words_of_a_value && !text.empty(); ++n) {
        const std::string_view written = take_until(text, " ");
        term.text = written.substr(0, written.find_last_not_of(".,:;") + 1);
        const bool plain = is_plain_word(term.text);
        if (plain && follows_word && !equal_ignoring_case(terms_.back().text, term.text)) {
            terms_.back().next = term.text;
        }
        // A comma parts the halves of a name, and other marks part subfields.
        follows_word = plain && (written == term.text || written.ends_with(','));
        if (plain) add_term(term);
        // What follows a colon is a subtitle, which not every index holds.
        if (written.ends_with(':')) term.main = false;
    }
}

void Sample::add_term(Term term) {
    if (term.text.empty()) return;
    Use& use = uses_[ascii_lower(term.text)];
    use.attributes.set(term.attribute);
    if (std::exchange(use.last_record, term.record) != term.record) ++use.records;
    terms_.push_back(std::move(term));
}

int Sample::merit(const Term& term, AttributeId attribute) const {
    const Use& use = uses_.at(ascii_lower(term.text));
    const bool exclusive = (use.attributes & ~lattice_->at_or_below(attribute)).none();
    const bool plain = is_ascii(term.text) && is_ascii(term.next);
    // Under a general attribute, titles or ISBNs are what an index is surest to hold.
    const bool surest = converters::is_title(term.attribute) ||
                        (attribute == lattice::attr::meta && term.attribute == lattice::attr::isbn);
    return (plain ? 32 : 0) + (term.main ? 16 : 0) + (exclusive ? 8 : 0) +
           (term.text.size() >= 6 ? 4 : 0) + (surest ? 2 : 0) + (use.records <= 2 ? 1 : 0);
}

std::vector<const Sample::Term*> Sample::best(AttributeId attribute, std::size_t most,
                                              bool (*wanted)(const Term&)) const {
    std::vector<std::pair<int, const Term*>> ranked;
    for (const Term& term : terms_) {
        if (lattice_->covers(attribute, term.attribute) && wanted(term)) {
            ranked.emplace_back(merit(term, attribute), &term);
        }
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    std::vector<const Term*> chosen;
    std::set<std::size_t> records;
    std::set<std::string> texts;
    for (const bool from_new_record : {true, false}) {
        for (const auto& [score, term] : ranked) {
            if (chosen.size() == most || (from_new_record && records.contains(term->record)) ||
                !texts.insert(ascii_lower(term->text)).second) {
                continue;
            }
            records.insert(term->record);
            chosen.push_back(term);
        }
    }
    return chosen;
}

std::vector<std::string> Sample::terms(AttributeId attribute, std::size_t most) const {
    std::vector<std::string> texts;
    for (const Term* term : best(attribute, most, [](const Term&) { return true; })) {
        texts.push_back(term->text);
    }
    return texts;
}

std::vector<std::string> Sample::accented(AttributeId attribute, std::size_t most) const {
    // Latin-1's letters tell the most character sets apart, and Cyrillic and Greek come next.
    const auto in_two_bytes = [](const Term& term) {
        const auto has_byte = [&term](unsigned least, unsigned most_of) {
            return std::any_of(term.text.begin(), term.text.end(),
                               [=](unsigned char c) { return c >= least && c <= most_of; });
        };
        return has_byte(0xC3, 0xDF) && !has_byte(0xCA, 0xCD) && !has_byte(0xE0, 0xFF);
    };
    auto found = best(attribute, most, in_two_bytes);
    if (found.empty()) {
        found = best(attribute, most, [](const Term& t) { return !is_ascii(t.text); });
    }
    std::vector<std::string> texts;
    texts.reserve(found.size());
    for (const Term* term : found) texts.push_back(term->text);
    return texts;
}

std::vector<WordPair> Sample::pairs(AttributeId attribute, std::size_t most) const {
    std::vector<WordPair> found;
    const auto has_next = [](const Term& term) { return term.next.size() > 3; };
    for (const Term* term : best(attribute, most, has_next)) {
        found.emplace_back(term->text, term->next);
    }
    return found;
}

std::vector<std::string> Sample::common(AttributeId attribute, std::size_t most) const {
    std::vector<std::string> words;
    for (const auto& [word, use] : uses_) {
        if ((use.attributes & lattice_->at_or_below(attribute)).any()) words.push_back(word);
    }
    std::stable_sort(words.begin(), words.end(), [this](const auto& a, const auto& b) {
        return uses_.at(a).records > uses_.at(b).records;
    });
    words.resize(std::min(words.size(), most));
    return words;
}

}  // namespace latticegate::probe
