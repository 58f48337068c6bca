#include "gateway/frontends/admin/requests.hpp"

#include <algorithm>

#include <fmt/core.h>

#include <boost/json/parse.hpp>

#include "base/base64.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"

namespace latticegate::frontends::admin {
namespace {

namespace json = boost::json;
using Names = std::vector<std::string>;

[[noreturn]] void refuse(const std::string& message) {
    throw Error(Fault::bad_parameter, printable(message));
}

std::string text_of(const json::value& value, std::string_view key) {
    if (!value.is_string()) refuse(fmt::format("\"{}\" takes text", key));
    return {value.get_string().data(), value.get_string().size()};
}

/// A key whose value is null counts as left out.
class Object {
public:
    Object(const json::value& value, std::string_view what, const Names& keys)
        : object_(value.if_object()) {
        if (object_ == nullptr) refuse(fmt::format("{} must be a JSON object", what));
        for (const auto& entry : *object_) {
            const std::string key(entry.key());
            if (!contains(keys, key))
                refuse(fmt::format("unknown key \"{}\" in {}{}", key, what, suggestion(key, keys)));
        }
    }

    [[nodiscard]] const json::value* find(std::string_view key) const {
        const json::value* value = object_->if_contains(key);
        return value != nullptr && !value->is_null() ? value : nullptr;
    }
    [[nodiscard]] std::optional<std::string> given(std::string_view key) const {
        const json::value* value = find(key);
        return value != nullptr ? std::optional(text_of(*value, key)) : std::nullopt;
    }
    [[nodiscard]] std::string text(std::string_view key) const { return given(key).value_or(""); }

    template <class Item>
    [[nodiscard]] std::optional<std::vector<Item>> list(std::string_view key,
                                                        Item (*read)(const json::value&,
                                                                     std::string_view)) const {
        const json::value* value = find(key);
        if (value == nullptr) return std::nullopt;
        if (!value->is_array()) refuse(fmt::format("\"{}\" takes a list", key));
        constexpr std::size_t most = 2000;
        if (value->get_array().size() > most)
            refuse(fmt::format("\"{}\" takes at most {} items", key, most));
        std::vector<Item> items;
        items.reserve(value->get_array().size());
        for (const json::value& item : value->get_array()) items.push_back(read(item, key));
        return items;
    }

private:
    const json::object* object_;
};

std::string item_of(std::string_view key) { return fmt::format("an item of \"{}\"", key); }

mapper::Mapping read_mapping(const json::value& value, std::string_view key) {
    const Object item(value, item_of(key), {"source", "attribute", "join"});
    return {item.text("source"), item.text("attribute"), item.text("join")};
}

mapper::LatticeEdit read_edit(const json::value& value, std::string_view key) {
    const Object item(value, item_of(key), {"action", "name", "to", "label", "kind"});
    const Names actions{"add", "rename", "move", "delete"};
    const std::string name = item.text("action");
    const auto action = std::find(actions.begin(), actions.end(), name);
    if (action == actions.end())
        refuse(fmt::format("unknown action \"{}\"{}", name, suggestion(name, actions)));
    return {static_cast<mapper::LatticeEdit::Action>(action - actions.begin()), item.text("name"),
            item.text("to"), item.text("label"), item.text("kind")};
}

dbconf::Clues read_clues(const json::value& value, std::string_view key) {
    const Object item(value, item_of(key), {"name", "label", "samples"});
    return {item.text("name"), item.text("label"), item.list("samples", text_of).value_or(Names())};
}

mapper::MapperDraft read_draft(const Object& root) {
    mapper::MapperDraft draft{.database = root.text("database"),
                              .url = root.given("url"),
                              .title = root.given("title"),
                              .syntax = root.given("syntax"),
                              .record_element = root.given("record_element"),
                              .indexes = root.list("indexes", read_mapping),
                              .paths = root.list("paths", read_mapping),
                              .marc21 = root.list("marc21", read_mapping),
                              .unimarc = root.list("unimarc", read_mapping),
                              .rules = root.list("rules", text_of)};
    if (auto edits = root.list("lattice", read_edit)) draft.lattice = std::move(*edits);
    if (const json::value* versions = root.find("versions")) {
        if (!versions->is_object()) refuse("\"versions\" takes the object that open gave");
        for (const auto& entry : versions->get_object())
            draft.versions[entry.key()] = text_of(entry.value(), entry.key());
    }
    return draft;
}

}  // namespace

MapperRequest read_admin_request(std::string_view body) {
    json::error_code error;
    const json::value value = json::parse(body.empty() ? "{}" : body, error);
    if (error) refuse(fmt::format("the request is not JSON: {}", error.message()));
    const Object root(
        value, "the request",
        {"database", "url", "title", "syntax", "record_element", "indexes", "paths", "marc21",
         "unimarc", "rules", "lattice", "versions", "token", "query", "record", "clues"});
    MapperRequest request{read_draft(root), root.text("token"), root.text("query"),
                          from_base64(root.text("record"))};
    if (auto clues = root.list("clues", read_clues)) request.clues = std::move(*clues);
    return request;
}

}  // namespace latticegate::frontends::admin
