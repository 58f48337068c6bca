#include "dbconf/import/pazpar2_settings.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "converters/xml/xml_reader.hpp"

namespace latticegate::dbconf::pazpar2 {
namespace {

using converters::XmlNode;

struct Contents {
    std::vector<Set> sets;
    Problems notes;
};

std::string inherited(const XmlNode& set, const XmlNode& settings, std::string_view name) {
    const bool has_own =
        std::any_of(set.attributes.begin(), set.attributes.end(),
                    [&](const auto& attribute) { return attribute.first == name; });
    return std::string(trim((has_own ? set : settings).attribute(name)));
}

void read_settings(const XmlNode& settings, const std::string& file, Contents& contents) {
    const auto note = [&](std::string message) {
        contents.notes.push_back({file, 0, std::move(message)});
    };
    if (const std::string_view source = settings.attribute("src"); !source.empty())
        note(fmt::format("<settings src=\"{}\"> is not followed; name that file too", source));
    for (const XmlNode& node : settings.children) {
        Set set{inherited(node, settings, "target"), inherited(node, settings, "name"),
                inherited(node, settings, "value"), 0, file};
        const std::string number = inherited(node, settings, "precedence");
        set.precedence = leading_number<int>(number).value_or(0);
        if (node.name != "set") {
            note(fmt::format("<{}> is no setting", node.name));
        } else if (set.name.empty()) {
            note("a <set> has no name");
        } else {
            if (set.target.empty()) set.target = "*";  // The defaults of a service.
            contents.sets.push_back(std::move(set));
        }
    }
}

void read_element(const XmlNode& node, const std::string& file, Contents& contents) {
    if (node.name == "settings") return read_settings(node, file, contents);
    if (node.name == "pazpar2" || node.name == "server" || node.name == "service") {
        for (const XmlNode& child : node.children) read_element(child, file, contents);
        return;
    }
    Problem note{file, 0, fmt::format("<{}> is not among the settings of a target", node.name)};
    if (std::none_of(contents.notes.begin(), contents.notes.end(),
                     [&](const Problem& other) { return other.text() == note.text(); })) {
        contents.notes.push_back(std::move(note));
    }
}

void read_file(const ForeignFile& file, Contents& contents) {
    XmlNode root;
    try {
        root = converters::parse_xml_tree(file.bytes);
    } catch (const Error& error) {
        throw Error(Fault::unreadable_input, fmt::format("{}: {}", file.name, error.what()));
    }
    if (root.name != "settings" && root.name != "service" && root.name != "pazpar2") {
        throw Error(Fault::unreadable_input,
                    fmt::format("{}: the root is <{}>; that of Pazpar2's settings is <settings>",
                                file.name, root.name));
    }
    read_element(root, file.name, contents);
}

bool matches(std::string_view pattern, std::string_view id) {
    if (pattern.starts_with("*/")) return id.ends_with(pattern.substr(1));
    if (!pattern.ends_with('*')) return pattern == id;
    return id.starts_with(pattern.substr(0, pattern.size() - 1));
}

bool is_wildcard(const Set& set) {
    return set.target.starts_with('*') || set.target.ends_with('*');
}

std::pair<int, int> rank(const Set& set) {
    if (set.target == "*") return {set.precedence, 0};
    return {set.precedence, is_wildcard(set) ? 1 : 2};
}

Target target_of(const Set& first, const Contents& contents) {
    Target target{first.target, first.file, {}, contents.notes};
    for (const Set& set : contents.sets) {
        if (!matches(set.target, target.id)) continue;
        const auto earlier = std::find_if(target.sets.begin(), target.sets.end(),
                                          [&](const Set& other) { return other.name == set.name; });
        if (earlier == target.sets.end()) {
            target.sets.push_back(set);
        } else if (rank(set) >= rank(*earlier)) {
            if (rank(set) == rank(*earlier) && set.value != earlier->value) {
                target.notes.push_back(
                    {set.file, 0, set.name + " has two values, and the later one is taken"});
            }
            *earlier = set;
        }
    }
    return target;
}

}  // namespace

std::vector<Target> read_targets(const std::vector<ForeignFile>& files) {
    Contents contents;
    for (const ForeignFile& file : files) read_file(file, contents);
    std::vector<Target> targets;
    std::set<std::string> seen;
    for (const Set& set : contents.sets) {
        if (!is_wildcard(set) && seen.insert(set.target).second)
            targets.push_back(target_of(set, contents));
    }
    if (!targets.empty()) return targets;
    std::string message;
    for (const Problem& note : contents.notes) message += fmt::format("{}\n", note.text());
    throw Error(Fault::unreadable_input,
                fmt::format("{}{}: no target is named; import defaults together with the files of "
                            "their targets",
                            message, files.front().name));
}

}  // namespace latticegate::dbconf::pazpar2
