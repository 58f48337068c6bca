// What the steps of one probe share, and the steps in their order.
#pragma once

#include "gateway/probe/asker.hpp"
#include "gateway/probe/explain.hpp"
#include "gateway/probe/sample.hpp"
#include "gateway/targets/secrets.hpp"

namespace latticegate::probe {

/// Words that no catalogue has.
inline constexpr const char* nonsense = "qzxjvkwq";
inline constexpr const char* other_nonsense = "wkvqjxzzq";

/// An index that may stand for an attribute.
struct Candidate {
    lattice::Field field;
    std::string label;
    double confidence = 1;
    bool listed = false;    // In Explain.
    bool declared = false;  // In the database's file.
};

struct Inquiry {
    Inquiry(const dbconf::Config& config, const dbconf::Database& described, const Options& chosen)
        : lattice(*config.lattice),
          given(described),
          options(chosen),
          secrets(described),
          asker(config, described, chosen),
          sample(lattice) {}

    const lattice::Lattice& lattice;
    const dbconf::Database& given;
    const Options& options;
    const targets::Secrets secrets;
    Asker asker;
    Findings findings;

    Explain explain;
    std::map<std::string, lattice::AttributeId> suggested;  // For its indexes, where any is likely.
    std::vector<Candidate> candidates;         // The likeliest to find records come first.
    std::vector<Candidate> openers;            // The first few that the server accepts.
    bool counts_are_sound = true;              // Nonsense finds nothing.
    std::optional<lattice::NativeQuery> seed;  // Finds records.
    Candidate seeded;                          // Its index.
    std::vector<converters::Record> records;   // Of the sample.
    Sample sample;
    std::map<std::string, std::string> known_terms;  // For each confirmed index, one that it finds.

    std::optional<lattice::NativeQuery> wide;   // The search with the most hits that was tried.
    std::vector<converters::Record> wide_page;  // Its first records.

    // Only what is confirmed. The asker's database has whatever was tried last.
    FieldsByKey sort_fields, facet_fields;
    bool sorts_by_keys = false;

    std::size_t indexes_with_features = 0;

    [[nodiscard]] bool is_sru() const { return given.protocol == dbconf::Protocol::sru; }
    void tell(const std::string& line) const;
    void warn(const std::string& line);
    Count count(const std::string& field, lattice::Term term) {
        return asker.count(lattice::NativeQuery({field, std::move(term)}));
    }
    Count count(const std::string& field, const std::string& word) {
        return count(field, lattice::Term{.text = word});
    }
};

/// Titles, names and subjects, and the keywords above them.
[[nodiscard]] bool is_main(lattice::AttributeId);
/// Those, the year, ISBN and ISSN.
[[nodiscard]] bool is_common(lattice::AttributeId);
[[nodiscard]] std::vector<Candidate> list_candidates(Inquiry&);
/// The native fields to try for a key of [sort] or [facets]: the given file's, a usable index of
/// the attribute, and then the `usual` ones.
[[nodiscard]] std::vector<std::string> list_fields(const Inquiry&, const FieldsByKey& own,
                                                   std::string_view key, lattice::AttributeId,
                                                   const std::vector<std::string>& usual);
/// What to ask for, the best first.
[[nodiscard]] std::vector<std::string> list_syntaxes(const Inquiry&);
/// Looks for the query charset in which the index finds a word that is not ASCII, and keeps it.
bool find_query_charset(Inquiry&, const std::string& field, const std::string& word);

void ask_explain(Inquiry&);
void make_contact(Inquiry&);
void find_records(Inquiry&);
void try_syntaxes(Inquiry&);
void try_pages(Inquiry&);
void try_charsets(Inquiry&);
void try_common_indexes(Inquiry&);
void try_operators(Inquiry&);
void try_features(Inquiry&);  // Of the indexes that are new since it last ran.
void try_relevance(Inquiry&);
void try_sorting(Inquiry&);
void try_facets(Inquiry&);
void try_further_indexes(Inquiry&);

}  // namespace latticegate::probe
