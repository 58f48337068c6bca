// The request that a page answers, and what every page shares: its frame, its links, its words.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/search/gateway.hpp"
#include "gateway/web/view.hpp"

namespace latticegate::web {

/// A value that may outlive the request. Every link is relative, so a proxy may add a prefix.
struct Page {
    search::Gateway gateway;
    net::Pairs parameters;
    std::string root = "./";  // From the page to the top of the site.

    [[nodiscard]] const dbconf::Config& config() const { return gateway.config(); }
    /// Trimmed; empty if it was not given.
    [[nodiscard]] std::string_view parameter(std::string_view name) const;
    [[nodiscard]] std::string database_title(const std::string& id) const;

    /// The parameters that say what is searched and how it is listed, without the position.
    [[nodiscard]] net::Pairs state() const;
    /// To a search with these parameters and, unless it is 0, this position.
    [[nodiscard]] std::string search_link(net::Pairs, std::size_t start = 0) const;
    /// To a new search, or a record, under the page's lattice.
    [[nodiscard]] std::string new_search_link(net::Pairs) const;
    [[nodiscard]] std::string record_link(const std::string& id, net::Pairs = {}) const;
    [[nodiscard]] std::string browse_link(const net::Pairs&) const;
    /// Whether any harvested database is open to the reader.
    [[nodiscard]] bool can_browse() const;

    /// What header.html and footer.html need. `title` may be empty.
    [[nodiscard]] View frame(std::string_view title) const;
};

/// With `name` set to `value` alone, or without `name` if `value` is empty.
[[nodiscard]] net::Pairs with(net::Pairs, const std::string& name, std::string value);

/// "1,204".
[[nodiscard]] std::string number(std::size_t);
/// "1 record", "2 records".
[[nodiscard]] std::string counted(std::size_t, std::string_view noun);
[[nodiscard]] std::string capitalized(std::string);
/// "German" for "ger"; an unknown code as it is.
[[nodiscard]] std::string language_name(const std::string& code);

}  // namespace latticegate::web
