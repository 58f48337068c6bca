#include "converters/crosswalk/forms.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "base/utf8.hpp"
#include "converters/crosswalk/filing.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;
using Choices = std::initializer_list<Text>;

bool is_any(Text word, Choices choices) {
    return std::any_of(choices.begin(), choices.end(),
                       [&](Text choice) { return equal_ignoring_case(word, choice); });
}

template <typename Predicate>
Text leading(Text text, Predicate belongs) {
    return text.substr(0, std::find_if_not(text.begin(), text.end(), belongs) - text.begin());
}

Text without_prefix(Text text, Choices prefixes) {
    for (const Text prefix : prefixes) {
        if (!equal_ignoring_case(text.substr(0, prefix.size()), prefix)) continue;
        text.remove_prefix(prefix.size());
        return text.substr(leading(text, [](char c) { return c == ':' || c == ' '; }).size());
    }
    return text;
}

/// `value` as a part of `text` if it is one, which saves the record a copy.
Text shared(Text text, Text value, std::string& scratch) {
    const std::size_t at = text.find(value);
    return at != npos ? text.substr(at, value.size()) : Text(scratch.assign(value));
}

/// Whether the full stop that ends `text` belongs to its last word.
bool ends_in_abbreviation(Text text, bool initials) {
    text.remove_suffix(1);
    if (text.ends_with("..")) return true;
    const std::size_t gap = text.find_last_of(" .(-");
    const Text word = text.substr(gap + 1);
    constexpr std::size_t longest = 6;
    if (word.size() > longest || word.empty()) return false;
    if (first_character(word).size == word.size() && (is_letter(word[0]) || word.size() == 2)) {
        // In a title, a letter after a number is "1917 г." or "12 p.".
        const bool after_number =
            gap != npos && gap > 0 && is_digit(text[gap - 1]) && !is_upper(word[0]);
        return initials || after_number || (gap != npos && text[gap] == '.');
    }
    return is_any(word, {"etc",  "&c",    "inc",  "ltd",   "co",  "corp", "dept",  "bros", "jr",
                         "sr",   "st",    "mr",   "mrs",   "dr",  "esq",  "ed",    "eds",  "edn",
                         "rev",  "enl",   "aufl", "ausg",  "éd",  "vol",  "vols",  "pp",   "ca",
                         "bd",   "hrsg",  "jh",   "jahrh", "chr", "usw",  "suppl", "univ", "assoc",
                         "govt", "calif", "гг",   "вв",    "изд", "др"});
}

/// ISBD's marks in Arabic and East Asian script, and the dash that parts its areas.
std::size_t wide_punctuation(Text text) {
    if (is_alphanumeric(text.back())) return 0;
    for (const Text mark :
         {"،", "؛", "／", "：", "；", "＝", "，", "．", "。", "\u3000", "\u00A0", " +", " --"}) {
        if (text.ends_with(mark)) return mark.size();
    }
    return 0;
}

Text without_punctuation(Text text, bool initials) {
    while (!text.empty()) {
        if (is_one_of(text.back(), " /:;=,") ||
            (text.back() == '.' && !ends_in_abbreviation(text, initials))) {
            text.remove_suffix(1);
        } else if (const std::size_t size = wide_punctuation(text); size != 0) {
            text.remove_suffix(size);
        } else {
            break;
        }
    }
    return text;
}

Text as_is(Text text, std::string& /*scratch*/) { return text; }

Text phrase(Text text, std::string& scratch) {
    return without_written_marks(without_punctuation(text, true), scratch);
}

Text title(Text text, std::string& scratch) {
    return without_written_marks(without_punctuation(text, false), scratch);
}

/// A subject, with no punctuation left before its subdivisions either.
Text heading(Text text, std::string& scratch) {
    constexpr Text dash = " -- ";
    text = phrase(text, scratch);
    for (std::size_t at = text.find(dash); at != npos; at = text.find(dash, at + 1)) {
        const std::size_t end = without_punctuation(text.substr(0, at), true).size();
        if (end == at) continue;
        text = scratch = std::string(text).erase(end, at - end);
        at = end;
    }
    return text;
}

/// A place or publisher, where brackets only say that the cataloguer supplied it.
Text imprint(Text text, std::string& /*scratch*/) {
    text = without_punctuation(text, true);
    const bool opens = text.starts_with('[') && text.find(']') >= text.size() - 1;
    if (opens) text.remove_prefix(1);
    if (text.ends_with(']') && text.find('[') == npos) text.remove_suffix(1);
    return without_punctuation(text, true);
}

Text family(Text text, std::string& /*scratch*/) {
    return without_punctuation(text.substr(0, text.find(',')), true);
}

Text given(Text text, std::string& scratch) {
    const std::size_t comma = text.find(',');
    return comma == npos ? Text() : family(trim(text.substr(comma + 1)), scratch);
}

/// Only a comma shows which part of a name is the family's.
Text inverted_family(Text text, std::string& scratch) {
    return given(text, scratch).empty() ? Text() : family(text, scratch);
}

Text year(Text text, std::string& scratch) {
    const auto found = lattice::find_year(text);
    // MARC writes 9999 for "still going" and 0000 for nothing.
    if (!found || *found == 0 || *found == 9999) return {};
    return shared(text, std::to_string(*found), scratch);
}

/// MARC's "yymmdd", which began in 1968.
Text entry_date(Text text, std::string& scratch) {
    if (leading(text, is_digit).size() != 6 || text.substr(2, 2) == "00") return {};
    scratch.assign(text.substr(0, 2) < "68" ? "20" : "19").append(text.substr(0, 6));
    return scratch.insert(6, "-").insert(4, "-");
}

