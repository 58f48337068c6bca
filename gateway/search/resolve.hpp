// Finds a result by its id alone.
#pragma once

#include "gateway/search/gateway.hpp"

namespace latticegate::search {

/// What came of looking for a result by its id.
struct Resolved {
    std::optional<Result> result;
    /// Its database could not say. Unset if it has no such record. If the message begins with the
    /// database, the detail is the cause alone.
    std::optional<Error> failure;
};

/// Finds a result, or a member: in a recent search, or else in its database. `left` is stopped when
/// the client leaves. Throws Error(bad_parameter) for what is no id, and Error(unknown_database).
void resolve(const Gateway&, const std::string& id, const std::stop_token& left,
             std::function<void(Resolved)> done);

}  // namespace latticegate::search
