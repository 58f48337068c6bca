// Loads Lua files into sandboxes, and runs their functions for any thread.
#include <algorithm>
#include <map>
#include <mutex>

#include <fmt/core.h>

#include "base/parse_number.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/rules/lua/sandbox.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::rules {
namespace lua {
namespace {

constexpr std::int64_t instructions_per_call = 1'000'000;
constexpr std::int64_t instructions_per_file = 5'000'000;
constexpr const char* too_long = "ran too long; the limit on instructions was reached";
constexpr std::size_t most_idle_states = 8;
constexpr std::size_t most_message_bytes = 300;
constexpr std::size_t most_leftover_bytes = 1 << 20;

/// Notes the line of an error, which its message need not hold.
int on_error(lua_State* state) {
    Meter::of(state).locate();
    return 1;
}

template <class Body>
int run_body(lua_State* state) {
    const Body& body = *static_cast<const Body*>(lua_touserdata(state, 1));
    lua_pop(state, 1);
    body();
    return 0;
}

/// One state with the files loaded, for one thread at a time.
class Sandbox {
public:
    Sandbox(const std::vector<SourceFile>& files, Problems& problems) : files_(&files) {
        const auto attempt = [&](const auto& body) {
            if (auto problem = protect(body)) problems.push_back(std::move(*problem));
        };
        std::map<std::string, const void*> library;
        attempt([&] {
            open_libraries(state());
            library = global_functions();
        });
        for (const SourceFile& file : files) {
            meter_.start(instructions_per_file, too_long);
            meter_.set_place(file.name.c_str(), 0);
            attempt([&] { run_file(file); });
            meter_.finish();
        }
        attempt([&] {
            for (const auto& [name, address] : global_functions()) {
                if (library[name] != address) names_.push_back(name);
            }
            take_snapshot(state());
        });
        lua_gc(state(), LUA_GCCOLLECT);
        loaded_bytes_ = meter_.bytes();
    }

    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

    /// Fills `results`, or says what went wrong.
    std::optional<Problem> call(const std::string& name, Arguments arguments, Allowance& allowance,
                                Results& results) {
        meter_.start(std::min(allowance.instructions, instructions_per_call),
                     allowance.instructions < instructions_per_call ? allowance_spent : too_long);
        auto problem = protect([&] {
            lua_getglobal(state(), name.c_str());
            luaL_checktype(state(), 1, LUA_TFUNCTION);
            const auto [file, line] = definition();
            meter_.set_place(file, line);
            meter_.check();
            for (const Value& argument : arguments) push_value(state(), argument);
            lua_call(state(), static_cast<int>(arguments.size()), LUA_MULTRET);
            meter_.set_place(file, line);
            results = to_values(state(), 1);
            meter_.check();
        });
        allowance.instructions -= meter_.finish();
        return problem;
    }

    /// Undoes the last call. False if the state is better thrown away.
    bool reset() {
        if (protect([&] { restore_snapshot(state()); })) return false;
        const auto is_lean = [&] { return meter_.bytes() <= loaded_bytes_ + most_leftover_bytes; };
        if (!is_lean()) lua_gc(state(), LUA_GCCOLLECT);
        return is_lean();
    }

private:
    [[nodiscard]] lua_State* state() const { return meter_.state(); }

    template <class Body>
    std::optional<Problem> protect(Body body) {
        lua_pushcfunction(state(), on_error);
        lua_pushcfunction(state(), guarded<run_body<Body>>);
        lua_pushlightuserdata(state(), &body);
        const int status = lua_pcall(state(), 1, 0, 1);
        std::optional<Problem> problem;
        if (status != LUA_OK) problem = explain(status);
        lua_settop(state(), 0);
        return problem;
    }

    [[nodiscard]] Problem explain(int status) const {
        Problem problem{meter_.place().file, meter_.place().line};
        if (meter_.stopped() != nullptr) {
            problem.message = meter_.stopped();
        } else if (status == LUA_ERRMEM) {
            problem.message = out_of_memory;
        } else if (lua_type(state(), -1) == LUA_TSTRING) {
            std::string_view message = check_text(state(), -1);
            take_place(message, problem);
            problem.message = lattice::to_nfc(message.substr(0, most_message_bytes));
        } else {
            problem.message = fmt::format("raised a {} as an error", luaL_typename(state(), -1));
        }
        return problem;
    }

