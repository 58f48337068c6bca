// Cuts MARC-in-JSON records out of a file: one object, an array, or one object a line. A parser
// would stop at the first fault; this way a damaged record costs only itself.
#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "converters/read/splitter.hpp"
#include "converters/record.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

/// Whether the brace that `text` begins with can only open a record.
bool opens_record(std::string_view text) {
    text = skip_preamble(text.substr(1));
    return text.starts_with("\"leader\"") || text.starts_with("\"fields\"");
}

bool has_record_keys(std::string_view text) {
    return text.find("\"fields\"") != npos || text.find("\"leader\"") != npos;
}

struct Extent {
    std::size_t size = 0;
    bool closed = false;
};

/// Of the object that opens the window. One that is not closed ends where the next record opens.
Extent first_object(Input& input) {
    constexpr std::size_t lookahead = 256;
    std::size_t depth = 0, lines = 0, at = 0;
    bool in_string = false;
    for (std::string_view text = input.window(); at <= max_record_bytes; ++at) {
        if (at + lookahead > text.size()) {
            input.more();
            text = input.window();
        }
        if (at >= text.size()) return {text.size()};
        const char c = text[at];
        if (c == '{' && at != 0) {
            const bool opens_second_line = lines == 1 && text[at - 1] == '\n';
            if (opens_second_line || opens_record(text.substr(at, lookahead))) break;
        }
        if (c == '\n') {
            ++lines;
            in_string = false;
        } else if (c == '"') {
            in_string = !in_string;
        } else if (in_string) {
            if (c == '\\' && at + 1 < text.size() && is_one_of(text[at + 1], "\"\\")) ++at;
        } else if (c == '{') {
            ++depth;
        } else if (c == '}' && --depth == 0) {
            return {at + 1, true};
        }
    }
    return {at};
}

void split_json(Input& input, const CustomFormat* /*custom*/, const PieceSink& sink) {
    bool awaits_bracket = skip_preamble(input.window()).starts_with('[');
    bool after_damage = false;
    for (std::size_t at = input.find("{"); at != npos; at = input.find("{")) {
        input.drop(at);
        const Extent extent = first_object(input);
        const std::string_view piece = input.window().substr(0, extent.size);
        const bool is_record = has_record_keys(piece);
        // What opens without closing and has no fields is an envelope, as in {"records": [.
        const bool is_envelope = !is_record && !extent.closed &&
                                 is_one_of(piece[piece.find_last_not_of(" \t\r\n")], ":[");
        // The fields of a record that has lost its beginning are objects too: one report will do.
        if (is_record || !(is_envelope || after_damage)) sink(piece);
        after_damage = !is_envelope && !(is_record && extent.closed);
        input.drop(extent.size);
        awaits_bracket = awaits_bracket && (extent.closed || !input.window().empty());
    }
    if (input.window().size() > max_record_bytes ||
        (awaits_bracket && input.window().find(']') == npos)) {
        throw Error(Fault::bad_record,
                    "the file ends before its closing bracket, or has too long a text; "
                    "records may be missing");
    }
}

bool starts_json_file(std::string_view head) {
    head = skip_preamble(head);
    if (head.starts_with('[')) {
        head = skip_preamble(head.substr(1));
        if (head.starts_with(']')) return skip_preamble(head.substr(1)).empty();
    }
    return head.starts_with('{') && has_record_keys(head);
}

}  // namespace

FileSplitter json_splitter() { return {starts_json_file, split_json}; }

}  // namespace latticegate::converters
