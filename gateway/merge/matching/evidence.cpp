#include "gateway/merge/matching/evidence.hpp"

#include <cstdlib>

#include "gateway/merge/matching/values.hpp"

namespace latticegate::merge {
namespace {

using enum Finding;

void note(Evidence& e, Token a, Token b, Finding same, Finding differs) {
    if (a != 0 && b != 0) e.found.add(a == b ? same : differs);
}

void add_identifiers(Evidence& e) {
    if (e.a.doi != 0 && e.a.doi == e.b.doi) e.found.add(doi_same);
    if (e.of_parts) return;  // The others name what holds the part.
    if (const Overlap isbn = e.overlap(List::isbn); isbn.is_known())
        e.found.add(isbn.is_whole() ? isbn_same : isbn.is_none() ? isbn_differs : isbn_shared);
    if (const Overlap oclc = e.overlap(List::oclc); oclc.is_known())
        e.found.add(oclc.is_none() ? oclc_differs : oclc_same);
    note(e, e.a.lccn, e.b.lccn, lccn_same, lccn_differs);
    const bool of_serials = e.a.form == Form::serial || e.b.form == Form::serial;
    if (of_serials && e.overlap(List::issn).shared > 0) e.found.add(issn_same);
}

void add_extent(Evidence& e) {
    const Profile& a = e.a;
    const Profile& b = e.b;
    note(e, a.volumes, b.volumes, volumes_same, volumes_differ);
    if (a.pages == 0 || b.pages == 0) {
        // A set against one of its volumes.
        const bool has_pages = a.pages != 0 || b.pages != 0;
        const Profile& other = a.pages == 0 ? a : b;
        if (has_pages && other.volumes != 0 && (a.volumes == 0 || b.volumes == 0))
            e.found.add(volumes_differ);
        return;
    }
    const int gap = std::abs(a.pages - b.pages);
    const int most = std::max(a.pages, b.pages);
    if (gap <= (most < 20 ? 1 : 2)) return e.found.add(gap == 0 ? pages_same : pages_near);
    e.found.add(gap * 10 <= most ? pages_differ : pages_far);
}

void add_years(Evidence& e) {
    if (e.earlier_year() == 0) return;
    e.year_gap = INT16_MAX;
    for (const int one : e.a.years) {
        for (const int other : e.b.years) {
            if (one != 0 && other != 0) e.year_gap = std::min(e.year_gap, std::abs(one - other));
        }
    }
    // Old records code "[189-?]" as 1890, and "[19--]" as 1900.
    const int earlier = e.earlier_year();
    const int reach = earlier % 100 == 0 ? 100 : 10;
    if (earlier <= 1900 && earlier % 10 == 0 && e.year_gap > 1 && e.year_gap < reach)
        return e.found.add(year_guessed);
    constexpr std::array levels{year_same,  year_near,  year_close,
                                year_close, year_close, year_differs};
    e.found.add(levels[std::min(static_cast<std::size_t>(e.year_gap), levels.size() - 1)]);
}

void add_imprint(Evidence& e) {
    if (e.of_parts || e.a.in_other_script != e.b.in_other_script) return;
    if (const Overlap names = e.overlap(List::publisher); names.is_known()) {
        e.found.add(names.is_most()   ? publisher_same
                    : names.is_none() ? publisher_differs
                                      : publisher_shared);
    }
    note(e, e.a.place, e.b.place, place_same, place_differs);
}

void add_edition(Evidence& e) {
    const Overlap words = e.overlap(List::edition);
    const auto is_only_numbered = [](const Profile& p) {
        return p.edition != 0 && p[List::edition].empty();
    };
    const auto is_only_worded = [](const Profile& p) {
        return p.edition == 0 && !p[List::edition].empty();
    };
    const auto is_later = [](const Profile& p) {
        return p.edition > 1 || (p.edition == 0 && !p[List::edition].empty());
    };
    if ((words.is_known() && !words.is_most()) || (is_only_numbered(e.a) && is_only_worded(e.b)) ||
        (is_only_numbered(e.b) && is_only_worded(e.a))) {
        e.found.add(edition_differs);
    } else if (words.is_known() || (e.a.edition != 0 && e.b.edition != 0)) {
        e.found.add(edition_same);
    } else if ((is_later(e.a) || is_later(e.b)) && e.year_gap > 0 && !e.of_parts) {
        e.found.add(edition_added);
    }
}

bool is_in_other_series(const Evidence& e) {
    std::vector<Token> one;
    std::vector<Token> other;
    add_stems(main_text(e.a, lattice::attr::series_title), 4, one);
    add_stems(main_text(e.b, lattice::attr::series_title), 4, other);
    const Overlap titles(one, other);
    return titles.is_known() && !titles.is_most();
}

void add_series(Evidence& e) {
    constexpr int shortest_book = 80;        // Pages.
    constexpr int last_loose_series = 1950;  // Until then, cataloguers often supplied the number.
    const Overlap numbers = e.overlap(List::series_numbers);
    if (numbers.shared > 0) return e.found.add(series_number_same);
    const bool is_set = e.a.volumes + e.b.volumes != 0;  // It has a run of numbers.
    if (!numbers.is_known() || is_set) return;
    const bool is_one_book = e.has_same_extent(shortest_book) && e.has_any({year_same}) &&
                             e.has_any({title_same, title_respelt, subtitle_added}) &&
                             e.title_words >= 2;
    const bool is_harmless =
        is_one_book && ((e.has_any({names_same}) && e.earlier_year() <= last_loose_series) ||
                        is_in_other_series(e));
    e.found.add(is_harmless ? series_differs : series_number_differs);
}

void add_journal(Evidence& e) {
    const Profile& a = e.a;
    const Profile& b = e.b;
    if (e.overlap(List::issn).shared > 0) {
        e.found.add(journal_same);
    } else if (const Overlap journal = e.overlap(List::journal); journal.is_known()) {
        // Databases name conferences freely, so a name says less where no volume or page is given.
        const bool is_located = (a.volume | b.volume | a.first_page | b.first_page) != 0;
        e.found.add(journal.is_most() ? journal_same
                    : is_located      ? journal_differs
                                      : venue_differs);
    }
    note(e, a.issue, b.issue, issue_same, issue_differs);
    note(e, a.first_page, b.first_page, first_page_same, first_page_differs);
}

}  // namespace

std::optional<TitleComparison> closest_titles(const Profile& a, const Profile& b) {
    std::optional<TitleComparison> best;
    for (const bool other_script : {false, true}) {
        const Title one = a.title(other_script);
        const Title other = b.title(other_script);
        if (one.words.empty() || other.words.empty()) continue;
        const TitleComparison found = compare_titles(one, other);
        if (found.likeness == TitleLikeness::parts_differ ||
            found.likeness == TitleLikeness::number_slipped)
            return found;
        if (!best || found.likeness < best->likeness) best = found;
    }
    return best;
}

std::string_view main_text(const Profile& profile, lattice::AttributeId attribute) {
    for (std::size_t i = 0; i < profile.record.size(); ++i) {
        const converters::RecordField field = profile.record[i];
        if (field.attribute == attribute && field.role == converters::Role::main) return field.text;
    }
    return {};
}

void Evidence::add_numbers() {
    add_identifiers(*this);
    if (!of_parts) add_extent(*this);
    add_years(*this);
}

void Evidence::add_titles() {
    constexpr std::array levels{title_same,       title_respelt,       subtitle_added,
                                title_continued,  title_words_added,   subtitle_reworded,
                                subtitle_differs, title_word_replaced, title_word_replaced};
    const std::optional<TitleComparison> title = closest_titles(a, b);
    if (!title) return;
    titles = title->likeness;
    if (titles >= TitleLikeness::parts_differ) return;
    title_words = title->shared;
    found.add(levels[static_cast<std::size_t>(title->likeness)]);
    if (title->shared <= 2) found.add(title_short);
    if (title->shared >= 6) found.add(title_long);
    if (title->number_added) found.add(title_number_added);
    if (title->companion_added) found.add(title_companion);
}

void Evidence::add_names() {
    const std::span<const Token> one = a[List::people];
    const std::span<const Token> other = b[List::people];
    Overlap people(one, other, same_person);
    const auto first_of = [](const Profile& p) { return p.record[p.first_person_field].text; };
    // Among many records with one title, some tokens agree by chance.
    if (people.shared == 1 && same_person(one.front(), other.front()) &&
        !have_one_family_name(first_of(a), first_of(b)))
        people.shared = 0;
    if (people.shared > 0) return found.add(people.is_most() ? names_same : names_shared);
    if (people.is_known() && is_latin_name(one.front()) == is_latin_name(other.front()))
        found.add(could_be_one_name(first_of(a), first_of(b)) ? names_alike : names_differ);
    if (const Overlap bodies = overlap(List::bodies); bodies.is_known())
        found.add(bodies.is_most() ? bodies_same : bodies_differ);
}

void Evidence::add_publication() {
    if (conflict(a.form, b.form)) found.add(form_differs);
    if (conflict(a.language, b.language)) found.add(language_differs);
    add_imprint(*this);
    add_edition(*this);
    add_series(*this);
    if (a.volume != 0 && b.volume != 0) found.add(volume_same);
    if (of_parts) add_journal(*this);
}

}  // namespace latticegate::merge