    /// Moves the "file:line: " that Lua puts before most messages into the problem.
    void take_place(std::string_view& message, Problem& problem) const {
        for (const SourceFile& file : *files_) {
            const std::string prefix = file.name.substr(0, LUA_IDSIZE - 1) + ':';
            if (!message.starts_with(prefix)) continue;
            std::string_view rest = std::string_view(message).substr(prefix.size());
            const int line = take_number<int>(rest).value_or(0);
            if (!rest.starts_with(": ")) continue;
            // Lua cuts a long name short, after which several files may fit.
            if (!problem.file.starts_with(prefix.substr(0, prefix.size() - 1))) {
                problem.file = file.name;
            }
            problem.line = line;
            message = rest.substr(2);
            return;
        }
    }

    void run_file(const SourceFile& file) {
        std::string_view text = file.text;
        if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
        const std::string name = '=' + file.name;
        if (luaL_loadbufferx(state(), text.data(), text.size(), name.c_str(), "t") != LUA_OK) {
            lua_error(state());
        }
        lua_call(state(), 0, 0);
        meter_.check();
    }

    std::map<std::string, const void*> global_functions() {
        std::map<std::string, const void*> functions;
        lua_pushglobaltable(state());
        for (lua_pushnil(state()); lua_next(state(), -2) != 0; lua_pop(state(), 1)) {
            if (lua_type(state(), -2) != LUA_TSTRING || !lua_isfunction(state(), -1)) continue;
            functions.emplace(check_text(state(), -2), lua_topointer(state(), -1));
        }
        lua_pop(state(), 1);
        return functions;
    }

    /// The file and line that define the function on top of the stack.
    std::pair<const char*, int> definition() {
        lua_Debug function;
        lua_pushvalue(state(), -1);
        lua_getinfo(state(), ">S", &function);
        if (function.linedefined < 0) return {files_->back().name.c_str(), 0};
        return {function.source + 1, function.linedefined};
    }

    const std::vector<SourceFile>* files_;
    Meter meter_;
    std::vector<std::string> names_;
    std::size_t loaded_bytes_ = 0;
};

/// Lends each call a sandbox, and loads another when all are busy.
class Pool {
public:
    explicit Pool(std::vector<SourceFile> files) : files_(std::move(files)) {}

    /// Loads the files for the first time, and gives the names of their functions.
    std::vector<std::string> load(Problems& problems) {
        return idle_.emplace_back(std::make_unique<Sandbox>(files_, problems))->names();
    }

    Results call(const std::string& name, Arguments arguments, Allowance& allowance) {
        std::unique_ptr<Sandbox> sandbox = borrow();
        Results results;
        const auto problem = sandbox->call(name, arguments, allowance, results);
        if (sandbox->reset()) {
            const std::lock_guard lock(mutex_);
            if (idle_.size() < most_idle_states) idle_.push_back(std::move(sandbox));
        }
        if (problem) throw FunctionError(problem->text());
        if (results.empty()) results.emplace_back();
        return results;
    }

private:
    std::unique_ptr<Sandbox> borrow() {
        if (const std::lock_guard lock(mutex_); !idle_.empty()) {
            std::unique_ptr<Sandbox> sandbox = std::move(idle_.back());
            idle_.pop_back();
            return sandbox;
        }
        Problems problems;
        auto sandbox = std::make_unique<Sandbox>(files_, problems);
        if (!problems.empty()) throw FunctionError(problems.front().text());
        return sandbox;
    }

    const std::vector<SourceFile> files_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Sandbox>> idle_;
};

}  // namespace
}  // namespace lua

std::vector<Function> load_lua(const std::vector<SourceFile>& files, Problems& problems) {
    std::vector<Function> functions;
    if (files.empty()) return functions;
    const auto pool = std::make_shared<lua::Pool>(files);
    for (const std::string& name : pool->load(problems)) {
        functions.emplace_back(Function{name}).call = [pool, name](Arguments arguments,
                                                                   Allowance& allowance) {
            return pool->call(name, arguments, allowance);
        };
    }
    return functions;
}

}  // namespace latticegate::rules
