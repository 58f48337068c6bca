// Reads the files named on a command line, with a progress bar, and tells of what is lost.
#pragma once

#include <fmt/core.h>

#include "base/error.hpp"
#include "converters/record_file.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/cli/terminal/progress_bar.hpp"

namespace latticegate::cli {

class RecordFiles {
public:
    using Take = std::function<void(const converters::Record&)>;

    RecordFiles(converters::ReadOptions options, bool has_bar)
        : reader_(converters::shipped_crosswalks(lattice::Lattice::standard()), std::move(options)),
          has_bar_(has_bar) {}

    /// "-" is standard input. `take` may throw Error: bad_record skips the record, and
    /// unreadable_input gives up the file.
    void read(const std::string& path, const Take& take) {
        name_ = path == "-" ? "standard input" : path;
        position_ = taken_ = 0;
        std::error_code no_size;
        const bool has_size = std::filesystem::is_regular_file(path, no_size);
        const auto on_record = [&](const converters::Record& record) { offer(record, take); };
        const auto on_skipped = [&](const std::string& message) {
            ++position_;
            skip(message);
        };
        const auto on_progress = [&](std::uint64_t done, std::uint64_t total) {
            if (has_bar_) progress_.show(name_, done, has_size ? total : 0);
        };
        try {
            converters::read_file(path, reader_, {on_record, on_skipped, on_progress});
            if (position_ == 0) say(name_ + ": there is no record in it");
            failed_ = failed_ || (position_ != 0 && taken_ == 0);
        } catch (const Error& error) {
            if (error.fault() != Fault::unreadable_input) throw;
            say(error.what());
            failed_ = true;
        }
        progress_.clear();
    }

    /// Tells the user, without garbling the bar.
    void say(const std::string& message) {
        progress_.clear();
        tell(message);
    }

    /// Counts the skipped records that were too many to name.
    void tell_of_unnamed() {
        if (skipped_ > most_named) say(fmt::format("{} more were skipped", skipped_ - most_named));
    }

    // Of the file that is being read.
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::uint64_t position() const { return position_; }  // From 1.
    [[nodiscard]] std::uint64_t taken() const { return taken_; }

    // Of all files.
    [[nodiscard]] std::uint64_t skipped() const { return skipped_; }
    /// Whether one was unreadable, or had records but no usable one.
    [[nodiscard]] bool failed() const { return failed_; }

private:
    static constexpr std::uint64_t most_named = 50;

    void offer(const converters::Record& record, const Take& take) {
        ++position_;
        try {
            take(record);
            ++taken_;
        } catch (const Error& error) {
            if (error.fault() != Fault::bad_record) throw;
            skip(fmt::format("record {}: {}", position_, error.what()));
        }
    }

    void skip(std::string_view message) {
        if (++skipped_ <= most_named) say(fmt::format("{}: {}; skipped", name_, message));
    }

    converters::Reader reader_;
    ProgressBar progress_;
    std::string name_;
    std::uint64_t position_ = 0, taken_ = 0, skipped_ = 0;
    bool has_bar_;
    bool failed_ = false;
};

}  // namespace latticegate::cli
