#include "base/settings.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <toml++/toml.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"

namespace latticegate {

/// Copies toml++'s tree, so that no other file has to compile that library's headers.
class SettingBuilder {
public:
    SettingBuilder(std::string file, Problems& problems)
        : file_(std::move(file)), problems_(&problems) {}

    [[nodiscard]] Setting build(const toml::node& node, std::string_view key) const {
        Setting setting;
        setting.key_ = key;
        setting.file_ = file_;
        setting.line_ = static_cast<int>(node.source().begin.line);
        setting.problems_ = problems_;
        if (const auto* table = node.as_table()) {
            add_entries(*table, setting);
        } else if (const auto* list = node.as_array()) {
            setting.type_ = Setting::Type::list;
            for (const toml::node& item : *list) setting.children_.push_back(build(item, key));
        } else {
            set_scalar(node, setting);
        }
        return setting;
    }

    [[nodiscard]] static Setting layered(Setting table, const Setting& defaults) {
        for (const Setting& entry : defaults.children_) {
            if (table.find(entry.key_) == nullptr) table.children_.push_back(entry);
        }
        return table;
    }

private:
    void add_entries(const toml::table& table, Setting& setting) const {
        std::vector<std::pair<const toml::key*, const toml::node*>> entries;
        for (const auto& [key, node] : table) entries.emplace_back(&key, &node);
        std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
            return a.second->source().begin < b.second->source().begin;
        });
        for (const auto& [key, node] : entries) {
            setting.children_.push_back(build(*node, key->str()));
        }
    }

    static void set_scalar(const toml::node& node, Setting& setting) {
        setting.type_ = Setting::Type::other;
        if (const auto* text = node.as_string()) {
            setting.type_ = Setting::Type::text;
            setting.text_ = text->get();
        } else if (const auto* integer = node.as_integer()) {
            setting.type_ = Setting::Type::integer;
            setting.integer_ = integer->get();
            setting.real_ = static_cast<double>(integer->get());
        } else if (const auto* real = node.as_floating_point()) {
            setting.type_ = Setting::Type::real;
            setting.real_ = real->get();
        } else if (const auto* flag = node.as_boolean()) {
            setting.type_ = Setting::Type::flag;
            setting.integer_ = flag->get() ? 1 : 0;
        }
    }

    std::string file_;
    Problems* problems_;
};

namespace {

/// The way out of the commonest syntax errors, judged from the line.
std::string_view syntax_hint(std::string_view text, std::size_t line) {
    for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
        text.remove_prefix(text.find('\n') + 1);
    }
    text = text.substr(0, text.find('\n'));
    if (text.find("\u201C") != std::string_view::npos ||
        text.find("\u201D") != std::string_view::npos) {
        return "; use straight quotes (\") in place of curly ones";
    }
    const auto quotes = std::count(text.begin(), text.end(), '"');
    const auto equals = std::count(text.begin(), text.end(), '=');
    if (quotes % 2 == 1) return "; a quote is not closed";
    if (equals > 1 && !text.starts_with('"') && text.find('{') == std::string_view::npos) {
        return "; a key that holds \"=\" needs quotes, as in \"1=4\" = \"title\"";
    }
    if (text.find('\\') != std::string_view::npos) {
        return "; put text with backslashes in single quotes";
    }
    if (quotes == 0 && equals == 1) return "; text needs quotes, as in key = \"text\"";
    return {};
}

}  // namespace

Setting Setting::parse(std::string_view text, const std::string& file, Problems& problems) {
    const SettingBuilder builder(file, problems);
    try {
        return builder.build(toml::parse(text), "");
    } catch (const toml::parse_error& error) {
        const auto line = error.source().begin.line;
        problems.push_back(
            {file, static_cast<int>(line),
             fmt::format("not valid TOML: {}{}", error.description(), syntax_hint(text, line))});
        return builder.build(toml::table(), "");
    }
}

Setting with_defaults(Setting table, const Setting& defaults) {
    return SettingBuilder::layered(std::move(table), defaults);
}

void Setting::complain(std::string message) const {
    problems_->push_back({file_, line_, std::move(message)});
}

bool Setting::expect(Type wanted, std::string_view example) const {
    if (type_ != wanted) complain(fmt::format("\"{}\" must be {}", key_, example));
    return type_ == wanted;
}

std::optional<std::string> Setting::text() const {
    if (!expect(Type::text, "text in quotes")) return std::nullopt;
    return text_;
}

std::optional<bool> Setting::flag() const {
    if (!expect(Type::flag, "true or false, without quotes")) return std::nullopt;
    return integer_ != 0;
}

std::optional<std::int64_t> Setting::integer(std::int64_t least, std::int64_t most) const {
    if (type_ == Type::integer && integer_ >= least && integer_ <= most) return integer_;
    complain(fmt::format("\"{}\" must be a whole number from {} to {}{}", key_, least, most,
                         type_ == Type::text ? ", without quotes" : ""));
    return std::nullopt;
}

std::optional<double> Setting::number(double least, double most) const {
    const bool numeric = type_ == Type::integer || type_ == Type::real;
    if (numeric && real_ >= least && real_ <= most) return real_;
    complain(fmt::format("\"{}\" must be a number from {} to {}{}", key_, least, most,
                         type_ == Type::text ? ", without quotes" : ""));
    return std::nullopt;
}

std::optional<std::size_t> Setting::choice(const std::vector<std::string>& choices) const {
    if (!expect(Type::text, fmt::format("one of \"{}\"", fmt::join(choices, "\", \"")))) {
        return std::nullopt;
    }
    const auto found = std::find(choices.begin(), choices.end(), text_);
    if (found != choices.end()) return found - choices.begin();
    complain(
        fmt::format("unknown value \"{}\" for \"{}\"{}", text_, key_, suggestion(text_, choices)));
    return std::nullopt;
}

std::vector<const Setting*> Setting::items() const {
    if (type_ != Type::list) return {this};
    std::vector<const Setting*> items;
    items.reserve(children_.size());
    for (const Setting& child : children_) items.push_back(&child);
    return items;
}

const std::vector<Setting>& Setting::entries() const {
    static const std::vector<Setting> none;
    return expect(Type::table, fmt::format("a table, as in [{}]", key_)) ? children_ : none;
}

const Setting* Setting::find(std::string_view key) const {
    if (type_ != Type::table) return nullptr;
    for (const Setting& child : children_) {
        if (child.key_ == key) return &child;
    }
    return nullptr;
}

void Setting::allow_only(const std::vector<std::string>& valid) const {
    for (const Setting& entry : entries()) {
        if (contains(valid, entry.key_)) continue;
        entry.complain(
            fmt::format("unknown key \"{}\"{}", entry.key_, suggestion(entry.key_, valid)));
    }
}

}  // namespace latticegate
