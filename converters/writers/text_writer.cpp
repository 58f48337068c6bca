// Writes a few lines for people: the title, then indented lines on who, where and when.
#include <fmt/format.h>

#include "converters/writers/writers.hpp"

namespace latticegate::converters {
namespace {

std::string list(const std::vector<std::string>& items) {
    return fmt::to_string(fmt::join(items, "; "));
}

class TextWriter : public Writer {
public:
    [[nodiscard]] std::string_view media_type() const override {
        return "text/plain; charset=utf-8";
    }
    [[nodiscard]] std::string separator() const override { return "\n"; }

    void write(const Item& item, std::string& out) const override {
        const Description& d = item.description;
        const auto line = [&](const std::string& text) {
            if (!text.empty()) out.append("    ").append(printable(text)).append("\n");
        };
        out.append(d.title.empty() ? "[no title]" : printable(d.title)).append("\n");
        line(join_present({list(d.authors), labelled("edited by ", list(d.editors))}, "; "));
        line(labelled("In: ", join_present({d.journal, place_in_journal(d)}, ", ")));
        const std::string imprint =
            join_present({join_present({d.place, d.publisher}, " : "), year_text(d)}, ", ");
        line(join_present({d.edition, imprint, d.extent}, " - "));
        line(join_present({labelled("ISBN ", list(d.isbn)), labelled("ISSN ", list(d.issn)),
                           labelled("DOI ", d.doi)},
                          "  "));
        if (!d.urls.empty()) line(d.urls.front());
    }
};

}  // namespace

const Writer& text_writer() {
    static const TextWriter instance;
    return instance;
}

}  // namespace latticegate::converters
