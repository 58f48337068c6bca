#include "gateway/catalog/union/union_state.hpp"

#include "base/error.hpp"

namespace latticegate::catalog {

Handle Handle::parse(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos || colon == 0 || colon + 1 == text.size()) {
        throw Error(Fault::bad_parameter,
                    "that is no handle; one is written DATABASE:KEY, and a search of union gives "
                    "that of each member",
                    "handle");
    }
    return {std::string(text.substr(0, colon)), std::string(text.substr(colon + 1))};
}

}  // namespace latticegate::catalog
