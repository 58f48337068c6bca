// Built-in functions on dates and ranges of years.
#include <array>
#include <chrono>

#include <fmt/core.h>
#include <re2/re2.h>

#include "base/ascii.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::rules {
namespace {

constexpr std::uint64_t most_years = 100;

struct Date {
    int year = 0;
    std::optional<int> month, day;
};

/// `word` is in lower case, and has at least the first three letters.
std::optional<int> month_named(std::string_view word) {
    constexpr std::array<std::string_view, 12> names{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
        if (names[i].starts_with(word)) return static_cast<int>(i) + 1;
    }
    return std::nullopt;
}

std::string plain_text(const Call& call) { return ascii_lower(trim(call.text(0))); }

std::optional<Date> numeric_date(const std::string& text) {
    static const RE2 whole(R"((?:^|\D)(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:\D|$))");
    static const RE2 compact(R"((?:^|\D)(\d{4})(\d\d)(\d\d)(?:\D|$))");
    static const RE2 month_only(R"((?:^|\D)(\d{4})[-/](0?[1-9]|1[0-2])(?:\D|$))");
    int year = 0, month = 0, day = 0;
    if (RE2::PartialMatch(text, whole, &year, &month, &day) ||
        RE2::PartialMatch(text, compact, &year, &month, &day)) {
        // Catalogues write 00 for a part that is not known.
        if (month == 0) return Date{year};
        return day == 0 ? Date{year, month} : Date{year, month, day};
    }
    if (RE2::PartialMatch(text, month_only, &year, &month)) return Date{year, month};
    return std::nullopt;
}

/// The day is the number just after the month or, failing that, just before it.
Date worded_date(const std::string& text, int year) {
    static const RE2 day_number(R"((\d\d?)(?:st|nd|rd|th)?)");
    const lattice::Words words(text);
    for (std::size_t i = 0; i < words.size(); ++i) {
        const auto month = month_named(words[i]);
        if (!month) continue;
        const std::size_t before = i > 0 && words[i - 1] == "of" ? i - 2 : i - 1;
        for (const std::size_t near : {i + 1, before}) {
            int day = 0;
            if (near < words.size() && RE2::FullMatch(words[near], day_number, &day)) {
                return {year, month, day};
            }
        }
        return {year, month};
    }
    return {year};
}

std::optional<Date> parse_date(const Call& call) {
    const std::string text = plain_text(call);
    const auto year = lattice::find_year(text);
    if (!year) return std::nullopt;
    const auto numeric = numeric_date(text);
    const Date date = numeric ? *numeric : worded_date(text, *year);
    const auto real = std::chrono::year(date.year) / date.month.value_or(1) / date.day.value_or(1);
    return real.ok() ? std::optional(date) : std::nullopt;
}

Results year(const Call& call) { return {value_or_none(lattice::find_year(call.text(0)))}; }

Results date_parts(const Call& call) {
    const auto date = parse_date(call);
    if (!date) return {};
    return {date->year, value_or_none(date->month), value_or_none(date->day)};
}

Results iso_date(const Call& call) {
    const auto date = parse_date(call);
    if (!date) return {};
    std::string out = fmt::format("{:04}", date->year);
    for (const auto& part : {date->month, date->day}) {
        if (part) out += fmt::format("-{:02}", *part);
    }
    return {out};
}

Results month_number(const Call& call) {
    static const RE2 number("0?([1-9]|1[0-2])");
    std::string text = plain_text(call);
    if (text.ends_with('.')) text.pop_back();
    int month = 0;
    return {RE2::FullMatch(text, number, &month) ? month : value_or_none(month_named(text))};
}

Results year_range(const Call& call) {
    static const RE2 two(R"((\d{4})(?:\s*(?:-+|–|—|/|\.\.|to)\s*|\s+)(\d{4}|\d\d))");
    static const RE2 decade(R"((\d{3})(?:0(?:'|’)?s|[ux?*-]\??))");
    static const RE2 century(R"((\d\d)[ux?-]{2}\??)");
    static const RE2 one(R"((\d{4}))");
    std::string text = plain_text(call);
    std::erase_if(text, [](char c) { return c == '[' || c == ']'; });
    int first = 0, last = 0;
    if (RE2::FullMatch(text, one, &first)) return {first, first};
    if (RE2::FullMatch(text, decade, &first)) return {first * 10, first * 10 + 9};
    if (RE2::FullMatch(text, century, &first)) return {first * 100, first * 100 + 99};
    // "2001-05" is a month.
    if (!RE2::FullMatch(text, two, &first, &last) || last <= 12) return {};
    if (last < 100) last += first / 100 * 100;
    return first <= last ? Results{first, last} : Results{};
}

Results years(const Call& call) {
    const std::int64_t first = call.integer(0);
    const std::int64_t last = call.integer(1);
    const auto span = static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first);
    if (last < first || span >= most_years) return {};
    Value::List all;
    for (std::int64_t i = 0; i <= last - first; ++i) all.emplace_back(first + i);
    return {Value(std::move(all))};
}

}  // namespace

std::vector<Builtin> date_functions() {
    return {
        {"year", 1, 1, year},
        {"date_parts", 1, 1, date_parts, 3},
        {"iso_date", 1, 1, iso_date},
        {"month_number", 1, 1, month_number},
        {"year_range", 1, 1, year_range, 2},
        {"years", 2, 2, years},
    };
}

}  // namespace latticegate::rules
