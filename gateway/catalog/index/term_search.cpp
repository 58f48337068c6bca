#include "gateway/catalog/index/term_search.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "gateway/catalog/index/layout.hpp"
#include "gateway/catalog/index/slots.hpp"
#include "gateway/catalog/index/tokens.hpp"
#include "lattice/text/likeness.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::catalog {
namespace {

using lattice::Likeness;
using lattice::Relation;
using lattice::TermWord;

/// Folded words that must stand next to each other: "o", "brien".
struct TokenRun {
    std::vector<std::string> parts;
    bool exact = true;  // Whether the parts say all that the spelling does.
    bool opens = false;
    bool closes = false;

    void append(std::string_view spelling) {
        lattice::Words words;
        words.assign(spelling, true);
        for (std::size_t i = 0; i < words.size(); ++i) {
            const bool stray_mask = words[i] == "*" && (i == 0 || i + 1 == words.size());
            if (stray_mask) continue;
            if (words.with_signs(i) != words[i]) exact = false;
            parts.emplace_back(words[i]);
        }
    }
};

bool is_letters(std::string_view text) {
    return std::all_of(text.begin(), text.end(),
                       [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); });
}

Bounds doubted(Bounds bounds) { return {.possible = std::move(bounds.possible)}; }

class TermSearch {
public:
    TermSearch(Lookup& lookup, const lattice::Term& term, std::vector<TermWord> words)
        : lookup_(lookup), term_(term), words_(std::move(words)) {}

    Bounds find() {
        if (words_.empty()) return {};
        if (term_.relation == Relation::all || term_.relation == Relation::any) {
            return each_word(term_.at_start, term_.at_end);
        }
        const bool one_spelling = std::all_of(
            words_.begin(), words_.end(), [](const auto& w) { return w.spellings.size() == 1; });
        if (term_.relation == Relation::near || !one_spelling) return doubted(each_word());
        return phrase();
    }

private:
    Bounds each_word(bool opens = false, bool closes = false) {
        Bounds found;
        for (std::size_t i = 0; i < words_.size(); ++i) {
            const Bounds one = word(words_[i], opens && i == 0, closes && i + 1 == words_.size());
            if (i == 0 || term_.relation == Relation::any) {
                found |= one;
            } else {
                found &= one;
            }
        }
        return found;
    }

    Bounds phrase() {
        const bool whole = term_.relation == Relation::whole;
        TokenRun run{.opens = whole || term_.at_start, .closes = whole || term_.at_end};
        RecordSet irregular;
        for (const TermWord& word : words_) {
            run.append(word.text());
            irregular |= written_otherwise(word);
        }
        Bounds found = sequence(run);
        if (!irregular.empty()) found.possible |= irregular &= each_word().possible;
        return found;
    }

    Bounds word(const TermWord& word, bool opens, bool closes) {
        const bool is_plain = term_.likeness == Likeness::plain && !opens && !closes &&
                              word.spellings.size() == 1 && is_letters(word.text());
        Bounds found = is_plain ? lookup_.parted(ascii_lower(word.text()))
                                : Bounds{.possible = written_otherwise(word)};
        for (const std::string& spelling : word.spellings) {
            TokenRun run{.opens = opens, .closes = closes};
            run.append(spelling);
            found |= sequence(run);
        }
        return found;
    }

    /// The records that have the word in another length, or with more or less punctuation.
    RecordSet written_otherwise(const TermWord& word) {
        TokenRun run;
        run.append(word.text());
        std::string joined;
        for (const std::string& part : run.parts) joined += key_of(part);
        RecordSet found;
        if (!joined.empty()) found = masked(layout::variant_mark, joined).possible;
        if (run.parts.size() > 1) found |= masked({}, joined).possible;
        if (!word.standard_number.empty()) {
            found |= lookup_.phrase({number_token(word.standard_number)}).possible;
        }
        return found;
    }

    Bounds sequence(const TokenRun& run) {
        if (run.parts.empty()) return doubted(lookup_.phrase({std::string(layout::boundary)}));
        if (term_.likeness == Likeness::plain &&
            std::all_of(run.parts.begin(), run.parts.end(), is_token)) {
            std::vector<std::string> tokens = run.parts;
            if (run.opens) tokens.emplace(tokens.begin(), layout::boundary);
            if (run.closes) tokens.emplace_back(layout::boundary);
            return run.exact ? lookup_.phrase(tokens) : doubted(lookup_.phrase(tokens));
        }
        Bounds found = part(run.parts.front());
        for (std::size_t i = 1; i < run.parts.size(); ++i) found &= part(run.parts[i]);
        const bool exact = run.exact && run.parts.size() == 1 && !run.opens && !run.closes;
        return exact ? found : doubted(std::move(found));
    }

    Bounds part(const std::string& text) {
        if (term_.likeness == Likeness::plain || lattice::has_mask(text)) return masked({}, text);
        return lookup_.any_token(like_tokens(term_.likeness, key_of(text)));
    }

    Bounds masked(std::string_view mark, const std::string& pattern) {
        return lookup_.any_token(masked_tokens(mark, pattern));
    }

    [[nodiscard]] std::string key_of(const std::string& part) const {
        return lattice::has_mask(part) ? part : lattice::likeness_key(term_.likeness, part);
    }

    Lookup& lookup_;
    const lattice::Term& term_;
    std::vector<TermWord> words_;
};

}  // namespace

Bounds search_term(Lookup& lookup, const lattice::Lattice& lattice,
                   const lattice::Condition& condition) {
    const lattice::Term& term = condition.term;
    if (lattice::is_range(term.relation)) return lookup.range(condition);
    return TermSearch(lookup, term, lattice::split_term(lattice, condition.attribute, term.text))
        .find();
}

}  // namespace latticegate::catalog
