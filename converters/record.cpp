#include "converters/record.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

#include "converters/origin.hpp"
#include "converters/record_builder.hpp"

namespace latticegate::converters {
namespace {

namespace attr = lattice::attr;
using Span = RecordBuilder::Span;
using Entry = RecordBuilder::Entry;

/// The allocation is a Header, the entries, the original bytes, and the text that was copied.
struct Header {
    std::uint32_t entries = 0;
    std::uint32_t text_size = 0;
    Span bytes, id, title, charset, handle;
    Span warnings;  // Each ends with a zero byte.
    std::optional<std::uint8_t> filing_start;
    Syntax syntax = Syntax::marc21;

    [[nodiscard]] std::size_t text_offset() const {
        return sizeof(Header) + entries * sizeof(Entry);
    }
};

template <typename T>
T load(const char* from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

/// A record that was never read is empty.
Header header_of(const char* data) { return data != nullptr ? load<Header>(data) : Header{}; }

std::string_view part(const char* data, Span Header::* member) {
    if (data == nullptr) return {};
    const auto header = load<Header>(data);
    return {data + header.text_offset() + (header.*member).offset, (header.*member).size};
}

}  // namespace

Syntax Record::syntax() const { return header_of(data_.get()).syntax; }
std::string_view Record::bytes() const { return part(data_.get(), &Header::bytes); }
std::string_view Record::id() const { return part(data_.get(), &Header::id); }
std::string_view Record::title() const { return part(data_.get(), &Header::title); }
std::string_view Record::charset() const { return part(data_.get(), &Header::charset); }
std::size_t Record::size() const { return header_of(data_.get()).entries; }

std::optional<std::size_t> filing_start(const Record& record) {
    return header_of(record.data_.get()).filing_start;
}

RecordField Record::operator[](std::size_t i) const {
    const auto entry = load<Entry>(data_.get() + sizeof(Header) + i * sizeof(Entry));
    const char* text = data_.get() + load<Header>(data_.get()).text_offset();
    return {
        entry.attribute, entry.role, entry.certain, {text + entry.text.offset, entry.text.size}};
}

std::vector<std::string> Record::warnings() const {
    std::vector<std::string> list;
    for (std::string_view rest = part(data_.get(), &Header::warnings); !rest.empty();) {
        rest.remove_prefix(list.emplace_back(rest.substr(0, rest.find('\0'))).size() + 1);
    }
    return list;
}

std::size_t Record::footprint() const {
    constexpr std::size_t shared_count_size = 32;
    const Header header = header_of(data_.get());
    return data_ ? shared_count_size + header.text_offset() + header.text_size : 0;
}

std::string_view handle_of(const Record& record) {
    return part(RecordBuilder::allocation(record), &Header::handle);
}

Record with_origin(const Record& record, std::string_view handle, std::string_view id) {
    const char* own = RecordBuilder::allocation(record);
    Header header = header_of(own);
    const std::size_t size = header.text_offset() + header.text_size;
    auto data = std::make_shared_for_overwrite<char[]>(size + handle.size() + id.size());
    std::copy_n(own, size, data.get());
    const auto append = [&](std::string_view text) {
        const Span span{header.text_size, static_cast<std::uint32_t>(text.size())};
        std::copy(text.begin(), text.end(), data.get() + header.text_offset() + span.offset);
        header.text_size += span.size;
        return span;
    };
    header.handle = append(handle);
    header.id = append(id);
    std::memcpy(data.get(), &header, sizeof header);
    return RecordBuilder::adopt(std::move(data));
}

Record RecordBuilder::adopt(std::shared_ptr<const char[]> allocation) {
    Record record;
    record.data_ = std::move(allocation);
    return record;
}

void RecordBuilder::start(Syntax syntax, std::string_view bytes) {
    for (const Entry& entry : entries_) main_[entry.attribute] = {};
    syntax_ = syntax;
    bytes_ = bytes;
    copied_.clear();
    entries_.clear();
    title_ = {};
    filing_start_.reset();
}

Span RecordBuilder::store(std::string_view text) {
    const auto size = static_cast<std::uint32_t>(text.size());
    const std::less_equal<const char*> not_after;
    if (not_after(bytes_.begin(), text.begin()) && not_after(text.end(), bytes_.end())) {
        return {static_cast<std::uint32_t>(text.begin() - bytes_.begin()), size};
    }
    if (!copied_.ends_with(text)) copied_ += text;
    return {static_cast<std::uint32_t>(bytes_.size() + copied_.size() - size), size};
}

std::string_view RecordBuilder::text(Span span) const {
    if (span.offset < bytes_.size()) return bytes_.substr(span.offset, span.size);
    return std::string_view(copied_).substr(span.offset - bytes_.size(), span.size);
}

void RecordBuilder::add(const RecordField& field) {
    const Span span = store(field.text);
    entries_.push_back({span, field.attribute, field.role, field.certain});
    if (field.role != Role::main) return;
    if (main_[field.attribute].size == 0) main_[field.attribute] = span;
    if (is_title(field.attribute) && !has_title()) title_ = span;
}

void RecordBuilder::set_filing_start(std::size_t bytes) {
    if (bytes < title_.size && bytes <= UINT8_MAX) filing_start_ = static_cast<std::uint8_t>(bytes);
}

std::string_view RecordBuilder::main_value(lattice::AttributeId id) const {
    return text(main_[id]);
}

Record RecordBuilder::finish(std::string_view charset, std::span<const std::string> warnings) {
    std::string joined;
    for (const std::string& warning : warnings) joined.append(warning.c_str()).push_back('\0');
    Header header;
    header.syntax = syntax_;
    header.entries = static_cast<std::uint32_t>(entries_.size());
    header.bytes = {0, static_cast<std::uint32_t>(bytes_.size())};
    header.id = main_[attr::record_id];
    header.title = title_;
    header.filing_start = filing_start_;
    header.charset = store(charset);
    header.warnings = store(joined);
    header.text_size = static_cast<std::uint32_t>(bytes_.size() + copied_.size());

    auto data = std::make_shared_for_overwrite<char[]>(header.text_offset() + header.text_size);
    char* out = std::copy_n(reinterpret_cast<const char*>(&header), sizeof header, data.get());
    out = std::copy_n(reinterpret_cast<const char*>(entries_.data()),
                      entries_.size() * sizeof(Entry), out);
    out = std::copy(bytes_.begin(), bytes_.end(), out);
    std::copy(copied_.begin(), copied_.end(), out);
    return adopt(std::move(data));
}

}  // namespace latticegate::converters
