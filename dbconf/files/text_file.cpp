#include "dbconf/files/text_file.hpp"

#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iterator>

#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/text/transcoder.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {
namespace {

constexpr std::uintmax_t largest_file = 16U << 20U;

/// What cannot be converted ends the text with a byte that is not UTF-8.
std::string from_utf16(std::string bytes, const std::string& encoding) {
    std::string text(bytes.size() * 2, '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) != -1) {
        iconv(converter, &in, &in_left, &out, &out_left);
        iconv_close(converter);
    }
    text.resize(text.size() - out_left);
    if (in_left > 0) text += '\xFF';
    return text;
}

std::string with_plain_line_ends(std::string_view text) {
    std::string plain;
    plain.reserve(text.size());
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text.substr(i, 2) == "\r\n") continue;
        plain += text[i] == '\r' ? '\n' : text[i];
    }
    return plain;
}

/// 0 if every line is text.
int first_bad_line(std::string_view text) {
    for (int number = 1; !text.empty(); ++number) {
        const std::string_view line = take_until(text, "\n");
        if (!is_utf8(line) || line.find('\0') != std::string_view::npos) return number;
    }
    return 0;
}

}  // namespace

std::optional<std::string> decode_text(std::string_view bytes, const std::string& file,
                                       Problems& problems) {
    std::string text(bytes);
    const std::string encoding(converters::utf16_encoding(bytes));
    if (!encoding.empty()) text = from_utf16(text, encoding);
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    text = with_plain_line_ends(text);
    if (const int line = first_bad_line(text)) {
        problems.push_back({file, line, "this line is not UTF-8 text; save the file as UTF-8"});
        return std::nullopt;
    }
    return text;
}

std::size_t line_start(std::string_view text, int line) {
    std::size_t at = 0;
    for (; line > 1 && at < text.size(); --line)
        at = std::min(text.find('\n', at), text.size() - 1) + 1;
    return at;
}

std::optional<std::string> why_unreadable(const std::filesystem::path& path,
                                          const FileTexts& unsaved) {
    if (unsaved_text(path, unsaved) != nullptr) return std::nullopt;
    std::error_code error;
    const auto status = std::filesystem::status(path, error);
    if (status.type() == std::filesystem::file_type::not_found) return "does not exist";
    if (error) return "cannot be read: " + error.message();
    if (is_directory(status)) return "is a folder, not a file";
    if (!is_regular_file(status)) return "is not a regular file";
    if (access(path.c_str(), R_OK) != 0) return "cannot be read: permission denied";
    return std::nullopt;
}

std::optional<std::string> read_bytes(const std::filesystem::path& path, Problems& problems,
                                      const FileTexts& unsaved) {
    if (const std::string* text = unsaved_text(path, unsaved)) return *text;
    auto reason = why_unreadable(path, unsaved);
    std::error_code error;
    if (!reason && std::filesystem::file_size(path, error) > largest_file) {
        reason = "is over 16 MB, too large for a configuration file";
    }
    if (reason) {
        problems.push_back({path.string(), 0, "the file " + *reason});
        return std::nullopt;
    }
    std::ifstream stream(path, std::ios::binary);
    return std::string(std::istreambuf_iterator<char>(stream), {});
}

std::optional<std::string> read_text_file(const std::filesystem::path& path, Problems& problems,
                                          const FileTexts& unsaved) {
    const auto bytes = read_bytes(path, problems, unsaved);
    return bytes ? decode_text(*bytes, path.string(), problems) : std::nullopt;
}

std::optional<Setting> read_settings_file(const std::filesystem::path& path, Problems& problems,
                                          const FileTexts& unsaved) {
    const auto text = read_text_file(path, problems, unsaved);
    if (!text) return std::nullopt;
    const std::size_t known = problems.size();
    Setting root = Setting::parse(*text, path.string(), problems);
    if (problems.size() > known) return std::nullopt;
    return root;
}

}  // namespace latticegate::dbconf
