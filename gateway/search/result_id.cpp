#include "gateway/search/result_id.hpp"

#include <fmt/format.h>

#include "base/base64.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/origin.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t title_words = 5;

constexpr std::size_t longest_id = 2048;
constexpr char separator = '\x1f';

/// FNV-1a, which is the same in every build. It tells apart records that share a source id.
std::string checksum_of(std::string_view bytes) {
    std::uint32_t hash = 2166136261U;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 16777619U;
    return fmt::format("{:x}", hash);
}

std::string first_isbn(const converters::Record& record) {
    for (std::size_t i = 0; i < record.size(); ++i) {
        const converters::RecordField field = record[i];
        if (field.attribute != lattice::attr::isbn || field.role != converters::Role::main)
            continue;
        if (auto isbn = lattice::to_isbn13(field.text)) return std::move(*isbn);
    }
    return {};
}

std::string first_name(const converters::Record& record) {
    for (std::size_t i = 0; i < record.size(); ++i) {
        if (record[i].attribute == lattice::attr::author_name) return std::string(record[i].text);
    }
    return {};
}

/// As they are written, since a database may not ignore accents.
std::string first_words(std::string_view text, std::size_t count) {
    constexpr std::size_t longest = 120;
    std::string words;
    for (const auto& word : split_term(*lattice::Lattice::standard(), lattice::attr::title,
                                       text.substr(0, 4 * longest))) {
        if (count-- == 0 || words.size() + word.text().size() > longest) break;
        words += (words.empty() ? "" : " ") + word.text();
    }
    return words;
}

}  // namespace

std::string make_result_id(std::string_view database, const converters::Record& record) {
    // A handle is enough, and stays the same when the record changes.
    const std::string_view handle = handle_of(record);
    if (!handle.empty() && handle.size() <= longest_id / 2 && is_utf8(handle)) {
        return to_base64url(fmt::format("{1}{0}{0}{2}{0}{0}{0}{0}{3}", separator, database,
                                        checksum_of(handle), handle));
    }
    return to_base64url(fmt::format(
        "{1}{0}{2}{0}{3}{0}{4}{0}{5}{0}{6}", separator, database,
        record.id().substr(0, longest_id / 4), checksum_of(record.bytes()), first_isbn(record),
        first_words(record.title(), title_words), first_words(first_name(record), 1)));
}

ResultKey key_of(std::string_view database, const converters::Record& record) {
    ResultKey key = parse_result_id(make_result_id(database, record));
    key.title = first_words(record.title(), title_words);
    key.name = first_words(first_name(record), 1);
    return key;
}

std::string lasting_id(std::string_view id) {
    std::string bytes = from_base64(id);
    const std::size_t first = bytes.find(separator), second = bytes.find(separator, first + 1);
    if (second == std::string::npos || second == first + 1) return std::string(id);
    return to_base64url(bytes.erase(second + 1, bytes.find(separator, second + 1) - second - 1));
}

ResultKey::Likeness ResultKey::compare(const converters::Record& record) const {
    if (!handle.empty()) return handle_of(record) == handle ? Likeness::same : Likeness::other;
    if (record.id().substr(0, longest_id / 4) != source_id) return Likeness::other;
    if (checksum_of(record.bytes()) == checksum) return Likeness::same;
    const bool agrees = first_words(record.title(), title_words) == title &&
                        first_isbn(record) == isbn && first_words(first_name(record), 1) == name;
    if (agrees && checksum.empty()) return Likeness::same;
    return agrees || !source_id.empty() ? Likeness::alike : Likeness::other;
}

ResultKey parse_result_id(std::string_view id) {
    const std::string bytes = id.size() <= longest_id ? from_base64(id) : "";
    ResultKey key;
    std::size_t at = 0;
    for (std::string* part :
         {&key.database, &key.source_id, &key.checksum, &key.isbn, &key.title, &key.name}) {
        if (at > bytes.size() || !is_utf8(bytes)) {
            throw Error(Fault::bad_parameter, "that is not the id of a result", "id");
        }
        *part = bytes.substr(at, bytes.find(separator, at) - at);
        at += part->size() + 1;
    }
    if (at < bytes.size()) key.handle = bytes.substr(at);
    return key;
}

}  // namespace latticegate::search
