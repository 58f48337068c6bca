// Cuts the records out of an XML file by their tags alone. A parser would stop at the first fault;
// this way a record that is not well formed costs only itself.
#include <algorithm>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/npos.hpp"
#include "converters/custom_format.hpp"
#include "converters/read/format.hpp"
#include "converters/read/splitter.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

struct Tag {
    enum class Kind : std::uint8_t { start, end, empty, other };

    Kind kind = Kind::other;
    std::size_t begin = npos, end = npos;  // In the window. `npos` when there is no more.
    std::string name;                      // With its prefix.

    [[nodiscard]] std::string_view local_name() const {
        return std::string_view(name).substr(name.find(':') + 1);
    }
};

/// The place of the ">" that ends the tag which `text` starts with, or of a "<" before that.
/// A ">" in quotes counts only if the tag has no other end.
std::size_t tag_end(std::string_view text) {
    std::size_t quoted_end = npos, at = 1;
    for (char quote = 0; at < text.size() && text[at] != '<'; ++at) {
        if (text[at] == '>') {
            if (quote == 0) return at;
            quoted_end = std::min(quoted_end, at);
        } else if (text[at] == quote) {
            quote = 0;
        } else if (quote == 0 && (text[at] == '"' || text[at] == '\'')) {
            quote = text[at];
        }
    }
    return std::min(quoted_end, at);
}

Tag next_tag(Input& input, std::size_t from) {
    Tag tag;
    tag.begin = input.find("<", from);
    if (tag.begin == npos || input.find(">", tag.begin) == npos) return {};
    (void)input.find("<", tag.begin + 1);  // Brings the whole tag into the window.
    const std::string_view text = input.window().substr(tag.begin);
    if (text[1] == '!' || text[1] == '?') {
        const std::string_view closer = text.starts_with("<!--")  ? "-->"
                                        : text.starts_with("<![") ? "]]>"
                                                                  : ">";
        const std::size_t end = input.find(closer, tag.begin);
        tag.end = end == npos ? tag.begin + 1 : end + closer.size();
        return tag;
    }
    // A stray "<" in text ends at the next real tag.
    const std::size_t last = tag_end(text);
    tag.end = tag.begin + last + (text[last] == '>' ? 1 : 0);
    if (text[last] == '<') return tag;
    tag.kind = text[1] == '/'          ? Tag::Kind::end
               : text[last - 1] == '/' ? Tag::Kind::empty
                                       : Tag::Kind::start;
    const std::string_view inside = text.substr(tag.kind == Tag::Kind::end ? 2 : 1);
    tag.name = inside.substr(0, inside.find_first_of(" \t\r\n/>"));
    return tag;
}

/// Adds the namespaces that a start tag declares, and returns how many.
std::size_t add_namespaces(std::string_view tag, std::vector<XmlNamespace>& scope) {
    const std::size_t before = scope.size();
    for (std::size_t at = tag.find("xmlns"); at != npos; at = tag.find("xmlns", at + 1)) {
        const std::size_t open = tag.find_first_of("\"'", at);
        const std::size_t close = open == npos ? npos : tag.find(tag[open], open + 1);
        if (close == npos || !is_space(tag[at - 1])) continue;
        std::string_view prefix = tag.substr(at, tag.find_first_of("= \t\r\n", at) - at);
        prefix.remove_prefix(std::min<std::size_t>(prefix.size(), 6));
        scope.push_back({std::string(prefix), std::string(tag.substr(open + 1, close - open - 1))});
    }
    return scope.size() - before;
}

bool is_record_element(std::string_view name) {
    return std::any_of(formats().begin(), formats().end(), [&](const Format& format) {
        return contains(format.parser.record_elements, name);
    });
}

bool is_payload_wrapper(std::string_view name) {
    return name == "recordData" || name == "metadata";
}

bool is_response(std::string_view name) {
    return name == "searchRetrieveResponse" || name == "OAI-PMH";
}

/// Whether the element holds a list of records, which may be empty.
bool is_collection(std::string_view name) {
    return name == "collection" || name == "dcCollection" || name == "modsCollection" ||
           name == "records" || is_response(name);
}

bool is_graph(std::string_view name) { return name.substr(name.find(':') + 1) == "RDF"; }

class Splitter {
public:
    Splitter(Input& input, const CustomFormat* custom, const PieceSink& sink)
        : input_(&input), custom_(custom), sink_(&sink) {}

    void run() {
        // Until a record turns up the text is kept, since the root may be the only one.
        std::size_t from = 0;
        for (Tag tag = next_tag(*input_, 0); tag.begin != npos; tag = next_tag(*input_, from)) {
            from = tag.end;
            if (tag.kind == Tag::Kind::start || tag.kind == Tag::Kind::empty) from = enter(tag);
            if (tag.kind == Tag::Kind::end) close(tag.name);
            in_response_ = in_response_ || is_response(tag.local_name());
            is_list_ = is_list_ || is_list(tag);
            if (is_list_) input_->drop(std::exchange(from, 0));
        }
        if (!is_list_) {
            (*sink_)(input_->window());
        } else if (input_->window().size() > max_record_bytes || (!open_.empty() && !cut_short_)) {
            throw Error(Fault::bad_record,
                        "the file ends before its closing tags, or has too long a text; "
                        "records may be missing");
        }
    }

private:
    struct Open {
        std::string name;
        std::size_t namespaces = 0;
    };