Text isbn(Text text, std::string& scratch) {
    const auto found =
        lattice::parse_isbn(without_prefix(text, {"urn:isbn", "isbn-13", "isbn-10", "isbn"}));
    return found ? shared(text, *found, scratch) : Text();
}

Text issn(Text text, std::string& scratch) {
    const auto found = lattice::parse_issn(without_prefix(text, {"urn:issn", "issn", "eissn"}));
    return found ? shared(text, *found, scratch) : Text();
}

Text first_word(Text text, std::string& /*scratch*/) { return text.substr(0, text.find(' ')); }

Text doi(Text text, std::string& scratch) {
    text = without_prefix(without_prefix(text, {"https://", "http://"}),
                          {"doi.org/", "dx.doi.org/", "info:doi/", "urn:doi", "doi"});
    text = first_word(text, scratch);
    const bool has_suffix = text.find('/') < text.size() - 1;
    return text.starts_with("10.") && has_suffix ? text : Text();
}

Text url(Text text, std::string& /*scratch*/) {
    return without_prefix(text, {"http://", "https://", "ftp://"}).size() < text.size() ? text
                                                                                        : Text();
}

/// The Library of Congress's normal form: "85-2 /AC" is "85000002".
Text lccn(Text text, std::string& scratch) {
    std::string value(text.substr(0, text.find('/')));
    std::erase(value, ' ');
    if (const std::size_t hyphen = value.find('-'); hyphen != npos) {
        const std::size_t serial = value.size() - hyphen - 1;
        value.replace(hyphen, 1, serial < 6 ? 6 - serial : 0, '0');
    }
    return shared(text, value, scratch);
}

/// "(OCoLC)ocm00123" and "(OCoLC)123" are one number.
Text system_number(Text text, std::string& scratch) {
    constexpr Text oclc = "(OCoLC)";
    const Text rest = without_prefix(text, {oclc});
    if (rest.size() == text.size()) return text;
    const Text digits =
        leading(rest.substr(std::min(rest.find_first_of("123456789"), rest.size())), is_digit);
    if (digits.empty()) return text;
    return shared(text, std::string(oclc).append(digits), scratch);
}

/// An identifier that can stand for one record, which an ISBN or ISSN cannot.
Text own_id(Text text, std::string& scratch) {
    return isbn(text, scratch).empty() && issn(text, scratch).empty() ? text : Text();
}

/// MARC's code. Three letters that ISO 639-2 lacks are kept: they may be an older or a finer code.
Text language(Text text, std::string& scratch) {
    if (text.starts_with("http")) text.remove_prefix(text.rfind('/') + 1);
    const auto known = lattice::find_language(text);
    if (!known && (text.size() != 3 || leading(text, is_letter).size() != 3)) return {};
    const std::string code = known ? std::string(known->code) : ascii_lower(text);
    return code == "und" || code == "zxx" ? Text() : shared(text, code, scratch);
}

/// The number or range after one of `labels`: "24" in "Vol. 24, no. 3".
Text labelled(Text text, Choices labels) {
    while (!text.empty()) {
        const Text word = leading(text, is_letter);
        text.remove_prefix(std::max<std::size_t>(word.size(), 1));
        if (!is_any(word, labels)) continue;
        const Text rest =
            text.substr(leading(text, [](char c) { return c == '.' || c == ' '; }).size());
        const Text value =
            leading(rest, [](char c) { return is_alphanumeric(c) || c == '-' || c == '/'; });
        if (std::any_of(value.begin(), value.end(), is_digit)) return value;
    }
    return {};
}

/// A part of "24:3<235", which MARC has for volume, issue and first page.
Text coded_part(Text text, char before) {
    const auto is_code = [](char c) { return is_digit(c) || is_one_of(c, ":<-/"); };
    if (leading(text, is_code).size() != text.size()) return {};
    if (before != 0) text = text.find(before) == npos ? Text() : text.substr(text.find(before) + 1);
    return text.substr(0, text.find_first_of(":<"));
}

Text part(Text text, char before, Choices labels) {
    const Text coded = coded_part(text, before);
    return coded.empty() ? labelled(text, labels) : coded;
}

Text volume(Text text, std::string& /*scratch*/) {
    return part(text, 0, {"v", "vol", "volume", "bd", "band", "jg", "jahrg", "t", "tome"});
}
Text issue(Text text, std::string& /*scratch*/) {
    return part(text, ':', {"no", "n", "nr", "num", "number", "issue", "h", "heft"});
}
Text pages(Text text, std::string& /*scratch*/) {
    return part(text, '<', {"p", "pp", "page", "pages", "s", "seite", "seiten"});
}

constexpr std::array all_forms{
    Form{"text", as_is, true},
    Form{"phrase", phrase, true},
    Form{"title", title, true},
    Form{"heading", heading, true},
    Form{"imprint", imprint, true},
    Form{"family", family},
    Form{"given", given},
    Form{"year", year},
    Form{"yymmdd", entry_date},
    Form{"isbn", isbn},
    Form{"issn", issn},
    Form{"doi", doi},
    Form{"url", url},
    Form{"lccn", lccn},
    Form{"system-number", system_number},
    Form{"own-id", own_id},
    Form{"first-word", first_word},
    Form{"language", language},
    Form{"volume", volume},
    Form{"issue", issue},
    Form{"pages", pages},
    Form{"inverted-family", inverted_family},
};

}  // namespace

std::span<const Form> forms() { return all_forms; }

}  // namespace latticegate::converters
