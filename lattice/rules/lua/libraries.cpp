// Chooses what Lua code may call, and replaces the functions that could run past the limits.
#include <algorithm>

#include "lattice/rules/lua/sandbox.hpp"

namespace latticegate::rules::lua {
namespace {

/// Runs the function that a wrapper replaces in the wrapper's frame, so errors name it properly.
int original(lua_State* state) { return lua_tocfunction(state, lua_upvalueindex(1))(state); }

int with_raw_access(lua_State* state) {
    thaw(state, 1);
    return original(state);
}

int set_metatable(lua_State* state) {
    thaw(state, 2);
    if (lua_istable(state, 2)) {
        // Lua turns its hooks off while a finalizer runs.
        lua_pushliteral(state, "__gc");
        luaL_argcheck(state, lua_rawget(state, 2) == LUA_TNIL, 2, "__gc is not allowed");
        lua_pop(state, 1);
    }
    return with_raw_access(state);
}

/// pcall and xpcall catch a function's own errors, but no limit.
int protected_call(lua_State* state) {
    const int results = original(state);
    Meter& meter = Meter::of(state);
    const int first = lua_gettop(state) - results + 1;
    if (lua_toboolean(state, first) == 0) {
        if (lua_type(state, -1) == LUA_TSTRING && check_text(state, -1) == "not enough memory") {
            meter.stop(out_of_memory);
        }
        meter.spend(20);  // Unwinding is slow.
    }
    return results;
}

/// Hooks are off in a handler of an error that the hook raised, so it must not run then.
int handle_unless_stopped(lua_State* state) {
    if (Meter::of(state).stopped() != nullptr) return 1;
    lua_pushvalue(state, lua_upvalueindex(1));
    lua_insert(state, 1);
    lua_call(state, lua_gettop(state) - 1, 1);
    return 1;
}

void wrap_argument(lua_State* state, int index, lua_CFunction wrapper) {
    lua_pushvalue(state, index);
    lua_pushcclosure(state, wrapper, 1);
    lua_replace(state, index);
}

int handled_call(lua_State* state) {
    luaL_checktype(state, 2, LUA_TFUNCTION);
    wrap_argument(state, 2, handle_unless_stopped);
    return protected_call(state);
}

int repeat(lua_State* state) {
    const auto times = static_cast<double>(luaL_checkinteger(state, 2));
    const std::size_t text = check_text(state, 1).size();
    const std::size_t gap = lua_isnoneornil(state, 3) ? 0 : check_text(state, 3).size();
    if (text + gap == 0) {
        lua_pushliteral(state, "");
        return 1;
    }
    Meter& meter = Meter::of(state);
    if (times * static_cast<double>(text + gap) > static_cast<double>(most_result_bytes + gap)) {
        meter.stop(text_too_long);
        meter.check();
    }
    return original(state);
}

int compare(lua_State* state) {
    Meter::of(state).spend(1);
    if (lua_isnil(state, lua_upvalueindex(1))) {
        lua_pushboolean(state, lua_compare(state, 1, 2, LUA_OPLT));
    } else {
        lua_pushvalue(state, lua_upvalueindex(1));
        lua_insert(state, 1);
        lua_call(state, 2, 1);
    }
    return 1;
}

int sort(lua_State* state) {
    lua_settop(state, 2);
    if (!lua_isnil(state, 2)) luaL_checktype(state, 2, LUA_TFUNCTION);
    wrap_argument(state, 2, compare);
    return original(state);
}

// The other table functions loop over ranges that the caller or a __len chooses. They are written
// again here, to pay for each element as it is read.

void push_element(lua_State* state, lua_Integer position) {
    Meter::of(state).spend(1);
    lua_geti(state, 1, position);
}

lua_Integer length(lua_State* state) {
    luaL_checktype(state, 1, LUA_TTABLE);
    return luaL_len(state, 1);
}

/// Copies elements `first` to `last` of the first argument to `to` onwards in the table `target`.
void copy_range(lua_State* state, lua_Integer first, lua_Integer last, int target, lua_Integer to) {
    if (last < first) return;
    lua_Integer span = 0;
    lua_Integer end = 0;
    if (__builtin_sub_overflow(last, first, &span) || __builtin_add_overflow(to, span, &end)) {
        luaL_error(state, "too many elements to move");
    }
    const bool backwards = to > first && to <= last;
    for (lua_Integer step = 0; step <= span; ++step) {
        const lua_Integer offset = backwards ? span - step : step;
        push_element(state, first + offset);
        lua_seti(state, target, to + offset);
    }
}

int move(lua_State* state) {
    const int target = lua_isnoneornil(state, 5) ? 1 : 5;
    luaL_checktype(state, 1, LUA_TTABLE);
    luaL_checktype(state, target, LUA_TTABLE);
    const lua_Integer first = luaL_checkinteger(state, 2);
    const lua_Integer last = luaL_checkinteger(state, 3);
    copy_range(state, first, last, target, luaL_checkinteger(state, 4));
    lua_pushvalue(state, target);
    return 1;
}

int insert(lua_State* state) {
    const lua_Integer size = length(state);
    const int arguments = lua_gettop(state);
    if (arguments != 2 && arguments != 3)
        luaL_error(state, "wrong number of arguments to 'insert'");
    luaL_argcheck(state, size < LUA_MAXINTEGER - 1, 1, "too long");
    const lua_Integer position = arguments == 2 ? size + 1 : luaL_checkinteger(state, 2);
    luaL_argcheck(state, position >= 1 && position <= size + 1, 2, "position out of bounds");
    copy_range(state, position, size, 1, position + 1);
    lua_seti(state, 1, position);
    return 0;
}

int remove(lua_State* state) {
    const lua_Integer size = length(state);
    const lua_Integer position = luaL_optinteger(state, 2, size);
    luaL_argcheck(state, position == size || (position >= 1 && position - 1 <= size), 2,
                  "position out of bounds");
    push_element(state, position);
    if (position < size) copy_range(state, position + 1, size, 1, position);
    lua_pushnil(state);
    lua_seti(state, 1, std::max(position, size));
    return 1;
}

/// Pushes each element of the range that the arguments `from` and `from + 1` give, and visits it.
template <class Visit>
void for_range(lua_State* state, int from, const Visit& visit) {
    const lua_Integer last = luaL_optinteger(state, from + 1, length(state));
    for (lua_Integer at = luaL_optinteger(state, from, 1); at <= last; ++at) {
        push_element(state, at);
        visit(at, at == last);
        if (at == last) break;  // It may be the greatest integer.
    }
}

int unpack(lua_State* state) {
    lua_settop(state, 3);
    for_range(state, 2, [&](lua_Integer /*at*/, bool /*last*/) {
        luaL_checkstack(state, 2, "too many results to unpack");
    });
    return lua_gettop(state) - 3;
}

int concat(lua_State* state) {
    lua_settop(state, 4);
    const std::string_view gap = lua_isnil(state, 2) ? "" : check_text(state, 2);
    luaL_Buffer out;
    luaL_buffinit(state, &out);
    for_range(state, 3, [&](lua_Integer at, bool last) {
        if (lua_isstring(state, -1) == 0) {
            luaL_error(state, "invalid value (%s) at index %I in table for 'concat'",
                       luaL_typename(state, -1), at);
        }
        luaL_addvalue(&out);
        if (!last) luaL_addlstring(&out, gap.data(), gap.size());
    });
    luaL_pushresult(&out);
    return 1;
}

int call_builtin(lua_State* state) {
    const Function& function = builtin_functions()[lua_tointeger(state, lua_upvalueindex(1))];
    Meter& meter = Meter::of(state);
    const Results arguments = to_values(state, 1);
    Allowance allowance{meter.left()};
    Results results;
    std::optional<std::string> failure;
    try {
        results = function.call(arguments, allowance);
    } catch (const FunctionError& error) {
        failure = error.what();
    }
    meter.spend(meter.left() - allowance.instructions);
    if (failure) throw FunctionError("lg." + function.name + ": " + *failure);
    for (const Value& result : results) push_value(state, result);
    return static_cast<int>(results.size());
}

int open_builtins(lua_State* state) {
    lua_newtable(state);
    for (lua_Integer position = 0; const Function& function : builtin_functions()) {
        lua_pushinteger(state, position++);
        lua_pushcclosure(state, guarded<call_builtin>, 1);
        lua_setfield(state, -2, function.name.c_str());
    }
    return 1;
}

/// Opens a library and leaves it on the stack. A change without a function removes that name.
void open(lua_State* state, const char* name, lua_CFunction opener,
          std::initializer_list<luaL_Reg> changes = {}) {
    luaL_requiref(state, name, opener, 1);
    for (const luaL_Reg& change : changes) {
        if (change.func == nullptr) {
            lua_pushnil(state);
        } else {
            lua_getfield(state, -1, change.name);
            lua_pushcclosure(state, change.func, 1);
        }
        lua_setfield(state, -2, change.name);
    }
}

/// The `next` that Lua's own pairs returns would see a frozen table as empty.
int pairs(lua_State* state) {
    thaw(state, 1);
    const int results = original(state);
    if (luaL_getmetafield(state, 1, "__pairs") != LUA_TNIL) {
        lua_pop(state, 1);
    } else {
        wrap_argument(state, lua_gettop(state) - 2, with_raw_access);
    }
    return results;
}

}  // namespace

void open_libraries(lua_State* state) {
    const int top = lua_gettop(state);
    open(state, LUA_GNAME, luaopen_base,
         {{"collectgarbage"},
          {"dofile"},
          {"load"},
          {"loadfile"},
          {"print"},
          {"warn"},
          {"getmetatable", with_raw_access},
          {"setmetatable", set_metatable},
          {"next", with_raw_access},
          {"pairs", pairs},
          {"rawget", with_raw_access},
          {"rawlen", with_raw_access},
          {"rawset", with_raw_access},
          {"pcall", protected_call},
          {"xpcall", handled_call}});
    open(state, LUA_MATHLIBNAME, luaopen_math, {{"random"}, {"randomseed"}});
    open(state, LUA_TABLIBNAME, luaopen_table,
         {{"concat", concat},
          {"insert", insert},
          {"move", move},
          {"remove", remove},
          {"sort", sort},
          {"unpack", unpack}});
    open(state, LUA_UTF8LIBNAME, luaopen_utf8);
    open(state, "lg", open_builtins);
    open(state, LUA_STRLIBNAME, luaopen_string, {{"dump"}, {"rep", repeat}});
    set_pattern_functions(state);

    // The metatable of strings is outside the snapshot, so it is hidden.
    lua_pushliteral(state, "");
    lua_getmetatable(state, -1);
    lua_pushboolean(state, 0);
    lua_setfield(state, -2, "__metatable");
    lua_settop(state, top);
}

}  // namespace latticegate::rules::lua
