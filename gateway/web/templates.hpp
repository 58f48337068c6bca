// The templates and assets of the pages: built in, or a library's own in Config::templates.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/problems.hpp"
#include "dbconf/config.hpp"
#include "gateway/web/view.hpp"

namespace latticegate::web {

/// Adds a problem for each of the library's templates that is malformed, includes what is not
/// there or itself, or is used by no page.
void check_templates(const dbconf::Config&, Problems&);

/// Fills the template `name`, such as "search.html". Any thread may call it; the templates of a
/// configuration are compiled once. Throws Error(bad_configuration) if they have a problem.
[[nodiscard]] std::string render(const dbconf::Config&, const std::string& name, const View&);

struct Asset {
    std::string_view media_type;
    std::string_view content;  // Lasts as long as the configuration.
};
/// Any file but a template.
[[nodiscard]] std::optional<Asset> find_asset(const dbconf::Config&, const std::string& name);

}  // namespace latticegate::web
