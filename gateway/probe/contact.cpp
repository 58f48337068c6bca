// The first steps: Explain, a search that the server accepts, and one that finds records.
#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "gateway/probe/inquiry.hpp"
#include "gateway/protocols/diagnostics.hpp"
#include "gateway/targets/http/exchange.hpp"

namespace latticegate::probe {
namespace {

using dbconf::Database;

constexpr std::size_t enough_openers = 3, most_outages = 3, tries_of_another_dialect = 6;
constexpr std::array likely_words{"history", "the", "de", "und", "book", "2000", "la", "1"};
/// What the Bath profile asks for beside the use attribute in a search for a word.
constexpr const char* bath_attributes = " 2=3 3=3 4=2 5=100 6=1";

std::vector<std::string> first_words(const Inquiry& inquiry, std::size_t likely) {
    std::vector<std::string> words = inquiry.options.words;
    words.insert(words.end(), likely_words.begin(), likely_words.begin() + likely);
    return words;
}

/// The entry of `no_hits` for a diagnostic, from the text that protocols/diagnostics gave it.
dbconf::NoHits as_no_hits(const Error& refusal, bool is_sru) {
    std::string_view text = refusal.what();
    const std::string_view head = text.substr(0, text.find(':'));
    const std::string_view last_word = head.substr(head.rfind(' ') + 1);
    const int number = leading_number<int>(last_word).value_or(0);
    const Error bare =
        is_sru ? protocols::from_sru(number, {}, {}) : protocols::from_bib1(number, {});
    text.remove_prefix(std::min(text.size(), std::string_view(bare.what()).size() + 2));
    // Whatever repeats the query, or a secret, is not the same next time.
    text = text.substr(0, std::min({text.find(": "), text.find(nonsense), text.find("***")}));
    return {number > 0 ? std::optional(number) : std::nullopt, std::string(trim(text))};
}

/// Some servers say "no hits" with a diagnostic. A word that finds something gives them away.
bool learn_no_hits(Inquiry& inquiry, const Candidate& candidate, const Error& refusal) {
    const dbconf::NoHits entry = as_no_hits(refusal, inquiry.is_sru());
    if (!entry.number && entry.message.empty()) return false;
    for (const std::string& word : first_words(inquiry, 4)) {
        if (!inquiry.count(candidate.field.name, word).found()) continue;
        inquiry.asker.change([&entry](Database& database) { database.no_hits.push_back(entry); });
        inquiry.asker.forget();
        inquiry.tell(fmt::format("\"{}\" is how it says that there are no hits", refusal.what()));
        return true;
    }
    return false;
}

bool lacks_index(const Error& refusal) {
    return refusal.fault() == Fault::unsupported_index ||
           refusal.fault() == Fault::unsupported_context_set;
}

/// Fills `openers` from the first `most` candidates. Returns the most telling refusal.
std::optional<Error> find_openers(Inquiry& inquiry, std::size_t most) {
    std::optional<Error> telling;
    std::size_t outages = 0, vague_refusals = 0;
    for (const Candidate& candidate : inquiry.candidates) {
        const bool has_some = !inquiry.openers.empty();
        if (most-- == 0 || inquiry.openers.size() == enough_openers ||
            (has_some && !is_main(candidate.field.attribute))) {
            break;
        }
        if (has_some && inquiry.openers.back().field.attribute == candidate.field.attribute)
            continue;
        const auto refusal = inquiry.count(candidate.field.name, nonsense).refusal;
        const Fault fault = refusal ? refusal->fault() : Fault::internal;
        if (!refusal || (!has_some && fault == Fault::diagnostic && ++vague_refusals <= 6 &&
                         learn_no_hits(inquiry, candidate, *refusal))) {
            inquiry.openers.push_back(candidate);
            continue;
        }
        if (has_some) continue;
        if (!telling || (lacks_index(*telling) && !lacks_index(*refusal))) telling = refusal;
        // One index may break a server that is well otherwise.
        if (fault == Fault::timeout || fault == Fault::access_denied ||
            fault == Fault::unknown_database || fault == Fault::unsupported_version ||
            (is_outage(*refusal) && ++outages == most_outages)) {
            return refusal;
        }
    }
    return telling;
}

/// Tries the other ways of asking that the refusal leaves room for.
void try_dialects(Inquiry& inquiry, const Error& refusal) {
    const auto retry = [&inquiry](const std::function<void(Database&)>& edit) {
        if (!inquiry.openers.empty()) return;
        inquiry.asker.change(edit);
        inquiry.asker.forget();
        find_openers(inquiry, tries_of_another_dialect);
    };
    const auto is_status = [&refusal](int status) {
        return std::string_view(refusal.what()) ==
               targets::http::status_error(status, "SRU").what();
    };
    if (is_status(405)) {
        return retry([](Database& database) { database.http.post = !database.http.post; });
    }
    if ((is_outage(refusal) && !is_status(400)) || refusal.fault() == Fault::access_denied ||
        refusal.fault() == Fault::unknown_database) {
        return;
    }
    if (!inquiry.is_sru()) {
        for (Candidate& candidate : inquiry.candidates) {
            if (!candidate.declared) candidate.field.name += bath_attributes;
        }
        return retry([](Database&) {});
    }
    const std::string refused = inquiry.asker.database().sru_version;
    for (const char* version : {"1.2", "1.1", "2.0"}) {
        if (version != refused) retry([=](Database& database) { database.sru_version = version; });
    }
}

bool seed_with(Inquiry& inquiry, const Candidate& opener, const std::string& word) {
    const std::string& field = opener.field.name;
    if (!inquiry.count(field, word).found() &&
        (is_ascii(word) || !find_query_charset(inquiry, field, word))) {
        return false;
    }
    inquiry.seed = lattice::NativeQuery({field, {.text = word}});
    inquiry.seeded = opener;
    inquiry.tell(fmt::format("{} finds records for \"{}\"", field, word));
    return true;
}

bool seed_with_any(Inquiry& inquiry, const Candidate& opener, std::vector<std::string> words) {
    return std::any_of(words.begin(), words.end(),
                       [&](const std::string& word) { return seed_with(inquiry, opener, word); });
}

}  // namespace

void ask_explain(Inquiry& inquiry) {
    if (inquiry.is_sru()) {
        const std::string version = inquiry.given.sru_version;
        inquiry.explain =
            read_explain(inquiry.asker.get({{"operation", "explain"}, {"version", version}}));
        const Explain& explain = inquiry.explain;
        if (explain.root == "OAI-PMH") {
            throw Error(
                Fault::unsupported_operation,
                fmt::format("this is an OAI-PMH repository, which is harvested and not "
                            "searched; write a database file with these lines, then run "
                            "\"latticegate harvest\":\n  url = \"{}\"\n  protocol = \"oai\"",
                            inquiry.given.url.substr(0, inquiry.given.url.find("?verb="))));
        }
        inquiry.tell(explain.indexes.empty()
                         ? "it lists no indexes, so the usual ones are tried"
                         : fmt::format("it lists {} indexes", explain.indexes.size()));
        // A file's version is put to the test as it stands.
        if (!explain.version.empty() && !inquiry.options.tries_own_fields) {
            inquiry.asker.change(
                [&](Database& database) { database.sru_version = explain.version; });
        }
    }
    inquiry.candidates = list_candidates(inquiry);
    std::vector<std::string> syntaxes = list_syntaxes(inquiry);
    syntaxes.erase(syntaxes.begin());
    inquiry.asker.fall_back_on(std::move(syntaxes));
}

void make_contact(Inquiry& inquiry) {
    const std::optional<Error> refusal = find_openers(inquiry, inquiry.candidates.size());
    if (inquiry.openers.empty() && refusal) try_dialects(inquiry, *refusal);
    if (inquiry.openers.empty()) {
        throw refusal.value_or(Error(Fault::bad_configuration,
                                     "no attribute of the lattice has a name to try; add cql and "
                                     "bib1 names to it"));
    }
    const auto sound = std::stable_partition(
        inquiry.openers.begin(), inquiry.openers.end(), [&inquiry](const Candidate& opener) {
            return inquiry.count(opener.field.name, nonsense).none() &&
                   inquiry.count(opener.field.name, other_nonsense).none();
        });
    inquiry.counts_are_sound = sound != inquiry.openers.begin();
    if (inquiry.counts_are_sound) {
        inquiry.openers.erase(sound, inquiry.openers.end());
        return;
    }
    inquiry.warn(
        "the server finds records even for nonsense, so only its refusals tell what it can do, and "
        "its answers must be checked (trusted = false)");
}

void find_records(Inquiry& inquiry) {
    std::size_t likely = likely_words.size();
    for (const Candidate& opener : inquiry.openers) {
        if (seed_with_any(inquiry, opener, first_words(inquiry, std::exchange(likely, 3)))) return;
    }
    for (const Candidate& opener : inquiry.openers) {
        std::vector<std::string> terms = inquiry.asker.scan(opener.field.name, "a");
        terms.resize(std::min<std::size_t>(terms.size(), 2));
        if (seed_with_any(inquiry, opener, terms)) return;
    }
    inquiry.seeded = inquiry.openers.front();
    if (inquiry.is_sru() && inquiry.asker.count(lattice::NativeQuery::everything()).found()) {
        inquiry.seed = lattice::NativeQuery::everything();
        return;
    }
    if (seed_with_any(inquiry, inquiry.openers.front(), {"a*", "s*", "k*", "m*", "1*", "2*"}))
        return;
    inquiry.warn(
        "no search found a record, so nothing is confirmed; if the catalogue is not empty, name a "
        "word that it holds with --word");
}

}  // namespace latticegate::probe
