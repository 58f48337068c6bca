#include "converters/trees/trees.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "base/utf8.hpp"
#include "converters/text/transcoder.hpp"
#include "converters/trees/branches.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "converters/xml/xml_text.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters {

using rules::Value;

namespace {

Value joined(Value::List values) {
    if (values.size() == 1) return std::move(values.front());
    Value::List items;
    for (Value& value : values) {
        if (value.type() == Value::Type::list) {
            items.insert(items.end(), value.list().begin(), value.list().end());
        } else {
            items.push_back(std::move(value));
        }
    }
    return Value(std::move(items));
}

class XmlTreeBuilder : public XmlHandler {
public:
    Value root;

    Next open(const XmlTag& tag) override {
        end_run();
        Element& element = path_.emplace_back();
        for (const auto& [name, value] : tag.attributes) {
            element.branches.add(std::string("@").append(name), lattice::to_nfc(trim(value)));
        }
        return Next::enter;
    }

    void text(std::string_view piece) override { run_ += piece; }

    void close(std::string_view name) override {
        end_run();
        Element element = std::move(path_.back());
        path_.pop_back();
        if (path_.empty()) {
            root = std::move(element).tree();
        } else if (element.branches.empty()) {
            path_.back().branches.add(name, std::move(element.text));
        } else {
            path_.back().branches.add(name, std::move(element).tree());
        }
    }

private:
    struct Element {
        Branches branches;
        std::string text;

        Value tree() && {
            if (!text.empty()) branches.add(own_text_name, std::move(text));
            return std::move(branches).finish();
        }
    };

    /// The texts before and after a child stay separate words.
    void end_run() {
        if (const std::string_view run = trim(run_); !run.empty()) {
            std::string& text = path_.back().text;
            text.append(text.empty() ? "" : " ").append(lattice::to_nfc(run));
        }
        run_.clear();
    }

    std::vector<Element> path_;
    std::string run_;
};

std::string from_utf16(std::string_view bytes, std::string_view charset) {
    std::string text;
    if (Transcoder(charset).convert(bytes, text)) return text;
    const auto good = std::string_view(text).substr(0, text.find(replacement_character));
    throw Error(Fault::bad_record,
                fmt::format("line {} is not valid UTF-16; save the file as UTF-8",
                            1 + std::count(good.begin(), good.end(), '\n')));
}

}  // namespace

void Branches::add(std::string_view name, Value value) {
    const auto [place, is_new] = positions_.try_emplace(lattice::to_nfc(name), groups_.size());
    if (is_new) groups_.emplace_back(place->first, Value::List());
    groups_[place->second].second.push_back(std::move(value));
}

Value Branches::finish() && {
    Value::Tree tree;
    tree.reserve(groups_.size());
    for (auto& [name, values] : groups_) {
        tree.emplace_back(std::move(name), joined(std::move(values)));
    }
    return Value(std::move(tree));
}

Value read_xml_tree(std::string_view xml) {
    XmlTreeBuilder builder;
    parse_xml(xml, builder);
    return builder.root;
}

Trees read_trees(std::string_view bytes) {
    std::string converted;
    if (const std::string_view charset = utf16_encoding(bytes); !charset.empty()) {
        converted = from_utf16(bytes, charset);
        bytes = converted;
    }
    const std::string_view head = skip_preamble(bytes);
    if (head.starts_with('<')) return {{read_xml_tree(bytes)}};
    if (head.starts_with('{') || head.starts_with('[')) return read_json_trees(bytes);
    if (head.empty()) throw Error(Fault::bad_record, "it is empty; give JSON or XML");
    constexpr std::size_t shown = 24;
    throw Error(Fault::bad_record,
                fmt::format("neither XML nor a JSON object or array: it begins \"{}\"",
                            printable(head.substr(0, shown))));
}

void write_value(JsonWriter& json, const Value& value) {
    switch (value.type()) {
        case Value::Type::none: json.null(); break;
        case Value::Type::flag: json.flag(value.flag()); break;
        case Value::Type::integer: json.integer(value.integer()); break;
        case Value::Type::real: json.real(value.real()); break;
        case Value::Type::text: json.text(value.text()); break;
        case Value::Type::list:
            json.begin_array();
            for (const Value& item : value.list()) write_value(json, item);
            json.end_array();
            break;
        case Value::Type::tree:
            json.begin_object();
            for (const auto& [name, child] : value.tree()) write_value(json.key(name), child);
            json.end_object();
            break;
    }
}

}  // namespace latticegate::converters
