#include "gateway/catalog/union/paths.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "lattice/text/heading_key.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::catalog {
namespace {

using dbconf::Level;
using Texts = std::vector<std::string>;

constexpr std::size_t longest_value = 300;   // In bytes, since it must fit in a URL.
constexpr std::size_t most_steps = 100'000;  // For one record in one dimension.

Texts attribute_texts(const lattice::Lattice& lattice, const Level& level,
                      const converters::Record& record) {
    Texts texts;
    const lattice::AttributeSet& scope = lattice.at_or_below(level.attribute.value_or(0));
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const converters::RecordField field = record[i];
        if (!field.certain || !scope[field.attribute]) continue;
        if (level.first && field.role == converters::Role::main) return {std::string(field.text)};
        texts.emplace_back(field.text);
    }
    return texts;
}

std::string_view part_of(std::string_view text, const Level& level) {
    if (level.part == 0) return text;
    for (std::size_t part = 1; part < level.part; ++part) {
        const std::size_t at = text.find(level.separator);
        if (at == std::string_view::npos) return {};
        text.remove_prefix(at + level.separator.size());
    }
    return text.substr(0, text.find(level.separator));
}

/// A number alone may be a year before 1000, or before the common era.
std::optional<int> year_of(std::string_view text) {
    constexpr int furthest = 999'999;
    const auto year = parse_number<int>(text);
    return year && *year >= -furthest && *year <= 9999 ? year : lattice::find_year(text);
}

/// On one line, in NFC, and cut between characters.
std::string tidied(std::string_view text) {
    std::string value;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (value.size() >= longest_value && (byte & 0xC0U) != 0x80U) break;
        if (byte > ' ' || !value.ends_with(' ')) value += byte > ' ' ? c : ' ';
    }
    return lattice::to_nfc(trim(value));
}

/// Empty if the text has none for this level.
std::string value_of(std::string_view text, const Level& level) {
    text = trim(part_of(text, level));
    if (level.years == 0) return tidied(text);
    const auto year = year_of(text);
    if (!year) return {};
    return std::to_string(*year - (*year % level.years + level.years) % level.years);
}

}  // namespace

std::string value_key(std::string_view value, bool exact) {
    if (exact) return std::string(value);
    const std::string key = lattice::heading_key(value);
    // The space keeps a heading's key apart from an exact value, and is in stored indexes.
    return key.empty() ? std::string(value) : key + ' ';
}

/// One record's way down one dimension.
class PathWriter::Walk {
public:
    Walk(PathWriter& writer, std::size_t dimension, RecordNumber number, std::vector<Texts> texts)
        : columns_(writer.columns_),
          levels_(writer.dimensions_[dimension].levels),
          leaders_(writer.leaders_[dimension]),
          dimension_(dimension),
          number_(number),
          texts_(std::move(texts)),
          taken_(levels_.size()) {}

    /// Returns the number of levels that it got down to.
    std::size_t descend(std::size_t depth, TermId parent) {
        if (depth == levels_.size()) return depth;
        if (leaders_[depth] != depth) return step(depth, parent, taken_[leaders_[depth]]);
        std::size_t deepest = depth;
        for (const std::string& text : texts_[depth]) {
            if (++steps_ > most_steps) break;
            taken_[depth] = text;
            deepest = std::max(deepest, step(depth, parent, text));
        }
        return deepest;
    }

private:
    std::size_t step(std::size_t depth, TermId parent, std::string_view text) {
        const Level& level = levels_[depth];
        const std::string value = value_of(text, level);
        if (value.empty()) return depth;
        const layout::List list = layout::level(dimension_, depth);
        const std::string key = value_key(value, level.years > 0 || level.is_database());
        const TermId term = columns_.term(list, parent, key, value);
        columns_.add(list, term, number_);
        return descend(depth + 1, term);
    }

    ColumnWriter& columns_;
    const std::vector<Level>& levels_;
    const std::vector<std::size_t>& leaders_;
    std::size_t dimension_;
    RecordNumber number_;
    std::vector<Texts> texts_;             // Of each level that leads.
    std::vector<std::string_view> taken_;  // Of those, on the path so far.
    std::size_t steps_ = 0;
};

PathWriter::PathWriter(ColumnWriter& columns, const lattice::Lattice& lattice,
                       const std::vector<dbconf::Dimension>& dimensions)
    : columns_(columns), lattice_(lattice), dimensions_(dimensions) {
    for (const dbconf::Dimension& dimension : dimensions) {
        std::vector<std::size_t>& leaders = leaders_.emplace_back();
        for (const Level& level : dimension.levels) {
            std::size_t leader = 0;
            while (dimension.levels[leader].origin() != level.origin()) ++leader;
            leaders.push_back(leader);
        }
    }
}

std::vector<std::size_t> PathWriter::add(RecordNumber number, std::string_view source,
                                         const converters::Evidence& evidence) {
    converters::XPathSubject xml(evidence.record);
    const auto texts_of = [&](const Level& level) {
        Texts texts = level.xpath       ? xml.select(*level.xpath)
                      : level.attribute ? attribute_texts(lattice_, level, evidence.record)
                                        : Texts{std::string(source)};
        if (level.first && !texts.empty()) texts.resize(1);
        return texts;
    };
    std::vector<std::size_t> depths(dimensions_.size());
    for (std::size_t i = 0; i < dimensions_.size(); ++i) {
        std::vector<Texts> texts(leaders_[i].size());
        for (std::size_t depth = 0; depth < texts.size(); ++depth) {
            if (leaders_[i][depth] == depth) texts[depth] = texts_of(dimensions_[i].levels[depth]);
        }
        depths[i] = Walk(*this, i, number, std::move(texts)).descend(0, 0);
    }
    return depths;
}

}  // namespace latticegate::catalog
