// Finds the record of an id, to be written in a format.
#pragma once

#include "gateway/frontends/common/output.hpp"
#include "gateway/search/resolve.hpp"

namespace latticegate::frontends {

/// As search::resolve(), but `done` runs where the format may be written. That may be unset.
inline void resolve_for(const std::optional<OutputFormat>& format, const search::Gateway& gateway,
                        const std::string& id, const std::stop_token& left,
                        const std::function<void(search::Resolved)>& done) {
    if (!format || !format->has_stylesheet()) return search::resolve(gateway, id, left, done);
    search::resolve(gateway, id, left,
                    [&runtime = gateway.runtime(), left, done](const search::Resolved& found) {
                        runtime.post(net::Lane::output, [left, done, found] {
                            done(left.stop_requested() ? search::Resolved() : found);
                        });
                    });
}

}  // namespace latticegate::frontends
