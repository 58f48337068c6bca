// Reads MODS 3. Elements become flat fields, named for what they mean where they stand.
#include <algorithm>
#include <set>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;

Text text_of(const XmlNode& parent, Text name) {
    const XmlNode* child = parent.child(name);
    return child == nullptr ? Text() : trim(child->text);
}

void append(std::string& text, Text separator, Text piece) {
    if (piece.empty()) return;
    if (!text.empty()) {
        // The cataloguer's own punctuation wins.
        text += is_one_of(text.back(), ":;=,.") && separator.size() <= 3 ? " " : separator;
    }
    text += piece;
}

/// All the text in an element, in order.
std::string all_text(const XmlNode& node, Text separator) {
    std::string text(trim(node.text));
    for (const XmlNode& child : node.children) append(text, separator, all_text(child, separator));
    return text;
}

std::string article_of(const XmlNode& info) {
    std::string article(text_of(info, "nonSort"));
    if (article.empty()) return article;
    // Most records have lost the space, which "L'" and "al-" never had.
    if (!is_one_of(article.back(), "'-\"[(") && !article.ends_with("’")) article += ' ';
    return "\u0098" + article + "\u009C";
}

std::string title_of(const XmlNode& info) {
    std::string title = article_of(info).append(text_of(info, "title"));
    for (const XmlNode& part : info.children) {
        if (part.name == "subTitle") append(title, " : ", trim(part.text));
        if (part.name == "partNumber" || part.name == "partName")
            append(title, ". ", trim(part.text));
    }
    return title;
}

/// Records made from MARC often have it in the title: "Report ; no. 12".
Text series_number_of(const XmlNode& info) {
    if (const Text number = text_of(info, "partNumber"); !number.empty()) return number;
    const Text title = text_of(info, "title");
    const std::size_t mark = title.rfind(" ; ");
    return mark == Text::npos ? Text() : title.substr(mark + 3);
}

/// The untyped and typed parts of a name, without dates and terms of address.
std::string name_of(const XmlNode& name) {
    std::string whole, family, given;
    const Text separator = name.attribute("type") == "personal" ? ", " : ". ";
    for (const XmlNode& part : name.children) {
        if (part.name != "namePart") continue;
        const Text type = part.attribute("type");
        if (type == "family") append(family, " ", trim(part.text));
        if (type == "given") append(given, " ", trim(part.text));
        if (type.empty()) append(whole, separator, trim(part.text));
    }
    if (!family.empty() || whole.empty()) whole = family;
    if (whole.find(',') == std::string::npos) append(whole, ", ", given);
    return whole.empty() ? std::string(text_of(name, "displayForm")) : whole;
}

bool has_role(const lattice::Words& roles, Text wanted) {
    for (std::size_t i = 0; i < roles.size(); ++i) {
        if (is_listed(roles[i], wanted)) return true;
    }
    return false;
}

/// "author", "editor", "other" or "unstated", for the tests of the crosswalk.
std::string roles_of(const XmlNode& name) {
    std::string terms;
    for (const XmlNode& role : name.children) {
        if (role.name == "role") append(terms, " ", all_text(role, " "));
    }
    const lattice::Words words(terms);
    std::string roles;
    if (has_role(words, "edt edc ed editor editors editeur hrsg herausgeber")) roles = "editor";
    if (has_role(words, "aut cre author creator auteur autor verfasser") ||
        has_role(words, "art cmp ctg org pht artist composer cartographer photographer") ||
        (roles.empty() && name.attribute("usage") == "primary")) {
        roles += " author";
    }
    return !roles.empty() ? roles : words.empty() ? "unstated" : "other";
}

/// Whether most of the letters lie beyond the Latin script.
bool is_non_latin(Text text) {
    int balance = 0;
    split_plain(
        text, {},
        [&](Text run) {
            balance -= static_cast<int>(std::count_if(run.begin(), run.end(), is_letter));
        },
        [&](const Character& c) {
            balance += c.code >= 0x370 && (c.code < 0x1E00 || c.code >= 0x2E80) ? 1 : 0;
        });
    return balance > 0;
}

