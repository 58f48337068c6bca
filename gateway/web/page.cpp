#include "gateway/web/page.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/percent.hpp"
#include "lattice/text/languages.hpp"

namespace latticegate::web {
namespace {

std::string link(std::string path, const net::Pairs& parameters) {
    return parameters.empty() ? path : path.append("?").append(net::encode_form(parameters));
}

}  // namespace

std::string_view Page::parameter(std::string_view name) const {
    return trim(net::parameter(parameters, name).value_or(""));
}

std::string Page::database_title(const std::string& id) const {
    for (const auto& database : config().databases) {
        if (database->id == id && !database->title.empty()) return database->title;
    }
    return id;
}

net::Pairs Page::state() const {
    net::Pairs kept = parameters;
    std::erase_if(kept, [](const auto& pair) {
        const auto& [name, value] = pair;
        return trim(value).empty() || name.starts_with('_') || name == "start" || name == "convert";
    });
    return kept;
}

std::string Page::search_link(net::Pairs pairs, std::size_t start) const {
    if (start > 0) pairs.emplace_back("start", std::to_string(start));
    return link(root + "search", pairs);
}

std::string Page::new_search_link(net::Pairs pairs) const {
    return search_link(with(std::move(pairs), "lattice", std::string(parameter("lattice"))));
}

std::string Page::record_link(const std::string& id, net::Pairs pairs) const {
    return link(root + "record/" + percent_encode(id),
                with(std::move(pairs), "lattice", std::string(parameter("lattice"))));
}

std::string Page::browse_link(const net::Pairs& pairs) const {
    return link(root + "browse", pairs);
}

bool Page::can_browse() const {
    return std::any_of(config().databases.begin(), config().databases.end(),
                       [](const auto& database) { return database->harvest != nullptr; });
}

View Page::frame(std::string_view title) const {
    return {{"root", root},
            {"site_title", config().site_title},
            {"page_title", title},
            {"can_browse", can_browse()},
            {"client", gateway.client()},
            {"can_log_in", gateway.client().empty() && !config().clients.empty()}};
}

net::Pairs with(net::Pairs pairs, const std::string& name, std::string value) {
    std::erase_if(pairs, [&name](const auto& pair) { return pair.first == name; });
    if (!value.empty()) pairs.emplace_back(name, std::move(value));
    return pairs;
}

std::string number(std::size_t value) {
    std::string digits = std::to_string(value);
    for (std::size_t at = digits.size(); at > 3;) digits.insert(at -= 3, 1, ',');
    return digits;
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", number(count), noun, count == 1 ? "" : "s");
}

std::string capitalized(std::string text) {
    if (!text.empty() && is_lower(text[0])) text[0] += 'A' - 'a';
    return text;
}

std::string language_name(const std::string& code) {
    const auto language = lattice::find_language(code);
    return language ? std::string(language->name.substr(0, language->name.find(';'))) : code;
}

}  // namespace latticegate::web
