// What each template is filled with. docs/guides/web.md lists the templates.
#pragma once

#include "gateway/web/page.hpp"

namespace latticegate::web {

/// The frame and form.html, filled in with the page's own search.
[[nodiscard]] View search_view(const Page&);

enum class Stage : std::uint8_t { preview, answer };
/// For answer.html. `ignored` names the inputs that had no part in the search.
[[nodiscard]] View answer_view(const Page&, const search::Request&, const search::Answer&, Stage,
                               const std::vector<std::string>& ignored);
/// For database.html.
[[nodiscard]] View database_view(const Page&, const search::Request&,
                                 const search::DatabaseReport&);

/// For result.html.
[[nodiscard]] View result_view(const Page&, const search::Result&);
/// For record.html.
[[nodiscard]] View record_view(const Page&, const search::Result&);
/// For export.html. `link` takes the name of a format.
[[nodiscard]] Views export_views(const std::function<std::string(std::string)>& link);

}  // namespace latticegate::web
