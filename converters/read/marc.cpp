#include "converters/read/marc.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/utf8.hpp"

namespace latticegate::converters {
namespace {

bool is_tag(std::string_view tag) {
    if (tag.size() != 3 || tag == "000") return false;
    const auto all = [&](auto is_case) {
        return std::all_of(tag.begin(), tag.end(),
                           [&](char c) { return is_digit(c) || is_case(c); });
    };
    return all(is_upper) || all(is_lower);
}

bool is_indicator(char c) { return c == ' ' || is_digit(c) || is_lower(c); }

void warn_of_bad_code(std::string_view tag, Fields& fields) {
    fields.warn(fmt::format("field {}: read a bad subfield code as $?", tag));
}

bool has_bad_code(std::string_view data) {
    for (std::size_t at = data.find(subfield_mark); at < data.size() - 1;
         at = data.find(subfield_mark, at + 1)) {
        if (!is_subfield_code(data[at + 1]) && data[at + 1] != subfield_mark) return true;
    }
    return false;
}

/// Counts the fields that only one flavour has. Labels and leaders are too often wrong.
bool is_unimarc(std::string_view leader, const Fields& fields) {
    int balance = 0;
    for (const Field& field : fields.list) {
        const std::string_view tag = field.name;
        if (tag == "245" || tag == "008") balance -= 3;
        if (tag == "260" || tag == "264" || tag == "040" || tag == "880") balance -= 1;
        if (tag == "200") balance += 3;
        if (tag == "101" || tag == "801" || tag == "215") balance += 1;
        // Coded data in UNIMARC, a name in MARC 21.
        if (tag == "100") {
            const std::string_view start = first_subfield(field, 'a').substr(0, 8);
            const auto is_coded = [](char c) { return is_digit(c) || is_one_of(c, " |-"); };
            balance +=
                start.size() == 8 && std::all_of(start.begin(), start.end(), is_coded) ? 2 : -1;
        }
    }
    return balance > 0 || (balance == 0 && leader.ends_with("450 "));
}

/// Whether most letters are of a script other than Latin.
bool is_in_other_script(const Field& field, Decoder& decoder) {
    int balance = 0;
    split_plain(
        decoder.decode_visible(first_subfield(field, 'a')), {},
        [&](std::string_view run) { balance -= std::count_if(run.begin(), run.end(), is_letter); },
        [&](const Character& c) {
            const bool is_symbol = c.code >= 0x2000 && c.code < 0x2C00;
            balance += is_latin(c.code) || is_symbol ? 0 : 1;
        });
    return balance > 0;
}

/// Whether two fields of one tag may say the same in two scripts: they are linked, or the tag
/// is not repeated for any other reason.
bool may_be_parallel(const Field& a, const Field& b, bool unimarc) {
    const std::string_view tag = a.name;
    if (!unimarc) return tag == "100" || tag == "110" || tag == "245";
    const std::string_view link = first_subfield(a, '6');
    return tag == "200" || tag == "700" || (!link.empty() && link == first_subfield(b, '6'));
}

/// "245" for an 880 with "$6245-01/(N".
std::string_view linked_tag(const Field& field) {
    const std::string_view tag = first_subfield(field, '6').substr(0, 3);
    return is_tag(tag) && !is_control_tag(tag) && tag != "880" ? tag : std::string_view();
}

void link_scripts(Fields& fields) {
    const bool unimarc = fields.crosswalk == unimarc_crosswalk;
    Field* previous = nullptr;
    Field* unlinked = nullptr;
    bool has_title = unimarc;
    for (Field& field : fields.list) {
        if (field.name == "880" && !unimarc) {
            field.original_of = linked_tag(field);
            // Of the common fields, only the title has a digit in both indicators.
            const bool like_title = is_one_of(field.ind1, "01") && is_digit(field.ind2);
            if (field.original_of.empty() && like_title && unlinked == nullptr) unlinked = &field;
        } else if (previous != nullptr && previous->name == field.name &&
                   may_be_parallel(*previous, field, unimarc)) {
            const bool first = is_in_other_script(*previous, fields.decoder);
            if (first != is_in_other_script(field, fields.decoder)) {
                (first ? *previous : field).original_of = field.name;
            }
        }
        has_title = has_title || field.name == "245" || field.original_of == "245";
        previous = &field;
    }
    if (has_title || unlinked == nullptr) return;
    unlinked->original_of = "245";
    fields.warn("read a field 880 without a link as the title");
}

/// Sets the flavour, and the leader to 24 characters that MARCXML allows.
void set_leader(std::string_view raw, Fields& fields) {
    const bool unimarc = is_unimarc(raw, fields);
    fields.crosswalk = unimarc ? unimarc_crosswalk : marc21_crosswalk;
    const std::string_view entry_map = unimarc ? "450 " : "4500";
    std::string& leader = fields.leader;
    leader = raw.substr(0, leader_size);
    leader.resize(leader_size, ' ');
    for (std::size_t i = 0; i < leader_size; ++i) {
        const bool is_length = i < 5 || (i >= 12 && i < 17);
        if (is_length && !is_digit(leader[i])) leader[i] = '0';
        if (!is_alphanumeric(leader[i])) leader[i] = ' ';
    }
    const bool has_type = leader[6] != ' ';
    if (!has_type) leader[6] = 'a';
    if (raw.empty()) {
        fields.warn("the leader is missing");
    } else if (raw.size() != leader_size) {
        fields.warn(fmt::format("the leader has {} characters instead of 24", raw.size()));
    } else if (!has_type || raw.substr(10, 2) != "22" ||
               !raw.substr(20).starts_with(unimarc ? "450" : "4500")) {
        fields.warn(fmt::format("corrected the leader \"{}\"", raw));
    }
    leader.replace(10, 2, "22").replace(20, 4, entry_map);
}

}  // namespace

bool is_holdings_record(const Fields& fields) {
    return !fields.leader.empty() && is_one_of(fields.leader[6], "uvxy");
}

void begin_subfield(std::string_view tag, std::string_view code, std::string& data,
                    Fields& fields) {
    const bool usable = code.size() == 1 && is_subfield_code(code[0]);
    if (!usable) warn_of_bad_code(tag, fields);
    data.append({subfield_mark, usable ? code[0] : unknown_code});
}

void add_marc_field(Field field, Fields& fields) {
    if (!is_tag(field.name)) {
        fields.warn(
            fmt::format("\"{}\" is not a tag; kept the field as {}", field.name, unknown_tag));
        field.name = unknown_tag;
    }
    for (char* indicator : {&field.ind1, &field.ind2}) {
        if (is_indicator(*indicator)) continue;
        // The bar is MARC's way to say that nobody tried to code the value.
        if (*indicator != '|') {
            fields.warn(fmt::format("field {}: read a bad indicator as blank", field.name));
        }
        *indicator = ' ';
    }
    if (field.has_subfields && !field.data.empty()) {
        if (field.data.front() != subfield_mark) {
            fields.warn(fmt::format("field {}: read text outside any subfield as $a", field.name));
        }
        if (has_bad_code(field.data)) warn_of_bad_code(field.name, fields);
    }
    fields.list.push_back(field);
}

void expand_references(Fields& fields) {
    fields.decoder.expand_references();
    if (fields.leader[9] == 'a') fields.warn("read references such as &#x20AC; as characters");
}

void finish_marc_bytes(std::string_view leader, std::string_view data, std::string_view forced,
                       Fields& fields) {
    set_leader(leader, fields);
    choose_marc_charset(data, forced, fields);
    link_scripts(fields);
}

void finish_marc_text(std::string_view leader, Fields& fields) {
    set_leader(leader, fields);
    if (std::any_of(fields.list.begin(), fields.list.end(),
                    [](const Field& field) { return has_character_reference(field.data); })) {
        expand_references(fields);
    }
    link_scripts(fields);
}

}  // namespace latticegate::converters
