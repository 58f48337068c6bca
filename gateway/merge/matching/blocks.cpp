#include "gateway/merge/matching/blocks.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace latticegate::merge {
namespace {

constexpr std::size_t block_size = 8;

enum class Key : std::uint8_t {
    isbn,
    issn,
    oclc,
    doi,
    lccn,
    opening,
    imprint,
    location,
    size,
    series,
    title,
    name,
    name_year,
    year_length,
    year_publisher,
    everything,
    work,
};

std::uint64_t key_of(Key kind, std::initializer_list<std::uint64_t> values) {
    std::uint64_t key = mix(0, static_cast<std::uint64_t>(kind));
    for (const std::uint64_t value : values) key = mix(key, value);
    return key;
}

std::uint64_t hash_of(std::span<const Token> tokens, std::size_t most = SIZE_MAX) {
    std::uint64_t hash = 0;
    for (const Token token : tokens.first(std::min(most, tokens.size()))) hash = mix(hash, token);
    return hash;
}

class Filing {
public:
    Filing(const Profile& profile, KeyTable::Entry entry, KeyTable& table,
           std::vector<KeyTable::Entry>& candidates)
        : p_(profile),
          entry_(entry),
          table_(table),
          candidates_(candidates),
          name_(profile.first_name()),
          length_(profile.first_page != 0 ? profile.first_page : profile.pages) {}

    void by_identifiers() {
        if (p_.doi != 0) enter(Key::doi, {p_.doi});
        if (p_.form == Form::part) return;
        if (p_.lccn != 0) enter(Key::lccn, {p_.lccn});
        for (const Token isbn : p_[List::isbn]) enter(Key::isbn, {isbn});
        for (const Token oclc : p_[List::oclc]) enter(Key::oclc, {oclc});
        if (p_.form == Form::book) return;
        for (const Token issn : p_[List::issn]) enter(Key::issn, {issn});
    }

    /// For titles that differ in their first words.
    void by_description() {
        if (p_.form == Form::part && p_.volume != 0 && length_ != 0)
            enter(Key::location, {p_.volume, length_});
        if (p_.place != 0 && p_.pages + p_.volumes != 0)
            enter(Key::location, {p_.pages, p_.volumes, p_.years[0], p_.place});
        if (name_ != 0 && p_.years[0] != 0) enter(Key::imprint, {name_, p_.years[0]});
        // Newer books have identifiers, and their years are seldom in doubt.
        if (name_ != 0 && p_.pages != 0 && p_.place != 0 && p_[List::isbn].empty())
            enter(Key::size, {name_, p_.pages});
        if (const auto numbers = p_[List::series_numbers]; !numbers.empty())
            enter(Key::series, {numbers.front(), p_.years[0], p_.place});
    }

    void by_title(std::span<const Token> words, std::size_t main_size) {
        if (words.empty()) return;
        const std::uint64_t opening = hash_of(words, std::min<std::size_t>(main_size, 2));
        if (enter(Key::opening, {opening})) return;
        // Each finer key does without some field, which a duplicate may lack or give differently.
        const std::uint64_t whole = hash_of(words);
        const std::uint16_t year = p_.years[0];
        if (name_ != 0 && !enter(Key::name, {opening, name_}))
            enter(Key::name_year, {whole, name_, year, p_.volume});
        if (length_ != 0) enter(Key::year_length, {opening, year, length_});
        if (enter(Key::title, {whole})) return;
        enter(Key::year_publisher, {whole, year, hash_of(p_[List::publisher], 1)});
        enter(Key::everything, {whole, name_, year, length_, p_.volume, p_.issue, p_.edition,
                                hash_of(p_[List::series_numbers]), hash_of(p_[List::publisher])});
    }

private:
    bool enter(Key kind, std::initializer_list<std::uint64_t> values) {
        return table_.find_and_add(key_of(kind, values), entry_, block_size, candidates_);
    }

    const Profile& p_;
    KeyTable::Entry entry_;
    KeyTable& table_;
    std::vector<KeyTable::Entry>& candidates_;
    Token name_;
    Token length_;
};

}  // namespace

template <typename Visit>
std::size_t KeyTable::probe(Token key, Visit visit) const {
    std::size_t at = (std::uint64_t{key} * slots_.size()) >> 32U;
    for (; slots_[at].key != 0; at = at + 1 == slots_.size() ? 0 : at + 1) {
        if (slots_[at].key == key) visit(slots_[at].entry);
    }
    return at;
}

void KeyTable::find(std::uint64_t key, std::vector<Entry>& out) const {
    if (!slots_.empty()) probe(to_token(key), [&](Entry found) { out.push_back(found); });
}

bool KeyTable::find_and_add(std::uint64_t key, Entry entry, std::size_t most,
                            std::vector<Entry>& out) {
    if (3 * used_ >= 2 * slots_.size()) grow();
    const std::size_t before = out.size();
    const std::size_t free = probe(to_token(key), [&](Entry found) { out.push_back(found); });
    if (out.size() - before >= most) return false;
    slots_[free] = {to_token(key), entry};
    ++used_;
    return true;
}

void KeyTable::grow() {
    const std::vector<Slot> old =
        std::exchange(slots_, std::vector<Slot>(std::max<std::size_t>(64, 2 * slots_.size())));
    for (const Slot& slot : old) {
        if (slot.key != 0) slots_[probe(slot.key, [](Entry) {})] = slot;
    }
}

void enter_blocks(const Profile& profile, KeyTable::Entry entry, KeyTable& table,
                  std::vector<KeyTable::Entry>& candidates) {
    Filing filing(profile, entry, table, candidates);
    filing.by_identifiers();
    filing.by_description();
    filing.by_title(profile[List::title], profile.main_sizes[0]);
    filing.by_title(profile[List::other_title], profile.main_sizes[1]);
}

std::uint64_t work_key(const Profile& profile) {
    const bool has_editions = profile.form != Form::part && profile.form != Form::serial;
    const Token name = profile.first_name();
    if (!has_editions || name == 0 || profile.has_placeholder || profile[List::title].empty())
        return 0;
    return key_of(Key::work, {hash_of(profile[List::title], profile.main_sizes[0]), name});
}

}  // namespace latticegate::merge
