#include "gateway/merge/matching/compare.hpp"

#include <algorithm>

#include "gateway/merge/matching/evidence.hpp"
#include "gateway/merge/matching/values.hpp"

namespace latticegate::merge {
namespace {

using enum Finding;

constexpr int last_plate_year = 1930;  // Until then, books were reprinted from plates for years.
constexpr int last_old_year = 1950;
constexpr int first_isbn_year = 1970;
constexpr int pamphlet_limit = 40;  // Pages. Pamphlets often have the same number by chance.
constexpr Findings identified{isbn_same, doi_same, lccn_same, oclc_same, issn_same};

/// One library catalogues as a serial what another takes for a book in several volumes.
bool is_set_and_serial(const Profile& set, const Profile& serial) {
    return set.form == Form::book && serial.form == Form::serial && set.pages == 0 &&
           (set.volumes != 0 || main_text(set, lattice::attr::extent).starts_with('v'));
}

/// The vetoes that need no findings.
std::string_view plain_veto(const Profile& a, const Profile& b) {
    if (conflict(a.form, b.form) && !is_set_and_serial(a, b) && !is_set_and_serial(b, a))
        return "form";
    if (conflict(a.volume, b.volume)) return "volume";
    if (conflict(a.edition, b.edition)) return "edition";
    if (conflict(a.carrier, b.carrier)) return "carrier";
    if (conflict(a.doi, b.doi)) return "doi";
    if (a.has_placeholder || b.has_placeholder) return "placeholder";
    if (a.form == Form::serial && b.form == Form::serial &&
        Overlap(a[List::issn], b[List::issn]).is_none())
        return "issn";
    return {};
}

/// A reprint keeps its ISBN, or its publisher and extent. Catalogues disagree on when a serial
/// began.
bool years_forbid(const Evidence& e) {
    if (e.year_gap <= 1 || e.has_any({isbn_same, doi_same, issn_same})) return false;
    const int earlier = e.earlier_year();
    if (earlier >= first_isbn_year) return true;
    const Overlap publisher = e.overlap(List::publisher);
    if (publisher.is_none()) return true;
    if (e.has_any({year_guessed})) return e.has_any({pages_differ, pages_far, volumes_differ});
    if (e.year_gap <= 4)
        return !e.has_same_extent() && !(e.has_any({pages_near}) && e.a.pages >= 100);
    // A body's yearly reports may have one title and size, so a person must be named.
    return earlier > last_plate_year || e.year_gap > 12 || !e.has_same_extent(pamphlet_limit) ||
           !publisher.is_known() || !e.overlap(List::people).is_known();
}

bool titles_forbid(const Evidence& e) {
    if (e.titles >= TitleLikeness::parts_differ) return true;
    if (e.titles == TitleLikeness::number_slipped) {
        return !e.has_any({year_same}) || !e.has_same_extent(pamphlet_limit) ||
               !Overlap(e.a[List::people], e.b[List::people], same_person).is_most();
    }
    if (e.of_parts) return e.has_any({title_companion});
    if (!e.has_any({title_word_replaced, subtitle_differs})) return false;
    if (e.has_any({doi_same, oclc_same})) return false;  // An ISBN may be that of a set.
    // The reports of a series differ in one word, and agree in body, year and publisher.
    if (e.a[List::people].empty() && e.b[List::people].empty())
        return e.has_any({title_word_replaced}) || !e.has_same_extent(pamphlet_limit);
    return !e.has_same_extent(pamphlet_limit) &&
           (!e.has_any({pages_near}) || std::min(e.a.pages, e.b.pages) < pamphlet_limit);
}

/// Too alike for chance, even with a short title. Newer books come in uniform series and in
/// co-editions with one pagination, and are no longer entered under a pseudonym's real name.
bool is_one_old_book(const Evidence& e) {
    return e.title_words >= 2 && e.earlier_year() <= last_old_year && e.has_same_extent(100) &&
           e.has_any({publisher_same});
}

/// Other authors may be a pseudonym or an editor, if an identifier or much else says so.
bool names_forbid(const Evidence& e) {
    if (!e.has_any({names_differ}) || e.has_any(identified)) return false;
    if (!e.has_any({year_same})) return true;
    if (e.title_words >= 3) return !e.of_parts && !e.has_same_extent();
    return !is_one_old_book(e);
}

/// A translation has its own title, unless that is a name. Otherwise a code is wrong.
bool languages_forbid(const Evidence& e) {
    if (!e.has_any({language_differs})) return false;
    if (!e.has_any({year_same})) return true;
    if (e.has_any({title_short})) return !is_one_old_book(e);
    if (e.has_same_extent() || e.has_any({first_page_same, doi_same})) return false;
    return e.title_words < 4 || e.a.carrier != Carrier::physical ||
           e.b.carrier != Carrier::physical || !e.has_any({title_same, title_respelt}) ||
           !e.has_any({publisher_same}) || e.has_any({pages_differ, pages_far});
}

bool first_pages_forbid(const Evidence& e) {
    return e.has_any({first_page_differs}) &&
           (e.has_any({journal_differs}) || e.a.in_supplement || e.b.in_supplement);
}

/// Where a cataloguer gave each its own number, nothing else may differ.
bool identifiers_forbid(const Evidence& e) {
    if (e.has_any(identified) || !e.has_any({isbn_differs, lccn_differs, oclc_differs}))
        return false;
    return e.found.has_conflict() ||
           (!e.has_any({title_same, title_respelt}) && !e.has_same_extent());
}

/// The page count may be all that tells the volumes of a set apart. A small one is more often a
/// slip, an estimate or the first of several sequences.
bool extents_forbid(const Evidence& e) {
    if (!e.has_any({pages_far}) || e.has_any({doi_same, oclc_same})) return false;
    const int fewer = std::min(e.a.pages, e.b.pages);
    const int more = std::max(e.a.pages, e.b.pages);
    if (more > 2 * fewer) return fewer >= 20;
    if (fewer < 100 || 100 * more <= 115 * fewer || e.has_any(identified) ||
        e.has_any({volumes_same, series_number_same}))
        return false;
    const auto is_estimate = [](const Profile& p) {
        return main_text(p, lattice::attr::extent).find("various") != std::string_view::npos;
    };
    return !is_slip(e.a.pages, e.b.pages) && !is_estimate(e.a) && !is_estimate(e.b);
}

/// A record that names no edition may be of any, unless it is dated before the numbered one.
bool editions_forbid(const Evidence& e) {
    const Profile& numbered = e.a.edition > 1 ? e.a : e.b;
    const Profile& other = e.a.edition > 1 ? e.b : e.a;
    return numbered.edition > 1 && other.edition == 0 && e.year_gap > 0 && other.years[0] != 0 &&
           other.years[0] < numbered.years[0] && !e.has_any(identified);
}

/// Besides the title, an identifier must agree, or two other fields.
bool is_thin(const Evidence& e) {
    constexpr std::array<Findings, 6> fields{{
        {names_same, names_shared, names_alike, bodies_same},
        {year_same},
        {publisher_same, publisher_shared, journal_same},
        {pages_same, pages_near, volumes_same, first_page_same},
        {series_number_same},
        {place_same, volume_same},
    }};
    const auto agreeing = std::count_if(fields.begin(), fields.end(),
                                        [&](Findings field) { return e.has_any(field); });
    if (e.has_any(identified) || e.has_any({isbn_shared}))
        return e.title_words == 0 && agreeing < 2;
    return e.title_words == 0 || agreeing < 2;
}

}  // namespace

Comparison compare(const Profile& a, const Profile& b) {
    if (const std::string_view veto = plain_veto(a, b); !veto.empty()) return {veto};
    Evidence evidence(a, b);
    evidence.add_numbers();
    if (years_forbid(evidence)) return {"year"};
    evidence.add_titles();
    if (titles_forbid(evidence)) return {"title"};
    evidence.add_names();
    evidence.add_publication();
    if (editions_forbid(evidence)) return {"edition"};
    if (names_forbid(evidence)) return {"names"};
    if (languages_forbid(evidence)) return {"language"};
    if (first_pages_forbid(evidence)) return {"pages"};
    if (identifiers_forbid(evidence)) return {"identifier"};
    if (extents_forbid(evidence)) return {"extent"};
    return {{}, evidence.found, evidence.found.score(evidence.of_parts), is_thin(evidence)};
}

std::uint64_t veto_signature(const Profile& p) {
    std::uint64_t hash = 0;
    for (const List list : {List::title, List::other_title, List::journal, List::isbn, List::issn,
                            List::series_numbers, List::edition}) {
        for (const Token token : p[list]) hash = mix(hash, token);
        hash = mix(hash, 0);
    }
    for (const Token value : std::initializer_list<Token>{
             p.volume, p.first_page, p.doi, p[List::oclc].empty() ? 0U : 1U, p.lccn, p.language,
             p.years[0], p.years[1], p.pages, p.volumes, p.edition, p.first_name(),
             p[List::publisher].empty() ? 0 : p[List::publisher].front(),
             static_cast<Token>(p.form), static_cast<Token>(p.carrier)}) {
        hash = mix(hash, value);
    }
    return hash;
}

bool is_same_work(const Profile& a, const Profile& b) {
    if (conflict(a.volume, b.volume)) return false;
    if (Overlap(a[List::people], b[List::people], same_person).is_none()) return false;
    const std::optional<TitleComparison> title = closest_titles(a, b);
    return title && title->likeness <= TitleLikeness::subtitle_reworded && !title->companion_added;
}

}  // namespace latticegate::merge
