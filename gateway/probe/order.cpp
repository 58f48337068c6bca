// Tries the server's own relevance order and sorting. Many accept either and ignore it, so each is
// judged by the order in which the records come.
#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "gateway/merge/sort.hpp"
#include "gateway/probe/inquiry.hpp"
#include "lattice/query.hpp"

namespace latticegate::probe {
namespace {

using By = merge::SortKey::By;

constexpr std::size_t records_in_order = 10, fewest_in_order = 3, most_order_requests = 8;

struct SortCandidate {
    By by;
    lattice::AttributeId attribute;
    const char* bib1;
    const char* cql;
    const char* path;  // For sortKeys, which has the context set apart or not at all.
};
constexpr auto sort_candidates = std::to_array<SortCandidate>({
    {By::date, lattice::attr::publication_date, "1=31", "dc.date", "date"},
    {By::title, lattice::attr::title, "1=4", "dc.title", "title"},
    {By::author, lattice::attr::initiator, "1=1003", "dc.creator", "creator"},
});

bool has_enough_to_order(const Inquiry& inquiry) {
    return inquiry.wide && inquiry.counts_are_sound && inquiry.wide_page.size() >= fewest_in_order;
}

bool have_one_order(const targets::Batch& a, const targets::Batch& b) {
    // Some servers write the score into the record, so its bytes may differ.
    const auto same = [](const converters::Record& one, const converters::Record& other) {
        return one.id() == other.id() && one.title() == other.title();
    };
    return std::ranges::equal(a.records, b.records, same);
}

Support judge_relevance(Asker& asker, const lattice::NativeQuery& query) {
    const auto first_of = [&asker](const lattice::NativeQuery& asked) {
        return asker.fetch(asked, records_in_order, most_order_requests);
    };
    const targets::Batch ranked = first_of(lattice::by_relevance(query));
    if (ranked.failure) return support_after(*ranked.failure);
    const targets::Batch plain = first_of(query);
    if (plain.failure) return Support::unknown;
    // Some take relevance for a looser search.
    if (ranked.hits != plain.hits) return Support::no;
    // It may ignore the request, or rank unasked. Either way nothing is gained by asking.
    if (have_one_order(ranked, plain)) return Support::unknown;
    const bool is_order_steady = have_one_order(plain, first_of(query));
    return is_order_steady ? Support::yes : Support::unknown;
}

/// Of those records that have a value.
std::vector<std::string> sort_texts(By by, const std::vector<converters::Record>& records) {
    std::vector<std::string> texts;
    for (const converters::Record& record : records) {
        std::string text = merge::sort_text(by, std::span(&record, 1));
        if (!text.empty()) texts.push_back(std::move(text));
    }
    return texts;
}

/// One in ten may be out of place, since a server has filing rules of its own.
bool mostly_ascend(const std::vector<std::string>& texts) {
    std::size_t descents = 0;
    for (std::size_t i = 1; i < texts.size(); ++i) descents += texts[i] < texts[i - 1] ? 1 : 0;
    return descents <= texts.size() / 10;
}

/// Both directions must be in order, and start at opposite ends.
Support judge_sort(Asker& asker, const lattice::NativeQuery& query, By by) {
    std::array<std::vector<std::string>, 2> ends;  // The lowest and the highest, both ascending.
    for (const bool descending : {false, true}) {
        const targets::Batch batch =
            asker.ask({.query = query, .count = records_in_order, .sort = {{by, descending}}},
                      most_order_requests);
        if (batch.failure) return support_after(*batch.failure);
        std::vector<std::string>& texts = ends.at(descending ? 1 : 0);
        texts = sort_texts(by, batch.records);
        if (descending) std::ranges::reverse(texts);
        if (!mostly_ascend(texts)) return Support::no;
    }
    const auto& [lowest, highest] = ends;
    if (std::max(lowest.size(), highest.size()) < fewest_in_order) return Support::unknown;
    // Records that lack the value may fill one end, which a server that ignores the key would not
    // have moved there.
    if (lowest.empty() || highest.empty()) return Support::yes;
    if (lowest.front() == highest.back()) return Support::unknown;
    return lowest.front() < highest.back() ? Support::yes : Support::no;
}

void try_sort_key(Inquiry& inquiry, const SortCandidate& candidate, bool by_keys) {
    const std::string key(name_of(candidate.by));
    std::vector<std::string> usual{inquiry.is_sru() ? candidate.cql : candidate.bib1};
    if (by_keys) usual.emplace_back(candidate.path);
    const FieldsByKey& own = inquiry.given.sort_fields;
    for (const std::string& field : list_fields(inquiry, own, key, candidate.attribute, usual)) {
        inquiry.asker.change([&](dbconf::Database& database) {
            database.sort_fields = {{key, field}};
            database.sorts_by_keys = by_keys;
        });
        const Support result = judge_sort(inquiry.asker, *inquiry.wide, candidate.by);
        // The file's own field and method come first.
        if (own.contains(key)) inquiry.findings.own_sorts.try_emplace(key, result);
        if (result == Support::no) continue;
        if (result == Support::yes) {
            inquiry.sort_fields[key] = field;
            inquiry.sorts_by_keys = by_keys;
            inquiry.tell(fmt::format("{} sorts by {}", field, key));
        }
        return;  // Another field would not make the records tell more, or the server faster.
    }
}

/// Some servers sort only their first hits. Those show it at the other end, in one direction at
/// least.
void try_sort_limit(Inquiry& inquiry) {
    const std::size_t hits = inquiry.asker.count(*inquiry.wide).hits;
    if (hits <= inquiry.asker.database().sort_limit) return;
    const std::string& key = inquiry.sort_fields.begin()->first;
    const By by = merge::sort_field(inquiry.lattice, key);
    inquiry.asker.change([&inquiry](dbconf::Database& database) {
        database.sort_fields = inquiry.sort_fields;
        database.sorts_by_keys = inquiry.sorts_by_keys;
    });
    std::array<std::vector<std::string>, 2> ends;  // The highest and the lowest, both ascending.
    for (const bool descending : {false, true}) {
        const targets::Batch last = inquiry.asker.ask({.query = *inquiry.wide,
                                                       .offset = hits - records_in_order,
                                                       .count = records_in_order,
                                                       .sort = {{by, descending}}},
                                                      most_order_requests);
        std::vector<std::string>& texts = ends.at(descending ? 1 : 0);
        texts = sort_texts(by, last.records);
        if (descending) std::ranges::reverse(texts);
        if (last.failure || !mostly_ascend(texts)) return;
    }
    const auto& [highest, lowest] = ends;
    const bool are_opposite =
        highest.empty() || lowest.empty() ? highest != lowest : lowest.back() < highest.front();
    if (!are_opposite) return;
    inquiry.asker.change([hits](dbconf::Database& database) { database.sort_limit = hits; });
    inquiry.tell(fmt::format("it sorts all of {} hits", hits));
}

}  // namespace

void try_relevance(Inquiry& inquiry) {
    if (!has_enough_to_order(inquiry)) return;
    inquiry.findings.relevance = judge_relevance(inquiry.asker, *inquiry.wide);
    inquiry.tell(inquiry.findings.relevance == Support::yes ? "it ranks its hits when asked to"
                                                            : "no ranking was seen");
}

void try_sorting(Inquiry& inquiry) {
    if (!has_enough_to_order(inquiry)) return;
    const bool is_old_sru = inquiry.is_sru() && inquiry.asker.database().sru_version == "1.1";
    const bool keys_first =
        inquiry.given.sort_fields.empty() ? is_old_sru : inquiry.given.sorts_by_keys;
    for (const bool by_keys : {keys_first, !keys_first}) {
        if (by_keys && !inquiry.is_sru()) continue;
        for (const SortCandidate& candidate : sort_candidates)
            try_sort_key(inquiry, candidate, by_keys);
        if (!inquiry.sort_fields.empty()) return try_sort_limit(inquiry);
    }
    inquiry.tell("no sorting was seen");
}

}  // namespace latticegate::probe
