// string.find, match, gmatch and gsub, as Lua defines them, on the metered matcher.
#include <algorithm>
#include <cstring>

#include "lattice/rules/lua/matcher.hpp"
#include "lattice/rules/lua/sandbox.hpp"

namespace latticegate::rules::lua {
namespace {

using Text = std::string_view;

void push_size(lua_State* state, std::size_t size) {
    lua_pushinteger(state, static_cast<lua_Integer>(size));
}

/// The matches of a pattern in a text, from left to right.
class PatternSearch {
public:
    /// `last_end` is where the match before this search ended, since no other may end there.
    PatternSearch(lua_State* state, Text text, Text pattern, bool anchored, std::size_t from,
                  std::size_t last_end = Text::npos)
        : state_(state),
          text_(text),
          matcher_(text, pattern.substr(anchored ? 1 : 0), Meter::of(state)),
          next_(from),
          last_start_(anchored ? std::min(from, text.size()) : text.size()),
          end_(last_end) {}

    bool next() {
        for (; next_ <= last_start_; ++next_) {
            Meter::of(state_).spend(1);
            const auto end = matcher_.match_at(next_);
            if (!end || *end == end_) continue;
            begin_ = next_;
            next_ = end_ = *end;
            return true;
        }
        return false;
    }

    [[nodiscard]] std::size_t begin() const { return begin_; }
    [[nodiscard]] std::size_t end() const { return end_; }
    [[nodiscard]] Text whole() const { return text_.substr(begin_, end_ - begin_); }
    [[nodiscard]] bool has_captures() const { return !matcher_.captures().empty(); }

    /// In a pattern without captures, the whole match is the first.
    void push_capture(std::size_t i) const {
        if (i == 0 && !has_captures()) return push_text(state_, whole());
        if (i >= matcher_.captures().size()) {
            throw FunctionError("invalid capture index in replacement string");
        }
        const Matcher::Capture& capture = matcher_.captures()[i];
        if (capture.is_position) return push_size(state_, capture.begin + 1);
        push_text(state_, text_.substr(capture.begin, capture.end - capture.begin));
    }

