// Gives each call the state that the Lua files left, at a cost that does not grow with their data.
//
// Each table of the snapshot is frozen: its contents move to a hidden copy, which a metatable lets
// Lua code read. A write or a raw access thaws it, by copying the contents back, and the end of the
// call freezes it again. Lua reads metatables raw, so a table that has one or could be one is
// never frozen, but refilled after every call. Upvalues are few, and are all reset.
#include "lattice/rules/lua/sandbox.hpp"

namespace latticegate::rules::lua {
namespace {

/// Tables in the registry, each under its address here.
struct Keys {
    char copies;      // Table -> its contents.
    char guard;       // The metatable of frozen tables.
    char thawed;      // Table -> true.
    char metatables;  // Table that is never frozen -> its metatable, or false.
    char upvalues;    // Function, position, value, function, ...
};
constexpr Keys registry_keys{};

int push_part(lua_State* state, const char& key) {
    lua_rawgetp(state, LUA_REGISTRYINDEX, &key);
    return lua_gettop(state);
}

/// Pops a value, and stores it in a part under the value at `key`.
void set_in_part(lua_State* state, const char& part, int key) {
    push_part(state, part);
    lua_pushvalue(state, key);
    lua_pushvalue(state, -3);
    lua_rawset(state, -3);
    lua_pop(state, 2);
}

int push_copy(lua_State* state, int table) {
    push_part(state, registry_keys.copies);
    lua_pushvalue(state, table);
    lua_rawget(state, -2);
    lua_remove(state, -2);
    return lua_gettop(state);
}

/// Calls `visit(key, value)` with stack positions. It must leave the stack as it was.
template <class Visit>
void for_each(lua_State* state, int table, const Visit& visit) {
    for (lua_pushnil(state); lua_next(state, table) != 0; lua_pop(state, 1)) {
        visit(lua_gettop(state) - 1, lua_gettop(state));
    }
}

void copy_entries(lua_State* state, int from, int to) {
    Meter& meter = Meter::of(state);
    for_each(state, from, [&](int key, int value) {
        meter.spend(1);
        lua_pushvalue(state, key);
        lua_pushvalue(state, value);
        lua_rawset(state, to);
    });
}

void clear(lua_State* state, int table) {
    for_each(state, table, [&](int key, int /*value*/) {
        lua_pushvalue(state, key);
        lua_pushnil(state);
        lua_rawset(state, table);
    });
}

void freeze(lua_State* state, int table) {
    clear(state, table);
    push_part(state, registry_keys.guard);
    lua_setmetatable(state, table);
}

int frozen_index(lua_State* state) {
    push_copy(state, 1);
    lua_pushvalue(state, 2);
    lua_rawget(state, -2);
    return 1;
}

int frozen_length(lua_State* state) {
    lua_pushinteger(state, static_cast<lua_Integer>(lua_rawlen(state, push_copy(state, 1))));
    return 1;
}

int frozen_assign(lua_State* state) {
    thaw(state, 1);
    lua_rawset(state, 1);
    return 0;
}

/// Visits what the globals reach, breadth first, since a chain of tables may be very long.
class Recorder {
public:
    explicit Recorder(lua_State* state) : state_(state), seen_(lua_gettop(state) + 1) {
        lua_newtable(state_);  // Address -> true, and the queue under 1, 2, ...
    }

