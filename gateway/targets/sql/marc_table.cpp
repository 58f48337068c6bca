#include "gateway/targets/sql/marc_table.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "converters/read/marc.hpp"
#include "converters/write/marc_record.hpp"

namespace latticegate::targets::sql {
namespace {

using converters::MarcField;

constexpr std::string_view book_leader = "00000nam a2200000   4500";

bool is_leader(std::string_view tag) {
    const std::string name = ascii_lower(tag);
    return name == "000" || name == "ldr" || name == "leader";
}

char indicator(std::string_view text) {
    return !text.empty() && is_alphanumeric(text[0]) ? text[0] : ' ';
}

/// Whether ISO 2709 surely has room: 9,999 bytes for a field, and 99,999 in all.
bool is_short(const converters::MarcRecord& record) {
    constexpr std::size_t longest_field = 9'000, longest_record = 90'000, entry = 15;
    std::size_t total = 0;
    for (const MarcField& field : record.fields) {
        std::size_t size = entry;
        for (const auto& subfield : field.subfields) size += subfield.text.size() + 2;
        if (size > longest_field) return false;
        total += size;
    }
    return total <= longest_record;
}

class Assembly {
public:
    /// False if the row's tag is none.
    bool add(const SubfieldRow& row) {
        std::string tag(trim(row.tag));
        if (!tag.empty() && std::all_of(tag.begin(), tag.end(), is_digit)) {
            tag.insert(0, 3 - std::min<std::size_t>(tag.size(), 3), '0');
        }
        if (is_leader(tag)) {
            const std::string_view given =
                std::string_view(row.value).substr(0, book_leader.size());
            if (is_ascii(given)) record_.leader.replace(0, given.size(), given);
            return true;
        }
        if (tag.size() < 3 || !std::all_of(tag.begin(), tag.begin() + 3, is_alphanumeric)) {
            return false;
        }
        std::string code = row.code.empty() ? tag.substr(3) : row.code;
        std::erase_if(code, [](char c) { return c == '$' || c == ' '; });
        if (code.size() > 1 || (code.size() == 1 && !converters::is_subfield_code(code[0])))
            return false;
        tag.resize(3);
        const char letter = code.empty() ? 'a' : code[0];
        if (!trim(row.value).empty()) {
            field_for(tag, letter, row).subfields.push_back({letter, row.value});
        }
        return true;
    }

    std::string finish(const std::string& key) && {
        std::vector<MarcField>& fields = record_.fields;
        const auto is_id = [](const MarcField& field) { return field.tag == "001"; };
        if (std::none_of(fields.begin(), fields.end(), is_id) && !key.empty()) {
            fields.push_back({"001", ' ', ' ', {{'a', key}}});
        }
        // Only by the hundreds: within them, a cataloguer's order of notes and subjects counts.
        const auto rank = [](const MarcField& field) {
            return std::string_view(field.tag).substr(0, field.tag < "500" ? 3 : 1);
        };
        std::stable_sort(fields.begin(), fields.end(),
                         [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
        if (is_short(record_)) return encode_iso2709(record_);
        std::string xml;
        encode_marcxml(record_, xml);
        return xml;
    }

private:
    MarcField& field_for(const std::string& tag, char code, const SubfieldRow& row) {
        const MarcField fresh{tag, indicator(row.ind1), indicator(row.ind2), {}};
        for (std::size_t i = record_.fields.size(); i-- > 0 && !converters::is_control_tag(tag);) {
            MarcField& field = record_.fields[i];
            if (field.tag != tag || occurrences_[i] != row.occurrence) continue;
            const auto is_same = [code](const auto& subfield) { return subfield.code == code; };
            const bool starts_anew =
                code == 'a' && std::any_of(field.subfields.begin(), field.subfields.end(), is_same);
            const bool fits = field.ind1 == fresh.ind1 && field.ind2 == fresh.ind2 && !starts_anew;
            if (fits || !row.occurrence.empty()) return field;
            break;
        }
        occurrences_.push_back(row.occurrence);
        return record_.fields.emplace_back(fresh);
    }

    converters::MarcRecord record_{std::string(book_leader), {}};
    std::vector<std::string> occurrences_;  // Of each field.
};

}  // namespace

MarcBytes marc_from_rows(const std::string& key, std::span<const SubfieldRow> rows) {
    constexpr std::size_t shown = 20;
    Assembly assembly;
    MarcBytes made;
    for (const SubfieldRow& row : rows) {
        if (assembly.add(row)) continue;
        const std::string tag = row.tag + row.code;
        made.bad_tag = tag.empty() ? "NULL" : printable(tag.substr(0, shown));
    }
    made.bytes = std::move(assembly).finish(key);
    return made;
}

}  // namespace latticegate::targets::sql
