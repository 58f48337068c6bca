// The calls under /admin/api. Each blocks, returns JSON, and throws Error.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends::admin {

struct Asked {
    const search::Gateway& gateway;  // For its folder and threads; the files are read afresh.
    const net::HttpRequest& http;
    std::stop_token left;  // The client has.
};
using Call = std::string (*)(const Asked&);

// What the left side shows.
[[nodiscard]] std::string samples_call(const Asked&);
[[nodiscard]] std::string schema_call(const Asked&);
[[nodiscard]] std::string indexes_call(const Asked&);
[[nodiscard]] std::string suggest_call(const Asked&);
[[nodiscard]] std::string upload_call(const Asked&);

// The configuration, and drafts of it.
[[nodiscard]] std::string overview_call(const Asked&);
[[nodiscard]] std::string open_call(const Asked&);
[[nodiscard]] std::string preview_call(const Asked&);

}  // namespace latticegate::frontends::admin
