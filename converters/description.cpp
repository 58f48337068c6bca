#include "converters/description.hpp"

#include <algorithm>
#include <array>

#include "base/lists.hpp"
#include "lattice/text/identifiers.hpp"

namespace latticegate::converters {
namespace {

namespace attr = lattice::attr;
using Texts = std::vector<std::string>;

struct Single {
    lattice::AttributeId attribute;
    std::string Description::* member;
};

constexpr std::array singles{
    Single{attr::edition, &Description::edition},
    Single{attr::publisher_name, &Description::publisher},
    Single{attr::publisher_address, &Description::place},
    Single{attr::extent, &Description::extent},
    Single{attr::series_title, &Description::series},
    Single{attr::journal_title, &Description::journal},
    Single{attr::volume, &Description::volume},
    Single{attr::number, &Description::number},
    Single{attr::pages, &Description::pages},
    Single{attr::doi, &Description::doi},
    Single{attr::lccn, &Description::lccn},
    Single{attr::language, &Description::language},
    Single{attr::format, &Description::format},
    Single{attr::abstract, &Description::abstract},
};

/// The names of one record.
struct Names {
    Texts main, added, editors, bodies;

    void take(const RecordField& field) {
        const bool is_body =
            field.attribute == attr::corporate || field.attribute == attr::conference;
        if (field.attribute == attr::editor_name) {
            add_once(editors, field.text);
        } else if (field.role == Role::main) {
            add_once(main, field.text);
        } else if (is_body || field.attribute == attr::author_name) {
            add_once(is_body ? bodies : added, field.text);
        }
    }

    /// A body that is only an added entry is shown when nobody else is.
    Texts authors() && {
        for (const std::string& name : added) add_once(main, name);
        return std::move(main.empty() && editors.empty() ? bodies : main);
    }
};

void take_original(const RecordField& field, Description& d, Names& names) {
    if (is_title(field.attribute)) {
        if (d.original_title.empty() && field.text != d.title) d.original_title = field.text;
    } else if (field.attribute == attr::author_name || field.attribute == attr::corporate ||
               field.attribute == attr::conference) {
        names.take(field);
    }
}

void take(const RecordField& field, Description& d, Names& names) {
    const bool is_main = field.role == Role::main;
    switch (field.attribute) {
        case attr::initiator:
        case attr::author_name:
        case attr::editor_name:
        case attr::corporate:
        case attr::conference: names.take(field); break;
        case attr::publication_date:
            if (is_main && !d.year) d.year = lattice::find_year(field.text);
            break;
        case attr::isbn:
            if (const auto isbn = lattice::to_isbn13(field.text); isbn && is_main)
                add_once(d.isbn, *isbn);
            break;
        case attr::issn:
            if (is_main) add_once(d.issn, field.text);
            break;
        case attr::subject_descriptor: add_once(d.subjects, field.text); break;
        case attr::url: add_once(d.urls, field.text); break;
        default:
            for (const auto& [attribute, member] : singles) {
                if (is_main && attribute == field.attribute && (d.*member).empty())
                    d.*member = field.text;
            }
    }
}

}  // namespace

Description describe(std::span<const Record> records) {
    Description d;
    for (const Record& record : records) {
        if (d.title.empty()) d.title = record.title();
        Names names, originals;
        for (std::size_t i = 0, size = record.size(); i < size; ++i) {
            const RecordField field = record[i];
            if (!field.certain) continue;
            if (field.role == Role::original) {
                take_original(field, d, originals);
            } else {
                take(field, d, names);
            }
        }
        if (d.editors.empty()) d.editors = names.editors;
        if (d.authors.empty()) d.authors = std::move(names).authors();
        if (d.original_authors.empty()) d.original_authors = std::move(originals).authors();
    }
    std::erase_if(d.original_authors,
                  [&](const std::string& name) { return contains(d.authors, name); });
    return d;
}

}  // namespace latticegate::converters
