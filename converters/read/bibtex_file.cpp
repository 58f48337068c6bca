// Cuts a BibTeX file where blocks begin, so that unbalanced braces cost one entry, and gives each
// entry the @strings and the crossref that it needs to be read alone.
#include <algorithm>
#include <deque>
#include <set>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "converters/read/bibtex.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/read/splitter.hpp"
#include "converters/record.hpp"

namespace latticegate::converters {
namespace {

/// How far to look on each side of an "@".
constexpr std::size_t context = 256;
/// For each of: entries that wait for their crossref, and entries kept to be one.
constexpr std::size_t most_held = std::size_t{16} << 20U;
constexpr std::size_t longest_macro = std::size_t{64} << 10U;

/// What stands before `at` in its line, trimmed.
std::string_view line_before(std::string_view text, std::size_t at) {
    std::string_view line = text.substr(0, at).substr(at - std::min(at, context));
    line.remove_prefix(line.find_last_of("\r\n") + 1);
    return trim(take_line(line));
}

/// Whether the "@" at `at` starts a block, and is not part of a value or a comment.
bool starts_block(std::string_view text, std::size_t at) {
    std::string_view rest = text.substr(at, context);
    const std::string type = bibtex::block_type(rest);
    const std::string_view before = line_before(text, at);
    if (type.empty() || before.starts_with('%')) return false;
    if (at > 0 && (is_alphanumeric(text[at - 1]) || text[at - 1] == '\\')) return false;
    rest.remove_prefix(rest.find_first_of("{("));
    if ((before.empty() && rest[0] == '{') || is_listed(type, "string comment preamble"))
        return true;
    const std::size_t equals = rest.find('=');
    return equals != npos && rest.find(',') < equals && rest.find_first_of("})") > equals;
}

/// Where the next block starts in the window. Else its end, which is that of the file or lies
/// beyond the size of any record.
std::size_t next_block(Input& input, std::size_t from) {
    for (std::size_t at = input.find("@", from); at != npos; at = input.find("@", at + 1)) {
        if (input.window().size() < at + context) input.more();
        if (starts_block(input.window(), at)) return at;
    }
    return input.window().size();
}

/// The size of the @comment or @preamble that starts the window. One that is never closed ends
/// where the next block starts, and clears `may_nest` so that the search is not repeated.
std::size_t comment_size(Input& input, bool& may_nest) {
    const std::size_t plain = next_block(input, 1);
    std::size_t at = input.window().find_first_of("{(");
    if (!may_nest || input.window()[at] == '(') return plain;
    for (int depth = 0; at <= max_record_bytes && (at < input.window().size() || input.more());
         ++at) {
        if (input.window()[at] == '{') ++depth;
        if (input.window()[at] == '}' && --depth == 0) return at + 1;
    }
    may_nest = false;
    return plain;
}

/// Passes entries on in their order, each followed by the entry that its crossref names.
class CrossReferences {
public:
    explicit CrossReferences(const PieceSink& sink) : sink_(&sink) {}

    void add(std::string text, const bibtex::Block& block) {
        const std::string key = ascii_lower(block.key);
        const bool is_whole = is_listed(block.type,
                                        "proceedings book collection periodical mvbook "
                                        "mvproceedings mvcollection reference");
        if ((wanted_.erase(key) != 0 || is_whole) && !key.empty()) remember(key, text);
        std::string parent = ascii_lower(block.value("crossref"));
        if (!parent.empty() && !parents_.contains(parent)) wanted_.insert(parent);
        waiting_bytes_ += text.size();
        waiting_.push_back({std::move(text), std::move(parent)});
        while (!waiting_.empty() &&
               (waiting_bytes_ > most_held || !wanted_.contains(waiting_.front().parent))) {
            pass_on();
        }
    }

    void finish() {
        while (!waiting_.empty()) pass_on();
    }

private:
    struct Waiting {
        std::string text, parent;
    };

    void remember(const std::string& key, const std::string& text) {
        if (!parents_.emplace(key, text).second) return;
        parent_order_.push_back(key);
        for (parent_bytes_ += text.size(); parent_bytes_ > most_held; parent_order_.pop_front()) {
            parent_bytes_ -= parents_.extract(parent_order_.front()).mapped().size();
        }
    }

    void pass_on() {
        Waiting entry = std::move(waiting_.front());
        waiting_.pop_front();
        waiting_bytes_ -= entry.text.size();
        wanted_.erase(entry.parent);
        if (const auto found = parents_.find(entry.parent); found != parents_.end()) {
            entry.text.append("\n").append(found->second);
        }
        (*sink_)(entry.text);
    }

    const PieceSink* sink_;
    std::deque<Waiting> waiting_;
    std::set<std::string> wanted_;
    std::map<std::string, std::string> parents_;
    std::deque<std::string> parent_order_;
    std::size_t waiting_bytes_ = 0, parent_bytes_ = 0;
};

std::string definitions(const bibtex::Block& block, const bibtex::Macros& macros) {
    std::string text;
    for (const std::string& name : std::set(block.macros.begin(), block.macros.end())) {
        text.append("@string{").append(name).append(" = {").append(macros.at(name)).append("}}\n");
    }
    return text;
}

/// Defines a @string, or passes an entry on. What is damaged is passed on for the reader to report.
void take_block(std::string_view text, bibtex::Macros& macros, CrossReferences& entries) {
    bibtex::Block block;
    try {
        block = bibtex::read_block(text, macros);
    } catch (const Error&) {
        return entries.add(std::string(text), {});
    }
    text = text.substr(0, block.size);
    if (block.type != "string") return entries.add(definitions(block, macros).append(text), block);
    for (auto& [name, value] : block.fields) {
        if (value.size() > longest_macro) return entries.add(std::string(text), {});
        macros[name] = std::move(value);
    }
}

void split_bibtex(Input& input, const CustomFormat* /*custom*/, const PieceSink& sink) {
    bibtex::Macros macros;
    CrossReferences entries(sink);
    bool comments_nest = true;
    while (true) {
        input.drop(next_block(input, 0));
        if (input.window().empty()) {
            if (!input.more()) break;
        } else if (is_listed(bibtex::block_type(input.window()), "comment preamble")) {
            input.drop(comment_size(input, comments_nest));
        } else {
            const std::size_t size = next_block(input, 1);
            take_block(with_plain_spaces(input.window().substr(0, size)), macros, entries);
            input.drop(size);
        }
    }
    entries.finish();
}

bool starts_bibtex_file(std::string_view head) {
    const std::string_view text = text_head(head);
    for (std::size_t at = text.find('@'); at != npos; at = text.find('@', at + 1)) {
        if (!starts_block(text, at) || !line_before(text, at).empty()) continue;
        // Style sheets and source code have "@word{" too, but no "name =" after it.
        const std::string_view rest = text.substr(at, context);
        const std::size_t equals = rest.find('=');
        if (equals < rest.find(';') || bibtex::block_type(rest) == "comment") return true;
    }
    return false;
}

}  // namespace

FileSplitter bibtex_splitter() { return {starts_bibtex_file, split_bibtex}; }

}  // namespace latticegate::converters
