// Writes for people: a few lines as a list of results shows them, or labelled lines as an OPAC
// does.
#include <algorithm>

#include "base/join.hpp"
#include "base/utf8.hpp"
#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view plain_text = "text/plain; charset=utf-8";

std::string imprint(const Description& d) {
    return join_present({join_present({d.place, d.publisher}, " : "), year_text(d)}, ", ");
}

void write_text(const Item& item, Keys& /*keys*/, std::string& out) {
    constexpr std::size_t most_holdings = 5;
    const Description& d = item.description;
    const auto line = [&](const std::string& text) {
        if (!text.empty()) out.append("    ").append(printable(text)).append("\n");
    };
    out.append(d.title.empty() ? "[no title]" : printable(d.title)).append("\n");
    line(join_present({d.original_title, join_present(d.original_authors, "; ")}, " / "));
    line(join_present(
        {join_present(d.authors, "; "), labelled("edited by ", join_present(d.editors, "; "))},
        "; "));
    line(labelled("In: ", join_present({d.journal, place_in_journal(d)}, ", ")));
    line(join_present({d.edition, imprint(d), d.extent}, " - "));
    line(join_present({labelled("ISBN ", join_present(d.isbn, "; ")),
                       labelled("ISSN ", join_present(d.issn, "; ")), labelled("DOI ", d.doi)},
                      "  "));
    if (!d.urls.empty()) line(d.urls.front());
    const std::vector<Holding> holdings = all_holdings(item);
    const std::size_t shown = std::min(holdings.size(), most_holdings);
    for (std::size_t i = 0; i < shown; ++i) line("Held: " + holding_text(holdings[i]));
    if (shown < holdings.size()) line("Held: " + std::to_string(holdings.size() - shown) + " more");
}

/// Each value has a line, and its label too, so that grep finds them all.
class Labels {
public:
    explicit Labels(std::string& out) : out_(&out) {}

    void add(std::string_view label, std::string_view text) {
        constexpr std::size_t width = 16;
        if (text.empty()) return;
        out_->append(label).append(":").append(width - label.size(), ' ');
        out_->append(printable(text)).append("\n");
    }

    void add(std::string_view label, const std::vector<std::string>& texts) {
        for (const std::string& text : texts) add(label, text);
    }

private:
    std::string* out_;
};

void write_label(const Item& item, Keys& /*keys*/, std::string& out) {
    const Description& d = item.description;
    const Details details = details_of(item);
    const auto language = lattice::find_language(d.language);
    Labels lines(out);
    lines.add("Title", d.title.empty() ? "[no title]" : d.title);
    lines.add("Original title", d.original_title);
    lines.add("Author", d.authors);
    lines.add("Original name", d.original_authors);
    lines.add("Editor", d.editors);
    for (const Name& name : details.contributors) lines.add("Contributor", name.text);
    lines.add("In", join_present({details.host, place_in_journal(d)}, ", "));
    lines.add("Edition", d.edition);
    lines.add("Published", imprint(d));
    lines.add("Extent", d.extent);
    lines.add("Series", d.series);
    lines.add("Format", d.format);
    lines.add("Language", language ? language->name : d.language);
    lines.add("Summary", d.abstract);
    lines.add("Note", details.notes);
    lines.add("Subject", d.subjects);
    lines.add("ISBN", d.isbn);
    lines.add("ISSN", d.issn);
    lines.add("DOI", d.doi);
    lines.add("LCCN", d.lccn);
    lines.add("Call number", details.call_numbers);
    lines.add("Link", d.urls);
    for (const Holding& holding : all_holdings(item)) lines.add("Holdings", holding_text(holding));
    lines.add("Record id", item.record.id());
}

}  // namespace

Output text_output() { return {"text", plain_text, "txt", write_text, "", "\n"}; }
Output label_output() { return {"label", plain_text, "txt", write_label, "", "\n"}; }

}  // namespace latticegate::converters
