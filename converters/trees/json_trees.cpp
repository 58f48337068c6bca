// Builds trees from the events of Boost.JSON's parser. Its own values would drop a repeated key.
#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <boost/json/basic_parser_impl.hpp>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/trees/branches.hpp"
#include "converters/trees/trees.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters {
namespace {

namespace json = boost::json;
using rules::Value;

constexpr std::size_t max_json_depth = 128;

/// The handler of json::basic_parser. A call that returns false ends the parse.
class JsonTreeBuilder {
public:
    using Status = json::error_code;
    using Piece = json::string_view;
    static constexpr std::size_t max_object_size = SIZE_MAX, max_array_size = SIZE_MAX,
                                 max_key_size = SIZE_MAX, max_string_size = SIZE_MAX;

    Trees trees;

    static bool on_document_begin(Status& /*status*/) { return true; }
    static bool on_document_end(Status& /*status*/) { return true; }
    static bool on_comment_part(Piece /*piece*/, Status& /*status*/) { return true; }
    static bool on_comment(Piece /*piece*/, Status& /*status*/) { return true; }

    bool on_object_begin(Status& /*status*/) {
        path_.emplace_back().is_object = true;
        return true;
    }
    bool on_object_end(std::size_t /*size*/, Status& /*status*/) {
        Value tree = std::move(path_.back().branches).finish();
        path_.pop_back();
        place(std::move(tree));
        return true;
    }

    bool on_array_begin(Status& status) {
        if (path_.empty() && !in_series_) {
            in_series_ = trees.is_series = true;
            return true;
        }
        if (!require_object(status)) return false;
        path_.emplace_back();
        return true;
    }
    bool on_array_end(std::size_t /*size*/, Status& /*status*/) {
        if (path_.empty()) {
            in_series_ = false;
            return true;
        }
        Value list(std::move(path_.back().items));
        path_.pop_back();
        place(std::move(list));
        return true;
    }

    bool on_key_part(Piece piece, std::size_t /*size*/, Status& /*status*/) { return keep(piece); }
    bool on_key(Piece piece, std::size_t /*size*/, Status& /*status*/) {
        path_.back().key = whole(piece);
        return true;
    }
    bool on_string_part(Piece piece, std::size_t /*size*/, Status& /*status*/) {
        return keep(piece);
    }
    bool on_string(Piece piece, std::size_t /*size*/, Status& status) {
        return scalar(lattice::to_nfc(whole(piece)), status);
    }

    bool on_number_part(Piece piece, Status& /*status*/) { return keep(piece); }
    bool on_int64(std::int64_t number, Piece /*piece*/, Status& status) {
        pieces_.clear();
        return scalar(number, status);
    }
    bool on_uint64(std::uint64_t /*number*/, Piece piece, Status& status) {
        return scalar(whole(piece), status);
    }
    bool on_double(double /*number*/, Piece piece, Status& status) {
        return scalar(real_or_text(whole(piece)), status);
    }
    bool on_bool(bool flag, Status& status) { return scalar(Value(flag), status); }
    bool on_null(Status& status) { return require_object(status); }

private:
    struct Container {
        bool is_object = false;
        std::string key;
        Branches branches;
        Value::List items;
    };

    /// Boost 1.81 rounds badly. And a number that is too large keeps its digits, as text.
    static Value real_or_text(const std::string& text) {
        const auto number = parse_number<double>(text);
        const bool is_whole = text.find_first_of(".eE") == std::string::npos;
        return number && !is_whole ? Value(*number) : Value(text);
    }

    bool keep(Piece piece) {
        pieces_.append(piece.data(), piece.size());
        return true;
    }
    std::string whole(Piece last) {
        keep(last);
        return std::exchange(pieces_, {});
    }

    bool require_object(Status& status) const {
        if (path_.empty()) status = json::error::not_object;
        return !path_.empty();
    }
    bool scalar(Value value, Status& status) {
        if (!require_object(status)) return false;
        place(std::move(value));
        return true;
    }
    void place(Value value) {
        if (path_.empty()) {
            trees.list.push_back(std::move(value));
        } else if (Container& parent = path_.back(); parent.is_object) {
            parent.branches.add(parent.key, std::move(value));
        } else {
            parent.items.push_back(std::move(value));
        }
    }

    std::vector<Container> path_;  // Without an array at the top.
    std::string pieces_;
    bool in_series_ = false;
};

std::string cause_of(const json::error_code& status, std::string_view before, std::string_view line,
                     std::string_view rest) {
    if (status == json::error::too_deep) return fmt::format("more than {} levels", max_json_depth);
    if (status == json::error::not_object) {
        return R"(a record must be an object, as in {"title": "Emma"})";
    }
    if (!is_utf8(line)) return "this line is not UTF-8 text; save the file as UTF-8";
    if (status == json::error::incomplete || rest.empty()) {
        return "the text ends before a closing quote or bracket";
    }
    if (is_one_of(rest.front(), "]}") && trim(before).ends_with(',')) {
        return "a comma before a closing bracket; remove it";
    }
    constexpr std::size_t shown = 20;
    rest = rest.substr(0, std::min(shown, rest.find_first_of("\r\n")));
    if (rest.empty()) return status.message() + " at the end of the line";
    return fmt::format("{} at: {}", status.message(), printable(rest));
}

Error malformed(std::string_view text, std::size_t at, const json::error_code& status) {
    const std::string_view before = text.substr(0, at);
    const std::size_t begin = before.rfind('\n') + 1;
    const std::string_view line = text.substr(begin, text.find('\n', begin) - begin);
    const auto starts_character = [](unsigned char c) { return (c & 0xC0U) != 0x80; };
    return {Fault::bad_record,
            fmt::format("JSON line {}, column {}: {}",
                        1 + std::count(before.begin(), before.end(), '\n'),
                        1 + std::count_if(before.begin() + begin, before.end(), starts_character),
                        cause_of(status, before, line, text.substr(at)))};
}

}  // namespace

Trees read_json_trees(std::string_view utf8) {
    if (utf8.starts_with(byte_order_mark)) utf8.remove_prefix(byte_order_mark.size());
    json::parse_options options;
    options.max_depth = max_json_depth;
    json::basic_parser<JsonTreeBuilder> parser(options);
    for (std::string_view rest = utf8; !rest.empty(); parser.reset()) {
        json::error_code status;
        rest.remove_prefix(parser.write_some(false, rest.data(), rest.size(), status));
        if (status) throw malformed(utf8, utf8.size() - rest.size(), status);
        rest = skip_preamble(rest);
    }
    Trees trees = std::move(parser.handler().trees);
    trees.is_series = trees.is_series || trees.list.size() > 1;
    return trees;
}

}  // namespace latticegate::converters
