// Turns the LaTeX of BibTeX values into Unicode, and takes lists of names apart.
#include <algorithm>
#include <span>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/npos.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/read/bibtex.hpp"
#include "converters/read/plain_text.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters::bibtex {
namespace {

using Text = std::string_view;

// Each table is " command text command text ", with no command that is also a text.
constexpr Text accents =
    " ` \u0300 ' \u0301 ^ \u0302 ~ \u0303 = \u0304 u \u0306 . \u0307 \" \u0308 h \u0309 r \u030A "
    "H \u030B v \u030C d \u0323 c \u0327 k \u0328 b \u0331 t \u0361 hat \u0302 tilde \u0303 "
    "acute \u0301 grave \u0300 ddot \u0308 textcommabelow \u0326 ";
constexpr Text symbols =
    " ss ß ae æ AE Æ oe œ OE Œ aa å AA Å o ø O Ø l ł L Ł i ı j ȷ dh ð DH Ð th þ TH Þ dj đ DJ Đ "
    "ng ŋ NG Ŋ alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ "
    "vartheta θ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ "
    "varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ "
    "Phi Φ Psi Ψ Omega Ω endash – emdash — quoteleft ‘ quoteright ’ quotedblleft “ "
    "quotedblright ” quotedblbase „ glqq „ grqq “ quotesingle ' quotedbl \" guillemotleft « "
    "guillemotright » guillemetleft « guillemetright » dots … ldots … cdots ⋯ ellipsis … "
    "backslash \\ braceleft { braceright } lbrace { rbrace } asciitilde ~ asciicircum ^ "
    "asciigrave ` underscore _ less < greater > bar | dollar $ ampersand & percent % slash / "
    "hyphen - copyright © registered ® trademark ™ degree ° circ ° S § section § P ¶ pounds £ "
    "sterling £ euro € yen ¥ dag † dagger † bullet • periodcentered · cdot · exclamdown ¡ "
    "questiondown ¿ times × pm ± div ÷ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ infty ∞ "
    "to → rightarrow → leftarrow ← sqrt √ ell ℓ prime ′ ast * in ∈ sum ∑ partial ∂ ";
constexpr Text silent =
    "em it bf sc sf sl tt rm cal itshape bfseries scshape slshape upshape mdseries rmfamily "
    "sffamily ttfamily normalfont relax protect unskip xspace left right big small large Large "
    "footnotesize allowbreak nobreak displaystyle - / @ ! ( ) [ ]";
constexpr Text spacing = ", ; : \\ quad qquad par newline space nobreakspace thinspace";
constexpr Text hides_argument = "noopsort href hspace vspace selectlanguage foreignlanguage";

Text look_up(Text table, Text command) {
    const std::size_t at = table.find(std::string(" ").append(command).append(" "));
    if (at == npos) return {};
    table.remove_prefix(at + command.size() + 2);
    return table.substr(0, table.find(' '));
}

/// The size of the group that starts `text`, with its braces.
std::size_t group_size(Text text) {
    std::size_t at = 0;
    for (int depth = 0; at < text.size() && (at == 0 || depth > 0); ++at) {
        if (text[at] == '{') ++depth;
        if (text[at] == '}') --depth;
    }
    return at;
}

class Latex {
public:
    explicit Latex(Text text) : rest_(text) {}

    std::string run() && {
        while (!rest_.empty()) step();
        return std::string(trim(out_));
    }

private:
    bool take(Text start) {
        const bool found = rest_.starts_with(start);
        if (found) rest_.remove_prefix(start.size());
        return found;
    }

    void put(Text text) {
        if (text == " " && out_.ends_with(' ')) return;
        // An accent takes the place of the dot, and Unicode composes it only with the dotted
        // letter.
        if (!marks_.empty()) text = text == "ı" ? "i" : text == "ȷ" ? "j" : text;
        out_ += text;
        for (; !marks_.empty(); marks_.pop_back()) out_ += marks_.back();
    }

