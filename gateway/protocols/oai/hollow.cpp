#include "gateway/protocols/oai/hollow.hpp"

#include <algorithm>

#include "base/npos.hpp"

namespace latticegate::protocols::oai {
namespace {

/// Of the tag whose "<" is at `at`, with its prefix.
std::string_view name_at(std::string_view page, std::size_t at) {
    constexpr std::size_t longest_name = 100;
    if (at == npos) return {};
    const std::string_view rest = page.substr(at + 1, longest_name);
    return rest.substr(0, rest.find_first_of(" \t\r\n<>"));
}

bool opens(std::string_view name, std::string_view local_name) {
    return !name.starts_with('/') && name.substr(name.find(':') + 1) == local_name;
}

std::size_t next_record(std::string_view page, std::size_t from) {
    for (std::size_t at = page.find('<', from); at != npos; at = page.find('<', at + 1)) {
        if (opens(name_at(page, at), "record") && page.find('>', at) < page.find('<', at + 1) &&
            opens(name_at(page, page.find('<', at + 1)), "header")) {
            return at;
        }
    }
    return npos;
}

/// Where what follows the last record begins, whether or not that has its end tag.
std::size_t end_of_records(std::string_view page, std::size_t last, const std::string& prefix) {
    std::size_t end = page.size();
    for (const std::string& tag :
         {'<' + prefix + "resumptionToken", "</" + prefix + "ListRecords"}) {
        if (const std::size_t at = page.rfind(tag); at != npos && at > last)
            end = std::min(end, at);
    }
    return end;
}

}  // namespace

Hollowed hollow(std::string_view page) {
    Hollowed result;
    std::size_t done = 0;
    for (std::size_t at = next_record(page, 0); at != npos;) {
        const std::string name(name_at(page, at));
        const std::string end_tag = "</" + name;
        const std::size_t inside = page.find('>', at) + 1;
        result.envelope.append(page.substr(done, inside - done)).append(end_tag).append(">");
        at = next_record(page, inside);
        done = at != npos ? at : end_of_records(page, inside, name.substr(0, name.find(':') + 1));
        const std::string_view content = page.substr(inside, done - inside);
        const std::size_t end = content.rfind(end_tag);
        result.contents.push_back(content.substr(0, end));
        // A token may stand between records, where it must not be taken for a part of one.
        if (end != npos && content.find("resumptionToken", end) != npos)
            done = page.find('>', inside + end) + 1;
    }
    result.envelope += page.substr(done);
    return result;
}

}  // namespace latticegate::protocols::oai
