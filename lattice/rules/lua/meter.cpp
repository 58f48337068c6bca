#include "lattice/rules/lua/meter.hpp"

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <new>

#include "lattice/rules/functions/function.hpp"

namespace latticegate::rules::lua {
namespace {

using namespace std::chrono_literals;

constexpr int instructions_per_hook = 100;
constexpr std::size_t bytes_per_instruction = 128;
constexpr std::size_t string_header_bytes = 32;
constexpr std::size_t small_block_bytes = 4096;
/// Many times what an ordinary instruction takes, so time decides only for those that compare
/// long texts, copy long argument lists or follow long chains of metatables.
constexpr auto time_per_instruction = 250ns;

std::chrono::nanoseconds thread_cpu_time() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

Meter::Meter() {
    state_ = lua_newstate(allocate, this);
    if (state_ == nullptr) throw std::bad_alloc();
}

Meter::~Meter() { lua_close(state_); }

Meter& Meter::of(lua_State* state) {
    void* self = nullptr;
    lua_getallocf(state, &self);
    return *static_cast<Meter*>(self);
}

void Meter::start(std::int64_t instructions, const char* excess) {
    running_ = true;
    limit_ = instructions;
    excess_ = excess;
    // The hook never sees the last few instructions, so they are paid for first.
    spent_ = next_check_ = instructions_per_hook;
    stopped_ = nullptr;
    out_of_time_ = false;
    last_reading_ = std::chrono::steady_clock::now();
    first_cpu_time_.reset();
    lua_sethook(state_, on_count, LUA_MASKCOUNT, instructions_per_hook);
}

std::int64_t Meter::finish() {
    running_ = false;
    lua_sethook(state_, nullptr, 0, 0);
    const std::int64_t spent = std::min(spent_, limit_);
    limit_ = next_check_ = INT64_MAX;
    return spent;
}

void Meter::stop(const char* reason) {
    if (stopped_ != nullptr) return;
    stopped_ = reason;
    next_check_ = 0;
    lua_sethook(state_, on_count, LUA_MASKCOUNT, 1);
}

void Meter::check() {
    if (!running_) return;
    charge_time();
    if (spent_ > limit_) stop(excess_);
    if (stopped_ != nullptr) luaL_error(state_, "%s", stopped_);
    next_check_ = spent_ + instructions_per_hook;
}

/// Processor time is fair on a busy machine but slow to read, so short calls never read it.
void Meter::charge_time() {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_reading_ < 1ms) return;
    last_reading_ = now;
    const auto cpu_time = thread_cpu_time();
    if (!first_cpu_time_) first_cpu_time_ = cpu_time;
    const std::int64_t equivalent = (cpu_time - *first_cpu_time_) / time_per_instruction;
    spent_ = std::max(spent_, equivalent);
    out_of_time_ = equivalent > limit_;
}

void Meter::set_place(const char* file, int line) {
    if (place_.file != file) place_.file = file;
    place_.line = line;
}

void Meter::locate() {
    lua_Debug frame;
    for (int level = 0; lua_getstack(state_, level, &frame) != 0; ++level) {
        lua_getinfo(state_, "Sl", &frame);
        if (frame.currentline > 0) return set_place(frame.source + 1, frame.currentline);
    }
}

void Meter::on_count(lua_State* state, lua_Debug* /*event*/) {
    Meter& meter = of(state);
    if (meter.stopped_ == nullptr) meter.locate();
    meter.spend(instructions_per_hook);
}

bool Meter::may_grow(std::size_t more) {
    if (!running_) return more <= most_bytes - bytes_;
    const bool fits = more <= most_bytes - bytes_;
    // A refusal makes Lua collect all its garbage and ask again.
    spent_ += static_cast<std::int64_t>((fits ? more : bytes_) / bytes_per_instruction);
    if (more > small_block_bytes) charge_time();
    if (spent_ > limit_) stop(fits ? excess_ : out_of_memory);
    // A value that is its own __call grows the stack without end inside one instruction.
    return fits && !(out_of_time_ && more > small_block_bytes);
}

void* Meter::allocate(void* self, void* block, std::size_t old_size, std::size_t size) {
    Meter& meter = *static_cast<Meter*>(self);
    // For a new block, Lua passes the type of the object in place of its old size.
    const bool is_string = block == nullptr && old_size == LUA_TSTRING;
    if (block == nullptr) old_size = 0;
    if (size == 0) {
        std::free(block);
        meter.bytes_ -= old_size;
        return nullptr;
    }
    if (meter.running_ && is_string && size > most_result_bytes + string_header_bytes) {
        meter.stop(text_too_long);
    }
    if (size > old_size && !meter.may_grow(size - old_size)) return nullptr;
    void* moved = std::realloc(block, size);
    if (moved != nullptr) meter.bytes_ += size - old_size;
    return moved;
}

}  // namespace latticegate::rules::lua
