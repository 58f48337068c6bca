// Builds MARC 21 records for tests, from (tag, content) pairs:
//
//   iso2709({{"001", "e1"}, {"100", "1 $aAusten, Jane."}, {"245", "$aEmma :$ba novel."}})
//
// "$" starts a subfield and "$$" is a dollar sign. Indicators that are left out are blank.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/utf8.hpp"

namespace latticegate::test {

using MarcFields = std::vector<std::pair<std::string, std::string>>;

struct MarcLeader {
    std::string type = "am";  // Positions 6 and 7: "am" book, "ab" article, "as" serial.
    char charset = 'a';       // Position 9: blank for MARC-8. The text is written as it is given.
    char level = ' ';         // Position 17: '3' for an abbreviated record.
};

namespace marc_detail {

inline std::string padded(std::size_t number, std::size_t width) {
    const std::string digits = std::string(width, '0') + std::to_string(number);
    return digits.substr(digits.size() - width);
}

inline std::string leader(const MarcLeader& values, std::size_t length, std::size_t base) {
    return padded(length, 5) + 'n' + values.type + ' ' + values.charset + "22" + padded(base, 5) +
           values.level + "a 4500";
}

inline bool is_control(const std::string& tag) { return tag.starts_with("00"); }

/// Two indicators, then subfields with their real delimiter.
inline std::string data_field(std::string_view content) {
    std::string data;
    for (std::size_t i = 0; i < content.size(); ++i) {
        const bool delimiter = content[i] == '$' && content.substr(++i, 1) != "$";
        if (delimiter && data.size() < 2) data.resize(2, ' ');
        if (delimiter) data += '\x1f';
        data += content.substr(i, 1);
    }
    return data;
}

inline std::string escaped(std::string_view text) {
    std::string out;
    for (const char c : text) {
        out += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
    }
    return out;
}

}  // namespace marc_detail

inline std::string iso2709(const MarcFields& fields, const MarcLeader& leader = {}) {
    using namespace marc_detail;
    std::string directory, data;
    for (const auto& [tag, content] : fields) {
        const std::string field = (is_control(tag) ? content : data_field(content)) + '\x1e';
        directory += tag + padded(field.size(), 4) + padded(data.size(), 5);
        data += field;
    }
    const std::size_t base = 24 + directory.size() + 1;
    return marc_detail::leader(leader, base + data.size() + 1, base) + directory + '\x1e' + data +
           '\x1d';
}

/// One `record` element that declares its namespace.
inline std::string marcxml(const MarcFields& fields, const MarcLeader& leader = {}) {
    using namespace marc_detail;
    std::string out = R"(<record xmlns="http://www.loc.gov/MARC21/slim"><leader>)" +
                      marc_detail::leader(leader, 0, 0) + "</leader>";
    for (const auto& [tag, content] : fields) {
        if (is_control(tag)) {
            out += "<controlfield tag=\"" + tag + "\">" + escaped(content) + "</controlfield>";
            continue;
        }
        const std::string data = data_field(content);
        out += "<datafield tag=\"" + tag + "\" ind1=\"" + data[0] + "\" ind2=\"" + data[1] + "\">";
        for (std::size_t at = data.find('\x1f'); at != std::string::npos;) {
            const std::size_t next = data.find('\x1f', at + 1);
            out += "<subfield code=\"" + data.substr(at + 1, 1) + "\">" +
                   escaped(data.substr(at + 2, next - at - 2)) + "</subfield>";
            at = next;
        }
        out += "</datafield>";
    }
    return out + "</record>";
}

/// The fields of a plain book. An empty author, year or ISBN is left out.
inline MarcFields book(const std::string& id, const std::string& title,
                       const std::string& author = {}, const std::string& year = {},
                       const std::string& isbn = {}) {
    MarcFields fields{{"001", id}};
    if (!isbn.empty()) fields.emplace_back("020", "$a" + isbn);
    if (!author.empty()) fields.emplace_back("100", "1 $a" + author);
    fields.emplace_back("245", "10$a" + title);
    if (!year.empty()) fields.emplace_back("260", "$c" + year);
    return fields;
}

}  // namespace latticegate::test
