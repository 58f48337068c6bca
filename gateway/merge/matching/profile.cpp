#include "gateway/merge/matching/profile.hpp"

#include <algorithm>
#include <utility>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "gateway/merge/matching/values.hpp"
#include "lattice/text/identifiers.hpp"

namespace latticegate::merge {
namespace {

namespace attr = lattice::attr;
using converters::RecordField;
using converters::Role;

/// The most tokens of each list. Their sum fits in a byte.
constexpr std::array<std::size_t, list_count> list_limits{64, 64, 12, 12, 12, 12, 4, 4, 16, 4, 4};

/// Conference abstracts are printed in supplements, on pages like "S12" and "A7".
bool is_supplement(std::string_view pages, std::string_view issue) {
    return pages.find_first_of("SsA") == 0 || issue.find("uppl") != issue.npos ||
           issue.find("UPPL") != issue.npos;
}

Form form_named(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, Form>, 12> forms{{
        {"book", Form::book},
        {"article", Form::part},
        {"thesis", Form::book},
        {"report", Form::book},
        {"journal", Form::serial},
        {"score", Form::score},
        {"map", Form::map},
        {"video", Form::video},
        {"audio", Form::audio},
        {"image", Form::image},
        {"software", Form::software},
        {"object", Form::object},
    }};
    for (const auto& [known, form] : forms) {
        if (known == name) return form;
    }
    return Form::unknown;
}

std::string_view title_text(const Profile& profile, bool second) {
    const std::string_view text =
        second ? profile.record[profile.other_title_field].text : profile.record.title();
    return profile.form == Form::part ? without_notes(text) : text;
}

/// Equal for profiles that matching cannot tell apart.
std::uint64_t fingerprint_of(const Profile& p) {
    std::uint64_t hash = 0;
    for (const Token token : p.tokens) hash = mix(hash, token);
    for (const std::uint8_t bound : p.bounds) hash = mix(hash, bound);
    for (const Token value : std::initializer_list<Token>{
             p.volume, p.issue, p.first_page, p.doi, p.lccn, p.language, p.place, p.years[0],
             p.years[1], p.pages, p.volumes, p.edition, static_cast<Token>(p.form),
             static_cast<Token>(p.carrier)}) {
        hash = mix(hash, value);
    }
    return hash;
}

/// Reused for each record, so that only the finished profile allocates.
class Builder {
public:
    Profile build(const converters::Record& record) {
        for (std::vector<Token>& tokens : lists_) tokens.clear();
        profile_ = {.record = record};
        profile_.in_other_script = is_other_script(record.title());
        page_range_ = number_ = {};
        for (std::size_t i = 0, size = std::min<std::size_t>(record.size(), UINT16_MAX); i < size;
             ++i) {
            take(record[i], static_cast<std::uint16_t>(i));
        }
        settle_form();
        add_titles();
        pack();
        return std::move(profile_);
    }

private:
    std::vector<Token>& list(List name) { return lists_[static_cast<std::size_t>(name)]; }

    void add(List name, Token token) {
        std::vector<Token>& tokens = list(name);
        if (token == 0 || is_full(name)) return;
        add_once(tokens, token);
    }

    bool is_full(List name) {
        return list(name).size() >= list_limits[static_cast<std::size_t>(name)];
    }

    void take(const RecordField& field, std::uint16_t position) {
        const std::string_view text = field.text;
        if (!field.certain) return;
        switch (field.attribute) {
            case attr::title:
            case attr::book_title:
            case attr::article_title: return take_title(field, position);
            case attr::initiator:
            case attr::author_name:
            case attr::editor_name:
                if (list(List::people).empty()) profile_.first_person_field = position;
                if (!is_full(List::people)) add(List::people, person_token(text));
                return;
            case attr::corporate:
            case attr::conference:
                if (!is_full(List::bodies)) add_stems(text, 5, list(List::bodies));
                return;
            case attr::publisher_name: return add_stems(text, 4, list(List::publisher));
            case attr::publication_date: return take_year(field);
            case attr::record_id:
                if (text.starts_with("(OCoLC)") && first_number(text) != 0)
                    add(List::oclc, token_of(text));
                return;
            case attr::number:
                if (field.role != Role::main) add(List::series_numbers, last_number(text));
                break;
            case attr::format:
                if (text == "online") profile_.carrier = Carrier::online;
                break;
            default: break;
        }
        if (field.role == Role::main) take_main(field.attribute, text);
    }

