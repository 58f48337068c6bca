#include "gateway/web/templates.hpp"

#include <algorithm>
#include <mutex>
#include <set>

#include <fmt/core.h>

#include <kainjow/mustache.hpp>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"

namespace latticegate::web {
namespace {

namespace mustache = kainjow::mustache;
using Files = std::map<std::string, dbconf::WebFile>;

struct BuiltIn {
    std::string_view name, content;
};

constexpr BuiltIn built_in[] = {
#include <web_files.inc>
};

constexpr std::pair<std::string_view, std::string_view> media_types[] = {
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
    {".png", "image/png"},
    {".jpg", "image/jpeg"},
    {".jpeg", "image/jpeg"},
    {".gif", "image/gif"},
    {".webp", "image/webp"},
    {".ico", "image/x-icon"},
    {".woff", "font/woff"},
    {".woff2", "font/woff2"},
};

bool is_template(std::string_view name) { return name.ends_with(".html"); }

/// Mustache would parse a partial each time that it is used, so they are put in place beforehand.
class Compiler {
public:
    Compiler(const Files& own, Problems& problems) : own_(own), problems_(problems) {
        for (const BuiltIn& file : built_in) {
            if (!is_template(file.name)) continue;
            const std::string& name = names_.emplace_back(file.name);
            sources_[name] = {name, std::string(file.content)};
        }
        for (const auto& [name, file] : own) {
            if (is_template(name)) sources_[name] = file;
        }
    }

    std::map<std::string, mustache::mustache> compile() {
        std::map<std::string, mustache::mustache> compiled;
        for (const std::string& name : names_) compiled.emplace(name, expand(name));
        for (const auto& [name, file] : own_) {
            if (!is_template(name) || expanded_.contains(name)) continue;
            complain(file, std::string::npos, "no page uses this file" + suggestion(name, names_));
        }
        return compiled;
    }

private:
    void complain(const dbconf::WebFile& file, std::size_t offset, std::string message) {
        const std::string_view before = std::string_view(file.content).substr(0, offset);
        const auto line = 1 + std::count(before.begin(), before.end(), '\n');
        problems_.push_back({file.file, offset == std::string::npos ? 0 : static_cast<int>(line),
                             std::move(message)});
    }

    /// The library's messages end in " at " and an offset.
    bool is_well_formed(const dbconf::WebFile& file) {
        const std::string message = mustache::mustache(file.content).error_message();
        if (message.empty()) return true;
        const std::size_t at = std::min(message.rfind(" at "), message.size() - 4);
        const std::size_t offset =
            leading_number<std::size_t>(message.substr(at + 4)).value_or(std::string::npos);
        complain(
            file, offset,
            message.substr(0, at) + "; a tag is {{name}}, and a section {{#name}}...{{/name}}");
        return false;
    }

    std::string partial(const dbconf::WebFile& file, std::size_t offset, const std::string& name) {
        if (!sources_.contains(name)) {
            complain(file, offset,
                     fmt::format("there is no template \"{}\"{}", name, suggestion(name, names_)));
        } else if (open_.contains(name)) {
            complain(file, offset, fmt::format("\"{}\" would include itself", name));
        } else {
            return expand(name);
        }
        return {};
    }

    std::string expand(const std::string& name) {
        if (const auto known = expanded_.find(name); known != expanded_.end()) return known->second;
        const dbconf::WebFile& file = sources_.at(name);
        if (!is_well_formed(file)) return expanded_[name];
        const std::string_view text = file.content;
        open_.insert(name);
        std::string out;
        std::size_t copied = 0;
        for (std::size_t at = text.find("{{"); at != std::string::npos;) {
            const std::size_t end = std::min(text.find("}}", at), text.size());
            const std::string_view tag = trim(text.substr(at + 2, end - at - 2));
            if (tag.starts_with('=')) complain(file, at, "the delimiters must stay {{ and }}");
            if (tag.starts_with('>') && end < text.size()) {
                out += text.substr(copied, at - copied);
                out += partial(file, at, std::string(trim(tag.substr(1))));
                copied = end + 2;
            }
            at = text.find("{{", end);
        }
        open_.erase(name);
        return expanded_[name] = out.append(text.substr(copied));
    }

    const Files& own_;
    Problems& problems_;
    std::vector<std::string> names_;  // Of the built-in templates.
    Files sources_;
    std::map<std::string, std::string> expanded_;
    std::set<std::string> open_;
};

/// Rendering is not const, but changes nothing in a template that has no partial and no lambda.
mustache::mustache& compiled(const dbconf::Config& config, const std::string& name) {
    using Templates = std::map<std::string, mustache::mustache>;
    static std::mutex mutex;
    static std::map<std::weak_ptr<const Files>, Templates, std::owner_less<>> known;
    const std::lock_guard lock(mutex);
    auto found = known.find(config.templates);
    if (found == known.end()) {
        std::erase_if(known, [](const auto& entry) { return entry.first.expired(); });
        Problems problems;
        Templates templates = Compiler(*config.templates, problems).compile();
        throw_if_any(problems);
        found = known.emplace(config.templates, std::move(templates)).first;
    }
    return found->second.at(name);
}

mustache::data data_of(const View&);

mustache::data data_of(const Value& value) {
    if (!value.text.empty()) return {printable(value.text)};
    if (value.part && !value.part->empty()) return data_of(*value.part);
    if (!value.list) return {value.flag};
    mustache::data list(mustache::data::type::list);
    for (const View& item : *value.list) list.push_back(data_of(item));
    return list;
}

mustache::data data_of(const View& view) {
    mustache::data object;
    for (const auto& [name, value] : view) object[std::string(name)] = data_of(value);
    return object;
}

}  // namespace

Value::Value(bool value) : flag(value) {}
Value::Value(const char* value) : text(value) {}
Value::Value(std::string_view value) : text(value) {}
Value::Value(std::string value) : text(std::move(value)) {}
Value::Value(View value) : part(std::make_shared<const View>(std::move(value))) {}
Value::Value(Views value) : list(std::make_shared<const Views>(std::move(value))) {}

View if_any(Views list) { return list.empty() ? View() : View{{"items", std::move(list)}}; }

Views texts(const std::vector<std::string>& all) {
    Views list;
    list.reserve(all.size());
    for (const std::string& text : all) list.push_back({{"text", text}});
    return list;
}

void check_templates(const dbconf::Config& config, Problems& problems) {
    if (!config.templates->empty()) Compiler(*config.templates, problems).compile();
}

std::string render(const dbconf::Config& config, const std::string& name, const View& view) {
    std::string page;
    compiled(config, name)
        .render(data_of(view), mustache::mustache::render_handler(
                                   [&page](const std::string& text) { page += text; }));
    return page;
}

std::optional<Asset> find_asset(const dbconf::Config& config, const std::string& name) {
    if (is_template(name)) return std::nullopt;
    std::string_view media_type = "application/octet-stream";
    for (const auto& [extension, type] : media_types) {
        if (ascii_lower(name).ends_with(extension)) media_type = type;
    }
    if (const auto own = config.templates->find(name); own != config.templates->end()) {
        return Asset{media_type, own->second.content};
    }
    for (const BuiltIn& file : built_in) {
        if (file.name == name) return Asset{media_type, file.content};
    }
    return std::nullopt;
}

}  // namespace latticegate::web
