// What browse.html is filled with.
#pragma once

#include "gateway/search/browse/browse.hpp"
#include "gateway/web/page.hpp"

namespace latticegate::web {

/// The frame and the search box, which keeps what has been chosen.
[[nodiscard]] View browse_frame(const Page&);
/// The part `browse`.
[[nodiscard]] View browse_view(const Page&, const search::BrowseRequest&,
                               const search::BrowseAnswer&);

}  // namespace latticegate::web
