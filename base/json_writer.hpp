// Writes JSON as it goes, so that no caller handles commas or escapes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// Appends to a string that must outlive it. Text that is not UTF-8 is repaired.
class JsonWriter {
public:
    enum class Layout : std::uint8_t { one_line, indented };

    explicit JsonWriter(std::string& out, Layout layout = Layout::one_line)
        : out_(&out), layout_(layout) {}

    JsonWriter& begin_object();
    JsonWriter& end_object();
    JsonWriter& begin_array();
    JsonWriter& end_array();
    JsonWriter& key(std::string_view);

    JsonWriter& text(std::string_view);
    JsonWriter& text_or_null(std::string_view);  // Null when empty.
    JsonWriter& texts(const std::vector<std::string>&);
    JsonWriter& integer(std::int64_t);
    JsonWriter& real(double);  // Never reads back as an integer.
    JsonWriter& flag(bool);
    JsonWriter& null();

private:
    void separate();
    void break_line();
    JsonWriter& begin(char bracket);
    JsonWriter& end(char bracket);
    JsonWriter& literal(std::string_view);

    std::string* out_;
    Layout layout_;
    std::size_t depth_ = 0;
    bool needs_comma_ = false;
    bool after_key_ = false;
};

/// Writes a key and its text into an open object, unless the text is empty.
void write_present(JsonWriter&, std::string_view key, std::string_view text);
}  // namespace latticegate
