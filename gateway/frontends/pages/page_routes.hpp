// The pages for people. Each handler answers a bad request itself, with a page.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"
#include "gateway/web/view.hpp"

namespace latticegate::frontends {

/// "/" and "/search".
void serve_search_page(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// "/api/events" with _html=1: each event's data is the search page as it stands.
void serve_page_events(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// "/browse".
void serve_browse_page(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// "/record/ID".
void serve_record_page(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// "/assets/NAME".
void serve_asset(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// Says that a path has no page, and offers the search form.
[[nodiscard]] net::HttpResponse not_found_page(const search::Gateway&, const net::HttpRequest&,
                                               const std::string& message);

/// A page of another front end: the template `name`, with what its header and footer need.
[[nodiscard]] net::HttpResponse framed_page(const search::Gateway&, const net::HttpRequest&,
                                            const std::string& name, std::string_view title,
                                            const web::View& content);

}  // namespace latticegate::frontends
