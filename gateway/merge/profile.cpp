#include "gateway/merge/profile.hpp"

#include <fmt/format.h>

#include "converters/description.hpp"
#include "lattice/text.hpp"

namespace latticegate::merge {

Profile make_profile(const converters::Record& record) {
    const converters::Description book = converters::describe({&record, 1});
    const auto folded = [](std::string_view text) { return lattice::Words(text).joined(); };
    const std::string title = folded(book.title);
    Profile profile;
    if (title.empty()) return profile;
    const auto add = [&](std::string_view kind, std::string_view rest) {
        profile.keys.push_back(std::hash<std::string>{}(
            fmt::format("{}|{}|{}|{}", kind, title, folded(book.volume), rest)));
    };
    for (const std::string& isbn : book.isbn) add("isbn", isbn);
    if (!book.doi.empty()) add("doi", folded(book.doi));
    const std::string author = book.authors.empty() ? "" : folded(book.authors.front());
    const std::string imprint = fmt::format("{}|{}|{}|{}", author, book.year.value_or(0),
                                            folded(book.publisher), folded(book.edition));
    if (!record.id().empty()) add("copy", fmt::format("{}|{}", record.id(), imprint));
    // A title with little else, such as a placeholder for a withheld record, proves nothing.
    if (book.year && (!author.empty() || !book.publisher.empty())) add("imprint", imprint);
    return profile;
}

}  // namespace latticegate::merge
