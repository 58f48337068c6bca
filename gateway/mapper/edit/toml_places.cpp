#include "gateway/mapper/edit/toml_places.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/settings.hpp"
#include "gateway/mapper/edit/toml_document.hpp"

namespace latticegate::mapper {
namespace {

using Keys = std::vector<std::string>;
using Kind = TomlPlace::Kind;

std::string decoded_key(std::string_view written) {
    if (!written.starts_with('"') && !written.starts_with('\'')) return std::string(written);
    if (written.find('\\') == std::string_view::npos)
        return std::string(written.substr(1, written.size() - 2));
    Problems none;
    return Setting::parse(std::string(written) + "=0", "", none).entries().at(0).key();
}

class Scanner {
public:
    explicit Scanner(std::string_view text) : text_(text) {}

    std::vector<TomlPlace> run() {
        Keys table;
        while ((at_ = skip_toml_gap(text_, at_)) < text_.size()) {
            const std::size_t index = places_.size();
            const std::size_t line_start = text_.rfind('\n', at_) + 1;
            if (peek() == '[') {
                table = header();
            } else {
                entry(Kind::line, table);
            }
            skip_to("\n");
            places_[index].begin = line_start;
            places_[index].end = ++at_;
        }
        return std::move(places_);
    }

private:
    [[nodiscard]] char peek() const { return at_ < text_.size() ? text_[at_] : '\n'; }
    void skip_to(std::string_view any) {
        at_ = std::min(text_.find_first_of(any, at_), text_.size());
    }
    void skip_over(std::string_view any) {
        at_ = std::min(text_.find_first_not_of(any, at_), text_.size());
    }

    void skip_string() {
        const char quote = peek();
        const std::string triple(3, quote);
        const std::string close = text_.substr(at_).starts_with(triple) ? triple : triple.substr(2);
        at_ += close.size();
        while (at_ < text_.size() && !text_.substr(at_).starts_with(close))
            at_ += quote == '"' && peek() == '\\' ? 2U : 1U;
        skip_over(close);  // A long string may end in quotes of its own.
    }

    void read_keys(TomlPlace& place) {
        for (bool more = true; more; more = peek() == '.') {
            skip_over(" \t.");
            const std::size_t start = at_;
            peek() == '"' || peek() == '\'' ? skip_string() : skip_to(" \t.=]");
            if (place.keys.size() == place.outer) {
                place.key_begin = start;
                place.key_end = at_;
            }
            place.keys.push_back(decoded_key(text_.substr(start, at_ - start)));
            skip_over(" \t");
        }
    }

    Keys header() {
        const bool is_item = text_.substr(at_).starts_with("[[");
        skip_over("[");
        TomlPlace place{.kind = Kind::header};
        read_keys(place);
        const Keys written = std::exchange(place.keys, {});
        for (const std::string& key : written) {
            place.keys.push_back(key);
            if (is_item && &key == &written.back()) ++items_[place.keys];
            if (const auto list = items_.find(place.keys); list != items_.end())
                place.keys.push_back(TomlDocument::item(list->second - 1));
        }
        return places_.emplace_back(std::move(place)).keys;
    }

    void entry(Kind kind, const Keys& table) {
        TomlPlace place{.kind = kind, .keys = table, .outer = table.size(), .begin = at_};
        read_keys(place);
        skip_over(" \t=");
        value(std::move(place));
    }

    void value(TomlPlace place) {
        const std::size_t index = places_.size();
        place.value_begin = at_;
        places_.push_back(place);
        if (peek() == '[' || peek() == '{') {
            contents(place.keys);
        } else if (peek() == '"' || peek() == '\'') {
            skip_string();
        } else {
            skip_to(",]}#\n");
            at_ = text_.find_last_not_of(" \t", at_ - 1) + 1;
        }
        places_[index].value_end = places_[index].end = at_;
    }

    void contents(const Keys& outer) {
        const bool is_list = text_[at_++] == '[';
        std::size_t count = 0;
        while ((at_ = skip_toml_gap(text_, at_)) < text_.size() && peek() != ']' && peek() != '}') {
            if (peek() == ',') {
                ++at_;
            } else if (is_list) {
                TomlPlace item{.kind = Kind::inner, .keys = outer, .outer = outer.size()};
                item.begin = at_;
                item.keys.push_back(TomlDocument::item(count++));
                value(std::move(item));
            } else {
                entry(Kind::inner, outer);
            }
        }
        ++at_;
    }

    std::string_view text_;
    std::size_t at_ = 0;
    std::vector<TomlPlace> places_;
    std::map<Keys, std::size_t> items_;  // Of each [[list]], so far.
};

}  // namespace

std::vector<TomlPlace> toml_places(std::string_view text) { return Scanner(text).run(); }

std::size_t skip_toml_gap(std::string_view text, std::size_t at) {
    while ((at = text.find_first_not_of(" \t\r\n", at)) != std::string_view::npos) {
        if (text[at] != '#') return at;
        at = text.find('\n', at);
    }
    return text.size();
}

}  // namespace latticegate::mapper
