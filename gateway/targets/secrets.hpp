// Keeps a database's password and keys out of whatever its server makes the gateway say.
#pragma once

#include "gateway/targets/target.hpp"

namespace latticegate::targets {

/// The secrets are those of dbconf::secrets_of(), and the password's Basic token. They are found in
/// any case, and percent-encoded in whole or in part.
class Secrets {
public:
    explicit Secrets(const dbconf::Database&);

    [[nodiscard]] bool appear_in(std::string_view text) const { return hidden(text) != text; }
    /// With "***" for each secret.
    [[nodiscard]] std::string hidden(std::string_view text) const;

    /// Makes a callback that hides the secrets in a failure and in warnings, and then calls `done`.
    template <class Result>
    [[nodiscard]] std::function<void(Result)> hiding(std::function<void(Result)> done) const {
        if (values_.empty()) return done;
        return [secrets = *this, done = std::move(done)](Result result) {
            if (const std::optional<Error> failure = result.failure) {
                result.failure = Error(failure->fault(), secrets.hidden(failure->what()),
                                       secrets.hidden(failure->detail()));
            }
            if constexpr (requires { result.warnings; }) {
                for (std::string& warning : result.warnings) warning = secrets.hidden(warning);
            }
            done(std::move(result));
        };
    }

private:
    std::vector<std::string> values_;  // None is empty.
};

}  // namespace latticegate::targets
