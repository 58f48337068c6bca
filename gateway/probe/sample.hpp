// Takes from fetched records the terms that an index must find if it is what it claims to be.
#pragma once

#include <map>

#include "converters/reader.hpp"

namespace latticegate::probe {

using WordPair = std::pair<std::string, std::string>;

class Sample {
public:
    /// The lattice must outlive it.
    explicit Sample(const lattice::Lattice& lattice) : lattice_(&lattice) {}

    void add(const converters::Reader&, const converters::Record&);
    [[nodiscard]] bool empty() const { return records_ == 0; }

    /// Terms that the records have under the attribute, from different records if possible. The
    /// first are the most telling: plain, rare, and found under no other attribute.
    [[nodiscard]] std::vector<std::string> terms(lattice::AttributeId, std::size_t most) const;
    /// Those among them that are not ASCII.
    [[nodiscard]] std::vector<std::string> accented(lattice::AttributeId, std::size_t most) const;
    /// Words that stand next to each other.
    [[nodiscard]] std::vector<WordPair> pairs(lattice::AttributeId, std::size_t most) const;
    /// The words that most records have.
    [[nodiscard]] std::vector<std::string> common(lattice::AttributeId, std::size_t most) const;
    /// An ISBN as some record writes it with hyphens. Empty if none does.
    [[nodiscard]] const std::string& hyphenated_isbn() const { return hyphenated_isbn_; }

private:
    struct Term {
        std::string text;
        std::string next;  // The word right after it, if any.
        lattice::AttributeId attribute = lattice::attr::top;
        bool main = false;
        std::size_t record = 0;
    };
    struct Use {
        lattice::AttributeSet attributes;
        std::size_t records = 0, last_record = 0;
    };

    void add_words(std::string_view text, Term);
    void add_term(Term);
    [[nodiscard]] int merit(const Term&, lattice::AttributeId) const;
    [[nodiscard]] std::vector<const Term*> best(lattice::AttributeId, std::size_t most,
                                                bool (*wanted)(const Term&)) const;

    const lattice::Lattice* lattice_;
    std::vector<Term> terms_;
    std::map<std::string, Use> uses_;  // By the term in lower case.
    std::string hyphenated_isbn_;
    std::size_t records_ = 0;
};

}  // namespace latticegate::probe
