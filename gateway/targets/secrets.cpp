#include "gateway/targets/secrets.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/base64.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "dbconf/identity.hpp"
#include "gateway/net/http.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::targets {
namespace {

/// Without its padding, which a server may leave out when it repeats the token.
std::string basic_token(const dbconf::Database& database) {
    const std::string token = to_base64(database.user + ":" + database.password);
    return token.substr(0, token.find('='));
}

/// How many bytes at the start of `text` spell the secret. 0 if they do not.
std::size_t spelling(std::string_view text, std::string_view secret) {
    if (equal_ignoring_case(text.substr(0, secret.size()), secret)) return secret.size();
    std::size_t at = 0;
    for (const char& byte : secret) {
        const std::string_view wanted(&byte, 1), rest = text.substr(at);
        if (rest.starts_with('%') && rest.size() >= 3 &&
            percent_decode(rest.substr(0, 3)) == wanted) {
            at += 3;
        } else if (rest.starts_with(byte) || (byte == ' ' && rest.starts_with('+'))) {
            ++at;
        } else {
            return 0;
        }
    }
    return at;
}

}  // namespace

Secrets::Secrets(const dbconf::Database& database) {
    for (const std::string& secret : dbconf::secrets_of(database)) {
        add_once(values_, secret);
        add_once(values_, lattice::to_nfc(secret));
    }
    if (!database.password.empty()) values_.push_back(basic_token(database));
}

std::string Secrets::hidden(std::string_view text) const {
    std::string shown;
    while (!text.empty()) {
        std::size_t length = 0;
        for (const std::string& value : values_) length = std::max(length, spelling(text, value));
        shown += length > 0 ? "***" : text.substr(0, 1);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return shown;
}

}  // namespace latticegate::targets
