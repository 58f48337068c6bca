#include "gateway/merge/compare.hpp"

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "gateway/merge/values.hpp"

namespace latticegate::merge {
namespace {

using enum Finding;
using Tokens = std::span<const Token>;

constexpr int last_guessed_year = 1900;  // Old records code "[189-?]" as 1890, "[19--]" as 1900.
constexpr int first_isbn_year = 1970;
constexpr int shortest_book = 40;  // Pages. Pamphlets often have the same number by chance.
constexpr Findings identified{isbn_same, doi_same, lccn_same, oclc_same, issn_same};

template <typename Value>
bool conflict(Value a, Value b) {
    return a != b && a != Value{} && b != Value{};
}

/// How much two lists share.
struct Overlap {
    template <typename Same = std::equal_to<>>
    Overlap(Tokens a, Tokens b, Same same = {}) : fewer(std::min(a.size(), b.size())) {
        if (a.size() > b.size()) std::swap(a, b);
        for (const Token token : a) {
            if (std::any_of(b.begin(), b.end(), [&](Token other) { return same(token, other); }))
                ++shared;
        }
    }

    [[nodiscard]] bool is_known() const { return fewer > 0; }
    [[nodiscard]] bool is_whole() const { return is_known() && shared == fewer; }
    [[nodiscard]] bool is_most() const { return 3 * shared >= 2 * fewer && is_known(); }
    [[nodiscard]] bool is_none() const { return is_known() && shared == 0; }

    std::size_t fewer;
    std::size_t shared = 0;
};

/// The closer of the comparisons in Latin and in another script. Nothing if they share no script.
std::optional<TitleComparison> closest_titles(const Profile& a, const Profile& b) {
    std::optional<TitleComparison> best;
    for (const bool other_script : {false, true}) {
        const Title one = a.title(other_script);
        const Title other = b.title(other_script);
        if (one.words.empty() || other.words.empty()) continue;
        const TitleComparison found = compare_titles(one, other);
        if (found.likeness == TitleLikeness::parts_differ) return found;
        if (!best || found.likeness < best->likeness) best = found;
    }
    return best;
}

/// The least distance between their years, if both have one.
std::optional<int> year_gap(const Profile& a, const Profile& b) {
    std::optional<int> gap;
    for (const int one : a.years) {
        for (const int other : b.years) {
            if (one != 0 && other != 0)
                gap = std::min(gap.value_or(INT16_MAX), std::abs(one - other));
        }
    }
    return gap;
}

class Comparer {
public:
    Comparer(const Profile& a, const Profile& b)
        : a_(a), b_(b), of_parts_(a.form == Form::part || b.form == Form::part) {}

    Comparison run() {
        if (const auto veto = plain_veto(); !veto.empty()) return {veto};
        identifiers();
        extent();
        if (!years()) return {"year"};
        if (!titles()) return {"title"};
        if (!names()) return {"names"};
        if (!languages()) return {"language"};
        imprint();
        edition();
        location();
        const bool is_elsewhere =
            found_.has_any({journal_differs}) || a_.in_supplement || b_.in_supplement;
        if (is_elsewhere && found_.has_any({first_page_differs})) return {"pages"};
        if (is_numbered_apart()) return {"identifier"};
        if (found_.has_any({pages_far}) && is_other_size()) return {"extent"};
        return {{}, found_, found_.score(of_parts_), is_thin()};
    }

private:
    [[nodiscard]] Overlap overlap(List list) const { return {a_[list], b_[list]}; }

    template <typename Value>
    void note(Value a, Value b, Finding same, Finding differs) {
        if (a != 0 && b != 0) found_.add(a == b ? same : differs);
    }

    [[nodiscard]] std::string_view plain_veto() const {
        if (conflict(a_.form, b_.form)) return "form";
        if (conflict(a_.volume, b_.volume)) return "volume";
        if (conflict(a_.edition, b_.edition)) return "edition";
        if (conflict(a_.carrier, b_.carrier)) return "carrier";

        if (conflict(a_.doi, b_.doi)) return "doi";
        if (a_.has_placeholder || b_.has_placeholder) return "placeholder";
        if (a_.form == Form::serial && b_.form == Form::serial && overlap(List::issn).is_none())
            return "issn";
        return {};
    }

