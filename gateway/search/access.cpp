#include "gateway/search/access.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/secret.hpp"
#include "gateway/search/copies.hpp"

namespace latticegate::search {
namespace {

bool is_of(const Credentials& credentials, const dbconf::Client& client) {
    // A protocol that has only logins carries a token as the password, or as the user alone.
    const std::string& token = !credentials.token.empty()      ? credentials.token
                               : !credentials.password.empty() ? credentials.password
                                                               : credentials.user;
    return same_secret(token, client.token) ||
           (credentials.user == client.user && same_secret(credentials.password, client.password));
}

std::shared_ptr<const dbconf::Config> limited(dbconf::Config config,
                                              const std::vector<std::string>& opened) {
    std::vector<std::string> closed;
    std::erase_if(config.databases, [&](const auto& database) {
        if (!database->restricted || contains(opened, database->id)) return false;
        closed.push_back(database->id);
        return true;
    });
    if (harvested_in(config).empty()) {
        std::erase_if(config.databases, [&](const auto& database) {
            if (database->protocol != dbconf::Protocol::union_catalog) return false;
            closed.push_back(database->id);
            return true;
        });
    }
    for (auto& [name, ids] : config.groups) {
        std::erase_if(ids, [&](const std::string& id) { return contains(closed, id); });
    }
    std::erase_if(config.groups, [](const auto& group) { return group.second.empty(); });
    return std::make_shared<const dbconf::Config>(std::move(config));
}

}  // namespace

Views make_views(const dbconf::Config& config) {
    Views views{{"", limited(config, {})}};
    for (const dbconf::Client& client : config.clients)
        views[client.name] = limited(config, client.databases);
    return views;
}

std::string client_named_by(const dbconf::Config& config, const Credentials& credentials) {
    const bool anonymous =
        credentials.token.empty() && credentials.user.empty() && credentials.password.empty();
    if (anonymous || config.clients.empty()) return {};
    for (const dbconf::Client& client : config.clients) {
        if (is_of(credentials, client)) return client.name;
    }
    throw Error(Fault::access_denied, "the token or login is not accepted");
}

}  // namespace latticegate::search
