// Names, replaces and clears the index files that are kept between runs.
#pragma once

#include <filesystem>
#include <string_view>

namespace latticegate::catalog {

/// The fact of a catalog that holds the path of the file that it indexes.
inline constexpr std::string_view source_fact = "source";

/// Below `data` if that is set, else in the user's cache. Empty if there is neither.
[[nodiscard]] std::filesystem::path cache_folder(const std::filesystem::path& data);

/// One name for each source and way of reading it. So a new index replaces the old one, and two
/// databases or lattices on one file keep one each.
[[nodiscard]] std::filesystem::path cache_file(const std::filesystem::path& folder,
                                               const std::filesystem::path& source,
                                               const std::string& reading);

/// Records that an index is in use, which keeps it from being cleared.
void mark_used(const std::filesystem::path& index);

/// Removes the indexes of files that are gone, those unused for 30 days, and abandoned drafts.
void clear_stale(const std::filesystem::path& folder);

/// A new empty file that only this user can read. It is removed unless it is published.
class Draft {
public:
    /// Makes the folder if need be. Throws Error(internal).
    explicit Draft(const std::filesystem::path& folder);
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    ~Draft();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    /// Replaces `name` in one step. A failure costs only the reuse, so it is not reported.
    void publish(const std::filesystem::path& name) const;

private:
    std::filesystem::path path_;
};

}  // namespace latticegate::catalog
