// Writes BibTeX in UTF-8, with LaTeX's special characters escaped and every brace balanced.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/npos.hpp"
#include "base/utf8.hpp"
#include "converters/read/bibtex.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/languages.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters {
namespace {

/// BibTeX counts "\{" as a brace, so braces become commands.
std::string escaped(std::string_view text) {
    std::string out;
    for (const char c : printable(text)) {
        switch (c) {
            case '\\': out += "{\\textbackslash}"; break;
            case '{': out += "{\\textbraceleft}"; break;
            case '}': out += "{\\textbraceright}"; break;
            case '~': out += "{\\textasciitilde}"; break;
            case '^': out += "{\\textasciicircum}"; break;
            default: out.append(is_one_of(c, "&%$#_") ? "\\" : "") += c;
        }
    }
    return out;
}

/// Styles change the case of titles, which would spoil "DNA" and "McGill".
std::string escaped_title(std::string_view title) {
    if (std::none_of(title.begin(), title.end(), is_lower)) return escaped(title);
    std::string out;
    for (std::size_t at = 0; at < title.size();) {
        const std::string_view word = title.substr(at, title.find(' ', at) - at);
        bool has_inner_capital = false;
        for (std::size_t i = 1; i < word.size(); ++i) {
            has_inner_capital |= is_upper(word[i]) && is_letter(word[i - 1]);
        }
        if (at != 0) out += ' ';
        out += has_inner_capital ? '{' + escaped(word) + '}' : escaped(word);
        at += word.size() + 1;
    }
    return out;
}

/// URLs and DOIs are set as they are, so they take no LaTeX escapes.
std::string verbatim(std::string_view text) {
    std::string out;
    for (const char c : printable(text)) {
        out += is_one_of(c, "{}\\ ") ? fmt::format("%{:02X}", static_cast<int>(c)) : std::string{c};
    }
    return out;
}

/// Braces keep BibTeX from taking a name apart.
std::string name_part(const std::string& text, bool is_whole) {
    const bool would_split = text.find(',') != npos || text == "others" ||
                             is_listed("and", ascii_lower(printable(text)));
    return is_whole || would_split ? '{' + escaped(text) + '}' : escaped(text);
}

std::string name_list(const std::vector<Name>& names) {
    std::vector<std::string> list;
    list.reserve(names.size());
    for (const Name& name : names) {
        list.push_back(name.family.empty() ? name_part(name.text, name.is_group())
                                           : join_present({name_part(name.family, false),
                                                           name_part(name.suffix, false),
                                                           name_part(name.given, false)},
                                                          ", "));
    }
    return join_present(list, " and ");
}

class Entry {
public:
    Entry(std::string& out, std::string_view type, const std::string& key) : out_(&out) {
        out += fmt::format("@{}{{{},\n", type, key);
    }

    void latex(std::string_view name, std::string_view value) {
        if (!value.empty()) *out_ += fmt::format("  {} = {{{}}},\n", name, value);
    }
    void text(std::string_view name, std::string_view value) { latex(name, escaped(value)); }
    void close() { *out_ += "}\n"; }

private:
    std::string* out_;
};

void write_described(const Item& item, Keys& keys, std::string& out) {
    const Description& d = item.description;
    const Details details = details_of(item);
    const std::string_view genre = details.genre.name;
    Entry entry(out, details.genre.bibtex, keys.claim(citation_key(d, details)));
    entry.latex("author", name_list(details.authors));
    entry.latex("editor", name_list(details.editors));
    entry.latex("title", escaped_title(d.title));
    entry.text(details.host_is_journal() ? "journal" : "booktitle", details.host);
    entry.text("year", year_text(d));
    entry.text("volume", d.volume);
    entry.text("number", d.number);
    entry.text("pages", join_present({details.first_page, details.last_page}, "--"));
    entry.text("edition", d.edition);
    entry.text("series", d.series);
    entry.text(genre == "thesis"   ? "school"
               : genre == "report" ? "institution"
                                   : "publisher",
               d.publisher);
    entry.text("address", d.place);
    entry.text("isbn", join_present(d.isbn, ", "));
    entry.text("issn", join_present(d.issn, ", "));
    entry.latex("doi", verbatim(d.doi));
    entry.text("lccn", d.lccn);
    if (!d.urls.empty()) entry.latex("url", verbatim(d.urls.front()));
    const auto language = lattice::find_language(d.language);
    entry.text("language", language ? language->name : d.language);
    entry.text("keywords", join_present(d.subjects, "; "));
    entry.text("abstract", d.abstract);
    entry.close();
}

bool is_balanced(std::string_view latex) {
    int depth = 0;
    for (const char c : latex) {
        depth += static_cast<int>(c == '{') - static_cast<int>(c == '}');
        if (depth < 0) return false;
    }
    const std::size_t backslashes = latex.size() - (latex.find_last_not_of('\\') + 1);
    return depth == 0 && backslashes % 2 == 0;  // Many readers take "\}" for text.
}

/// The author's own LaTeX on one line, with the signs escaped that exports often leave bare.
std::string mended(std::string_view name, std::string_view source) {
    std::string latex(Decoder().decode_visible(trim(source)));
    if (is_listed(name, "url doi eprint file pdf")) {
        return is_balanced(latex) ? latex : verbatim(bibtex::from_verbatim(latex));
    }
    if (!is_balanced(latex)) return escaped(lattice::to_nfc(bibtex::from_latex(latex)));
    if (latex.find("\\url") != npos || latex.find("\\href") != npos) return latex;
    std::string out;
    bool after_backslash = false;
    for (const char c : latex) {
        if (is_one_of(c, "&%#") && !after_backslash) out += '\\';
        out += c;
        after_backslash = c == '\\' && !after_backslash;
    }
    return out;
}

/// Any character but these may end a key or a field's name for some reader.
std::string as_name(std::string text) {
    std::replace_if(
        text.begin(), text.end(),
        [](char c) { return !is_alphanumeric(c) && (c & 0x80) == 0 && !is_one_of(c, "-_:./+"); },
        '-');
    return printable(text);
}

/// Macros are expanded and a crossref's fields copied, so that the entry stands alone.
void write_original(const Item& item, Keys& keys, std::string& out) {
    Fields fields;
    const bibtex::Block source =
        bibtex::read_entry(decode_text(item.record.bytes(), item.record.charset(), fields), fields);
    const std::string key =
        source.key.empty() ? citation_key(item.description, details_of(item)) : as_name(source.key);
    Entry entry(out, source.type, keys.claim(key));
    for (const auto& [name, value] : source.fields) {
        if (name == "crossref" && !fields.has_gaps) continue;
        entry.latex(as_name(is_letter(name.front()) ? name : "x-" + name), mended(name, value));
    }
    entry.close();
}

void write_bibtex(const Item& item, Keys& keys, std::string& out) {
    const bool is_original = has_source(item, Syntax::bibtex);
    (is_original ? write_original : write_described)(item, keys, out);
}

}  // namespace

Output bibtex_output() {
    return {"bibtex", "application/x-bibtex; charset=utf-8", "bib", write_bibtex, "", "\n"};
}

}  // namespace latticegate::converters
