#include "gateway/catalog/word_list.hpp"

#include <algorithm>
#include <map>

#include "gateway/catalog/lookup.hpp"
#include "lattice/unicode.hpp"

namespace latticegate::catalog {
namespace {

constexpr std::size_t most_gathered = 400'000;

using Spellings = std::map<std::string, std::string>;  // By word.

/// What `select` finds for each attribute that the range covers.
Spellings gather(Connection& connection, const lattice::Lattice& lattice, const WordRange& range,
                 std::string_view select, std::size_t limit) {
    const std::string start = lattice::Words(range.start).joined();
    Spellings found;
    Statement rows(connection, select);
    for (std::size_t attribute = 0; attribute < lattice.size(); ++attribute) {
        if (!lattice.at_or_below(range.attribute)[attribute]) continue;
        for (rows.with(attribute, start, limit); rows.step();) {
            const auto entry = found.emplace(rows.text(0), rows.text(1)).first;
            entry->second = std::min(entry->second, std::string(rows.text(1)));
        }
    }
    return found;
}

}  // namespace

WordListWriter::WordListWriter(Connection& connection)
    : insert_(connection,
              "INSERT INTO word_list VALUES (?, ?, ?) ON CONFLICT DO UPDATE "
              "SET spelling = excluded.spelling WHERE excluded.spelling < spelling") {}

void WordListWriter::add(const lattice::Value& value) {
    if (!value.certain) return;
    const std::string_view text = value.text;
    std::size_t begin = 0;
    for (std::size_t at = lattice::is_ascii(text) ? text.size() : 0; at < text.size();) {
        const std::size_t end = at;
        const lattice::CharacterClass kind = lattice::classify(lattice::next_character(text, at));
        if (kind == lattice::CharacterClass::separator ||
            kind == lattice::CharacterClass::apostrophe) {
            add_piece(value.attribute, text.substr(begin, end - begin));
            begin = at;
        } else if (kind == lattice::CharacterClass::unspaced) {
            add_piece(value.attribute, text.substr(begin, end - begin));
            begin = end;
        }
    }
    add_piece(value.attribute, text.substr(begin));
    if (spellings_.size() >= most_gathered) flush();
}

void WordListWriter::add_piece(lattice::AttributeId attribute, std::string_view piece) {
    words_.assign(piece);
    const bool spelt = words_.size() == 1 && !lattice::is_ascii(piece);
    const std::string_view spelling = spelt ? piece : std::string_view();
    for (std::size_t i = 0; i < words_.size(); ++i) {
        key_.assign(1, static_cast<char>(attribute)).append(words_[i]);
        const auto [entry, added] = spellings_.try_emplace(key_);
        if (added || spelling < entry->second) entry->second = spelling;
    }
}

void WordListWriter::flush() {
    std::vector<std::pair<std::string_view, std::string_view>> rows(spellings_.begin(),
                                                                    spellings_.end());
    std::sort(rows.begin(), rows.end());
    for (const auto& [key, spelling] : rows) {
        insert_.with(static_cast<unsigned char>(key.front()), key.substr(1), spelling).step();
    }
    spellings_.clear();
}

std::vector<Word> list_words(Connection& connection, const lattice::Lattice& lattice,
                             const WordRange& range, const Checkpoint& checkpoint) {
    Spellings chosen = gather(connection, lattice, range,
                              "SELECT word, spelling FROM word_list WHERE attribute = ? AND "
                              "word < ? ORDER BY word DESC LIMIT ?",
                              range.before);
    while (chosen.size() > range.before) chosen.erase(chosen.begin());
    const std::size_t size = chosen.size() + range.after;
    chosen.merge(gather(connection, lattice, range,
                        "SELECT word, spelling FROM word_list WHERE attribute = ? AND "
                        "word >= ? ORDER BY word LIMIT ?",
                        range.after));
    Lookup lookup(connection, lattice, range.attribute, checkpoint);
    std::vector<Word> words;
    words.reserve(size);
    for (const auto& [word, spelling] : chosen) {
        if (words.size() == size) break;
        words.push_back({lattice::to_nfc(spelling.empty() ? word : spelling),
                         lookup.phrase({word}).sure.numbers().size()});
    }
    return words;
}

}  // namespace latticegate::catalog
