#include "converters/formats/marc.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "converters/text/utf8.hpp"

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

bool has_bad_code(std::string_view data) {
    for (std::size_t at = data.find(subfield_mark); at < data.size() - 1;
         at = data.find(subfield_mark, at + 1)) {
        if (!is_subfield_code(data[at + 1]) && data[at + 1] != subfield_mark) return true;
    }
    return false;
}

}  // namespace

void set_marc_leader(std::string_view raw, Fields& fields) {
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
    } else if (!has_type || raw.substr(10, 2) != "22" || raw.substr(20) != "4500") {
        fields.warn(fmt::format("corrected the leader \"{}\"", raw));
    }
    leader.replace(10, 2, "22").replace(20, 4, "4500");
}

void add_marc_field(Field field, Fields& fields) {
    if (!is_tag(field.name)) {
        fields.warn(
            fmt::format("\"{}\" is not a tag; kept the field as {}", field.name, unknown_tag));
        field.name = unknown_tag;
    }
    for (char* indicator : {&field.ind1, &field.ind2}) {
        if (is_indicator(*indicator)) continue;
        fields.warn(fmt::format("field {}: read a bad indicator as blank", field.name));
        *indicator = ' ';
    }
    if (field.has_subfields && !field.data.empty()) {
        if (field.data.front() != subfield_mark) {
            fields.warn(fmt::format("field {}: read text outside any subfield as $a", field.name));
        }
        if (has_bad_code(field.data)) {
            fields.warn(fmt::format("field {}: read a bad subfield code as $?", field.name));
        }
    }
    fields.list.push_back(field);
}

}  // namespace latticegate::converters
