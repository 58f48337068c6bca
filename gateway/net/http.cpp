#include "gateway/net/http.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"

namespace latticegate::net {

namespace {

std::string decode_component(std::string_view text) {
    std::string spaced(text);
    std::replace(spaced.begin(), spaced.end(), '+', ' ');
    return percent_decode(spaced);
}

}  // namespace

std::string_view header(const Pairs& headers, std::string_view name) {
    for (const auto& [key, value] : headers) {
        if (equal_ignoring_case(key, name)) return value;
    }
    return {};
}

std::optional<std::string_view> parameter(const Pairs& parameters, std::string_view name) {
    for (const auto& [key, value] : parameters) {
        if (key == name) return value;
    }
    return std::nullopt;
}

Pairs decode_form(std::string_view form) {
    Pairs pairs;
    for (const std::string_view pair : split(form, "&")) {
        if (pair.empty()) continue;
        const std::string_view name = pair.substr(0, pair.find('='));
        const std::string_view value = pair.substr(std::min(pair.size(), name.size() + 1));
        pairs.emplace_back(decode_component(name), decode_component(value));
    }
    return pairs;
}

std::string encode_form(const Pairs& pairs) {
    std::string form;
    for (const auto& [name, value] : pairs) {
        if (!form.empty()) form += '&';
        form.append(percent_encode(name)).append("=").append(percent_encode(value));
    }
    return form;
}

}  // namespace latticegate::net
