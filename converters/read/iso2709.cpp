// Walks an ISO 2709 record in place. Where lengths and terminators disagree, terminators win.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "base/utf8.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

constexpr std::size_t entry_size = 12;
constexpr std::size_t longest_legal = 99'999;

inline std::size_t number(std::string_view digits) {
    std::size_t value = 0;
#pragma GCC unroll 5
    for (const char c : digits) {
        if (!is_digit(c)) return npos;
        value = value * 10 + (c - '0');
    }
    return value;
}

struct Entry {
    std::string_view tag;
    std::size_t length, offset;
};

/// The whole entry must lie within `bytes`.
Entry entry_at(std::string_view bytes, std::size_t at) {
    const char* entry = bytes.data() + at;
    return {{entry, 3}, number({entry + 3, 4}), number({entry + 7, 5})};
}

/// A leader of the wrong length shifts the directory, which is then counted from its end.
std::size_t directory_start(std::string_view bytes, std::size_t end) {
    if (end % entry_size == 0) return leader_size;
    for (std::size_t start = entry_size + end % entry_size;
         start < leader_size + entry_size && start + entry_size <= end; start += entry_size) {
        const Entry first = entry_at(bytes, start);
        if (first.offset == 0 && first.length != 0 && first.length != npos) return start;
    }
    return leader_size;
}

void add_field(std::string_view tag, std::string_view data, Fields& fields) {
    Field field{tag, data, !is_control_tag(tag)};
    if (field.has_subfields) {
        const std::size_t mark = data.find(subfield_mark);
        // Without a subfield mark, two letters are more likely text than indicators.
        const bool all_text =
            mark > 2 && data.size() > 1 && (is_letter(data[0]) || is_letter(data[1]));
        const std::size_t indicators = all_text ? 0 : std::min({mark, data.size(), std::size_t{2}});
        if (indicators > 0) field.ind1 = data[0];
        if (indicators > 1) field.ind2 = data[1];
        if (indicators < 2) fields.warn(fmt::format("field {}: indicators are missing", tag));
        field.data.remove_prefix(indicators);
    }
    add_marc_field(field, fields);
}

/// Whether the entries cut all of `data` into fields, in order, each ending at its terminator.
bool is_sound(std::span<const Entry> entries, std::string_view data) {
    std::size_t next = 0;
    for (const Entry& entry : entries) {
        const std::size_t end = data.find(field_terminator, next);
        if (end == npos || entry.offset != next || entry.length != end + 1 - next) return false;
        next = end + 1;
    }
    return next == data.size();
}

/// The data of each entry by its length, if that makes up for terminators that were dropped or
/// overwritten and accounts for all of `data`. Else nothing.
std::vector<std::string_view> cut_by_lengths(std::span<const Entry> entries,
                                             std::string_view data) {
    std::size_t total = 0;
    for (const Entry& entry : entries) {
        if (entry.length == npos || entry.length == 0) return {};
        total += entry.length;
    }
    const auto present =
        static_cast<std::size_t>(std::count(data.begin(), data.end(), field_terminator));
    if (present >= entries.size()) return {};
    const bool overwritten = total == data.size();
    if (!overwritten && total != data.size() + entries.size() - present) return {};
    std::vector<std::string_view> pieces;
    for (const Entry& entry : entries) {
        const std::string_view piece = data.substr(0, entry.length - 1);
        if (piece.find(field_terminator) != npos) return {};
        pieces.push_back(piece);
        data.remove_prefix(piece.size());
        if (!data.empty() && (overwritten || data.front() == field_terminator))
            data.remove_prefix(1);
    }
    return pieces;
}

/// Pairs the entries with the pieces between terminators.
class Salvage {
public:
    explicit Salvage(std::string_view data) : data_(data) {
        for (std::size_t at = 0; at < data.size();) {
            starts_.push_back(at);
            at = std::min(data.find(field_terminator, at), data.size()) + 1;
        }
        used_.resize(starts_.size());
    }

