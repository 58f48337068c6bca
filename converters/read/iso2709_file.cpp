// Cuts a file of ISO 2709 records at their terminators.
#include <algorithm>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/read/fields.hpp"
#include "converters/read/splitter.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

bool all_digits(std::string_view text) { return std::all_of(text.begin(), text.end(), is_digit); }

/// Whether a leader and the first entry of a directory start here.
bool starts_record(std::string_view bytes) {
    return bytes.size() > leader_size + 12 && all_digits(bytes.substr(0, 5)) &&
           is_lower(bytes[6]) && bytes.substr(10, 2) == "22" && all_digits(bytes.substr(12, 5)) &&
           all_digits(bytes.substr(leader_size, 12)) && bytes.substr(leader_size + 7, 5) == "00000";
}

/// What the leader says, or 0.
std::size_t stated_length(std::string_view bytes) {
    const std::string_view digits = bytes.substr(0, 5);
    return digits.size() == 5 ? parse_number<std::size_t>(digits).value_or(0) : 0;
}

/// Where a second record starts in `piece`, when the first was cut short or lacks its terminator.
std::size_t hidden_record(std::string_view piece) {
    constexpr std::size_t position = 10;
    for (std::size_t at = piece.find("22", position + 1); at != npos;
         at = piece.find("22", at + 1)) {
        if (starts_record(piece.substr(at - position))) return at - position;
    }
    return npos;
}

/// The size of the record that opens the window.
std::size_t first_record(Input& input) {
    constexpr std::size_t lookahead = 64;
    const std::size_t stated = stated_length(input.window());
    while (input.window().size() < stated + lookahead && input.more()) {
    }
    const std::string_view near = input.window().substr(0, stated + lookahead);
    const std::size_t end = near.find(record_terminator);
    const bool ends_as_stated =
        stated > leader_size && stated <= near.size() && near[stated - 1] == record_terminator;
    if (const std::size_t next = hidden_record(near); next < std::min(end, near.size()))
        return next;
    // A terminator before the stated end is a stray byte, unless a record follows it.
    if (ends_as_stated && (end == stated - 1 || hidden_record(near.substr(0, stated)) == npos)) {
        return stated;
    }
    if (end != npos) return end + 1;
    const std::size_t far = input.find({&record_terminator, 1});
    const std::string_view piece = input.window().substr(0, far == npos ? npos : far + 1);
    return std::min(piece.size(), hidden_record(piece));
}

/// Drops line breaks and padding. False at the end of the file.
bool skip_filler(Input& input) {
    using namespace std::string_view_literals;
    while (input.window().size() > leader_size || input.more() || !input.window().empty()) {
        const std::string_view rest = input.window();
        if (rest.empty()) continue;
        const bool blank_length = rest.size() > 5 && rest.starts_with("     ") && is_lower(rest[5]);
        if (rest.starts_with(byte_order_mark)) {
            input.drop(byte_order_mark.size());
        } else if (!blank_length && is_one_of(rest.front(), " \t\r\n\0\x1a\x1d"sv)) {
            input.drop(1);
        } else {
            return true;
        }
    }
    return false;
}

void split_iso2709(Input& input, const CustomFormat* /*custom*/, const PieceSink& sink) {
    while (skip_filler(input)) {
        const std::size_t size = first_record(input);
        const std::string_view record = input.window().substr(0, size);
        input.drop(record.size());
        sink(record);
    }
}

bool starts_iso2709_file(std::string_view head) {
    // Any binary file has terminators somewhere, but only ISO 2709 has them after a directory.
    constexpr std::size_t digits = 9;
    for (std::size_t at = head.find(field_terminator, leader_size); at != npos;
         at = head.find(field_terminator, at + 1)) {
        if (all_digits(head.substr(at - digits, digits))) return true;
    }
    return starts_record(skip_preamble(head));
}

}  // namespace

FileSplitter iso2709_splitter() { return {starts_iso2709_file, split_iso2709}; }

}  // namespace latticegate::converters