    void run() {
        // This holds the globals and the libraries, which strings lead to if no global does.
        lua_getfield(state_, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
        for_each(state_, seen_ + 1, [&](int /*name*/, int library) { reach(library); });
        lua_pop(state_, 1);
        for (lua_Integer next = 1; next <= reached_; ++next) {
            const bool is_table = lua_rawgeti(state_, seen_, next) == LUA_TTABLE;
            is_table ? record_table(seen_ + 1) : record_upvalues(seen_ + 1);
            lua_settop(state_, seen_);
        }
        lua_pop(state_, 1);
    }

private:
    void reach(int index) {
        if (!lua_istable(state_, index) && !lua_isfunction(state_, index)) return;
        const int value = lua_absindex(state_, index);
        if (!first_sight(lua_topointer(state_, value))) return;
        lua_pushvalue(state_, value);
        lua_rawseti(state_, seen_, ++reached_);
    }

    bool first_sight(const void* address) {
        const bool first = lua_rawgetp(state_, seen_, address) == LUA_TNIL;
        lua_pushboolean(state_, 1);
        lua_rawsetp(state_, seen_, address);
        lua_pop(state_, 1);
        return first;
    }

    void record_table(int table) {
        bool is_metatable = false;
        for_each(state_, table, [&](int key, int value) {
            reach(key);
            reach(value);
            is_metatable |=
                lua_type(state_, key) == LUA_TSTRING && check_text(state_, key).starts_with("__");
        });
        lua_newtable(state_);
        copy_entries(state_, table, lua_gettop(state_));
        set_in_part(state_, registry_keys.copies, table);
        if (lua_getmetatable(state_, table) != 0) {
            reach(-1);
        } else if (is_metatable) {
            lua_pushboolean(state_, 0);
        } else {
            return freeze(state_, table);
        }
        set_in_part(state_, registry_keys.metatables, table);
    }

    void record_upvalues(int function) {
        const int list = push_part(state_, registry_keys.upvalues);
        for (int n = 1; lua_getupvalue(state_, function, n) != nullptr; ++n) {
            reach(-1);
            if (!is_constant(function) && first_sight(lua_upvalueid(state_, function, n))) {
                lua_rawseti(state_, list, upvalues_ + 3);
                lua_pushinteger(state_, n);
                lua_rawseti(state_, list, upvalues_ + 2);
                lua_pushvalue(state_, function);
                lua_rawseti(state_, list, upvalues_ + 1);
                upvalues_ += 3;
            }
            lua_settop(state_, list);
        }
    }

    /// The sandbox's wrappers have one upvalue, which never changes. gmatch's iterator has more.
    [[nodiscard]] bool is_constant(int function) const {
        return lua_iscfunction(state_, function) != 0 &&
               lua_upvalueid(state_, function, 2) == nullptr;
    }

    lua_State* state_;
    int seen_;
    lua_Integer reached_ = 0, upvalues_ = 0;
};

}  // namespace

void take_snapshot(lua_State* state) {
    for (const char* key : {&registry_keys.copies, &registry_keys.guard, &registry_keys.thawed,
                            &registry_keys.metatables, &registry_keys.upvalues}) {
        lua_newtable(state);
        lua_rawsetp(state, LUA_REGISTRYINDEX, key);
    }
    static constexpr luaL_Reg guard[] = {
        {"__index", frozen_index}, {"__newindex", frozen_assign}, {"__len", frozen_length}, {}};
    push_part(state, registry_keys.guard);
    luaL_setfuncs(state, guard, 0);
    lua_pop(state, 1);
    Recorder(state).run();
}

void thaw(lua_State* state, int index) {
    if (!lua_istable(state, index)) return;
    luaL_checkstack(state, 8, nullptr);
    const int table = lua_absindex(state, index);
    const int top = lua_gettop(state);
    if (lua_getmetatable(state, table) != 0 &&
        lua_rawequal(state, top + 1, push_part(state, registry_keys.guard)) != 0) {
        lua_pushboolean(state, 1);
        set_in_part(state, registry_keys.thawed, table);
        copy_entries(state, push_copy(state, table), table);
        lua_pushnil(state);
        lua_setmetatable(state, table);
    }
    lua_settop(state, top);
}

void restore_snapshot(lua_State* state) {
    const int top = lua_gettop(state);
    const int thawed = push_part(state, registry_keys.thawed);
    for_each(state, thawed, [&](int table, int /*value*/) { freeze(state, table); });
    clear(state, thawed);

    for_each(state, push_part(state, registry_keys.metatables), [&](int table, int metatable) {
        clear(state, table);
        copy_entries(state, push_copy(state, table), table);
        lua_pop(state, 1);
        lua_istable(state, metatable) ? lua_pushvalue(state, metatable) : lua_pushnil(state);
        lua_setmetatable(state, table);
    });

    const int list = push_part(state, registry_keys.upvalues);
    for (lua_Integer at = 1; lua_rawgeti(state, list, at) != LUA_TNIL; at += 3) {
        lua_rawgeti(state, list, at + 1);
        lua_rawgeti(state, list, at + 2);
        lua_setupvalue(state, list + 1, static_cast<int>(lua_tointeger(state, list + 2)));
        lua_settop(state, list);
    }
    lua_settop(state, top);
}

}  // namespace latticegate::rules::lua
