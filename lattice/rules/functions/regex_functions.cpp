// Built-in functions on regular expressions, which RE2 matches without backtracking.
#include <mutex>
#include <unordered_map>

#include <re2/re2.h>

#include "base/utf8.hpp"
#include "lattice/rules/functions/builtin.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::rules {
namespace {

using Pattern = std::shared_ptr<const RE2>;
using Groups = std::vector<re2::StringPiece>;

constexpr std::size_t most_pattern_bytes = 4096;
constexpr std::size_t most_cached_patterns = 128;
constexpr std::int64_t memory_per_pattern = 2 << 20;

Pattern compile(const std::string& source) {
    RE2::Options options;
    options.set_log_errors(false);
    options.set_max_mem(memory_per_pattern);
    auto pattern = std::make_shared<const RE2>(source, options);
    if (!pattern->ok()) throw FunctionError("bad regular expression: " + pattern->error());
    return pattern;
}

/// The second argument, compiled.
Pattern pattern_of(const Call& call) {
    static std::mutex mutex;
    static std::unordered_map<std::string, Pattern> cache;
    const std::string source = call.text(1);
    if (source.size() > most_pattern_bytes) call.expected(1, "a regular expression of up to 4 KB");
    std::unique_lock lock(mutex);
    if (const auto found = cache.find(source); found != cache.end()) return found->second;
    lock.unlock();
    Pattern pattern = compile(source);
    lock.lock();
    if (cache.size() >= most_cached_patterns) cache.clear();
    return cache.emplace(source, std::move(pattern)).first->second;
}

/// At worst, each byte of the text meets each instruction of the pattern.
void charge_scan(const Call& call, const RE2& pattern, const std::string& text) {
    call.spend((text.size() + 256) * pattern.ProgramSize() / 256);
}

bool search(const RE2& pattern, const std::string& text, std::size_t from, Groups& groups) {
    return pattern.Match(text, from, text.size(), RE2::UNANCHORED, groups.data(),
                         static_cast<int>(groups.size()));
}

/// "\C" matches one byte, which may be part of a character.
Value whole_characters(std::string text) {
    if (!is_utf8(text)) throw FunctionError("the match splits a character");
    return text;
}

std::string replacement_of(const Call& call, const RE2& pattern) {
    std::string replacement = call.text(2);
    std::string error;
    if (!pattern.CheckRewriteString(replacement, &error)) {
        throw FunctionError("bad replacement: " + error);
    }
    return replacement;
}

void check(const Call& call) {
    if (call[1].is_none()) return;
    const Pattern pattern = pattern_of(call);
    if (call.size() > 2 && !call[2].is_none()) replacement_of(call, *pattern);
}

Results matches(const Call& call) {
    const std::string text = call.text(0);
    const Pattern pattern = pattern_of(call);
    charge_scan(call, *pattern, text);
    return {Value(RE2::PartialMatch(text, *pattern))};
}

Results capture(const Call& call) {
    const std::string text = call.text(0);
    const Pattern pattern = pattern_of(call);
    charge_scan(call, *pattern, text);
    Groups groups(1 + pattern->NumberOfCapturingGroups());
    const bool found = search(*pattern, text, 0, groups);
    if (groups.size() > 1) groups.erase(groups.begin());
    Results results(groups.size());
    std::size_t bytes = 0;
    for (std::size_t i = 0; found && i < groups.size(); ++i) {
        limit_text(bytes += groups[i].size());
        results[i] = whole_characters(std::string(groups[i]));
    }
    return results;
}

void append_rewritten(std::string& out, std::string_view replacement, const Groups& groups) {
    for (std::size_t at = 0; at < replacement.size(); ++at) {
        const bool escaped = replacement[at] == '\\';
        if (escaped) ++at;
        if (escaped && replacement[at] != '\\') {
            const re2::StringPiece group = groups[replacement[at] - '0'];
            out.append(group.begin(), group.end());
        } else {
            out += replacement[at];
        }
        limit_text(out.size());
    }
}

/// RE2::GlobalReplace would bound neither its output nor its repeated scans.
Results substitute(const Call& call) {
    const std::string text = call.text(0);
    const Pattern pattern = pattern_of(call);
    const std::string replacement = replacement_of(call, *pattern);
    charge_scan(call, *pattern, text);
    Groups groups(1 + RE2::MaxSubmatch(replacement));
    std::string out;
    std::size_t copied = 0;
    std::size_t last_end = std::string::npos;
    for (std::size_t at = 0; search(*pattern, text, at, groups);) {
        call.spend(1 + (text.size() - at) / 256 + replacement.size() / 16);
        const std::size_t begin = groups[0].data() - text.data();
        at = begin + groups[0].size();
        if (at != last_end) {
            out.append(text, copied, begin - copied);
            append_rewritten(out, replacement, groups);
            copied = last_end = at;
        }
        if (at == text.size()) break;
        if (at == begin) (void)lattice::next_character(text, at);
    }
    return {whole_characters(out.append(text, copied))};
}

}  // namespace

std::vector<Builtin> regex_functions() {
    std::vector<Builtin> all{
        {"matches", 2, 2, matches},
        {"capture", 2, 2, capture, many},
        {"substitute", 3, 3, substitute},
    };
    for (Builtin& builtin : all) builtin.check = check;
    return all;
}

}  // namespace latticegate::rules
