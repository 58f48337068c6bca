#include "dbconf/read/groups.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

using Groups = std::map<std::string, std::vector<std::string>>;
constexpr std::size_t deepest_nesting = 64;

class GroupReader {
public:
    GroupReader(const Setting& table, const std::vector<std::string>& ids)
        : table_(table), ids_(ids), names_(ids) {}

    Groups read() {
        const auto& groups = table_.entries();
        for (const Setting& group : groups) add_name(group);
        for (const Setting& group : groups) expand(group);
        return std::move(expanded_);
    }

private:
    void add_name(const Setting& group) {
        const std::string& name = group.key();
        auto reason = why_bad_name(name);
        for (const std::string& taken : names_) {
            if (!equal_ignoring_case(taken, name)) continue;
            reason = fmt::format("\"{}\" is already a {}; choose another name", taken,
                                 is_database(taken) ? "database" : "group");
        }
        if (reason) group.complain(fmt::format("\"{}\" cannot name a group: {}", name, *reason));
        names_.push_back(name);
    }

    [[nodiscard]] bool is_database(const std::string& name) const { return contains(ids_, name); }

    const std::vector<std::string>& expand(const Setting& group) {
        if (const auto done = expanded_.find(group.key()); done != expanded_.end()) {
            return done->second;
        }
        if (group.items().empty()) {
            group.complain(
                fmt::format("group \"{}\" is empty; list a database or remove it", group.key()));
        }
        path_.push_back(group.key());
        std::set<std::string> members;
        for (const Setting* item : group.items()) {
            for (std::string& id : ids_of(*item)) members.insert(std::move(id));
        }
        path_.pop_back();
        return expanded_[group.key()] = {members.begin(), members.end()};
    }

    std::vector<std::string> ids_of(const Setting& member) {
        const auto name = member.text();
        if (!name) return {};
        if (is_database(*name)) return {*name};
        const Setting* group = table_.find(*name);
        const auto start = std::find(path_.begin(), path_.end(), *name);
        if (group == nullptr) {
            member.complain(fmt::format("unknown database or group \"{}\"{}", *name,
                                        suggestion(*name, names_)));
        } else if (start != path_.end()) {
            member.complain(
                fmt::format("group \"{0}\" contains itself ({1} > {0}); remove one link", *name,
                            fmt::join(start, path_.end(), " > ")));
        } else if (path_.size() == deepest_nesting) {
            member.complain(fmt::format("groups nest more than {} deep; list the databases instead",
                                        deepest_nesting));
        } else {
            return expand(*group);
        }
        return {};
    }

    const Setting& table_;
    const std::vector<std::string>& ids_;
    std::vector<std::string> names_;  // Of databases and groups.
    std::vector<std::string> path_;   // The groups that are being expanded.
    Groups expanded_;
};

}  // namespace

Groups read_groups(const Setting& table, const std::vector<std::string>& database_ids) {
    return GroupReader(table, database_ids).read();
}

}  // namespace latticegate::dbconf
