// Turns a record's values into the tokens of the index. For this folder only.
#pragma once

#include <map>
#include <span>
#include <string>

#include "gateway/catalog/index/record_set.hpp"
#include "lattice/filter.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::catalog {

/// The attributes that have one of the kinds, and all below them.
[[nodiscard]] lattice::AttributeSet attributes_of_kind(const lattice::Lattice&,
                                                       std::initializer_list<lattice::Kind>);

/// Those whose values are written with or without their punctuation.
[[nodiscard]] lattice::AttributeSet code_attributes(const lattice::Lattice&);

/// The token that every spelling of an ISBN or ISSN has, from its lattice::standard_number().
[[nodiscard]] std::string number_token(std::string_view standard_number);

/// What asks FTS5 for the tokens next to each other. One that ends in "*" is a prefix.
[[nodiscard]] std::string phrase_expression(const std::vector<std::string>& tokens);

/// For one thread at a time.
class Tokenizer {
public:
    explicit Tokenizer(const lattice::Lattice&);

    /// The tokens of each packed layout::Slot, with spaces between them.
    [[nodiscard]] std::map<std::int64_t, std::string> rows(RecordNumber,
                                                           std::span<const lattice::Value>);

private:
    void add_variants(const lattice::Value&, std::string& row) const;

    lattice::AttributeSet codes_;
    lattice::Words words_;
};

}  // namespace latticegate::catalog
