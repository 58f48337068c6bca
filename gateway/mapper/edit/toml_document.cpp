#include "gateway/mapper/edit/toml_document.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "dbconf/files/toml_text.hpp"
#include "gateway/mapper/edit/toml_places.hpp"

namespace latticegate::mapper {
namespace {

using Keys = TomlDocument::Keys;
using Kind = TomlPlace::Kind;

std::size_t shared_keys(const Keys& a, const Keys& b) {
    return static_cast<std::size_t>(std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first -
                                    a.begin());
}

bool is_within(const TomlPlace& place, const Keys& keys) {
    return shared_keys(place.keys, keys) == keys.size();
}

std::string dotted(const Keys& keys, std::size_t from, std::size_t to) {
    std::string text;
    for (std::size_t i = from; i < to; ++i)
        text.append(i > from ? "." : "").append(dbconf::toml_key(keys[i]));
    return text;
}

const TomlPlace* value_at(const std::vector<TomlPlace>& places, const Keys& keys) {
    const auto found = std::find_if(places.begin(), places.end(), [&](const TomlPlace& place) {
        return place.kind != Kind::header && place.keys == keys;
    });
    return found != places.end() ? &*found : nullptr;
}

/// With the comma that parts it from its neighbour, and its line if nothing else is left there.
void erase_inner(std::string& text, const TomlPlace& place) {
    std::size_t begin = place.begin, end = skip_toml_gap(text, place.end);
    if (text[end] == ',') {
        end = text.find_first_not_of(" \t", end + 1);
    } else {
        end = place.end;
        const std::size_t before = text.find_last_not_of(" \t", begin - 1);
        if (text[before] == ',') begin = before;
    }
    const std::size_t before = text.find_last_not_of(" \t", begin - 1);
    if (text[before] == '\n' && text[end] == '\n') begin = before;
    text.erase(begin, end - begin);
}

void add_to_inline_table(std::string& text, const TomlPlace& table, const std::string& entry) {
    const std::size_t last = text.find_last_not_of(" \t", table.value_end - 2);
    text.insert(last + 1, (last == table.value_begin ? " " : ", ") + entry);
}

}  // namespace

TomlDocument::TomlDocument(std::string text, std::string file)
    : text_(std::move(text)), file_(std::move(file)) {
    if (!text_.empty() && !text_.ends_with('\n')) text_ += '\n';
    (void)root();
}

Setting TomlDocument::root() {
    ignored_.clear();
    Setting table = Setting::parse(text_, file_, ignored_);
    throw_if_any(ignored_);
    return table;
}

void TomlDocument::set(const Keys& keys, std::string_view value) {
    const auto places = toml_places(text_);
    if (const TomlPlace* old = value_at(places, keys)) {
        text_.replace(old->value_begin, old->value_end - old->value_begin, value);
        return;
    }
    const auto entry_from = [&](std::size_t outer) {
        return fmt::format("{} = {}", dotted(keys, outer, keys.size()), value);
    };
    const Keys table(keys.begin(), keys.end() - 1);
    for (Keys outer = table; !outer.empty(); outer.pop_back()) {
        if (const TomlPlace* braces = value_at(places, outer))
            return add_to_inline_table(text_, *braces, entry_from(outer.size()));
    }
    const auto last = std::find_if(places.rbegin(), places.rend(), [&](const TomlPlace& place) {
        if (place.kind == Kind::header) return place.keys == table;
        return place.kind == Kind::line && place.outer <= table.size() && is_within(place, table);
    });
    if (last != places.rend()) {
        const std::size_t outer = last->kind == Kind::header ? table.size() : last->outer;
        text_.insert(last->end, entry_from(outer) + '\n');
    } else if (table.empty()) {
        text_.insert(0, entry_from(0) + '\n');
    } else {
        text_ +=
            fmt::format("\n[{}]\n{}\n", dotted(table, 0, table.size()), entry_from(table.size()));
    }
}

void TomlDocument::erase(const Keys& keys) {
    const auto places = toml_places(text_);
    // From the end, so that the places before stay true.
    for (auto place = places.rbegin(); place != places.rend(); ++place) {
        if (!is_within(*place, keys)) continue;
        if (place->kind != Kind::inner) {
            const bool after_blank =
                place->kind == Kind::header &&
                std::string_view(text_).substr(0, place->begin).ends_with("\n\n");
            const std::size_t begin = place->begin - (after_blank ? 1 : 0);
            text_.erase(begin, place->end - begin);
        } else if (place->outer < keys.size()) {
            erase_inner(text_, *place);
        }
    }
}

void TomlDocument::rename(const std::string& key, const std::string& to) {
    const auto places = toml_places(text_);
    for (auto place = places.rbegin(); place != places.rend(); ++place) {
        if (place->outer == 0 && place->keys.front() == key)
            text_.replace(place->key_begin, place->key_end - place->key_begin,
                          dbconf::toml_key(to));
    }
}

void TomlDocument::append(const std::string& list, const Entries& entries) {
    const auto joined = [&](std::string_view separator) {
        std::string text;
        for (const auto& [key, value] : entries)
            text += fmt::format("{}{} = {}", text.empty() ? "" : separator, dbconf::toml_key(key),
                                value);
        return text;
    };
    const auto places = toml_places(text_);
    const auto last = std::find_if(places.rbegin(), places.rend(), [&](const TomlPlace& place) {
        return place.keys.size() == 2 && place.keys.front() == list;
    });
    const TomlPlace* brackets = value_at(places, {list});
    if (brackets == nullptr && last != places.rend()) {
        text_ += fmt::format("\n[[{}]]\n{}\n", dbconf::toml_key(list), joined("\n"));
        return;
    }
    const std::string line = fmt::format("  {{ {} }},\n", joined(", "));
    if (brackets == nullptr) return set({list}, fmt::format("[\n{}]", line));
    const std::size_t close = brackets->value_end - 1;
    text_.insert(close, (text_[close - 1] == '\n' ? "" : "\n") + line);
    if (last != places.rend() && text_[skip_toml_gap(text_, last->end)] != ',')
        text_.insert(last->end, ",");
}

std::string TomlDocument::item(std::size_t index) { return fmt::format("[{}]", index); }

std::vector<std::string> texts_of(const Setting* list) {
    std::vector<std::string> texts;
    if (list == nullptr) return texts;
    for (const Setting* item : list->items()) {
        if (item->type() == Setting::Type::text) texts.push_back(item->text().value_or(""));
    }
    return texts;
}

std::string text_at(const Setting& table, std::string_view key) {
    const Setting* value = table.find(key);
    const bool is_text = value != nullptr && value->type() == Setting::Type::text;
    return is_text ? value->text().value_or("") : "";
}

}  // namespace latticegate::mapper
