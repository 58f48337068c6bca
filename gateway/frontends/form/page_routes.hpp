// The pages for people. Each handler answers a bad request itself, with a page.
#pragma once

#include "gateway/net/server.hpp"
#include "gateway/search/gateway.hpp"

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

}  // namespace latticegate::frontends