    void step() {
        if (take("\\")) return command();
        if (take("{") || take("}") || (in_math_ && (take("^") || take("_")))) return;
        if (take("$")) return dollar();
        if (take("---")) return put("—");
        if (take("--")) return put("–");
        if (take("``")) return put("“");
        if (take("''")) return put("”");
        const Character next = first_character(rest_);
        rest_.remove_prefix(next.size);
        put(is_space(next.code) || (next.code == U'~' && is_tie()) ? " " : next.utf8);
    }

    /// After a space or a slash, "~" is more likely "about" or part of an address.
    [[nodiscard]] bool is_tie() const { return !out_.empty() && !is_one_of(out_.back(), " /("); }

    /// Many files have prices with a bare "$".
    void dollar() {
        const std::size_t end = in_math_ ? npos : rest_.find('$');
        const bool opens = end != npos && (end == 0 || rest_[end - 1] != ' ');
        if (!in_math_ && !opens) put("$");
        in_math_ = opens;
    }

    Text command_name() {
        std::size_t size = 0;
        while (size < rest_.size() && is_letter(rest_[size])) ++size;
        const Text name = rest_.substr(0, size == 0 ? first_character(rest_).size : size);
        rest_.remove_prefix(name.size());
        return name;
    }

    void skip_spaces() { rest_ = skip_any(rest_, " \t\r\n"); }

    void command() {
        if (rest_.empty()) return put("\\");
        const Text name = command_name();
        if (is_space(name[0]) || is_listed(name, spacing)) return put(" ");
        if (const Text mark = look_up(accents, name); !mark.empty()) {
            skip_spaces();
            if (take("{}")) return put(name);
            return marks_.push_back(mark);
        }
        if (is_listed(name, silent)) return is_letter(name[0]) ? skip_spaces() : void();
        if (!is_letter(name[0])) return put(name);
        const Text symbol = look_up(symbols, name.substr(name.starts_with("text") ? 4 : 0));
        if (!symbol.empty()) {
            put(symbol);
            // Only letters are in the middle of a word, where the space ends the command.
            if (name.size() <= 2 && !in_math_) skip_spaces();
        } else if (!rest_.starts_with('{') || take("{}")) {
            put(name);  // \LaTeX, \log, or a macro of the user's own.
        } else if (name == "url" || is_listed(name, hides_argument)) {
            const Text argument = rest_.substr(0, group_size(rest_));
            rest_.remove_prefix(argument.size());
            if (name == "url") put(from_verbatim(argument));
        }
    }

    Text rest_;
    std::string out_;
    std::vector<Text> marks_;  // Accents that wait for their letter, the innermost last.
    bool in_math_ = false;
};

using Words = std::vector<Text>;

/// Cuts at white space outside braces. A comma or semicolon is a word of its own.
Words split_words(Text text) {
    Words words;
    std::size_t begin = 0;
    const auto end_word = [&](std::size_t at) {
        if (at > begin) words.push_back(text.substr(begin, at - begin));
        begin = at + 1;
    };
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '{') {
            at += group_size(text.substr(at)) - 1;
        } else if (text[at] == '\\') {
            // The space in "\c c" or "\ss e" ends a command, not a word.
            const std::size_t command = ++at;
            while (at + 1 < text.size() && is_letter(text[at]) && is_letter(text[at + 1])) ++at;
            const bool spaced = at + 1 < text.size() && text[at + 1] == ' ';
            if (spaced && is_letter(text[command]) && !text.substr(at + 1).starts_with(" and "))
                ++at;
        } else if (is_one_of(text[at], " \t\r\n~,;")) {
            end_word(at);
            if (is_one_of(text[at], ",;")) words.push_back(text.substr(at, 1));
        }
    }
    end_word(text.size());
    return words;
}

template <typename IsSeparator>
std::vector<Words> split_at(const Words& words, IsSeparator is_separator) {
    std::vector<Words> parts(1);
    for (const Text word : words) {
        if (!is_separator(word)) {
            parts.back().push_back(word);
        } else if (!parts.back().empty()) {
            parts.emplace_back();
        }
    }
    if (parts.back().empty()) parts.pop_back();
    return parts;
}

