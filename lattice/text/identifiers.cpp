#include "lattice/text/identifiers.hpp"

#include "base/ascii.hpp"

namespace latticegate::lattice {
namespace {

/// The first `count` digits of `text`, with single hyphens or spaces between them and X allowed
/// last. Empty if there are fewer, or if the number goes on.
std::string leading_digits(std::string_view text, std::size_t count) {
    std::string digits;
    std::size_t at = 0;
    for (; at < text.size() && digits.size() < count; ++at) {
        const char c = text[at];
        if (is_digit(c)) {
            digits += c;
        } else if ((c == 'X' || c == 'x') && digits.size() + 1 == count) {
            digits += 'X';
        } else if ((c != '-' && c != ' ') || at == 0 || !is_digit(text[at - 1])) {
            return {};
        }
    }
    const std::string_view rest = text.substr(at);
    const bool goes_on = (!rest.empty() && is_digit(rest[0])) ||
                         (rest.size() > 1 && rest[0] == '-' && is_digit(rest[1]));
    return digits.size() == count && !goes_on ? digits : std::string();
}

/// The check character of ISSNs and ten-digit ISBNs.
char check_modulo_11(std::string_view body) {
    int sum = 0;
    int weight = static_cast<int>(body.size()) + 1;
    for (const char c : body) sum += (c - '0') * weight--;
    const int check = (11 - sum % 11) % 11;
    return check == 10 ? 'X' : static_cast<char>('0' + check);
}

char check_modulo_10(std::string_view body) {
    int sum = 0;
    for (std::size_t i = 0; i < body.size(); ++i) sum += (body[i] - '0') * (i % 2 == 0 ? 1 : 3);
    return static_cast<char>('0' + (10 - sum % 10) % 10);
}

/// How many digits after the prefix of a 13-digit ISBN name its registration group.
std::size_t group_length(std::string_view isbn) {
    const std::string_view digits = isbn.substr(3);
    if (isbn.starts_with("979")) return digits[0] == '8' ? 1 : 2;
    if (digits < "6" || digits[0] == '7') return 1;
    if (digits < "65") return 3;
    if (digits.starts_with("6999")) return 5;
    if (digits < "95") return 2;
    if (digits < "99") return 3;
    return digits < "999" ? 4 : 5;
}

}  // namespace

std::optional<std::string> parse_isbn(std::string_view text) {
    text = trim(text);
    if (text.size() < 10 || !is_digit(text[0])) return std::nullopt;
    std::string digits = leading_digits(text, 13);
    if ((digits.starts_with("978") || digits.starts_with("979")) &&
        digits.back() == check_modulo_10(std::string_view(digits).substr(0, 12))) {
        return digits;
    }
    digits = leading_digits(text, 10);
    if (!digits.empty() &&
        digits.back() == check_modulo_11(std::string_view(digits).substr(0, 9))) {
        return digits;
    }
    return std::nullopt;
}

std::optional<std::string> to_isbn13(std::string_view text) {
    auto isbn = parse_isbn(text);
    if (!isbn || isbn->size() == 13) return isbn;
    const std::string body = "978" + isbn->substr(0, 9);
    return body + check_modulo_10(body);
}

std::optional<std::string> to_isbn10(std::string_view text) {
    auto isbn = parse_isbn(text);
    if (!isbn || isbn->size() == 10) return isbn;
    if (!isbn->starts_with("978")) return std::nullopt;
    const std::string body = isbn->substr(3, 9);
    return body + check_modulo_11(body);
}

std::vector<std::string> isbn_forms(std::string_view text) {
    std::vector<std::string> forms;
    for (const auto& form : {to_isbn13(text), to_isbn10(text)}) {
        if (form) forms.push_back(*form);
    }
    return forms;
}

std::vector<std::string> isbn_hyphenations(std::string_view text) {
    const std::vector<std::string> forms = isbn_forms(text);
    std::vector<std::string> hyphenated;
    for (const std::string& form : forms) {
        const std::size_t prefix = form.size() - 10;
        const std::size_t registrant = prefix + group_length(forms.front());
        const std::size_t check = form.size() - 1;
        for (std::size_t publication = registrant + 1; publication < check; ++publication) {
            std::string& one = hyphenated.emplace_back(form);
            for (const std::size_t at : {check, publication, registrant, prefix}) {
                if (at > 0) one.insert(at, 1, '-');
            }
        }
    }
    return hyphenated;
}

std::optional<std::string> parse_issn(std::string_view text) {
    std::string digits = leading_digits(trim(text), 8);
    if (digits.empty() || digits.back() != check_modulo_11(std::string_view(digits).substr(0, 7))) {
        return std::nullopt;
    }
    return digits.insert(4, 1, '-');
}

std::optional<int> find_year(std::string_view text) {
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t begin = at;
        while (at < text.size() && is_digit(text[at])) ++at;
        if (at - begin != 4 && at - begin != 8) continue;
        int year = 0;
        for (const char c : text.substr(begin, 4)) year = year * 10 + (c - '0');
        return year;
    }
    return std::nullopt;
}

}  // namespace latticegate::lattice
