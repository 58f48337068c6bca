// Identifies attributes. The standard ones have the same id in every lattice.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>

namespace latticegate::lattice {

using AttributeId = std::uint8_t;
inline constexpr std::size_t max_attributes = 256;
using AttributeSet = std::bitset<max_attributes>;

/// In the order of etc/lattice.toml. A user's lattice that leaves one out still carries it, hidden
/// below its nearest remaining ancestors, so crosswalks, merging and output work with any lattice.
namespace attr {
enum Standard : AttributeId {
    top,
    keywords,
    content,
    full_text,
    title,
    book_title,
    article_title,
    series_title,
    abstract,
    subject_descriptor,
    journal_title,
    initiator,
    author_name,
    family_name,
    given_name,
    editor_name,
    corporate,
    conference,
    publisher,
    publisher_name,
    publisher_address,
    date,
    entry_date,
    publication_date,
    meta,
    issn,
    isbn,
    crc,
    volume,
    number,
    edition,
    lccn,
    doi,
    record_id,
    call_number,
    language,
    format,
    // Hidden: records carry them, and queries cannot name them.
    note,    // Below keywords: any other text that a keyword index would hold.
    extent,  // Below keywords: "xii, 474 p."
    pages,   // Of an article: "11-24".
    url,
    standard_count,
};
}  // namespace attr

}  // namespace latticegate::lattice
