// A window that slides over a file.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "converters/text/transcoder.hpp"

namespace latticegate::converters {

/// Every call that reads may throw Error(unreadable_input), and ends the life of earlier views.
class Input {
public:
    /// Opens the file, which may be a pipe or "-" for standard input, and reads its first block.
    explicit Input(const std::filesystem::path&);

    /// For messages.
    [[nodiscard]] const std::string& name() const { return name_; }
    /// What has been read and not yet dropped.
    [[nodiscard]] std::string_view window() const {
        return std::string_view(buffer_).substr(start_);
    }
    void drop(std::size_t bytes) { start_ += bytes; }
    /// Makes the window longer. False at the end of the file.
    bool more();
    /// The place of `text` in the window, from `from` on. Reads on until it is found, the file ends
    /// or the window is larger than any record; in the last two cases it returns npos.
    [[nodiscard]] std::size_t find(std::string_view text, std::size_t from = 0);
    /// From here on the window is the file's text converted from `charset` to UTF-8.
    void convert_from(std::string_view charset);

    [[nodiscard]] std::uint64_t bytes_done() const;
    /// Zero for a pipe.
    [[nodiscard]] std::uint64_t bytes_total() const { return total_; }

private:
    [[noreturn]] void fail() const;
    void convert_pending();

    std::string name_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    std::uint64_t read_ = 0, total_ = 0;
    std::string buffer_;
    std::size_t start_ = 0;
    std::optional<Transcoder> transcoder_;
    std::string pending_;  // Read, and not yet converted.
};

}  // namespace latticegate::converters