/// A word such as "{}" has no text.
std::string joined(std::span<const Text> words) {
    std::vector<std::string> texts;
    texts.reserve(words.size());
    for (const Text word : words) texts.push_back(from_latex(word));
    return join_present(texts, " ");
}

bool is_von(Text word) {
    if (word.starts_with('{') && !word.starts_with("{\\")) return false;
    const std::string text = lattice::to_nfd(from_latex(word));
    return !text.empty() && is_lower(text[0]);
}

bool is_suffix(const Words& part) {
    return part.size() == 1 && is_listed(part[0], "Jr Jr. jr jr. Sr Sr. II III IV 2nd 3rd");
}

bool is_initials(Text word) {
    return std::count_if(word.begin(), word.end(), is_upper) <= 3 &&
           std::all_of(word.begin(), word.end(),
                       [](char c) { return is_upper(c) || is_one_of(c, ".-"); });
}

/// "First von Last", or "Last FM" as medical databases have it.
Name from_natural_order(std::span<const Text> words) {
    if (words.size() == 1) {
        const Text word = words[0];
        return {from_latex(word), word.starts_with('{') && group_size(word) == word.size()};
    }
    if (words.size() > 2 && is_suffix({words.back()}) && !is_suffix({words[words.size() - 2]})) {
        return {from_natural_order(words.first(words.size() - 1)).text + ", " +
                joined(words.last(1))};
    }
    if (is_initials(words.back()) && !is_initials(words.front())) {
        const auto initials = std::find_if(words.begin(), words.end(), is_initials);
        return {joined({words.begin(), initials}) + ", " + joined({initials, words.end()})};
    }
    // A name that is all in lower case has no "von".
    const auto last = words.end() - 1;
    const auto family = is_von(*last) ? last : std::find_if(words.begin(), last, is_von);
    const std::string given = joined({words.begin(), family});
    return {joined({family, words.end()}) + (given.empty() ? "" : ", ") + given};
}

void add_names(std::vector<Words> parts, Names& names) {
    const auto is_whole = [](const Words& part) { return part.size() > 1; };
    const bool lacks_ands = parts.size() > 2 && std::all_of(parts.begin(), parts.end(), is_whole);
    if (parts.size() == 1 || lacks_ands) {
        for (const Words& part : parts) names.list.push_back(from_natural_order(part));
    } else if (parts.size() == 2 && is_suffix(parts[1])) {
        names.list.push_back({from_natural_order(parts[0]).text + ", " + joined(parts[1])});
    } else if (parts.size() == 3) {
        if (!is_suffix(parts[2])) std::swap(parts[1], parts[2]);
        names.list.push_back(
            {joined(parts[0]) + ", " + joined(parts[1]) + ", " + joined(parts[2])});
    } else {
        for (std::size_t i = 0; i < parts.size(); i += 2) {
            const bool has_given = i + 1 < parts.size();
            names.list.push_back(
                {joined(parts[i]) + (has_given ? ", " + joined(parts[i + 1]) : "")});
        }
    }
}

}  // namespace

std::string from_latex(std::string_view text) { return Latex(text).run(); }

std::string from_verbatim(std::string_view text) {
    if (text.starts_with("\\url{")) text.remove_prefix(4);
    std::string out;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const bool escapes =
            text[at] == '\\' && at + 1 < text.size() && is_one_of(text[at + 1], "_%&#~$");
        if (!escapes && !is_one_of(text[at], "{}")) out += text[at];
    }
    return out;
}

Names read_names(std::string_view text) {
    const auto is_and = [](Text word) { return is_listed(word, "and AND And ;"); };
    Names names;
    for (Words& name : split_at(split_words(text), is_and)) {
        const bool et_al =
            name.size() > 1 && name.end()[-2] == "et" && is_listed(name.back(), "al al.");
        if (et_al || name == Words{"others"}) {
            names.has_others = true;
            name.resize(name.size() - (et_al ? 2 : 1));
        }
        add_names(split_at(name, [](Text word) { return word == ","; }), names);
    }
    return names;
}

}  // namespace latticegate::converters::bibtex
