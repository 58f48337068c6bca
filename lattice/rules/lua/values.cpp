// Converts between the values of rules and those of Lua.
#include <algorithm>
#include <cmath>

#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/rules/lua/sandbox.hpp"

namespace latticegate::rules::lua {
namespace {

constexpr std::size_t deepest_value = 100;

void descend(lua_State* state, std::size_t depth) {
    if (depth >= deepest_value) {
        throw FunctionError("tables are nested more than " + std::to_string(deepest_value) +
                            " deep");
    }
    luaL_checkstack(state, 4, nullptr);
}

void push(lua_State* state, const Value& value, std::size_t depth) {
    descend(state, depth);
    Meter::of(state).spend(1);
    switch (value.type()) {
        case Value::Type::none: return lua_pushnil(state);
        case Value::Type::flag: return lua_pushboolean(state, value.flag() ? 1 : 0);
        case Value::Type::integer: return lua_pushinteger(state, value.integer());
        case Value::Type::real: return lua_pushnumber(state, value.real());
        case Value::Type::text: return push_text(state, value.text());
        case Value::Type::list:
            lua_createtable(state, static_cast<int>(value.list().size()), 0);
            for (lua_Integer position = 0; const Value& item : value.list()) {
                push(state, item, depth + 1);
                lua_rawseti(state, -2, ++position);
            }
            return;
        case Value::Type::tree:
            lua_createtable(state, 0, static_cast<int>(value.tree().size()));
            for (const auto& [name, child] : value.tree()) {
                push_text(state, name);
                push(state, child, depth + 1);
                lua_rawset(state, -3);
            }
    }
}

/// Reads values, within one limit on their size.
class Reader {
public:
    explicit Reader(lua_State* state) : state_(state) {}

    Value read(int index) {
        limit_values(++values_);
        Meter::of(state_).spend(1);
        switch (lua_type(state_, index)) {
            case LUA_TNIL: return {};
            case LUA_TBOOLEAN: return Value(lua_toboolean(state_, index) != 0);
            case LUA_TNUMBER: return number(index);
            case LUA_TSTRING: return text(index);
            case LUA_TTABLE: return table(lua_absindex(state_, index));
            default:
                throw FunctionError(std::string("a rule cannot use a ") +
                                    luaL_typename(state_, index));
        }
    }

private:
    [[nodiscard]] Value number(int index) const {
        if (lua_isinteger(state_, index) != 0) return std::int64_t{lua_tointeger(state_, index)};
        const double real = lua_tonumber(state_, index);
        if (!std::isfinite(real)) throw FunctionError("a number is infinite or NaN");
        return real;
    }

    std::string text(int index) {
        const std::string_view bytes = check_text(state_, index);
        limit_text(bytes_ += bytes.size());
        Meter::of(state_).spend(static_cast<std::int64_t>(bytes.size() / 64));
        if (!is_utf8(bytes)) {
            throw FunctionError(
                "a text is not UTF-8; string.sub counts bytes, and lg.substring characters");
        }
        return std::string(bytes);
    }

    Value table(int index) {
        const void* address = lua_topointer(state_, index);
        if (contains(path_, address)) {
            throw FunctionError("a table contains itself");
        }
        descend(state_, path_.size());
        thaw(state_, index);
        path_.push_back(address);
        Value value = is_sequence(index) ? list(index) : tree(index);
        path_.pop_back();
        return value;
    }

    /// Whether the keys are 1 to n.
    [[nodiscard]] bool is_sequence(int index) const {
        lua_Integer keys = 0;
        lua_Integer greatest = 0;
        for (lua_pushnil(state_); lua_next(state_, index) != 0; lua_pop(state_, 1), ++keys) {
            const lua_Integer key = lua_isinteger(state_, -2) != 0 ? lua_tointeger(state_, -2) : 0;
            if (key < 1) {
                lua_pop(state_, 2);
                return false;
            }
            greatest = std::max(greatest, key);
        }
        return greatest == keys;
    }

    Value list(int index) {
        Value::List items;
        while (lua_rawgeti(state_, index, std::ssize(items) + 1) != LUA_TNIL) {
            items.push_back(read(-1));
            lua_pop(state_, 1);
        }
        lua_pop(state_, 1);
        return Value(std::move(items));
    }

    std::string key(int index) {
        if (lua_type(state_, index) == LUA_TSTRING) return text(index);
        if (lua_isinteger(state_, index) != 0) return std::to_string(lua_tointeger(state_, index));
        throw FunctionError("a table has a key that is neither text nor a whole number");
    }

    Value tree(int index) {
        Value::Tree entries;
        for (lua_pushnil(state_); lua_next(state_, index) != 0; lua_pop(state_, 1)) {
            std::string name = key(-2);
            entries.emplace_back(std::move(name), read(-1));
        }
        std::sort(entries.begin(), entries.end(),
                  [](const auto& a, const auto& b) { return a.first < b.first; });
        for (std::size_t i = 1; i < entries.size(); ++i) {
            if (entries[i].first != entries[i - 1].first) continue;
            throw FunctionError("a table has the key " + entries[i].first + " as text and number");
        }
        return Value(std::move(entries));
    }

    lua_State* state_;
    std::vector<const void*> path_;
    std::size_t values_ = 0, bytes_ = 0;
};

}  // namespace

void push_value(lua_State* state, const Value& value) { push(state, value, 0); }

Results to_values(lua_State* state, int first) {
    Reader reader(state);
    Results values;
    for (int index = first; index <= lua_gettop(state); ++index) {
        values.push_back(reader.read(index));
    }
    return values;
}

}  // namespace latticegate::rules::lua
