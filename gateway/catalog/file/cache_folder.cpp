#include "gateway/catalog/file/cache_folder.hpp"

#include <cstdlib>

#include <fmt/core.h>
#include <unistd.h>

#include "base/error.hpp"
#include "gateway/catalog/file/catalog.hpp"

namespace latticegate::catalog {
namespace {

namespace fs = std::filesystem;
using FileClock = fs::file_time_type::clock;

constexpr std::string_view name_start = "latticegate-";
constexpr std::string_view index_ending = ".index";
constexpr std::string_view draft_ending = ".draft";
constexpr std::chrono::days index_lifetime(30);
constexpr std::chrono::minutes draft_lifetime(10);  // A live one is written all the time.

fs::path absolute_from_environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr && value[0] == '/' ? value : "";
}

bool source_is_gone(const fs::path& index) {
    try {
        const auto sources = read_facts(index.string(), source_fact);
        std::error_code error;
        return sources.empty() || (!fs::exists(sources.front(), error) && !error);
    } catch (const Error&) {
        return false;  // Another version's, perhaps. Age will remove it.
    }
}

bool is_stale(const fs::path& file) {
    const std::string name = file.filename().string();
    std::error_code error;
    const auto written = fs::last_write_time(file, error);
    if (error || !name.starts_with(name_start)) return false;
    const auto age = FileClock::now() - written;
    if (name.ends_with(draft_ending)) return age > draft_lifetime;
    return name.ends_with(index_ending) && (age > index_lifetime || source_is_gone(file));
}

}  // namespace

fs::path cache_folder(const fs::path& data) {
    if (!data.empty()) return data / "cache";
    if (const auto cache = absolute_from_environment("XDG_CACHE_HOME"); !cache.empty()) {
        return cache / "latticegate";
    }
    const fs::path home = absolute_from_environment("HOME");
    return home.empty() ? home : home / ".cache/latticegate";
}

fs::path cache_file(const fs::path& folder, const fs::path& source, const std::string& reading) {
    const std::size_t hash = std::hash<std::string>()(source.string() + '\n' + reading);
    return folder / fmt::format("{}{:016x}{}", name_start, hash, index_ending);
}

void mark_used(const fs::path& index) {
    std::error_code ignored;
    fs::last_write_time(index, FileClock::now(), ignored);
}

void clear_stale(const fs::path& folder) {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
        std::error_code ignored;
        if (is_stale(entry->path())) fs::remove(entry->path(), ignored);
    }
}

Draft::Draft(const fs::path& folder) {
    std::error_code ignored;  // Making the file fails too, and says why.
    fs::create_directories(folder, ignored);
    std::string name = fs::absolute(folder / fmt::format("{}XXXXXX{}", name_start, draft_ending));
    const int file = mkstemps(name.data(), static_cast<int>(draft_ending.size()));
    if (file < 0) {
        const std::string cause = std::generic_category().message(errno);
        throw Error(Fault::internal,
                    fmt::format("cannot write an index in {}: {}; set \"data\" in latticegate.toml "
                                "to a folder that can be written",
                                folder.string(), cause));
    }
    close(file);
    path_ = name;
}

Draft::~Draft() {
    std::error_code ignored;
    fs::remove(path_, ignored);
}

void Draft::publish(const fs::path& name) const {
    std::error_code ignored;
    fs::rename(path_, name, ignored);
}

}  // namespace latticegate::catalog
