#include "converters/record_file.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "converters/read/format.hpp"
#include "converters/read/splitter.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

/// Null if the file is in no known format.
const FileSplitter* find_splitter(std::string_view head) {
    static const FileSplitter of_xml = xml_splitter();
    if (of_xml.has_head(head)) return &of_xml;
    for (const Format& format : formats()) {
        const FileSplitter& splitter = format.splitter;
        if (splitter.has_head != nullptr && splitter.has_head(head)) return &splitter;
    }
    return nullptr;
}

/// UTF-16 or UTF-32, as some editors save any text. Else nothing.
std::string_view wide_encoding(std::string_view head) {
    using namespace std::string_view_literals;
    if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    // One zero byte may be damage to ISO 2709.
    const bool second_agrees =
        utf16_encoding(head.substr(std::min<std::size_t>(2, head.size()))) == utf16_encoding(head);
    return second_agrees ? utf16_encoding(head) : utf16_charset(head);
}

/// Reads the pieces of one file and tells the visitor.
class Delivery {
public:
    Delivery(const Reader& reader, const FileVisitor& visitor, bool takes_any_text)
        : reader_(&reader), visitor_(&visitor), takes_any_text_(takes_any_text) {}

    void take(std::string_view bytes) {
        ++pieces_;
        Record record;
        try {
            record = reader_->read(bytes);
            if (record.syntax() == Syntax::sutrs && !takes_any_text_) {
                throw Error(Fault::bad_record, "it is stray text, or the rest of a damaged record");
            }
        } catch (const Error& error) {
            skip(fmt::format("record {}: {}", pieces_, error.what()));
            return;
        }
        ++records_;
        in_visitor_ = true;
        if (visitor_->record) visitor_->record(record);
        in_visitor_ = false;
    }

    void skip(const std::string& message) {
        if (first_fault_.empty()) first_fault_ = message;
        in_visitor_ = true;
        if (visitor_->skipped) visitor_->skipped(message);
        in_visitor_ = false;
    }

    /// Whether an exception that is under way is the visitor's own.
    [[nodiscard]] bool in_visitor() const { return in_visitor_; }
    /// Why not one record could be read. Empty if one could, or there was none.
    [[nodiscard]] std::string failure() const { return records_ == 0 ? first_fault_ : ""; }

private:
    const Reader* reader_;
    const FileVisitor* visitor_;
    bool takes_any_text_;
    std::uint64_t pieces_ = 0, records_ = 0;
    std::string first_fault_;
    bool in_visitor_ = false;
};

}  // namespace

void read_file(const std::filesystem::path& path, const Reader& reader,
               const FileVisitor& visitor) {
    const auto unreadable = [&](std::string_view cause) {
        return Error(Fault::unreadable_input,
                     fmt::format("{}: {}", path == "-" ? "standard input" : path.string(), cause),
                     path.string());
    };
    Input input(path);
    if (const auto wide = wide_encoding(input.window()); !wide.empty()) input.convert_from(wide);
    if (skip_preamble(input.window()).empty() && !input.more()) return;
    const FileSplitter* splitter = find_splitter(input.window());
    if (splitter == nullptr) {
        throw unreadable(
            input.window().starts_with("\x1f\x8b") || input.window().starts_with("PK\x03\x04")
                ? "the file is compressed; unpack it first"
                : "not in a known format; use ISO 2709, MARCXML, MARC-in-JSON, MODS, Dublin "
                  "Core, BibTeX or RIS");
    }

    Delivery delivery(reader, visitor, splitter->split == sutrs_splitter().split);
    const auto report_progress = [&](std::uint64_t done) {
        if (visitor.progress) visitor.progress(done, std::max(done, input.bytes_total()));
    };
    try {
        splitter->split(input, reader.options().custom.get(), [&](std::string_view bytes) {
            delivery.take(bytes);
            report_progress(input.bytes_done());
        });
    } catch (const Error& error) {
        if (error.fault() != Fault::bad_record || delivery.in_visitor()) throw;
        delivery.skip(error.what());
    }
    report_progress(std::max(input.bytes_done(), input.bytes_total()));
    if (const std::string cause = delivery.failure(); !cause.empty()) {
        throw unreadable("no record could be read; " + cause);
    }
}

}  // namespace latticegate::converters
