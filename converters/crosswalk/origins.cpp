#include "converters/crosswalk/origins.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "converters/crosswalk/crosswalk.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view original_script_tag = "880";

bool feeds(const CrosswalkRule& rule, const lattice::AttributeSet& wanted) {
    return (rule.to && wanted[*rule.to]) ||
           std::any_of(rule.maybe.begin(), rule.maybe.end(), [&](auto id) { return wanted[id]; });
}

std::string letters_of(const Codes& codes) {
    std::string letters;
    for (char c = '0'; c <= 'z'; ++c) {
        if (codes[c] && (is_digit(c) || is_lower(c))) letters += c;
    }
    return letters;
}

/// Gathers the tags that share their subfields and positions.
class Places {
public:
    void add(std::string_view tag, const Codes& codes, std::size_t offset, std::size_t length) {
        const std::string letters = is_control_tag(tag) ? "" : letters_of(codes);
        tags_[{letters, offset, length == std::string::npos ? 0 : length}].emplace_back(tag);
    }

    [[nodiscard]] std::vector<MarcPlace> list() const {
        std::vector<MarcPlace> places;
        places.reserve(tags_.size());
        for (const auto& [part, tags] : tags_) {
            places.push_back({tags, std::get<0>(part), std::get<1>(part), std::get<2>(part)});
        }
        return places;
    }

private:
    std::map<std::tuple<std::string, std::size_t, std::size_t>, std::vector<std::string>> tags_;
};

/// UNIMARC's links hold whole fields, for which rules are named like "461/200".
void add_links(const Crosswalk& crosswalk, const lattice::AttributeSet& wanted,
               std::map<std::string, Codes>& whole) {
    for (const auto& [name, selection] : crosswalk.by_name) {
        if (name.find('/') != 3) continue;
        for (const std::uint32_t index : selection.all) {
            const CrosswalkRule& rule = crosswalk.rules[index];
            if (feeds(rule, wanted)) whole[name.substr(0, 3)] |= rule.codes;
        }
    }
}

}  // namespace

std::vector<MarcPlace> marc_places(const Crosswalks& crosswalks, std::string_view flavour,
                                   lattice::AttributeId attribute) {
    const lattice::AttributeSet& wanted = crosswalks.lattice->at_or_below(attribute);
    if (wanted[lattice::attr::note]) return {MarcPlace{}};
    const Crosswalk& crosswalk = crosswalks.by_name.find(flavour)->second;
    Places places;
    std::map<std::string, Codes> whole;
    for (std::size_t number = 0; number < crosswalk.by_tag.size(); ++number) {
        const std::string tag = fmt::format("{:03}", number);
        for (const std::uint32_t index : crosswalk.by_tag[number].all) {
            const CrosswalkRule& rule = crosswalk.rules[index];
            if (!feeds(rule, wanted)) continue;
            if (rule.offset != 0 || rule.length != std::string::npos) {
                places.add(tag, rule.codes, rule.offset, rule.length);
                continue;
            }
            whole[tag] |= rule.codes;
            if (flavour == marc21_crosswalk && !is_control_tag(tag)) {
                whole[std::string(original_script_tag)] |= rule.codes;
            }
        }
    }
    add_links(crosswalk, wanted, whole);
    for (const auto& [tag, codes] : whole) places.add(tag, codes, 0, 0);
    return places.list();
}

std::vector<std::string> other_spellings(const Crosswalks& crosswalks,
                                         lattice::AttributeId attribute, std::string_view value) {
    const std::string wanted = ascii_lower(value);
    if (attribute == lattice::attr::language) return lattice::language_spellings(wanted);
    const Crosswalk& crosswalk = crosswalks.by_name.find(attributes_crosswalk)->second;
    std::vector<std::string> spellings;
    for (const CrosswalkRule& rule : crosswalk.rules) {
        if (!rule.table || rule.to != attribute) continue;
        for (const auto& [written, meant] : *rule.table) {
            if (meant == wanted && written != wanted) spellings.push_back(written);
        }
    }
    return spellings;
}

}  // namespace latticegate::converters
