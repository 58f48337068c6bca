#include "gateway/catalog/index/word_places.hpp"

#include <array>

#include "gateway/catalog/index/slots.hpp"

namespace latticegate::catalog {
namespace {

using RankedWord = merge::Ranker::Word;

TokenPattern tokens_of(const RankedWord& word) {
    const bool is_spelt_out = word.masked || word.likeness == lattice::Likeness::plain;
    return is_spelt_out ? masked_tokens({}, word.text) : like_tokens(word.likeness, word.text);
}

/// The place of each of the index's own attributes, or 0 if the word does not count there.
std::array<std::uint8_t, lattice::max_attributes> places_in_scope(const Index& index,
                                                                  const merge::Ranker& ranker,
                                                                  const RankedWord& word) {
    std::array<std::uint8_t, lattice::max_attributes> places{};
    for (std::size_t own = 0; own < index.attributes.size(); ++own) {
        const lattice::AttributeId attribute = index.attributes[own];
        if (word.scope[attribute]) places[own] = ranker.place_of(attribute);
    }
    return places;
}

}  // namespace

WordPlaces::WordPlaces(const Index& index, const Hits& hits, const merge::Ranker& ranker)
    : words_(ranker.words().size()),
      places_(hits.numbers.size() * words_),
      counts_{.records = hits.searched.size()} {
    const RecordPositions positions(hits.numbers);
    SlotReader slots(index.connection, index.checkpoint);
    for (std::size_t i = 0; i < words_; ++i) {
        const RankedWord& word = ranker.words()[i];
        // A mask alone tells no hit from another, and would have the whole index read.
        if (word.text == "*") continue;
        const auto place_of = places_in_scope(index, ranker, word);
        RecordSet having;
        slots.for_each(tokens_of(word), [&](const layout::Slot& slot) {
            const std::uint8_t place = place_of[slot.attribute];
            if (place == 0) return;
            having.insert(slot.record);
            if (hits.numbers.contains(slot.record))
                places_[positions.of(slot.record) * words_ + i] |= place;
        });
        having &= hits.searched;
        counts_.words.emplace_back(word.text, having.size());
    }
}

merge::Ranker::Places WordPlaces::of(std::size_t hit) const {
    merge::Ranker::Places places{};
    for (std::size_t i = 0; i < words_; ++i) places[i] = places_[hit * words_ + i];
    return places;
}

}  // namespace latticegate::catalog
