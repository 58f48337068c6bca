// A progress bar on standard error.
#pragma once

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "converters/writer.hpp"

namespace latticegate::cli {

/// "label [###---]  50%" in fewer than `columns` columns. A total of zero is one that is not known,
/// and then `done` is shown as a number of bytes.
[[nodiscard]] inline std::string progress_line(std::string_view label, std::uint64_t done,
                                               std::uint64_t total, std::size_t columns) {
    const std::size_t cells = std::min<std::size_t>(columns / 3, 30);
    done = total == 0 ? done : std::min(done, total);
    const std::size_t full = total == 0 ? 0 : done * cells / total;
    const std::string state = total == 0
                                  ? fmt::format(" {} MB", done >> 20U)
                                  : fmt::format(" [{}{}] {:3}%", std::string(full, '#'),
                                                std::string(cells - full, '-'), done * 100 / total);
    // No character takes more columns than bytes, and the end of a path says the most.
    const std::string name = printable(label);
    label = name;
    while (!label.empty() && label.size() + state.size() >= columns) {
        label.remove_prefix(first_character(label).size);
    }
    return std::string(label).append(state);
}

/// Shows nothing unless standard error is a terminal and the work has taken half a second.
/// Leaves nothing on the screen. For one thread.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() { clear(); }

    /// Cheap enough to call for every record. The arguments are those of progress_line().
    void show(std::string_view label, std::uint64_t done, std::uint64_t total) {
        if (!is_due()) return;
        winsize size{};
        const bool has_size = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0;
        draw(progress_line(label, done, total, has_size ? size.ws_col : 80));
    }

    /// A short text in place of the bar, for work whose extent is not known.
    void say(std::string_view text) {
        if (is_due()) draw(printable(text));
    }

    /// Call this before writing anything else to the terminal. The next show() brings the bar back.
    void clear() {
        if (visible_) (void)std::fputs("\r\x1b[K", stderr);
        visible_ = false;
    }

private:
    using Clock = std::chrono::steady_clock;

    [[nodiscard]] bool is_due() const { return on_terminal_ && Clock::now() >= next_; }

    void draw(const std::string& line) {
        next_ = Clock::now() + std::chrono::milliseconds(100);
        (void)std::fputs(("\r" + line + "\x1b[K").c_str(), stderr);
        visible_ = true;
    }

    bool on_terminal_ = isatty(STDERR_FILENO) != 0;
    bool visible_ = false;
    Clock::time_point next_ = Clock::now() + std::chrono::milliseconds(500);
};

}  // namespace latticegate::cli
