// Encodes a MARC record as ISO 2709, within the lengths that its directory and leader can state.
#include <algorithm>

#include <fmt/core.h>

#include "base/join.hpp"
#include "base/utf8.hpp"
#include "converters/read/marc.hpp"
#include "converters/write/marc_record.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

constexpr std::size_t max_field_size = 9'999;
constexpr std::size_t max_record_size = 99'999;
constexpr std::size_t entry_size = 12;  // In the directory.
/// Indicators, one subfield's mark and code, and the terminator leave this much.
constexpr std::size_t max_text_size = max_field_size - 5;
constexpr std::size_t room_for_note = 400;

struct Encoded {
    std::string_view tag;
    std::string data;  // Without its terminator.

    [[nodiscard]] std::size_t cost() const { return entry_size + data.size() + 1; }
};

/// Of the fields that may not repeat, these are the ones that can grow long.
bool may_repeat(std::string_view tag) {
    return !is_control_tag(tag) && !tag.starts_with('1') && tag != "240" && tag != "245";
}

/// When a record is too long, fields go in this order: local ones and holdings, notes, added
/// entries and links, the description, and last what identifies the record.
int importance(std::string_view tag) {
    if (!may_repeat(tag)) return 4;
    if (tag >= "900" || (tag >= "841" && tag <= "879" && tag != "856")) return 0;
    if (tag.starts_with('5')) return 1;
    return tag >= "600" ? 2 : 3;
}

/// A place in the second half of the first `most` bytes: after a space, else between characters.
std::size_t break_before(std::string_view text, std::size_t most) {
    const std::size_t space = text.substr(0, most).rfind(' ');
    if (space != std::string_view::npos && space >= most / 2) return space + 1;
    std::size_t end = first_character(text).size;
    while (end + first_character(text.substr(end)).size <= most) {
        end += first_character(text.substr(end)).size;
    }
    return end;
}

/// The label and each tag once, or nothing if there are none.
std::string tag_list(std::string_view label, std::vector<std::string_view> tags) {
    constexpr std::size_t most = 12;
    std::sort(tags.begin(), tags.end());
    tags.erase(std::unique(tags.begin(), tags.end()), tags.end());
    std::string list;
    for (std::size_t i = 0; i < std::min(tags.size(), most); ++i) {
        list = join_present({list, tags[i]}, ", ");
    }
    return labelled(label, tags.size() > most ? list + " and others" : list);
}

class Encoder {
public:
    explicit Encoder(const MarcCharset& charset) : charset_(&charset) {}

    void add(const MarcField& field) {
        const bool is_control = is_control_tag(field.tag);
        const std::string start = is_control ? "" : std::string{field.ind1, field.ind2};
        fields_.push_back({field.tag, start});
        for (const MarcSubfield& sub : field.subfields) {
            std::string_view rest = sub.text;
            do {
                std::string piece = is_control ? "" : std::string{subfield_mark, sub.code};
                piece += take_piece(rest);
                const bool fits = fields_.back().data.size() + piece.size() < max_field_size;
                if (!fits && may_repeat(field.tag)) fields_.push_back({field.tag, start});
                if (fits || may_repeat(field.tag)) fields_.back().data += piece;
                if (!may_repeat(field.tag) && (!fits || !rest.empty())) {
                    cut_.push_back(field.tag);
                    return;
                }
            } while (!rest.empty());
        }
    }

    std::string finish(std::string leader) && {
        std::size_t size = leader_size + 2;
        for (const Encoded& field : fields_) size += field.cost();
        if (size > max_record_size || !cut_.empty()) {
            leave_out_until_it_fits(size + room_for_note);
            add_note();
        }
        std::string directory, data;
        for (const Encoded& field : fields_) {
            directory += fmt::format("{}{:04}{:05}", field.tag, field.data.size() + 1, data.size());
            data.append(field.data) += field_terminator;
        }
        const std::size_t base = leader_size + directory.size() + 1;
        leader.replace(0, 5, fmt::format("{:05}", base + data.size() + 1));
        leader.replace(9, 8, fmt::format("{}22{:05}", charset_->leader_code, base));
        leader.replace(20, 4, "4500");
        return leader + directory + field_terminator + data + record_terminator;
    }

private:
    [[nodiscard]] std::string encoded(std::string_view text) const {
        std::string bytes = charset_->encode ? charset_->encode(text) : std::string(text);
        std::erase_if(bytes, [](char c) { return c >= record_terminator && c <= subfield_mark; });
        return bytes;
    }

    /// Encodes as much of `text` as one field holds. Only encoding tells how much that is.
    [[nodiscard]] std::string take_piece(std::string_view& text) const {
        for (std::size_t most = max_text_size;; most /= 2) {
            const std::size_t end = text.size() <= most ? text.size() : break_before(text, most);
            std::string piece = encoded(text.substr(0, end));
            if (piece.size() > max_text_size) continue;
            text.remove_prefix(end);
            return piece;
        }
    }

    void leave_out_until_it_fits(std::size_t size) {
        for (int level = 0; size > max_record_size; ++level) {
            for (auto field = fields_.rbegin(); field != fields_.rend(); ++field) {
                if (size <= max_record_size) break;
                if (field->tag.empty() || importance(field->tag) != level) continue;
                size -= field->cost();
                left_out_.push_back(field->tag);
                field->tag = {};
            }
        }
        std::erase_if(fields_, [](const Encoded& field) { return field.tag.empty(); });
    }

    void add_note() {
        const std::string count = fmt::format(" Fields left out ({}): ", left_out_.size());
        const std::string note =
            fmt::format("This record was too long for ISO 2709, and is whole only in MARCXML.{}{}",
                        tag_list(" Fields cut short: ", cut_) + (cut_.empty() ? "" : "."),
                        tag_list(count, left_out_) + (left_out_.empty() ? "" : "."));
        const auto place = std::find_if(fields_.begin(), fields_.end(),
                                        [](const Encoded& field) { return field.tag > "500"; });
        fields_.insert(place, {"500", std::string{' ', ' ', subfield_mark, 'a'} + encoded(note)});
    }

    const MarcCharset* charset_;
    std::vector<Encoded> fields_;
    std::vector<std::string_view> cut_, left_out_;
};

}  // namespace

std::string encode_iso2709(const MarcRecord& record, const MarcCharset& charset) {
    Encoder encoder(charset);
    for (const MarcField& field : record.fields) encoder.add(field);
    return std::move(encoder).finish(record.leader);
}

}  // namespace latticegate::converters
