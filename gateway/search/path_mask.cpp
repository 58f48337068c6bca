#include "gateway/search/path_mask.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/log.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/catalog/file/cache_folder.hpp"

namespace latticegate::search {
namespace {

constexpr LruBounds logged_bounds{.count = 256, .idle = std::chrono::minutes(10)};
constexpr std::string_view path_ends = " \t\n\"'),;";

/// Removes the folders of the path that starts at `start`, whose first `known` bytes may hold
/// spaces.
void strip_folders(std::string& text, std::size_t start, std::size_t known) {
    const bool is_quoted = start > 0 && text[start - 1] == '"';
    const std::size_t end =
        std::min(text.find_first_of(is_quoted ? "\"" : path_ends, start + known), text.size());
    text.erase(start, text.rfind('/', end - 1) + 1 - start);
}

/// Not within a word, a longer path or a URL's path.
bool may_start_path(std::string_view text, std::size_t at) {
    const std::string_view before = text.substr(0, at);
    if (before.ends_with("file://") || before.ends_with("sqlite://") ||
        before.ends_with("sqlite3://"))
        return true;
    const bool starts_host = before.ends_with(':') && text.substr(at).starts_with("//");
    return !starts_host && (before.empty() || is_one_of(before.back(), " \t\n\"'(=:["));
}

void strip_paths(std::string& text, std::string_view start) {
    for (std::size_t at = text.find(start); at != std::string::npos;
         at = text.find(start, at + 1)) {
        const bool is_lone_slash =
            start.size() == 1 && (at + 1 == text.size() || is_one_of(text[at + 1], path_ends));
        if (!is_lone_slash && may_start_path(text, at)) strip_folders(text, at, start.size());
    }
}

/// As libpq names its socket and its certificates.
void strip_quoted_paths(std::string& text) {
    for (std::size_t at = text.find("\"/"); at != std::string::npos; at = text.find("\"/", at + 1))
        strip_folders(text, at + 1, 1);
}

}  // namespace

PathMask::PathMask(const dbconf::Config& config) : logged_(logged_bounds) {
    const auto add = [this](const std::filesystem::path& folder) {
        if (folder.has_relative_path()) add_once(folders_, (folder / "").string());
    };
    add(config.folder);
    add(config.data);
    add(catalog::cache_folder(config.data));
    if (config.union_catalog) add(config.union_catalog->file.parent_path());
    for (const auto& database : config.databases) {
        add(database->file.parent_path());
        add(database->http.ca_file.parent_path());
    }
    std::sort(folders_.begin(), folders_.end(),
              [](const auto& a, const auto& b) { return a.size() > b.size(); });
}

void PathMask::apply(std::string& text, std::optional<Fault> fault) const {
    if (text.find('/') == std::string::npos) return;
    const std::string whole = text;
    for (const std::string& folder : folders_) strip_paths(text, folder);
    if (fault && blame(*fault) == Blame::local_files) strip_paths(text, "/");
    if (fault && is_among(*fault, {Fault::unreachable, Fault::access_denied}))
        strip_quoted_paths(text);
    if (text == whole) return;
    const auto now = net::Clock::now();
    if (logged_.get(whole, now)) return;
    logged_.put(whole, true, 0, now);
    log_warning(whole);
}

void PathMask::apply(std::optional<Error>& error) const {
    if (!error) return;
    std::string message = error->what(), detail = error->detail();
    apply(message, error->fault());
    apply(detail, error->fault());
    error = Error(error->fault(), message, detail);
}

void PathMask::apply(DatabasePlan& plan) const {
    for (std::string& note : plan.notes) apply(note);
    for (lattice::ConditionReport& condition : plan.conditions) {
        for (std::string& note : condition.notes) apply(note);
    }
}

void PathMask::apply(Answer& answer) const {
    for (DatabaseReport& report : answer.databases) {
        apply(report.plan);
        apply(report.message, report.fault);
        for (std::string& warning : report.warnings) apply(warning);
    }
}

}  // namespace latticegate::search
