#include "gateway/catalog/index/word_list.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/ascii.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::catalog {
namespace {

constexpr std::size_t most_gathered = 400'000;
constexpr std::size_t first_remembered = 1U << 12U, most_remembered = 1U << 20U;

using Spellings = std::vector<std::pair<std::string, std::string>>;  // Each after its word.

/// The first `limit` words from `start` on, or back from the one before it.
Spellings gather(const Index& index, lattice::AttributeId attribute, const std::string& start,
                 bool forward, std::size_t limit) {
    Statement rows(index.connection,
                   forward ? "SELECT word, spelling FROM word_list WHERE attribute = ? AND "
                             "word >= ? ORDER BY word LIMIT ?"
                           : "SELECT word, spelling FROM word_list WHERE attribute = ? AND "
                             "word < ? ORDER BY word DESC LIMIT ?");
    std::map<std::string, std::string> found;
    for (std::size_t own = 0; own < index.attributes.size(); ++own) {
        if (!index.lattice.covers(attribute, index.attributes[own])) continue;
        for (rows.with(own, start, limit); rows.step();) {
            const auto entry = found.emplace(rows.text(0), rows.text(1)).first;
            entry->second = std::min(entry->second, std::string(rows.text(1)));
        }
    }
    Spellings ordered(found.begin(), found.end());
    if (!forward) std::reverse(ordered.begin(), ordered.end());
    ordered.resize(std::min(limit, ordered.size()));
    return ordered;
}

/// Passes over the words that only other records have.
std::vector<Word> walk(const Index& index, const WordRange& range, bool forward,
                       const RecordSet& among) {
    const std::size_t wanted = forward ? range.after : range.before;
    const std::size_t limit = std::max<std::size_t>(wanted, 32);
    Lookup lookup(index, range.attribute);
    std::vector<Word> words;
    for (std::string start = lattice::Words(range.start).joined(); words.size() < wanted;) {
        const Spellings next = gather(index, range.attribute, start, forward, limit);
        for (const auto& [word, spelling] : next) {
            if (words.size() == wanted) break;
            const std::size_t records = (lookup.phrase({word}).sure &= among).size();
            if (records > 0)
                words.push_back({lattice::to_nfc(spelling.empty() ? word : spelling), records});
        }
        if (next.size() < limit) break;
        start = next.back().first;
        if (forward) start += ' ';  // Less than any longer word.
    }
    return words;
}

}  // namespace

WordListWriter::WordListWriter(Connection& connection)
    : insert_(connection,
              "INSERT INTO word_list VALUES (?, ?, ?) ON CONFLICT DO UPDATE "
              "SET spelling = excluded.spelling WHERE excluded.spelling < spelling"),
      met_(first_remembered) {}

void WordListWriter::add(const lattice::Value& value) {
    if (!value.certain) return;
    const std::string_view text = value.text;
    std::size_t begin = 0;
    for (std::size_t at = is_ascii(text) ? text.size() : 0; at < text.size();) {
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
    if (unwritten_.size() >= most_gathered) flush();
    // A small file or update never needs the memory.
    if (unwritten_.size() > met_.size() && met_.size() < most_remembered)
        met_.assign(most_remembered, 0);
}

void WordListWriter::add_piece(lattice::AttributeId attribute, std::string_view piece) {
    words_.assign(piece);
    const bool spelt = words_.size() == 1 && !is_ascii(piece);
    const std::string_view spelling = spelt ? piece : std::string_view();
    for (std::size_t i = 0; i < words_.size(); ++i) {
        entry_.assign(1, static_cast<char>(attribute)).append(words_[i]);
        (entry_ += '\0') += spelling;
        const std::uint64_t hash = std::hash<std::string>()(entry_);
        if (std::exchange(met_[hash & (met_.size() - 1)], hash) != hash)
            unwritten_.push_back(entry_);
    }
}

void WordListWriter::flush() {
    std::sort(unwritten_.begin(), unwritten_.end());
    unwritten_.erase(std::unique(unwritten_.begin(), unwritten_.end()), unwritten_.end());
    for (const std::string_view entry : unwritten_) {
        const std::size_t end = entry.find('\0', 1);
        insert_
            .with(static_cast<unsigned char>(entry.front()), entry.substr(1, end - 1),
                  entry.substr(end + 1))
            .step();
    }
    unwritten_.clear();
}

std::vector<Word> list_words(const Index& index, const WordRange& range, const RecordSet& among) {
    std::vector<Word> words = walk(index, range, false, among);
    std::reverse(words.begin(), words.end());
    const std::vector<Word> after = walk(index, range, true, among);
    words.insert(words.end(), after.begin(), after.end());
    return words;
}

}  // namespace latticegate::catalog
