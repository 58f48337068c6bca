// The log: one line on standard error for each event. Any thread may write to it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace latticegate {

void log_info(std::string_view);
void log_warning(std::string_view);
void log_error(std::string_view);

/// A line with fields of its own. No value can end the line or add a field.
class LogLine {
public:
    LogLine(std::string_view level, std::string_view message);

    /// An empty text is left out.
    LogLine& text(std::string_view key, std::string_view value);
    LogLine& number(std::string_view key, double value);
    /// Call it once.
    [[nodiscard]] std::string finish();
    /// Finishes the line and logs it.
    void write();

private:
    void begin_field(std::string_view key);

    bool json_;
    std::string out_;
};

/// Otherwise lines are key=value.
void log_as_json(bool);

/// While one exists, a thread writes the log, so that no other waits for whoever reads it. Lines
/// that find the buffer full are dropped and counted. Its end waits a moment for what is left.
class BackgroundLog {
public:
    BackgroundLog();
    BackgroundLog(const BackgroundLog&) = delete;
    BackgroundLog& operator=(const BackgroundLog&) = delete;
    ~BackgroundLog();
};
[[nodiscard]] std::uint64_t dropped_log_lines();

}  // namespace latticegate
