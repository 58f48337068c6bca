#include "gateway/merge/facets.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "converters/origin.hpp"
#include "lattice/text/heading_key.hpp"
#include "lattice/text/identifiers.hpp"

namespace latticegate::merge {
namespace {

namespace attr = lattice::attr;

const std::vector<std::string> facet_names{"database", "author",   "subject",
                                           "year",     "language", "format"};

void assign_key(std::string& key, Facet facet, std::string_view text) {
    key.clear();
    if (facet != Facet::database) lattice::assign_heading_key(key, text);
    // An id has no words to fold, and neither has a heading such as "?". Ids ignore case.
    if (key.empty()) key = ascii_lower(text);
    // Catalogues differ in the spaces of "Tolkien, J.R.R." and "De la Mare".
    std::erase(key, ' ');
}

/// Never 0, which marks an empty slot.
std::uint64_t key_of(Facet facet, std::string_view text) {
    thread_local std::string key;
    assign_key(key, facet, text);
    return std::hash<std::string>{}(key) | 1U;
}

/// The four digits of the year in a date.
std::string_view year_in(std::string_view date) {
    if (date.size() == 4) return lattice::find_year(date) ? date : std::string_view();
    const auto year = lattice::find_year(date);
    return year ? date.substr(date.find(fmt::format("{:04}", *year)), 4) : std::string_view();
}

template <class Visit>
void for_each_value(std::string_view database, const converters::Record& record,
                    const Visit& visit) {
    const std::string_view source = source_of(record);
    visit(Facet::database, source.empty() ? database : source);
    bool has_year = false;
    for (std::size_t i = 0, size = record.size(); i < size; ++i) {
        const converters::RecordField field = record[i];
        const bool is_main = field.role == converters::Role::main;
        if (!field.certain) continue;
        switch (field.attribute) {
            case attr::author_name: visit(Facet::author, field.text); break;
            case attr::initiator:
            case attr::corporate:
            case attr::conference:
                if (is_main) visit(Facet::author, field.text);
                break;
            case attr::subject_descriptor: visit(Facet::subject, main_heading(field.text)); break;
            case attr::language:
                if (is_main) visit(Facet::language, field.text);
                break;
            case attr::format:
                if (is_main) visit(Facet::format, field.text);
                break;
            case attr::publication_date:
                if (!is_main || has_year || year_in(field.text).empty()) break;
                has_year = true;
                visit(Facet::year, year_in(field.text));
                break;
            default: break;
        }
    }
}

std::pair<int, int> read_years(std::string_view text) {
    const std::size_t dash = text.find('-');
    const std::string_view from = text.substr(0, dash),
                           to = dash == std::string_view::npos ? from : text.substr(dash + 1);
    const auto is_end = [](std::string_view end) {
        return end.empty() || (end.size() == 4 && lattice::find_year(end));
    };
    if (!is_end(from) || !is_end(to) || (from.empty() && to.empty())) {
        throw Error(Fault::bad_parameter,
                    fmt::format("\"{}\" is no year; write 1990 or 1990-1999", text), "facet");
    }
    return {lattice::find_year(from).value_or(0), lattice::find_year(to).value_or(9999)};
}

}  // namespace

std::string_view name_of(Facet facet) { return facet_names[static_cast<std::size_t>(facet)]; }

Facet parse_facet(std::string_view name) {
    const auto found = std::find(facet_names.begin(), facet_names.end(), name);
    if (found != facet_names.end()) return static_cast<Facet>(found - facet_names.begin());
    throw Error(Fault::bad_parameter,
                fmt::format("there is no facet \"{}\"{}", name, suggestion(name, facet_names)),
                "facet");
}

std::string_view main_heading(std::string_view subject) {
    return subject.substr(0, subject.find(" -- "));
}

std::string facet_key(Facet facet, std::string_view value) {
    std::string key;
    assign_key(key, facet, facet == Facet::subject ? main_heading(value) : value);
    return key;
}

void for_each_facet_value(const converters::Record& record,
                          const std::function<void(Facet, std::string_view)>& visit) {
    for_each_value({}, record, [&](Facet facet, std::string_view text) {
        if (facet != Facet::database) visit(facet, text);
    });
}

FacetCounter::Slot& FacetCounter::Table::find(std::uint64_t key) {
    if (2 * (used + 1) > slots.size()) {
        std::vector<Slot> old(std::max<std::size_t>(64, 4 * slots.size()));
        old.swap(slots);
        used = 0;
        for (const Slot& slot : old) {
            if (slot.key != 0) find(slot.key) = slot;
        }
    }
    std::size_t at = key >> 32U;
    while (slots[at &= slots.size() - 1].key != key && slots[at].key != 0) ++at;
    used += slots[at].key == 0;
    slots[at].key = key;
    return slots[at];
}

void FacetCounter::add(std::uint32_t cluster, std::string_view database,
                       const converters::Record& record) {
    for_each_value(database, record, [&](Facet facet, std::string_view text) {
        Slot& slot = tables_[static_cast<std::size_t>(facet)].find(key_of(facet, text));
        if (slot.count == 0) slot.text = text;
        slot.count += slot.count == 0 || slot.last_cluster != cluster;
        slot.last_cluster = cluster;
    });
}

void FacetCounter::add(Facet facet, std::string_view value, std::size_t count) {
    if (count == 0) return;
    Slot& slot = tables_[static_cast<std::size_t>(facet)].find(key_of(facet, value));
    if (slot.count == 0) slot.text = value;
    slot.count = static_cast<std::uint32_t>(
        std::min<std::size_t>(slot.count + std::min<std::size_t>(count, UINT32_MAX), UINT32_MAX));
}

std::size_t FacetCounter::count_of(Facet facet, std::string_view value) {
    return tables_[static_cast<std::size_t>(facet)].find(key_of(facet, value)).count;
}

std::vector<FacetValue> FacetCounter::top(Facet facet, std::size_t limit) const {
    std::vector<const Slot*> slots;
    for (const Slot& slot : tables_[static_cast<std::size_t>(facet)].slots) {
        if (slot.count != 0) slots.push_back(&slot);
    }
    limit = std::min(limit, slots.size());
    std::partial_sort(slots.begin(), slots.begin() + limit, slots.end(),
                      [facet](const Slot* a, const Slot* b) {
                          if (a->count != b->count) return a->count > b->count;
                          return facet == Facet::year ? a->text > b->text : a->text < b->text;
                      });
    std::vector<FacetValue> values;
    values.reserve(limit);
    for (std::size_t i = 0; i < limit; ++i)
        values.push_back({std::string(slots[i]->text), slots[i]->count});
    return values;
}

Narrowing::Narrowing(Facet facet, std::vector<std::string> values)
    : facet_(facet), values_(std::move(values)) {
    for (const std::string& value : values_) {
        keys_.push_back(key_of(facet, facet == Facet::subject ? main_heading(value) : value));
        if (facet == Facet::year) years_.push_back(read_years(value));
    }
}

Narrowing Narrowing::parse(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos || trim(text.substr(colon + 1)).empty()) {
        throw Error(Fault::bad_parameter,
                    fmt::format("\"{}\" is no facet with a value; write one as language:eng", text),
                    "facet");
    }
    return {parse_facet(trim(text.substr(0, colon))), {std::string(trim(text.substr(colon + 1)))}};
}

bool Narrowing::admits(std::string_view database, const converters::Record& record) const {
    // A harvested record is of its library, and of the union catalogue too.
    bool found = facet_ == Facet::database && concerns(database);
    for_each_value(database, record, [&](Facet facet, std::string_view text) {
        found = found || (facet == facet_ && admits(text));
    });
    return found;
}

bool Narrowing::admits(std::string_view value) const {
    if (facet_ != Facet::year) return contains(keys_, key_of(facet_, value));
    const int year = lattice::find_year(value).value_or(-1);
    return std::ranges::any_of(
        years_, [year](auto span) { return year >= span.first && year <= span.second; });
}

bool Narrowing::concerns(std::string_view database) const {
    return facet_ != Facet::database || contains(keys_, key_of(facet_, database));
}

}  // namespace latticegate::merge
