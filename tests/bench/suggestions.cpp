// Top-1 and top-3 accuracy of attribute suggestions on the corpus. Usage: bench_suggestions LABELS
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/settings.hpp"
#include "converters/xml/xml_reader.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/suggest/evidence.hpp"
#include "gateway/probe/explain.hpp"

namespace latticegate {
namespace {

using converters::XmlNode;
using dbconf::suggest::KnownNames;
using lattice::Lattice;
using CluesByName = std::map<std::string, dbconf::Clues>;
using Labels = std::map<std::string, std::set<lattice::AttributeId>>;

constexpr double confident = 0.55;

struct Source {
    const char* name;
    std::vector<const char*> files;
};

std::vector<Source> sources() {
    return {{"explain", {"sru/explain-alma.xml", "sru/explain-zeerex21.xml"}},
            {"pica",
             {"pica/bgb-with-holdings.xml", "pica/sru-picaxml.xml", "pica/sru-ppxml.xml",
              "pica/zdb-oai-ppxml.xml", "sru/gbv-picaxml.xml"}},
            {"mods",
             {"mods/harvard-oai-mods.xml", "mods/loc-2010045158.xml",
              "mods/stanford-hp566jq8781.xml", "sru/loc-mods-count-10000.xml"}},
            {"dc",
             {"oai/caltech-listrecords-token.xml", "oai/erasmus-listrecords-deleted.xml",
              "oai/sciencehistory-listrecords-token.xml", "sru/dnb-oai_dc-single.xml"}}};
}

/// PICA's elements go by their tag or code, and the others by their name and type.
std::string step_of(const XmlNode& node) {
    if (node.name == "datafield" || node.name == "subfield" || node.name == "tag" ||
        node.name == "subf") {
        return fmt::format("{}{}{}{}", node.attribute("tag"), node.attribute("ind1"),
                           node.attribute("code"), node.attribute("id"));
    }
    const bool typed =
        !node.attribute("type").empty() && node.space.find("mods") != std::string::npos;
    return typed ? fmt::format("{}[@type={}]", node.name, node.attribute("type")) : node.name;
}

void add_paths(const XmlNode& node, const std::string& above, CluesByName& clues) {
    const std::string path = above + step_of(node);
    for (const XmlNode& child : node.children) add_paths(child, path + '/', clues);
    if (!node.children.empty() || trim(node.text).empty()) return;
    clues[path].name = path;
    clues[path].samples.push_back(node.text);
}

void add_records(const XmlNode& node, CluesByName& clues) {
    for (const XmlNode& child : node.children) {
        const bool is_field = node.name == "mods" || node.name == "dc" ||
                              child.name == "datafield" || child.name == "tag";
        is_field ? add_paths(child, "", clues) : add_records(child, clues);
    }
}

CluesByName read_clues(const std::filesystem::path& corpus, const Source& source) {
    CluesByName clues;
    for (const char* file : source.files) {
        std::ostringstream bytes;
        bytes << std::ifstream(corpus / file).rdbuf();
        add_records(converters::parse_xml_tree(bytes.str()), clues);
        for (const auto& [name, label] : probe::read_explain(bytes.str()).indexes) {
            clues[name] = {name, label};
        }
    }
    return clues;
}

Labels read_labels(const Setting& table, const CluesByName& clues) {
    Labels labels;
    for (const Setting& entry : table.entries()) {
        const auto attribute = Lattice::standard()->find(entry.key());
        for (const Setting* item : entry.items()) {
            const std::string name = item->text().value_or("");
            if (!attribute || !clues.contains(name)) item->complain("no such attribute or " + name);
            labels[name].insert(attribute.value_or(lattice::attr::top));
        }
    }
    return labels;
}

struct Score {
    std::size_t labelled = 0, first = 0, among_three = 0, others = 0, confident_others = 0;

    void add(const KnownNames& table, const CluesByName& clues, const Labels& labels) {
        for (const auto& [name, one] : clues) {
            const auto ranked = dbconf::suggest::rank(*Lattice::standard(), table, one, 3);
            const auto label = labels.find(name);
            if (label == labels.end()) {
                ++others;
                if (!ranked.empty() && ranked.front().confidence >= confident) ++confident_others;
                continue;
            }
            const auto right = std::find_if(ranked.begin(), ranked.end(), [&label](const auto& s) {
                return label->second.contains(s.attribute);
            });
            ++labelled;
            if (right != ranked.end()) ++among_three;
            if (right != ranked.end() && right == ranked.begin()) ++first;
        }
    }

    void print(std::string_view source, std::string_view table) const {
        fmt::print("{:8} {:11} {:8} {:6.2f} {:6.2f} {:10} of {}\n", source, table, labelled,
                   double(first) / double(labelled), double(among_three) / double(labelled),
                   confident_others, others);
    }
};

void measure(const std::filesystem::path& corpus, const std::filesystem::path& label_file) {
    Problems problems;
    const auto root = dbconf::read_settings_file(label_file, problems);
    std::vector<std::pair<CluesByName, Labels>> sets;
    for (const Source& source : sources()) {
        const Setting* table = root ? root->find(source.name) : nullptr;
        CluesByName clues = read_clues(corpus, source);
        Labels labels = table != nullptr ? read_labels(*table, clues) : Labels();
        sets.emplace_back(std::move(clues), std::move(labels));
    }
    throw_if_any(problems);

    KnownNames words_only = dbconf::suggest::shipped_names();
    for (auto& known : words_only) known.names.clear();
    fmt::print("source   table       labelled  top-1  top-3  confident without a label\n");
    for (const auto& [title, table] : {std::pair("whole", dbconf::suggest::shipped_names()),
                                       {"words only", words_only},
                                       {"off", KnownNames()}}) {
        Score all;
        for (std::size_t i = 0; i < sets.size(); ++i) {
            Score one;
            for (Score* score : {&one, &all}) score->add(table, sets[i].first, sets[i].second);
            one.print(sources()[i].name, title);
        }
        all.print("all", title);
    }
}

}  // namespace
}  // namespace latticegate

int main(int count, char** words) {
    const char* corpus = std::getenv("LATTICEGATE_CORPUS");
    try {
        if (corpus == nullptr || *corpus == '\0') {
            fmt::print("suggestions: skipped; LATTICEGATE_CORPUS does not name the real records\n");
        } else {
            latticegate::measure(corpus,
                                 count > 1 ? words[1] : "tests/bench/suggestion_labels.toml");
        }
        return 0;
    } catch (const std::exception& error) {
        (void)std::fputs(error.what(), stderr);
        return 1;
    }
}