    [[nodiscard]] bool cuts_custom() const { return custom_ != nullptr && !in_response_; }

    [[nodiscard]] bool is_list(const Tag& tag) const {
        if (!cuts_custom()) return is_collection(tag.local_name());
        return custom_->record_element.empty() && tag.kind != Tag::Kind::other;
    }

    /// `tag` is the last that was opened.
    [[nodiscard]] bool is_record(const Tag& tag) const {
        if (!cuts_custom()) {
            return tag.kind == Tag::Kind::start && is_record_element(tag.local_name());
        }
        const std::string& wanted = custom_->record_element;
        return wanted.empty() ? open_.size() == 2 : tag.local_name() == wanted;
    }

    /// Returns where to go on.
    std::size_t enter(const Tag& tag) {
        const bool in_graph = !cuts_custom() && !open_.empty() && is_graph(open_.back().name);
        open(tag);
        if (in_graph) return cut_resource(tag);
        if (is_record(tag)) return cuts_custom() ? cut_custom_record(tag) : cut_record(tag);
        if (tag.kind == Tag::Kind::empty) close(tag.name);
        return tag.end;
    }

    void open(const Tag& tag) {
        if (open_.size() == max_xml_depth) {
            throw Error(Fault::bad_record,
                        fmt::format("the XML has more than {} levels", max_xml_depth));
        }
        const std::string_view text = input_->window().substr(tag.begin, tag.end - tag.begin);
        open_.push_back({tag.name, add_namespaces(text, scope_)});
    }

    void close(const std::string& name) {
        if (open_.empty() || open_.back().name != name) return;
        scope_.resize(scope_.size() - open_.back().namespaces);
        open_.pop_back();
    }

    /// Passes on the record that `start` opens, and returns where it ends.
    std::size_t cut_record(const Tag& start) {
        bool wraps = false;  // An SRU or OAI-PMH record may hold a MARCXML one of the same name.
        bool nested = false, deleted = false;
        Tag tag = next_tag(*input_, start.end);
        for (; tag.begin != npos; tag = next_tag(*input_, tag.end)) {
            if (tag.kind == Tag::Kind::start && tag.name == start.name) {
                if (nested || !wraps) break;
                nested = true;
            } else if (tag.kind == Tag::Kind::end && tag.name == start.name) {
                if (!nested) break;
                nested = false;
            } else if (is_payload_wrapper(tag.local_name())) {
                wraps = tag.kind == Tag::Kind::start;
                nested = false;
            } else if (tag.kind == Tag::Kind::start && tag.local_name() == "header") {
                deleted =
                    input_->window().substr(tag.begin, tag.end - tag.begin).find("deleted") != npos;
            }
        }
        return pass_on(start, tag.kind == Tag::Kind::end ? tag.end : tag.begin, deleted);
    }

    /// In a custom format a record may hold elements of its own name. The first of them starts
    /// the next record only if the end tags then fall short.
    std::size_t nested_end(const Tag& start) {
        std::size_t depth = start.kind == Tag::Kind::empty ? 0 : 1, first_inner = npos;
        Tag tag = start;
        while (depth != 0 && depth < max_xml_depth && tag.begin != npos) {
            tag = next_tag(*input_, tag.end);
            if (tag.name != start.name || tag.kind == Tag::Kind::empty) continue;
            if (tag.kind == Tag::Kind::start) first_inner = std::min(first_inner, tag.begin);
            depth = tag.kind == Tag::Kind::start ? depth + 1 : depth - 1;
        }
        return depth == 0 ? tag.end : first_inner;
    }

    std::size_t cut_custom_record(const Tag& start) {
        return pass_on(start, nested_end(start), false);
    }

    /// Beside its works, RDF describes people, subjects and copies, which have no title.
    std::size_t cut_resource(const Tag& start) {
        const std::size_t end = nested_end(start);
        const std::string_view text = input_->window().substr(start.begin, end - start.begin);
        return pass_on(start, end, text.find(":title") == npos && text.find("<title") == npos);
    }

    /// An `end` of none is that of the window. Returns the end.
    std::size_t pass_on(const Tag& start, std::size_t end, bool deleted) {
        cut_short_ = end == npos;
        if (cut_short_) end = input_->window().size();
        make_standalone(input_->window().substr(start.begin, end - start.begin), scope_,
                        open_.back().namespaces, record_);
        if (!deleted) (*sink_)(record_);
        close(start.name);
        is_list_ = true;
        return end;
    }

    Input* input_;
    const CustomFormat* custom_;
    const PieceSink* sink_;
    std::vector<Open> open_;
    std::vector<XmlNamespace> scope_;
    std::string record_;
    bool is_list_ = false;
    bool in_response_ = false;  // Of SRU or OAI-PMH, whose `record` elements are cut.
    bool cut_short_ = false;    // The last record was, and has been reported.
};

void split_xml(Input& input, const CustomFormat* custom, const PieceSink& sink) {
    if (const std::string charset = declared_charset(input.window()); !charset.empty()) {
        input.convert_from(charset);
        // The declaration is no longer true.
        const std::size_t end = input.window().find("?>");
        if (skip_preamble(input.window()).starts_with("<?xml") && end != npos) input.drop(end + 2);
    }
    Splitter(input, custom, sink).run();
}

}  // namespace

FileSplitter xml_splitter() { return {looks_like_xml, split_xml}; }

}  // namespace latticegate::converters
