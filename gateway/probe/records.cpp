// The steps that fetch records: syntaxes, the page cap, and the character sets.
#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/formats.hpp"
#include "converters/text/charset_guess.hpp"
#include "dbconf/read/charset_name.hpp"
#include "gateway/probe/inquiry.hpp"

namespace latticegate::probe {
namespace {

using converters::Record;
using converters::Syntax;
using dbconf::Database;

constexpr std::size_t first_records = 5, usual_page = 100, most_sample_requests = 12;

/// Whether a record is what `name` asks for. Any record may be what a server's own name means.
bool is_as_asked(const std::string& name, Syntax syntax) {
    const converters::RequestName* ours = converters::find_request_name(name);
    if (ours == nullptr || ours->probed == converters::RequestName::Probed::never) return true;
    const bool is_marc_over_sru = ours->syntax == Syntax::marc21 && syntax == Syntax::marcxml;
    return syntax == ours->syntax || is_marc_over_sru;
}

/// The lower, the more a record of this syntax tells the filter and the merging.
int poverty(Syntax syntax) {
    if (converters::is_marc(syntax)) return 0;
    if (syntax == Syntax::sutrs) return 3;
    return syntax == Syntax::dublin_core ? 2 : 1;
}

struct Offer {
    std::string name;
    std::vector<Record> records;  // Not empty.
    bool as_asked = false;
};

std::vector<Offer> collect_offers(Inquiry& inquiry, const lattice::NativeQuery& seed,
                                  std::string& trouble) {
    std::vector<Offer> offers;
    for (const std::string& name : list_syntaxes(inquiry)) {
        inquiry.asker.change([&name](Database& database) { database.syntaxes = {name}; });
        targets::Batch batch = inquiry.asker.fetch(seed, offers.empty() ? first_records : 1, 8);
        const bool readable = std::any_of(batch.records.begin(), batch.records.end(),
                                          [](const Record& one) { return !one.title().empty(); });
        if (readable) {
            const bool as_asked = is_as_asked(name, batch.records.front().syntax());
            offers.push_back({name, std::move(batch.records), as_asked});
            if (as_asked && inquiry.options.only_indexes) break;
        } else if (batch.advanced > 0 && !batch.warnings.empty() &&
                   (!batch.failure || batch.failure->fault() != Fault::unsupported_format)) {
            inquiry.findings.database.syntaxes = {name};
            trouble = batch.warnings.front();
        } else if (trouble.empty()) {
            trouble = batch.failure ? batch.failure->what() : "none came that has a title";
        }
    }
    return offers;
}

/// Judges all the ISO 2709 records together, which is surer than one at a time.
std::string charset_of(const std::vector<Record>& records) {
    std::string other;
    std::size_t in_utf8 = 0, in_other = 0;
    converters::CharsetHints hints{.expected = converters::marc8_charset};
    for (const Record& record : records) {
        const std::string_view bytes = record.bytes();
        const bool escapes = converters::has_escape_sequence(bytes);
        if (!bytes.ends_with('\x1d') || (is_ascii(bytes) && !escapes)) continue;
        if (record.syntax() == Syntax::unimarc) hints.expected = converters::iso5426_charset;
        if (is_utf8(bytes) && !is_ascii(bytes)) {
            ++in_utf8;
        } else {
            ++in_other;
            other += bytes;
        }
    }
    if (in_other == 0) return in_utf8 > 0 ? "utf-8" : "";
    if (in_utf8 > 0) return mixed_charsets;
    const std::string guess = converters::guess_charset(other, hints);
    return dbconf::charset_named(guess).value_or(guess);
}

void add_to_sample(Inquiry& inquiry, const std::vector<Record>& more) {
    std::vector<Record>& records = inquiry.records;
    for (const Record& record : more) {
        const auto same = [&record](const Record& other) {
            return other.bytes() == record.bytes();
        };
        if (std::none_of(records.begin(), records.end(), same)) records.push_back(record);
    }
    const std::string found = charset_of(records);
    inquiry.findings.record_charset = found;
    // One record is often too short to tell a code page by.
    const bool is_code_page = !found.empty() && found != "utf-8" && found != mixed_charsets &&
                              found != converters::marc8_charset &&
                              found != dbconf::charset_named(converters::iso5426_charset);
    const std::string& own = inquiry.given.reading.charset;
    std::string charset;
    if (is_code_page) charset = own.empty() || own == "utf-8" || own == "marc-8" ? found : own;
    if (charset != inquiry.asker.database().reading.charset) {
        inquiry.asker.change([&](Database& database) { database.reading.charset = charset; });
    }
    const converters::Reader reader = inquiry.asker.reader();
    inquiry.sample = Sample(inquiry.lattice);
    for (const Record& record : records) {
        inquiry.sample.add(reader,
                           record.charset() == charset ? record : reader.read(record.bytes()));
    }
}

/// A search with more hits than a page holds, or the nearest to that. Returns its hits.
std::size_t widen_seed(Inquiry& inquiry, lattice::NativeQuery& seed) {
    std::size_t hits = inquiry.asker.count(seed).hits;
    std::vector<std::string> words = inquiry.sample.common(inquiry.seeded.field.attribute, 3);
    words.insert(words.end(), {"the", "of", "de"});
    for (const std::string& word : words) {
        if (hits >= usual_page) break;
        const lattice::NativeQuery query({inquiry.seeded.field.name, {.text = word}});
        const std::size_t found = inquiry.asker.count(query).hits;
        if (found > hits) seed = query;
        hits = std::max(hits, found);
    }
    return hits;
}

/// What comes in answer to one request for records. A target would go on to ask for the rest.
targets::Batch first_page(Asker& asker, const lattice::NativeQuery& query, std::size_t size) {
    asker.fetch(query, 1);  // Opens the connection.
    const std::size_t before = asker.requests();
    asker.fetch(query, 1);
    return asker.fetch(query, size, asker.requests() - before);
}

}  // namespace

void try_syntaxes(Inquiry& inquiry) {
    if (!inquiry.seed) return;
    const std::vector<std::string> searchable = inquiry.asker.database().syntaxes;
    inquiry.asker.fall_back_on({});
    std::string trouble;
    std::vector<Offer> offers = collect_offers(inquiry, *inquiry.seed, trouble);
    if (offers.empty() && !inquiry.is_sru() && inquiry.given.z3950.piggyback) {
        inquiry.asker.change([](Database& database) { database.z3950.piggyback = false; });
        offers = collect_offers(inquiry, *inquiry.seed, trouble);
        if (offers.empty()) inquiry.asker.change([](Database& d) { d.z3950.piggyback = true; });
    }
    Findings& findings = inquiry.findings;
    const auto& own = inquiry.given.syntaxes;
    const bool own_works = std::any_of(offers.begin(), offers.end(), [&own](const Offer& offer) {
        return own.empty() ? offer.name == "marc21" : contains(own, offer.name);
    });
    findings.own_syntax = own_works ? Support::yes : Support::no;
    if (offers.empty()) {
        const auto& unread = findings.database.syntaxes;
        inquiry.asker.change(
            [&](Database& d) { d.syntaxes = unread.empty() ? searchable : unread; });
        inquiry.warn(
            fmt::format("no record could be read ({}); set syntax, and for a format of "
                        "the server's own add a crosswalk",
                        trouble));
        return;
    }
    const auto rank = [](const Offer& offer) {
        return std::pair(poverty(offer.records.front().syntax()), !offer.as_asked);
    };
    std::stable_sort(offers.begin(), offers.end(),
                     [&rank](const Offer& a, const Offer& b) { return rank(a) < rank(b); });
    for (const Offer& offer : offers) {
        // A server that sends the same whatever is asked for has not got that schema.
        const bool is_other = offer.as_asked && offer.records.front().bytes() !=
                                                    offers.front().records.front().bytes();
        if (is_other || findings.syntaxes.empty()) findings.syntaxes.push_back(offer.name);
    }
    inquiry.asker.change([&](Database& database) { database.syntaxes = {offers.front().name}; });
    inquiry.tell(fmt::format("records come as {}", fmt::join(findings.syntaxes, ", ")));
    add_to_sample(inquiry, offers.front().records);
}

void try_pages(Inquiry& inquiry) {
    if (!inquiry.seed || inquiry.sample.empty()) return;
    Findings& findings = inquiry.findings;
    lattice::NativeQuery query = *inquiry.seed;
    const std::size_t hits = widen_seed(inquiry, query);
    const std::size_t wanted = std::min(std::max(usual_page, inquiry.given.chunk), hits);
    inquiry.asker.change([wanted](Database& database) { database.chunk = wanted; });
    targets::Batch page;
    for (const std::size_t size : {wanted, usual_page, std::size_t{50}, std::size_t{25},
                                   std::size_t{10}, first_records, std::size_t{1}}) {
        if (page.advanced > 0 || (size >= wanted && page.failure)) continue;
        page = first_page(inquiry.asker, query, std::min(size, wanted));
    }
    findings.largest_page = page.advanced;
    findings.page_is_capped = page.advanced > 0 && page.advanced < wanted;
    std::size_t chunk = findings.page_is_capped ? page.advanced : inquiry.given.chunk;
    const std::size_t claimed = inquiry.explain.page_cap;
    if (!findings.page_is_capped && claimed >= wanted) chunk = std::min(chunk, claimed);
    inquiry.asker.change([chunk](Database& database) { database.chunk = chunk; });
    inquiry.tell(fmt::format("{} of {} records came at once", page.advanced, wanted));
    if (findings.page_is_capped) page = inquiry.asker.fetch(query, wanted, most_sample_requests);
    add_to_sample(inquiry, page.records);
    inquiry.wide = query;
    inquiry.wide_page = std::move(page.records);
}

bool find_query_charset(Inquiry& inquiry, const std::string& field, const std::string& word) {
    const std::string before = inquiry.asker.database().query_charset;
    for (const std::string& charset :
         std::vector<std::string>{before, "utf-8", "iso-8859-1", "marc-8", "iso-5426",
                                  "windows-1250", "iso-8859-2", "windows-1251", "koi8-r"}) {
        const std::string name = dbconf::charset_named(charset).value_or(charset);
        if (name != inquiry.asker.database().query_charset) {
            inquiry.asker.change([&name](Database& database) { database.query_charset = name; });
        }
        if (!inquiry.count(field, word).found()) continue;
        inquiry.findings.charset_word = word;
        return true;
    }
    inquiry.asker.change([&before](Database& database) { database.query_charset = before; });
    return false;
}

void try_charsets(Inquiry& inquiry) {
    if (inquiry.sample.empty()) return;
    const lattice::Field& seeded = inquiry.seeded.field;
    // Words of languages that have accents lead to records that have them.
    for (const char* word : {"de", "la", "und", "les", "der", "del"}) {
        if (!inquiry.counts_are_sound || !inquiry.sample.accented(seeded.attribute, 1).empty())
            break;
        const lattice::NativeQuery query({seeded.name, {.text = word}});
        add_to_sample(inquiry, inquiry.asker.fetch(query, 2 * first_records, 4).records);
    }
    if (const std::string& charset = inquiry.findings.record_charset; !charset.empty()) {
        inquiry.tell("the records are in " + charset);
    }
    if (!inquiry.counts_are_sound) return;
    std::string missed;
    for (const Candidate& opener : inquiry.openers) {
        for (const std::string& word : inquiry.sample.accented(opener.field.attribute, 2)) {
            if (find_query_charset(inquiry, opener.field.name, word)) {
                return inquiry.tell(fmt::format("\"{}\" is found in {}", word,
                                                inquiry.asker.database().query_charset));
            }
            missed = word;
        }
    }
    if (missed.empty()) return inquiry.tell("no searchable word of the records goes beyond ASCII");
    inquiry.warn(
        fmt::format("\"{}\" is in a record, but is found in none of the usual character "
                    "sets; set query_charset",
                    missed));
}

}  // namespace latticegate::probe