const XmlNode* find_record(const XmlNode& node) {
    if (node.name == "mods") return &node;
    for (const XmlNode& child : node.children) {
        if (is_envelope_extra(child.name)) continue;
        if (const XmlNode* found = find_record(child)) return found;
    }
    return nullptr;
}

class Flattener {
public:
    Flattener(const XmlNode& record, Fields& fields) : record_(&record), fields_(&fields) {
        for (const XmlNode& node : record.children) {
            const Text group = node.attribute("altRepGroup");
            if (!group.empty() && !is_non_latin(value_of(node)))
                romanised_.emplace(node.name, group);
        }
    }

    void run() {
        kind_ = kind();
        add("kind", kind_);
        for (const XmlNode& node : record_->children) {
            const std::size_t first = fields_->list.size();
            take(node);
            if (!is_original(node)) continue;
            for (Field& field : std::span(fields_->list).subspan(first))
                field.original_of = field.name;
        }
        // The first value of an attribute is shown, so those that only stand in go last.
        std::stable_partition(fields_->list.begin(), fields_->list.end(), [](const Field& field) {
            return !is_listed(field.name, "other-title other-date host-date identifier");
        });
    }

private:
    static std::string value_of(const XmlNode& node) {
        if (node.name == "name") return name_of(node);
        return node.name == "titleInfo" ? title_of(node) : all_text(node, " ");
    }

    /// Whether the element repeats, in its own script, one that is romanised.
    [[nodiscard]] bool is_original(const XmlNode& node) const {
        return romanised_.contains({node.name, node.attribute("altRepGroup")}) &&
               is_non_latin(value_of(node));
    }

    /// A word of the table of types, or nothing.
    [[nodiscard]] std::string kind() const {
        std::string issuance;
        bool is_part = false;
        for (const XmlNode& node : record_->children) {
            if (node.name == "originInfo") issuance += text_of(node, "issuance");
            const bool is_host = node.name == "relatedItem" && node.attribute("type") == "host";
            const std::string genre = node.name == "genre" ? ascii_lower(node.text) : "";
            is_part =
                is_part ||
                (is_host && (node.child("part") != nullptr || record_->child("part") != nullptr)) ||
                genre.ends_with("article") || genre.ends_with("chapter") ||
                genre == "conference paper";
        }
        const Text type = text_of(*record_, "typeOfResource");
        if (!type.empty() && !equal_ignoring_case(type, "text")) return std::string(type);
        if (is_part) return "article";
        if (issuance.find("monograph") != std::string::npos) return "book";
        return issuance.starts_with("serial") || issuance.starts_with("continuing") ? "journal"
                                                                                    : "";
    }

    void add(Text name, Text text, Text type = {}) { add_field(*fields_, name, text, type); }

    void take(const XmlNode& node) {
        const Text name = node.name;
        if (name == "titleInfo") return take_title(node);
        if (name == "name") return take_name(node);
        if (name == "originInfo") return take_origin(node);
        if (name == "relatedItem") return take_related(node);
        if (name == "part") return take_part(node);
        if (name == "subject") return take_subject(node);
        if (name == "identifier") return take_identifier(node);
        if (!is_listed(name, "language physicalDescription location recordInfo")) {
            return add(ascii_lower(name), all_text(node, " "), node.attribute("type"));
        }
        add(ascii_lower(name) + "term", node.text);  // MODS 3.0 had plain languages.
        for (const XmlNode& child : node.children) {
            add(ascii_lower(child.name), all_text(child, " "));
        }
    }

    void take_title(const XmlNode& info) {
        const bool is_proper =
            info.attribute("type").empty() || info.attribute("usage") == "primary";
        const std::string title = title_of(info);
        add(is_proper ? "title" : "other-title", title, kind_);
        // So that title == "Emma" finds "Emma : a novel".
        const std::string alone = article_of(info).append(text_of(info, "title"));
        if (alone != title) add("other-title", alone, kind_);
    }

