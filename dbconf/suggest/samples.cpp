// Tells from the look of sample values which attributes they may belong to.
#include <algorithm>
#include <array>
#include <functional>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "dbconf/suggest/evidence.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/languages.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::dbconf::suggest {
namespace {

using lattice::Kind;
namespace attr = lattice::attr;
using Text = std::string_view;

constexpr std::size_t most_samples = 50;
constexpr std::size_t longest_sample = 2000;

std::size_t digits(Text text) {
    return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_digit));
}
std::size_t words(Text text) { return lattice::Words(text).size(); }
bool has(Text text, Text part) { return text.find(part) != Text::npos; }
/// Without a label such as "ISBN " or "urn:issn:".
Text number_in(Text text) {
    const std::size_t first = text.find_first_of("0123456789");
    return first < 12 ? text.substr(first) : Text();
}

bool is_isbn(Text text) { return lattice::parse_isbn(number_in(text)).has_value(); }
bool is_issn(Text text) {
    return has(text, "-") && lattice::parse_issn(number_in(text)).has_value();
}
bool is_doi(Text text) {
    return has(text, "doi.org/10.") || (number_in(text).starts_with("10.") && has(text, "/"));
}
bool has_year(Text text) {
    const int year = lattice::find_year(text).value_or(0);
    return year >= 1400 && year <= 2100;
}
bool is_year(Text text) { return has_year(text) && digits(text) == 4 && text.size() <= 8; }
bool is_day(Text text) {
    return has_year(text) && text.size() <= 25 && digits(text) >= 6 && !is_issn(text) &&
           text.find_first_not_of("0123456789-./:TZ+ ") == Text::npos &&
           text.find_first_of("-./") != Text::npos;
}
bool is_language(Text text) { return text.size() < 20 && lattice::find_language(text); }
bool is_inverted_name(Text text) {
    const std::size_t comma = text.find(", ");
    if (comma == Text::npos || comma + 2 >= text.size() || digits(text.substr(0, comma)) > 0) {
        return false;
    }
    const auto initial = static_cast<unsigned char>(text[comma + 2]);
    return words(text.substr(0, comma)) <= 2 && words(text) <= 7 &&
           ((initial >= 'A' && initial <= 'Z') || initial >= 0x80);
}
bool is_prose(Text text) { return words(text) >= 30; }
bool is_heading(Text text) { return has(text, "--") && words(text) < 20 && words(text) > 1; }
bool is_line(Text text) {
    return words(text) >= 3 && !is_prose(text) && has(text, " ") &&
           digits(text) * 5 < text.size() && !is_inverted_name(text);
}
bool is_small_number(Text text) { return text.size() <= 3 && digits(text) == text.size(); }
bool is_code(Text text) {
    return text.size() >= 6 && digits(text) >= 4 && !has(text, " ") && !has(text, "://") &&
           !is_day(text) && !is_isbn(text) && !is_issn(text) && !is_doi(text);
}
/// "QA76.73 .C15" or "823.914".
bool is_class_mark(Text text) {
    const std::size_t letters = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (letters > 3 || text.size() > 30 || !is_digit(text[letters])) return false;
    const std::size_t point = text.find('.');
    return letters == 0 ? point == 3 && !is_day(text) : point != Text::npos;
}

struct Look {
    bool (*fits)(Text);
    Text what;
    lattice::AttributeId attribute;
    double weight;
    Kind kind = Kind::text;  // If not text, a user's attributes of this kind are meant too.
};

constexpr auto looks = std::to_array<Look>({
    {is_isbn, "are ISBNs", attr::isbn, 0.92, Kind::isbn},
    {is_issn, "are ISSNs", attr::issn, 0.9, Kind::issn},
    {is_doi, "are DOIs", attr::doi, 0.92},
    {is_year, "are years", attr::publication_date, 0.6, Kind::date},
    {is_day, "are dates", attr::publication_date, 0.35, Kind::date},
    {is_day, "are dates", attr::entry_date, 0.3},
    {is_language, "name languages", attr::language, 0.7},
    {is_inverted_name, "look like names of people", attr::author_name, 0.5},
    {is_inverted_name, "look like names of people", attr::initiator, 0.4},
    {is_inverted_name, "look like names of people", attr::editor_name, 0.2},
    {is_prose, "are long texts", attr::abstract, 0.55},
    {is_heading, "look like subject headings", attr::subject_descriptor, 0.5},
    {is_line, "are lines of several words", attr::title, 0.22},
    {is_small_number, "are small numbers", attr::volume, 0.15, Kind::number},
    {is_small_number, "are small numbers", attr::number, 0.14},
    {is_code, "look like identifiers", attr::record_id, 0.25, Kind::identifier},
    {is_code, "look like identifiers", attr::meta, 0.2},
    {is_class_mark, "look like class marks", attr::call_number, 0.55},
});

std::vector<Text> values_of(const Clues& clues) {
    std::vector<Text> values;
    for (const std::string& sample : clues.samples) {
        const Text value = trim(Text(sample).substr(0, longest_sample));
        if (!value.empty() && values.size() < most_samples) values.push_back(value);
    }
    return values;
}

/// Nothing unless a third of the values fit. A single value may fit by chance.
std::optional<Suggestion> judge(const std::vector<Text>& values,
                                const std::function<bool(Text)>& fits, Text what, double weight) {
    const auto fitting =
        static_cast<std::size_t>(std::count_if(values.begin(), values.end(), fits));
    if (fitting == 0 || fitting * 3 < values.size()) return std::nullopt;
    return Suggestion{.confidence = weight * double(fitting) / (double(values.size()) + 0.2),
                      .reason = fmt::format("{} of {} values {}", fitting, values.size(), what)};
}

}  // namespace

Evidence by_samples(const lattice::Lattice& lattice, const KnownNames& table, const Clues& clues) {
    const std::vector<Text> values = values_of(clues);
    Evidence evidence;
    for (const Look& look : looks) {
        const auto found = judge(values, look.fits, look.what, look.weight);
        if (!found) continue;
        evidence.push_back({look.attribute, found->confidence, found->reason});
        for (std::size_t i = attr::standard_count; i < lattice.size(); ++i) {
            const auto id = static_cast<lattice::AttributeId>(i);
            if (look.kind == Kind::text || lattice[id].kind != look.kind) continue;
            evidence.push_back({id, 0.9 * found->confidence, found->reason});
        }
    }
    for (const Known& known : table) {
        const auto typical = [&known](Text value) {
            const lattice::Words all(value);
            for (std::size_t i = 0; i < all.size() && all.size() < 12; ++i) {
                if (contains(known.values, all[i])) return true;
            }
            return false;
        };
        if (const auto found = judge(values, typical, "have words typical of it", 0.5)) {
            evidence.push_back({known.attribute, found->confidence, found->reason});
        }
    }
    return evidence;
}

bool contradicts(const Clues& clues, Kind kind) {
    const std::vector<Text> values = values_of(clues);
    const auto fits = [kind](Text value) {
        if (kind == Kind::isbn) return is_isbn(value);
        if (kind == Kind::issn) return lattice::parse_issn(number_in(value)).has_value();
        return (kind != Kind::date && kind != Kind::number) || digits(value) > 0;
    };
    return !values.empty() && std::none_of(values.begin(), values.end(), fits);
}

}  // namespace latticegate::dbconf::suggest
