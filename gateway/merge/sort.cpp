#include "gateway/merge/sort.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/split.hpp"
#include "gateway/merge/articles.hpp"
#include "gateway/merge/summary.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {
namespace {

namespace attr = lattice::attr;
using By = SortKey::By;

const std::vector<std::string> sort_names{"relevance", "date", "title", "author", "position"};

/// For a record that does not mark its article. One that could have and did not is believed, except
/// about "The", which catalogues often get wrong and which is never anything else.
bool starts_with_article(const lattice::Words& words, std::string_view language, bool could_mark) {
    if (words.size() < 2) return false;
    if (words[0] == "the") return language.empty() || language == "eng";
    return !could_mark && is_article(words[0], language.empty() ? "eng" : language);
}

std::string filing_title(const converters::Description& shown,
                         std::span<const converters::Record> members) {
    bool could_mark = false;
    for (const converters::Record& member : members) {
        const auto start = filing_start(member);
        could_mark |= start.has_value();
        if (start.value_or(0) == 0 || *start >= shown.title.size()) continue;
        if (equal_ignoring_case(shown.title.substr(0, *start), member.title().substr(0, *start))) {
            return lattice::Words(shown.title.substr(*start)).joined();
        }
    }
    const lattice::Words words(shown.title);
    return words.joined().substr(
        starts_with_article(words, shown.language, could_mark) ? words[0].size() + 1 : 0);
}

}  // namespace

std::string_view name_of(By by) { return sort_names[static_cast<std::size_t>(by)]; }

By sort_field(const lattice::Lattice& lattice, std::string_view name) {
    const std::string lower = ascii_lower(name);
    const auto own =
        std::find(sort_names.begin(), sort_names.end(), lower == "year" ? "date" : lower);
    if (own != sort_names.end()) return static_cast<By>(own - sort_names.begin());
    if (const auto id = lattice.find(name)) {
        if (id == attr::publication_date) return By::date;
        if (lattice.covers(attr::title, *id) && id != attr::series_title) return By::title;
        if (id == attr::initiator || id == attr::author_name || id == attr::family_name)
            return By::author;
    }
    throw Error(
        Fault::unsupported_sort,
        fmt::format("results cannot be sorted by \"{}\"{}", name, suggestion(name, sort_names)),
        std::string(name));
}

std::vector<SortKey> parse_sort(const lattice::Lattice& lattice, std::string_view text) {
    std::vector<SortKey> keys;
    for (const std::string_view item : split(text, ",")) {
        const std::size_t colon = std::min(item.find(':'), item.size());
        const std::string direction =
            ascii_lower(trim(item.substr(std::min(colon + 1, item.size()))));
        const bool descending = direction == "desc" || direction == "descending";
        if (!descending && !direction.empty() && direction != "asc" && direction != "ascending") {
            throw Error(
                Fault::unsupported_sort,
                fmt::format("\"{}\" is no direction; use asc or desc, as in date:desc", direction),
                direction);
        }
        keys.push_back({sort_field(lattice, trim(item.substr(0, colon))), descending});
    }
    return keys;
}

std::vector<SortKey> without_relevance(std::vector<SortKey> keys) {
    keys.erase(std::ranges::find(keys, By::relevance, &SortKey::by), keys.end());
    return keys;
}

std::string to_string(const std::vector<SortKey>& keys) {
    std::string text;
    for (const SortKey& key : keys) {
        if (!text.empty()) text += ',';
        text += name_of(key.by);
        if (key.descending && key.by != By::relevance) text += ":desc";
    }
    return text;
}

std::string sort_text(By by, std::span<const converters::Record> members) {
    const converters::Description shown = summarize(members).description;
    if (by == By::date) return shown.year ? fmt::format("{:04}", *shown.year) : "";
    if (by == By::title) return filing_title(shown, members);
    const auto& names_shown = shown.authors.empty() ? shown.editors : shown.authors;
    return names_shown.empty() ? "" : lattice::Words(names_shown.front()).joined();
}

}  // namespace latticegate::merge