    void take_name(const XmlNode& name) {
        const Text kind = name.attribute("type");
        const std::string field =
            kind == "corporate" || kind == "conference" ? std::string(kind) : "person";
        const std::string type = roles_of(name) + (kind.empty() ? " untyped" : "");
        add(field, name_of(name), type);
        add("name-details", all_text(name, " "), type);
        fields_->has_gaps = fields_->has_gaps || name.child("etal") != nullptr;
    }

    void take_origin(const XmlNode& origin) {
        const bool is_made = origin.attribute("eventType") == "manufacture";
        for (const XmlNode& child : origin.children) {
            std::string name = ascii_lower(child.name);
            if (name == "agent") {
                add("publisher", name_of(child));
            } else if (name == "place") {
                for (const XmlNode& term : child.children) {
                    add(term.attribute("type") == "code" || is_made ? "other" : "place", term.text);
                }
            } else {
                if (is_listed(name, "datecreated copyrightdate dateother")) name = "other-date";
                add(is_made ? "other" : name, all_text(child, " "));
            }
        }
    }

    void take_related(const XmlNode& item) {
        const Text type = item.attribute("type");
        const std::string relation =
            type == "host" || type == "series" ? std::string(type) : "related";
        for (const XmlNode& child : item.children) {
            if (child.name == "titleInfo") {
                add(relation + "-title", title_of(child), kind_);
                if (type == "series") add("series-number", series_number_of(child));
            } else if (child.name == "identifier") {
                add(relation + "-identifier", child.text, kind_);
            } else if (child.name == "name") {
                add("related-name", all_text(child, " "));
            } else if (child.name == "part" && type == "host") {
                take_part(child);
            } else {
                if (type == "host") add("host-date", text_of(child, "dateIssued"), kind_);
                if (type == "host") add("host-publisher", text_of(child, "publisher"));
                add("other", all_text(child, " "));
            }
        }
    }

    void take_part(const XmlNode& part) {
        for (const XmlNode& child : part.children) {
            const Text type = child.attribute("type");
            if (child.name == "detail" && is_listed(type, "volume issue number page pages")) {
                add(type, text_of(child, "number"));
            } else if (child.name == "extent") {
                std::string pages(text_of(child, "start"));
                append(pages, "-", text_of(child, "end"));
                add("pages", page_range(pages.empty() ? text_of(child, "list") : pages));
            } else if (child.name == "date") {
                add("host-date", child.text, "article");
            }
            add(child.name == "text" ? "part-text" : "other", all_text(child, " "));
        }
    }

    void take_subject(const XmlNode& subject) {
        std::string heading(trim(subject.text));
        for (const XmlNode& term : subject.children) {
            if (is_listed(term.name, "geographicCode cartographics")) {
                add("other", all_text(term, " "));
            } else {
                append(heading, " -- ", all_text(term, term.name == "name" ? ", " : " "));
            }
        }
        add("subject", heading);
    }

    void take_identifier(const XmlNode& node) {
        std::string type = ascii_lower(node.attribute("type"));
        if (node.attribute("invalid") == "yes") type += " invalid";
        add("identifier", node.text, type);
    }

    const XmlNode* record_;
    Fields* fields_;
    std::string kind_;
    std::set<std::pair<Text, Text>> romanised_;  // Element and group.
};

void parse_mods(std::string_view bytes, std::string_view /*charset*/, Fields& fields) {
    fields.crosswalk = "mods";
    const XmlNode root = parse_xml_tree(bytes);
    const XmlNode* found = find_record(root);
    const XmlNode& record = found != nullptr ? *found : root;
    Flattener(record, fields).run();
    add_field(fields, "@id", record.attribute("ID"));
}

bool is_mods_tag(const XmlTag& tag) { return tag.name == "mods"; }

}  // namespace

RecordParser mods_parser() {
    return {.parse = parse_mods, .has_tag = is_mods_tag, .record_elements = {"mods"}};
}

}  // namespace latticegate::converters