    [[nodiscard]] int push_captures() const {
        const int count = std::max(static_cast<int>(matcher_.captures().size()), 1);
        luaL_checkstack(state_, count, "too many captures");
        for (int i = 0; i < count; ++i) push_capture(i);
        return count;
    }

private:
    lua_State* state_;
    Text text_;
    Matcher matcher_;
    std::size_t next_, last_start_;
    std::size_t begin_ = 0, end_;
};

/// The third argument as an offset. It may lie past the end.
std::size_t start_of(lua_State* state, Text text) {
    const lua_Integer position = luaL_optinteger(state, 3, 1);
    if (position >= 0) return std::max<lua_Integer>(position, 1) - 1;
    return std::max<lua_Integer>(std::ssize(text) + position, 0);
}

int no_match(lua_State* state) {
    lua_pushnil(state);
    return 1;
}

int find_plain(lua_State* state, Text text, Text part, std::size_t from) {
    if (from > text.size()) return no_match(state);
    const void* found = memmem(text.data() + from, text.size() - from, part.data(), part.size());
    const std::size_t at =
        found == nullptr ? text.size() : static_cast<const char*>(found) - text.data();
    Meter::of(state).spend(static_cast<std::int64_t>((at - from + part.size()) / 64));
    if (found == nullptr) return no_match(state);
    push_size(state, at + 1);
    push_size(state, at + part.size());
    return 2;
}

int find(lua_State* state) {
    const Text text = check_text(state, 1);
    const Text pattern = check_text(state, 2);
    const std::size_t from = start_of(state, text);
    if (lua_toboolean(state, 4) != 0 || pattern.find_first_of("^$*+?.([%-") == Text::npos) {
        return find_plain(state, text, pattern, from);
    }
    PatternSearch search(state, text, pattern, pattern.starts_with('^'), from);
    if (!search.next()) return no_match(state);
    push_size(state, search.begin() + 1);
    push_size(state, search.end());
    return 2 + (search.has_captures() ? search.push_captures() : 0);
}

int match(lua_State* state) {
    const Text text = check_text(state, 1);
    const Text pattern = check_text(state, 2);
    PatternSearch search(state, text, pattern, pattern.starts_with('^'), start_of(state, text));
    return search.next() ? search.push_captures() : no_match(state);
}

/// Its upvalues are the text, the pattern, where to go on, and where the last match ended.
int next_match(lua_State* state) {
    PatternSearch search(state, check_text(state, lua_upvalueindex(1)),
                         check_text(state, lua_upvalueindex(2)), /*anchored=*/false,
                         lua_tointeger(state, lua_upvalueindex(3)),
                         lua_tointeger(state, lua_upvalueindex(4)));
    if (!search.next()) return 0;
    for (const int upvalue : {3, 4}) {
        push_size(state, search.end());
        lua_replace(state, lua_upvalueindex(upvalue));
    }
    return search.push_captures();
}

int gmatch(lua_State* state) {
    const std::size_t from = start_of(state, check_text(state, 1));
    (void)check_text(state, 2);
    lua_settop(state, 2);
    push_size(state, from);
    push_size(state, Text::npos);
    lua_pushcclosure(state, guarded<next_match>, 4);
    return 1;
}

void add_text(luaL_Buffer& out, Text text) { luaL_addlstring(&out, text.data(), text.size()); }

void add_expanded(lua_State* state, luaL_Buffer& out, const PatternSearch& search) {
    Text rest = check_text(state, 3);
    for (std::size_t at = rest.find('%'); at != Text::npos; at = rest.find('%')) {
        Meter::of(state).spend(1);
        add_text(out, rest.substr(0, at));
        const char name = at + 1 < rest.size() ? rest[at + 1] : ' ';
        if (name == '%' || name == '0') {
            add_text(out, name == '%' ? "%" : search.whole());
        } else if (name >= '1' && name <= '9') {
            search.push_capture(name - '1');
            luaL_addvalue(&out);
        } else {
            throw FunctionError("invalid use of '%' in replacement string");
        }
        rest.remove_prefix(at + 2);
    }
    add_text(out, rest);
}

void add_replacement(lua_State* state, luaL_Buffer& out, const PatternSearch& search) {
    if (lua_isstring(state, 3) != 0) return add_expanded(state, out, search);
    if (lua_istable(state, 3)) {
        search.push_capture(0);
        lua_gettable(state, 3);
    } else {
        lua_pushvalue(state, 3);
        lua_call(state, search.push_captures(), 1);
    }
    if (lua_toboolean(state, -1) == 0) {
        lua_pop(state, 1);
        return add_text(out, search.whole());
    }
    if (lua_isstring(state, -1) == 0) {
        luaL_error(state, "invalid replacement value (a %s)", luaL_typename(state, -1));
    }
    luaL_addvalue(&out);
}

int gsub(lua_State* state) {
    const Text text = check_text(state, 1);
    const Text pattern = check_text(state, 2);
    luaL_argexpected(state,
                     lua_isstring(state, 3) || lua_istable(state, 3) || lua_isfunction(state, 3), 3,
                     "string/function/table");
    const bool anchored = pattern.starts_with('^');
    const lua_Integer most = luaL_optinteger(state, 4, LUA_MAXINTEGER);
    PatternSearch search(state, text, pattern, anchored, 0);
    luaL_Buffer out;
    luaL_buffinit(state, &out);
    lua_Integer count = 0;
    std::size_t copied = 0;
    for (; count < most && search.next(); ++count) {
        add_text(out, text.substr(copied, search.begin() - copied));
        add_replacement(state, out, search);
        copied = search.end();
    }
    add_text(out, text.substr(copied));
    luaL_pushresult(&out);
    lua_pushinteger(state, count);
    return 2;
}

}  // namespace

void set_pattern_functions(lua_State* state) {
    static constexpr luaL_Reg functions[] = {{"find", guarded<find>},
                                             {"match", guarded<match>},
                                             {"gmatch", gmatch},
                                             {"gsub", guarded<gsub>},
                                             {}};
    luaL_setfuncs(state, functions, 0);
}

}  // namespace latticegate::rules::lua
