// Counts the instructions, time and memory that a Lua state uses, and stops it at the limits.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include <lua.hpp>

namespace latticegate::rules::lua {

struct Place {
    std::string file;
    int line = 0;
};

/// Owns a state. Once a limit is reached, every instruction fails until the next start().
class Meter {
public:
    static constexpr std::size_t most_bytes = 16 << 20;

    Meter();
    ~Meter();
    Meter(const Meter&) = delete;
    Meter& operator=(const Meter&) = delete;

    [[nodiscard]] static Meter& of(lua_State*);
    [[nodiscard]] lua_State* state() const { return state_; }

    /// `excess` is the reason to give if the instructions run out.
    void start(std::int64_t instructions, const char* excess);
    /// Counts nothing but memory until the next start(). Returns the instructions that were spent.
    std::int64_t finish();
    [[nodiscard]] std::int64_t left() const { return limit_ - spent_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

    /// For work inside a C function. Raises a Lua error at a limit.
    void spend(std::int64_t instructions) {
        spent_ += instructions;
        if (spent_ >= next_check_) check();
    }
    /// Marks a limit as reached, unless one already is.
    void stop(const char* reason);
    /// Null until a limit is reached.
    [[nodiscard]] const char* stopped() const { return stopped_; }
    /// Raises a Lua error if a limit has been reached.
    void check();

    /// Where the Lua code was last seen. A failed allocation leaves no better trace.
    [[nodiscard]] const Place& place() const { return place_; }
    void set_place(const char* file, int line);
    /// Sets the place to the line that is running, if there is one.
    void locate();

private:
    static void* allocate(void* self, void* block, std::size_t old_size, std::size_t size);
    static void on_count(lua_State*, lua_Debug*);
    bool may_grow(std::size_t more);
    void charge_time();

    lua_State* state_ = nullptr;
    std::size_t bytes_ = 0;
    bool running_ = false;
    std::int64_t limit_ = INT64_MAX, spent_ = 0, next_check_ = INT64_MAX;
    const char* excess_ = nullptr;
    const char* stopped_ = nullptr;
    bool out_of_time_ = false;
    std::chrono::steady_clock::time_point last_reading_;
    std::optional<std::chrono::nanoseconds> first_cpu_time_;
    Place place_;
};

inline constexpr const char* out_of_memory = "used more than 16 MB of memory";
inline constexpr const char* text_too_long = "used more than 1 MB of memory for one text";

}  // namespace latticegate::rules::lua
