// The parts of the Lua sandbox. All of them may raise Lua errors, so they run in protected calls.
#pragma once

#include <string_view>

#include "lattice/rules/functions/function.hpp"
#include "lattice/rules/lua/meter.hpp"

namespace latticegate::rules::lua {

/// The globals that Lua code may use, with the work of each function metered.
void open_libraries(lua_State*);
/// Sets find, match, gmatch and gsub in the table on top of the stack.
void set_pattern_functions(lua_State*);

/// Records all that the globals can reach: tables, metatables and upvalues.
void take_snapshot(lua_State*);
/// Undoes every change to those since the snapshot.
void restore_snapshot(lua_State*);
/// Must precede raw access to a table that may be part of the snapshot. Ignores other types.
void thaw(lua_State*, int index);

void push_value(lua_State*, const Value&);
/// The values from `first` to the top of the stack.
[[nodiscard]] Results to_values(lua_State*, int first);

/// The string at `index`.
[[nodiscard]] inline std::string_view check_text(lua_State* state, int index) {
    std::size_t size = 0;
    const char* text = luaL_checklstring(state, index, &size);
    return {text, size};
}

inline void push_text(lua_State* state, std::string_view text) {
    lua_pushlstring(state, text.data(), text.size());
}

/// A C function whose C++ exceptions become Lua errors. Lua itself would swallow them.
template <lua_CFunction function>
int guarded(lua_State* state) {
    try {
        return function(state);
    } catch (const std::exception& error) {
        return luaL_error(state, "%s", error.what());
    }
}

}  // namespace latticegate::rules::lua
