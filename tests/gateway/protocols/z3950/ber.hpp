// A server's PDUs, written out from the ASN.1 of Z39.50 without the codec under test.
#pragma once

#include <string>

namespace latticegate::test::ber {

inline std::string two_bytes(std::size_t value) {
    return {static_cast<char>(value >> 8U), static_cast<char>(value)};
}
inline std::string tlv(const std::string& tag, const std::string& content) {
    return tag + '\x82' + two_bytes(content.size()) + content;
}
inline std::string number(const std::string& tag, std::size_t value) {
    return tlv(tag, two_bytes(value));
}
inline std::string flag(const std::string& tag, bool value) {
    return tag + '\x01' + static_cast<char>(value);
}
/// Under 1.2.840.10003.
inline std::string oid(char group, char item) {
    return tlv("\x06", std::string("\x2A\x86\x48\xCE\x13") + group + item);
}

inline std::string diagnostic(int code, const std::string& detail = "x") {
    return oid(4, 1) + number("\x02", code) + tlv("\x1A", detail);
}
/// The externally defined form, diag-1.
inline std::string external_diagnostic(int code) {
    const std::string element = tlv("\x30", tlv("\xA1", tlv("\xA1", diagnostic(code))));
    return tlv("\x28", oid(4, 2) + tlv("\xA0", tlv("\x30", element)));
}

inline std::string record(const std::string& bytes) {
    return tlv("\x30", tlv("\xA1", tlv("\xA1", tlv("\x28", oid(5, 10) + tlv("\x81", bytes)))));
}
inline std::string surrogate(int code) {
    return tlv("\x30", tlv("\xA1", tlv("\xA2", tlv("\x30", diagnostic(code)))));
}

// The three forms of Records.
inline std::string entries(const std::string& all) { return tlv("\xBC", all); }
inline std::string refusal(int code, const std::string& detail = "x") {
    return tlv("\xBF\x81\x02", diagnostic(code, detail));
}
inline std::string refusals(const std::string& all) { return tlv("\xBF\x81\x4D", all); }

inline std::string init_response(bool accepted = true, bool scans = false) {
    return tlv("\xB5", number("\x83", 0xE0) + number("\x84", scans ? 0xC1 : 0xC0) +
                           number("\x85", 9999) + number("\x86", 9999) + flag("\x8C", accepted));
}
/// Accepts, and offers Search, Present and Sort.
inline std::string sorting_init_response() {
    return tlv("\xB5", number("\x83", 0xE0) + tlv("\x84", '\0' + two_bytes(0xC080)) +
                           number("\x85", 9999) + number("\x86", 9999) + flag("\x8C", true));
}
inline std::string search_response(std::size_t hits, const std::string& records = {},
                                   bool succeeded = true) {
    return tlv("\xB7", number("\x97", hits) + number("\x98", 0) + number("\x99", 0) +
                           flag("\x96", succeeded) + records);
}
inline std::string present_response(const std::string& records) {
    const bool failed = records.starts_with('\xBF');
    return tlv("\xB9",
               number("\x98", 0) + number("\x99", 0) + number("\x9B", failed ? 5 : 0) + records);
}
/// The status is 0 for success, 1 for a partial sort and 2 for a failure.
inline std::string sort_response(int status, int code = 0) {
    const std::string why = code == 0 ? "" : tlv("\xA5", tlv("\x30", diagnostic(code)));
    return tlv("\xBF\x2C", number("\x83", status) + why);
}

// What follows the records of a search response.
inline std::string user_information(const std::string& tag, const std::string& format,
                                    const std::string& all) {
    return tlv(tag, tlv("\x30", tlv("\xA4", format + tlv("\xA0", tlv("\x30", all)))));
}
inline std::string term_count(const std::string& word, std::size_t count) {
    const std::string expression = tlv("\xA1", tlv("\xA1", tlv("\x9F\x2D", word)));
    return tlv("\x30", flag("\x82", false) + tlv("\xA3", expression) + number("\x86", count));
}
/// SearchResult-1, in additionalSearchInfo.
inline std::string term_counts(const std::string& all) {
    return user_information("\xBF\x81\x4B", oid(10, 1), all);
}
inline std::string facet_term(const std::string& value, std::size_t count) {
    return tlv("\x30", tlv("\x9F\x2D", value) + number("\x02", count));
}
inline std::string facet(std::size_t use, const std::string& terms) {
    const std::string attribute = tlv("\x30", number("\x9F\x78", 1) + number("\x9F\x79", use));
    return tlv("\x30", tlv("\xA1", attribute) + tlv("\xA2", terms));
}
/// YAZ's facet list, 1.2.840.10003.10.1000.81.5, in otherInfo.
inline std::string facets(const std::string& all) {
    const std::string format = tlv("\x06", "\x2A\x86\x48\xCE\x13\x0A\x87\x68\x51\x05");
    return user_information("\xBF\x81\x49", format, all);
}

inline std::string term(const std::string& value, const std::string& display, std::size_t count) {
    return tlv("\xA1", tlv("\x9F\x2D", value) + (display.empty() ? "" : tlv("\x80", display)) +
                           number("\x82", count));
}
inline std::string scan_response(const std::string& terms) {
    return tlv("\xBF\x24", number("\x84", 0) + number("\x85", 0) + tlv("\xA7", tlv("\xA1", terms)));
}
inline std::string close(int reason) { return tlv("\xBF\x30", number("\x9F\x81\x53", reason)); }

}  // namespace latticegate::test::ber
