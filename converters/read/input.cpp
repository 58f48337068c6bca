#include "converters/read/input.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include <fmt/core.h>
#include <unistd.h>

#include "base/error.hpp"
#include "converters/record.hpp"

namespace latticegate::converters {

Input::Input(const std::filesystem::path& path)
    : name_(path == "-" ? "standard input" : path.string()),
      file_(path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rbe"),
            std::fclose) {
    if (!file_) fail();
    more();
    std::error_code not_a_file;
    const std::uintmax_t size = std::filesystem::file_size(path, not_a_file);
    if (!not_a_file) total_ = size;
}

void Input::fail() const {
    const std::string cause = std::generic_category().message(errno);
    throw Error(Fault::unreadable_input, fmt::format("cannot read {}: {}", name_, cause), name_);
}

bool Input::more() {
    constexpr std::size_t block = std::size_t{128} << 10U;
    if (std::feof(file_.get()) != 0) return false;
    buffer_.erase(0, start_);
    start_ = 0;
    std::string& target = transcoder_ ? pending_ : buffer_;
    const std::size_t before = target.size();
    target.resize(before + block);
    const std::size_t got = std::fread(target.data() + before, 1, block, file_.get());
    if (std::ferror(file_.get()) != 0) fail();
    target.resize(before + got);
    read_ += got;
    if (transcoder_) convert_pending();
    return got != 0;
}

std::size_t Input::find(std::string_view text, std::size_t from) {
    while (true) {
        const std::size_t size = window().size();
        const std::size_t at = window().find(text, from);
        if (at != std::string_view::npos || size > max_record_bytes || !more()) return at;
        from = std::max(from, size - std::min(size, text.size()));
    }
}

void Input::convert_from(std::string_view charset) {
    transcoder_.emplace(charset);
    pending_ = window();
    buffer_.resize(start_);
    convert_pending();
}

void Input::convert_pending() {
    pending_.erase(0, pending_.size() - transcoder_->convert_piece(pending_, buffer_).size());
}

std::uint64_t Input::bytes_done() const { return transcoder_ ? read_ : read_ - window().size(); }

}  // namespace latticegate::converters