    void identifiers() {
        if (a_.doi != 0 && a_.doi == b_.doi) found_.add(doi_same);
        if (of_parts_) return;  // The others name what holds the part.
        if (const Overlap isbn = overlap(List::isbn); isbn.is_known()) {
            found_.add(isbn.is_whole() ? isbn_same : isbn.is_none() ? isbn_differs : isbn_shared);
        }
        if (const Overlap oclc = overlap(List::oclc); oclc.is_known()) {
            found_.add(oclc.is_none() ? oclc_differs : oclc_same);
        }
        note(a_.lccn, b_.lccn, lccn_same, lccn_differs);
        const bool of_serials = a_.form == Form::serial || b_.form == Form::serial;
        if (of_serials && overlap(List::issn).shared > 0) found_.add(issn_same);
    }

    /// A reprint keeps its ISBN, or its publisher and extent. Catalogues disagree on when a serial
    /// began.
    bool years() {
        const std::optional<int> gap = year_gap(a_, b_);
        if (!gap) return true;
        constexpr std::array levels{year_same,  year_near,  year_close,
                                    year_close, year_close, year_differs};
        found_.add(levels[std::min(static_cast<std::size_t>(*gap), levels.size() - 1)]);
        if (*gap <= 1 || found_.has_any({isbn_same, doi_same, issn_same})) return true;
        const int earlier = std::min(a_.years[0], b_.years[0]);
        const bool is_guess = earlier % 10 == 0 && earlier <= last_guessed_year;
        const bool is_reprint = *gap < 5 && earlier < first_isbn_year;
        if (overlap(List::publisher).is_none()) return false;
        if (is_guess) return !found_.has_any({pages_differ, pages_far, volumes_differ});
        return is_reprint && found_.has_any({pages_same, volumes_same});
    }

    /// A translation has its own title, unless that is a name. Otherwise a code is wrong.
    bool languages() {
        if (!conflict(a_.language, b_.language)) return true;
        found_.add(language_differs);
        return !found_.has_any({title_short}) && found_.has_any({year_same}) &&
               found_.has_any({pages_same, volumes_same, first_page_same, doi_same});
    }

    bool titles() {
        constexpr std::array levels{title_same,       title_respelt,      subtitle_added,
                                    title_continued,  title_words_added,  subtitle_reworded,
                                    subtitle_differs, title_word_replaced};
        const std::optional<TitleComparison> title = closest_titles(a_, b_);
        if (!title) return true;
        if (title->likeness >= TitleLikeness::parts_differ) return false;
        title_words_ = title->shared;
        found_.add(levels[static_cast<std::size_t>(title->likeness)]);
        if (title->shared <= 2) found_.add(title_short);
        if (title->shared >= 6) found_.add(title_long);
        if (title->number_added) found_.add(title_number_added);
        if (title->companion_added) found_.add(title_companion);
        if (of_parts_) return !title->companion_added;
        if (!found_.has_any({title_word_replaced, subtitle_differs})) return true;
        if (found_.has_any({doi_same, oclc_same})) return true;  // An ISBN may be that of a set.
        // The reports of a series differ in one word, and agree in body, year and publisher.
        const bool has_people = !a_[List::people].empty() || !b_[List::people].empty();
        if (a_.pages < shortest_book && !found_.has_any({volumes_same})) return false;
        if (has_people) return found_.has_any({pages_same, pages_near, volumes_same});
        return found_.has_any({subtitle_differs}) && found_.has_any({pages_same, volumes_same});
    }

    /// Other authors may be a pseudonym or an editor, if an identifier or much else says so.
    bool names() {
        const Tokens one = a_[List::people];
        const Tokens other = b_[List::people];
        const Overlap people(one, other, same_person);
        if (people.shared > 0) {
            found_.add(people.is_most() ? names_same : names_shared);
        } else if (people.is_known() &&
                   is_latin_name(one.front()) == is_latin_name(other.front())) {
            const bool alike = could_be_one_name(a_.record[a_.first_person_field].text,
                                                 b_.record[b_.first_person_field].text);
            found_.add(alike ? names_alike : names_differ);
        }
        if (const Overlap bodies = overlap(List::bodies); bodies.is_known() && people.shared == 0) {
            found_.add(bodies.is_most() ? bodies_same : bodies_differ);
        }
        if (!found_.has_any({names_differ}) || found_.has_any(identified)) return true;
        return title_words_ >= 3 && found_.has_any({year_same}) &&
               (of_parts_ || found_.has_any({pages_same, volumes_same}));
    }

    void imprint() {
        if (of_parts_ || a_.in_other_script != b_.in_other_script) return;
        if (const Overlap names = overlap(List::publisher); names.is_known()) {
            found_.add(names.is_most()   ? publisher_same
                       : names.is_none() ? publisher_differs
                                         : publisher_shared);
        }
        note(a_.place, b_.place, place_same, place_differs);
    }

