// Questions that a result set asks of all its sources.
#pragma once

#include <algorithm>

#include "gateway/search/results/source.hpp"

namespace latticegate::search {

template <class Test>
bool any(const std::vector<Source>& sources, const Test& test) {
    return std::any_of(sources.begin(), sources.end(), test);
}

inline bool is_busy(const Source& source) { return source.busy(); }
inline bool has_more(const Source& source) { return source.has_more(); }
inline bool can_be_asked(const Source& source) { return source.has_more() && !source.busy(); }
inline bool is_unasked(const Source& source) { return can_be_asked(source) && source.is_pending(); }

}  // namespace latticegate::search
