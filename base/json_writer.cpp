#include "base/json_writer.hpp"

#include <cmath>

#include <fmt/core.h>

#include "base/utf8.hpp"

namespace latticegate {
namespace {

void append_escaped(std::string& out, const Character& c) {
    if (c.code == '"' || c.code == '\\') {
        out.append("\\").append(c.utf8);
    } else if (c.code == '\n') {
        out += "\\n";
    } else if (is_control(c.code) || c.code == 0x2028 || c.code == 0x2029) {
        // Some readers of one record a line take U+0085, U+2028 and U+2029 for line ends.
        out += fmt::format("\\u{:04x}", static_cast<unsigned>(c.code));
    } else {
        out += c.utf8;
    }
}

}  // namespace

void JsonWriter::separate() {
    if (needs_comma_) *out_ += ',';
    if (depth_ > 0 && !after_key_) break_line();
    needs_comma_ = true;
    after_key_ = false;
}

void JsonWriter::break_line() {
    if (layout_ == Layout::indented) out_->append("\n").append(2 * depth_, ' ');
}

JsonWriter& JsonWriter::begin(char bracket) {
    separate();
    *out_ += bracket;
    ++depth_;
    needs_comma_ = false;
    return *this;
}

JsonWriter& JsonWriter::end(char bracket) {
    --depth_;
    if (needs_comma_) break_line();
    *out_ += bracket;
    needs_comma_ = true;
    return *this;
}

JsonWriter& JsonWriter::literal(std::string_view value) {
    separate();
    *out_ += value;
    return *this;
}

JsonWriter& JsonWriter::begin_object() { return begin('{'); }
JsonWriter& JsonWriter::end_object() { return end('}'); }
JsonWriter& JsonWriter::begin_array() { return begin('['); }
JsonWriter& JsonWriter::end_array() { return end(']'); }

JsonWriter& JsonWriter::key(std::string_view name) {
    text(name);
    *out_ += layout_ == Layout::indented ? ": " : ":";
    needs_comma_ = false;
    after_key_ = true;
    return *this;
}

JsonWriter& JsonWriter::text(std::string_view value) {
    literal("\"");
    split_plain(
        value, "\"\\", [this](std::string_view run) { *out_ += run; },
        [this](const Character& c) { append_escaped(*out_, c); });
    *out_ += '"';
    return *this;
}

JsonWriter& JsonWriter::text_or_null(std::string_view value) {
    return value.empty() ? null() : text(value);
}

JsonWriter& JsonWriter::texts(const std::vector<std::string>& values) {
    begin_array();
    for (const std::string& value : values) text(value);
    return end_array();
}

JsonWriter& JsonWriter::integer(std::int64_t value) { return literal(std::to_string(value)); }

JsonWriter& JsonWriter::real(double value) {
    if (!std::isfinite(value)) return null();
    const std::string digits = fmt::format("{}", value);
    return literal(digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits);
}

JsonWriter& JsonWriter::flag(bool value) { return literal(value ? "true" : "false"); }
JsonWriter& JsonWriter::null() { return literal("null"); }

void write_present(JsonWriter& json, std::string_view key, std::string_view text) {
    if (!text.empty()) json.key(key).text(text);
}

}  // namespace latticegate
