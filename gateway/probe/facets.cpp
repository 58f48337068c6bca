// Tries the server's own facet counts. Some count single words, or only their first few hits, so
// the counts are held against the records of the same search.
#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "gateway/merge/facets.hpp"
#include "gateway/probe/inquiry.hpp"

namespace latticegate::probe {
namespace {

using merge::Facet;

/// Many, since the commonest values of a large catalogue may be in none of its first records.
constexpr std::size_t facet_values_asked = 100;

struct FacetCandidate {
    Facet facet;
    lattice::AttributeId attribute;
    const char* cql;
    const char* use_name;  // Over Z39.50, facets mostly go by names.
};
constexpr auto facet_candidates = std::to_array<FacetCandidate>({
    {Facet::author, lattice::attr::initiator, "dc.creator", "1=author"},
    {Facet::subject, lattice::attr::subject_descriptor, "dc.subject", "1=subject"},
    {Facet::year, lattice::attr::publication_date, "dc.date", "1=date"},
    {Facet::language, lattice::attr::language, "dc.language", "1=language"},
    {Facet::format, lattice::attr::format, "dc.format", "1=format"},
});

/// What the first records of the search have for one facet.
struct SampleCounts {
    std::map<std::string, std::size_t> records;  // By merge::facet_key().
    bool has_several_words = false;              // In any one value.
};

SampleCounts count_sample(Facet facet, const std::vector<converters::Record>& records) {
    SampleCounts counts;
    for (const converters::Record& record : records) {
        std::set<std::string> keys;
        merge::for_each_facet_value(record, [&](Facet of, std::string_view value) {
            if (of != facet) return;
            keys.insert(merge::facet_key(facet, value));
            counts.has_several_words |= value.find(' ') != std::string_view::npos;
        });
        for (const std::string& key : keys) ++counts.records[key];
    }
    return counts;
}

/// A list that has every value should count about as many for each hit as the sample has.
bool may_be_of_all_hits(const merge::HitCounts& sent, const SampleCounts& known, std::size_t hits,
                        std::size_t sample_size) {
    if (sent.values.size() >= facet_values_asked) return true;
    std::size_t by_server = 0, in_sample = 0;
    for (const merge::FacetValue& value : sent.values) by_server += value.count;
    for (const auto& [key, count] : known.records) in_sample += count;
    // Unless it is cut: then the sample's rare values are not on it, and prove nothing.
    const bool is_cut = sent.values.size() < known.records.size();
    return is_cut || 2 * by_server * sample_size >= in_sample * hits;
}

Support judge_facet(Facet facet, const targets::Batch& batch,
                    const std::vector<converters::Record>& sample) {
    if (batch.failure) return support_after(*batch.failure);
    const SampleCounts known = count_sample(facet, sample);
    if (known.records.empty()) return Support::unknown;
    const auto sent = std::ranges::find(batch.facets, facet, &merge::HitCounts::facet);
    if (sent == batch.facets.end()) return Support::no;

    std::set<std::string> shared;  // The values that both have.
    std::size_t by_server = 0, in_sample = 0;
    bool has_several_words = false;
    for (const auto& [value, count] : sent->values) {
        const auto found = known.records.find(merge::facet_key(facet, value));
        if (found == known.records.end()) continue;
        by_server += count;
        if (shared.insert(found->first).second) in_sample += found->second;
        has_several_words |= value.find(' ') != std::string::npos;
    }
    const bool has_all_hits = batch.hits <= sample.size();
    if (shared.empty()) return has_all_hits ? Support::no : Support::unknown;
    // A value that is commoner in the sample than the last of the list should have been listed.
    for (const auto& [key, count] : known.records) {
        if (!shared.contains(key) && count > sent->values.back().count) in_sample += count;
    }

    const bool has_whole_values = has_several_words || !known.has_several_words;
    // A tenth may be missing, since the server's index need not read the fields that we do.
    const bool covers_sample = 10 * by_server >= 9 * in_sample;
    const bool goes_beyond = by_server > in_sample || batch.hits < 2 * sample.size();
    const bool is_of_all =
        goes_beyond && may_be_of_all_hits(*sent, known, batch.hits.value_or(0), sample.size());
    return has_whole_values && covers_sample && is_of_all ? Support::yes : Support::no;
}

/// Asks for all the fields in one search, and for each alone only if that is refused.
void try_facet_fields(Inquiry& inquiry, const FieldsByKey& fields) {
    inquiry.asker.change([&fields](dbconf::Database& database) { database.facet_fields = fields; });
    const targets::Batch batch =
        inquiry.asker.ask({.query = *inquiry.wide, .count = 1, .facet_values = facet_values_asked});
    const bool may_refuse_one = batch.failure && !is_outage(*batch.failure) &&
                                batch.failure->fault() != Fault::unsupported_parameter;
    for (const auto& [key, field] : fields) {
        if (may_refuse_one && fields.size() > 1) {
            try_facet_fields(inquiry, {{key, field}});
            continue;
        }
        const Support result = judge_facet(merge::parse_facet(key), batch, inquiry.wide_page);
        // The file's own field comes first.
        if (inquiry.given.facet_fields.contains(key))
            inquiry.findings.own_facets.try_emplace(key, result);
        if (result != Support::yes) continue;
        inquiry.facet_fields[key] = field;
        inquiry.tell(fmt::format("{} counts the hits by {}", field, key));
    }
}

}  // namespace

void try_facets(Inquiry& inquiry) {
    if (!inquiry.wide || !inquiry.counts_are_sound) return;
    for (std::size_t round = 0;; ++round) {
        FieldsByKey fields;
        for (const auto& [facet, attribute, cql, use_name] : facet_candidates) {
            const std::string key(name_of(facet));
            const std::vector<std::string> choices =
                list_fields(inquiry, inquiry.given.facet_fields, key, attribute,
                            {inquiry.is_sru() ? cql : use_name});
            if (round < choices.size() && !inquiry.facet_fields.contains(key))
                fields[key] = choices[round];
        }
        if (fields.empty()) break;
        try_facet_fields(inquiry, fields);
    }
    if (inquiry.facet_fields.empty()) inquiry.tell("no counts of all the hits were seen");
}

}  // namespace latticegate::probe