    void extent() {
        if (of_parts_) return;
        note(a_.volumes, b_.volumes, volumes_same, volumes_differ);
        if (a_.pages == 0 || b_.pages == 0) {
            // A set against one of its volumes.
            const bool has_pages = a_.pages != 0 || b_.pages != 0;
            const Profile& other = a_.pages == 0 ? a_ : b_;
            if (has_pages && other.volumes != 0 && a_.volumes * b_.volumes == 0)
                found_.add(volumes_differ);
            return;
        }
        const int gap = std::abs(a_.pages - b_.pages);
        const int most = std::max(a_.pages, b_.pages);
        if (gap <= (most < 20 ? 1 : 2)) return found_.add(gap == 0 ? pages_same : pages_near);
        found_.add(gap * 10 <= most ? pages_differ : pages_far);
    }

    void edition() {
        const Overlap words = overlap(List::edition);
        const auto is_only_numbered = [](const Profile& p) {
            return p.edition != 0 && p[List::edition].empty();
        };
        const auto is_only_worded = [](const Profile& p) {
            return p.edition == 0 && !p[List::edition].empty();
        };
        if ((words.is_known() && !words.is_most()) ||
            (is_only_numbered(a_) && is_only_worded(b_)) ||
            (is_only_numbered(b_) && is_only_worded(a_))) {
            found_.add(edition_differs);
        } else if (words.is_known() || (a_.edition != 0 && b_.edition != 0)) {
            found_.add(edition_same);
        }
    }

    /// Where it stands in its series, set or journal.
    void location() {
        if (const Overlap numbers = overlap(List::series_numbers); numbers.is_known()) {
            const bool is_set = a_.volumes + b_.volumes != 0;  // It has a run of numbers.
            if (numbers.shared > 0 || !is_set)
                found_.add(numbers.is_none() ? series_number_differs : series_number_same);
        }
        if (a_.volume != 0 && b_.volume != 0) found_.add(volume_same);
        if (!of_parts_) return;
        if (overlap(List::issn).shared > 0) {
            found_.add(journal_same);
        } else if (const Overlap journal = overlap(List::journal); journal.is_known()) {
            // Databases name conferences freely, so a name says less where no volume or page is
            // given.
            const bool is_located = a_.volume + b_.volume + a_.first_page + b_.first_page != 0;
            found_.add(journal.is_most() ? journal_same
                       : is_located      ? journal_differs
                                         : venue_differs);
        }
        note(a_.issue, b_.issue, issue_same, issue_differs);
        note(a_.first_page, b_.first_page, first_page_same, first_page_differs);
    }

    /// Where a cataloguer gave each its own number, nothing else may differ.
    [[nodiscard]] bool is_numbered_apart() const {
        if (found_.has_any(identified) ||
            !found_.has_any({isbn_differs, lccn_differs, oclc_differs}))
            return false;
        if (found_.has_conflict()) return true;
        return !found_.has_any({title_same, title_respelt}) &&
               !found_.has_any({pages_same, volumes_same});
    }

    [[nodiscard]] bool is_other_size() const {
        // A very small count is more often a slip, or the first of several sequences.
        const int fewer = std::min(a_.pages, b_.pages);
        return fewer >= 20 && std::max(a_.pages, b_.pages) > 2 * fewer &&
               !found_.has_any({doi_same, oclc_same});
    }

    /// Besides the title, an identifier must agree, or two other fields.
    [[nodiscard]] bool is_thin() const {
        constexpr std::array<Findings, 6> fields{{
            {names_same, names_shared, names_alike, bodies_same},
            {year_same},
            {publisher_same, publisher_shared, journal_same},
            {pages_same, pages_near, volumes_same, first_page_same},
            {series_number_same},
            {place_same, volume_same},
        }};
        const auto agreeing = std::count_if(fields.begin(), fields.end(),
                                            [&](Findings field) { return found_.has_any(field); });
        if (found_.has_any(identified) || found_.has_any({isbn_shared})) {
            return title_words_ == 0 && agreeing < 2;
        }
        return title_words_ == 0 || agreeing < 2;
    }

    const Profile& a_;
    const Profile& b_;
    bool of_parts_;
    std::size_t title_words_ = 0;  // That they share.
    Findings found_;
};

}  // namespace

Comparison compare(const Profile& a, const Profile& b) { return Comparer(a, b).run(); }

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