    void take_main(lattice::AttributeId attribute, std::string_view text) {
        Profile& p = profile_;
        switch (attribute) {
            case attr::isbn:
                return add(
                    List::isbn,
                    token_of(text.size() == 13 ? text : lattice::to_isbn13(text).value_or("")));
            case attr::issn: return add(List::issn, token_of(text));
            case attr::doi: p.doi = token_of(ascii_lower(text)); break;
            case attr::lccn: p.lccn = token_of(text); break;
            case attr::language: p.language = text == "mul" ? 0 : token_of(text); break;
            case attr::format: p.form = form_named(text); break;
            case attr::volume: p.volume = first_number(text); break;
            case attr::number: number_ = text; break;
            case attr::pages: page_range_ = text; break;
            case attr::edition: p.edition = read_edition(text, list(List::edition)); break;
            case attr::journal_title: return add_stems(text, 3, list(List::journal));
            case attr::publisher_address: return take_place(text);
            case attr::extent: return take_extent(text);
            default: break;
        }
    }

    void take_title(const RecordField& field, std::uint16_t position) {
        if (field.role == Role::main) return;
        if (is_other_script(field.text) != profile_.in_other_script) {
            if (profile_.other_title_field == 0) profile_.other_title_field = position;
        } else if (field.attribute == attr::book_title && profile_.form == Form::part) {
            add_stems(field.text, 3, list(List::journal));
        }
    }

    void take_year(const RecordField& field) {
        auto& [shown, other] = profile_.years;
        const auto year = static_cast<std::uint16_t>(lattice::find_year(field.text).value_or(0));
        if (shown == 0) shown = year;
        if (other == 0 && year != shown) other = year;
    }

    void take_place(std::string_view text) {
        stems_.clear();
        add_stems(text, 4, stems_);
        if (!stems_.empty()) profile_.place = stems_.front();
    }

    void take_extent(std::string_view text) {
        const Extent extent = read_extent(text);
        profile_.pages = extent.pages;
        profile_.volumes = extent.volumes;
        if (profile_.volume == 0) profile_.volume = extent.volume;
        // Kits and old records have leaders that say less than their extent.
        if (extent.is_sound) profile_.form = Form::audio;
        if (extent.is_score) profile_.form = Form::score;
        if (extent.online) profile_.carrier = Carrier::online;
        // An extent in pages says "print" only where the record could have said "online".
        const bool is_physical =
            text.find("cm") != text.npos || converters::is_marc(profile_.record.syntax());
        if (profile_.carrier == Carrier::unknown && is_physical)
            profile_.carrier = Carrier::physical;
    }

    void settle_form() {
        Profile& p = profile_;
        if (p.form == Form::unknown && !list(List::journal).empty()) p.form = Form::part;
        if (p.form == Form::part) {
            p.first_page = first_number(page_range_);
            p.issue = first_number(number_);
            p.in_supplement = is_supplement(page_range_, number_);
            return;
        }
        if (p.pages == 0 && !page_range_.empty()) p.pages = read_extent(page_range_).pages;
        // The number of a report or of a book in its series.
        if (!number_.empty()) add(List::series_numbers, last_number(number_));
    }

    void add_titles() {
        Profile& p = profile_;
        p.has_placeholder = is_placeholder(p.record.title());
        const TitleFacts facts = add_title_words(title_text(p, false), list(List::title));
        p.main_sizes[0] = static_cast<std::uint8_t>(facts.main_size);
        if (p.volume == 0 && p.form != Form::part) p.volume = facts.part;
        if (p.other_title_field == 0) return;
        p.main_sizes[1] = static_cast<std::uint8_t>(
            add_title_words(title_text(p, true), list(List::other_title)).main_size);
    }

    void pack() {
        for (std::size_t i = 0; i < list_count; ++i) {
            lists_[i].resize(std::min(lists_[i].size(), list_limits[i]));
            profile_.bounds[i + 1] =
                static_cast<std::uint8_t>(profile_.bounds[i] + lists_[i].size());
        }
        profile_.tokens.reserve(profile_.bounds.back());
        for (const std::vector<Token>& tokens : lists_) {
            profile_.tokens.insert(profile_.tokens.end(), tokens.begin(), tokens.end());
        }
        profile_.fingerprint = fingerprint_of(profile_);
    }

    Profile profile_;
    std::array<std::vector<Token>, list_count> lists_;
    std::vector<Token> stems_;
    std::string_view page_range_, number_;
};

}  // namespace

Title Profile::title(bool other_script) const {
    const bool second = other_script != in_other_script;
    const std::span<const Token> words = (*this)[second ? List::other_title : List::title];
    if (words.empty()) return {};
    return {title_text(*this, second), words, main_sizes[second ? 1 : 0]};
}

Token Profile::first_name() const {
    if (const auto people = (*this)[List::people]; !people.empty())
        return family_of(people.front());
    std::uint64_t hash = 0;
    for (const Token token : (*this)[List::bodies]) hash = mix(hash, token);
    return hash == 0 ? 0 : to_token(hash);
}

Profile make_profile(const converters::Record& record) {
    thread_local Builder builder;
    return builder.build(record);
}

}  // namespace latticegate::merge
