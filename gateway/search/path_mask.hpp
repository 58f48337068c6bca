// Keeps the paths of the server out of what clients are told. The log has the whole message.
#pragma once

#include "base/lru_cache.hpp"
#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::search {

/// A file keeps its name, which says what is meant, and loses its folders. Any thread may use it.
class PathMask {
public:
    /// Does no I/O.
    explicit PathMask(const dbconf::Config&);

    /// The folders of the configuration, the data and each database's file are hidden in any text.
    /// If local files are to blame, so is whatever else looks like an absolute path, and so is a
    /// quoted one if no connection could be made. In what a database says, that would more likely
    /// be a part of its URL.
    void apply(std::string& text, std::optional<Fault> = {}) const;
    void apply(std::optional<Error>&) const;
    void apply(DatabasePlan&) const;
    void apply(Answer&) const;

private:
    std::vector<std::string> folders_;  // The longest first. Each ends in a slash.
    mutable LruCache<std::string, bool> logged_;
};

}  // namespace latticegate::search
