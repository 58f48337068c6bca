#include "gateway/catalog/index/sort_texts.hpp"

#include "gateway/catalog/index/layout.hpp"

namespace latticegate::catalog {
namespace {

constexpr RecordNumber texts_in_row = 128;

std::int64_t sort_place(merge::SortKey::By by, RecordNumber number) {
    return static_cast<std::int64_t>(by) << 32 | number;
}

/// Takes the first text off a row.
std::string_view take_text(std::string_view& row) {
    const std::size_t end = row.find('\0');
    if (end == std::string_view::npos) layout::refuse_damage();
    const std::string_view text = row.substr(0, end);
    row.remove_prefix(end + 1);
    return text;
}

}  // namespace

SortTextWriter::SortTextWriter(Connection& connection)
    : add_row_(connection, "INSERT INTO sort_texts VALUES (?, ?, ?)") {}

void SortTextWriter::add(RecordNumber number, const converters::Record& record) {
    if (pending_ == texts_in_row || number != first_ + pending_) flush();
    if (pending_++ == 0) first_ = number;
    for (std::size_t key = 0; key < rows_.size(); ++key) {
        rows_[key] += merge::sort_text(stored_sort_keys[key], {&record, 1});
        rows_[key] += '\0';
    }
}

void SortTextWriter::flush() {
    if (pending_ == 0) return;
    for (std::size_t key = 0; key < rows_.size(); ++key) {
        const std::int64_t place = sort_place(stored_sort_keys[key], first_);
        add_row_.with(place, pending_, Statement::Bytes{rows_[key]}).step();
        rows_[key].clear();
    }
    pending_ = 0;
}

SortTexts::SortTexts(Connection& connection, merge::SortKey::By by,
                     std::span<const RecordNumber> numbers, const Checkpoint& checkpoint) {
    Statement rows(connection,
                   "SELECT place, records, texts FROM sort_texts WHERE place <= ? "
                   "ORDER BY place DESC LIMIT 1");
    std::string_view row;            // What is left of the current one.
    std::int64_t next = 0, end = 0;  // The places of its first text, and of the one after its last.
    starts_.reserve(numbers.size() + 1);
    starts_.push_back(0);
    for (const RecordNumber number : numbers) {
        const std::int64_t place = sort_place(by, number);
        if (place >= end) {
            checkpoint();
            if (!rows.with(place).step()) layout::refuse_damage();
            next = rows.integer(0);
            end = next + rows.integer(1);
            row = rows.text(2);
        }
        std::string_view text;
        for (; next <= place; ++next) text = take_text(row);
        texts_ += text;
        starts_.push_back(texts_.size());
    }
}

}  // namespace latticegate::catalog