    void add_fields(std::span<const Entry> entries, Fields& fields) {
        // Offsets are believed when all are possible, or when counting cannot pair the pieces.
        const bool by_offset =
            entries.size() != starts_.size() ||
            (data_.size() <= longest_legal &&
             std::all_of(entries.begin(), entries.end(),
                         [&](const Entry& entry) { return piece_at(entry.offset) != npos; }));
        surplus_ = starts_.size() - std::min(starts_.size(), entries.size());
        std::size_t next = 0;
        for (const Entry& entry : entries) {
            std::size_t index = by_offset ? piece_at(entry.offset) : npos;
            if (index == npos || used_[index]) index = next;
            if (index == starts_.size() || used_[index]) {
                fields.warn(
                    fmt::format("field {} is in the directory but not in the record", entry.tag));
                fields.has_gaps = true;
                continue;
            }
            if (entry.offset != starts_[index] || entry.length != piece(index).size() + 1) {
                fields.warn("the directory has wrong lengths; followed the field terminators");
            }
            next = add_pieces(entry, index, fields);
        }
        for (std::size_t index = 0; index < starts_.size(); ++index) {
            if (used_[index] || piece(index).empty()) continue;
            fields.warn(fmt::format("kept a field that the directory lacks as {}", unknown_tag));
            add_field(unknown_tag, piece(index), fields);
        }
    }

private:
    /// Adds the piece at `index`, and those after it that a stray terminator has cut from the same
    /// entry, so that later fields keep their tags. Returns the next piece.
    std::size_t add_pieces(const Entry& entry, std::size_t index, Fields& fields) {
        std::size_t length = least_length(index);
        while (true) {
            used_[index] = true;
            add_field(entry.tag, piece(index), fields);
            ++index;
            if (index == starts_.size() || surplus_ == 0 || used_[index]) return index;
            length += least_length(index);
            if (entry.length == npos || length > entry.length) return index;
            --surplus_;
        }
    }

    /// In UTF-8 characters, which is how some systems count.
    [[nodiscard]] std::size_t least_length(std::size_t index) const {
        const std::string_view text = piece(index);
        return 1 + std::count_if(text.begin(), text.end(), starts_character);
    }

    [[nodiscard]] std::size_t piece_at(std::size_t offset) const {
        const auto found = std::lower_bound(starts_.begin(), starts_.end(), offset);
        return found != starts_.end() && *found == offset ? found - starts_.begin() : npos;
    }

    [[nodiscard]] std::string_view piece(std::size_t index) const {
        const std::string_view rest = data_.substr(starts_[index]);
        return rest.substr(0, rest.find(field_terminator));
    }

    std::string_view data_;
    std::vector<std::size_t> starts_;
    std::vector<bool> used_;
    std::size_t surplus_ = 0;  // How many more pieces than entries are left.
};

/// Takes out line breaks that a mailer or an editor has put in, and leaves those of the text.
std::string_view unwrapped(std::string_view bytes, Fields& fields) {
    const std::size_t first = bytes.find_first_of("\r\n");
    if (first == npos) return bytes;
    std::string joined(bytes);
    std::erase_if(joined, [](char c) { return c == '\r' || c == '\n'; });
    const bool outside_text =
        first < bytes.find(field_terminator) || bytes[first - 1] == field_terminator;
    if (!outside_text && number(std::string_view(joined).substr(0, 5)) != joined.size() + 1)
        return bytes;
    fields.warn("removed line breaks from the record");
    return fields.keep(joined);
}

/// The record without what surrounds it and without its terminator.
std::string_view body_of(std::string_view bytes, Fields& fields) {
    // Spaces may stand for the length; then the status and type are still in their place.
    if (!bytes.starts_with("     ") || bytes.size() < 6 || !is_letter(bytes[5])) {
        bytes = skip_preamble(bytes);
    }
    const auto has_its_length = [&] { return number(bytes.substr(0, 5)) == bytes.size() + 1; };
    const std::size_t end = bytes.rfind(record_terminator);
    if (end == npos || bytes.find(field_terminator, end) != npos) {
        bytes = bytes.substr(0, bytes.find_last_not_of("\r\n") + 1);
        fields.warn("the record has no terminator and may be cut short");
        fields.has_gaps = !has_its_length();
        return fields.has_gaps ? unwrapped(bytes, fields) : bytes;
    }
    bytes = bytes.substr(0, end);
    if (!has_its_length()) bytes = unwrapped(bytes, fields);
    if (!has_its_length()) {
        fields.warn(fmt::format("the leader gives the length {}, but the record has {} bytes",
                                bytes.substr(0, 5), bytes.size() + 1));
    }
    return bytes;
}

/// Where the directory ends and the data starts.
struct Boundary {
    std::size_t directory_end, data_start;
};

/// The first terminator, unless the leader's base address shows that it was lost.
Boundary boundary_of(std::string_view bytes, Fields& fields) {
    const std::size_t end = bytes.find(field_terminator);
    const std::size_t base = bytes.size() > leader_size ? number(bytes.substr(12, 5)) : npos;
    if (base > std::min(end, bytes.size() - 1) || base <= leader_size + entry_size ||
        base % entry_size != 1) {
        return {end, end + 1};
    }
    // The entry before the base address is the last one only if its field ends the record.
    const Entry last = entry_at(bytes, base - 1 - entry_size);
    const std::size_t size = base + last.offset + last.length, count = base / entry_size;
    if (last.offset == npos || last.length == npos || size < bytes.size() ||
        size > bytes.size() + count) {
        return {end, end + 1};
    }
    fields.warn("the directory has no terminator; followed the base address");
    return {base - 1, size == bytes.size() ? base : base - 1};
}

void add_fields(std::span<const Entry> entries, std::string_view data, Fields& fields) {
    if (is_sound(entries, data)) {
        for (const Entry& entry : entries) {
            add_field(entry.tag, data.substr(entry.offset, entry.length - 1), fields);
        }
    } else if (const auto pieces = cut_by_lengths(entries, data); !pieces.empty()) {
        fields.warn("field terminators are missing; followed the lengths in the directory");
        for (std::size_t i = 0; i < pieces.size(); ++i)
            add_field(entries[i].tag, pieces[i], fields);
    } else {
        Salvage(data).add_fields(entries, fields);
    }
}

void parse_iso2709(std::string_view bytes, std::string_view charset, Fields& fields) {
    bytes = body_of(bytes, fields);
    const auto [end, data_start] = boundary_of(bytes, fields);
    const std::size_t start = end == npos ? npos : directory_start(bytes, end);
    thread_local std::vector<Entry> entries;
    entries.clear();
    for (std::size_t at = start; end != npos && at + entry_size <= end; at += entry_size) {
        entries.push_back(entry_at(bytes, at));
    }
    if (std::none_of(entries.begin(), entries.end(),
                     [](const Entry& e) { return e.length != npos; })) {
        throw Error(Fault::bad_record,
                    "the ISO 2709 record has no directory of fields, or is cut short in it");
    }
    const std::string_view data = bytes.substr(data_start);
    if (data.empty())
        throw Error(Fault::bad_record, "the ISO 2709 record ends after its directory");
    add_fields(entries, data, fields);
    if (start == leader_size && fields.warnings.empty() &&
        number(bytes.substr(12, 5)) != data_start) {
        fields.warn("the leader has a wrong base address; followed the field terminators");
    }
    finish_marc_bytes(bytes.substr(0, start), data, charset, fields);
}

bool is_iso2709(std::string_view bytes) {
    return bytes.find(field_terminator) != npos ||
           (bytes.size() > leader_size && number(bytes.substr(0, 5)) != npos);
}

}  // namespace

RecordParser iso2709_parser() { return {.parse = parse_iso2709, .has_bytes = is_iso2709}; }

}  // namespace latticegate::converters
