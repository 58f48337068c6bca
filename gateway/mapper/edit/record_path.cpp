#include "gateway/mapper/edit/record_path.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::mapper {
namespace {

bool take(std::string_view& rest, std::string_view mark) {
    if (!rest.starts_with(mark)) return false;
    rest.remove_prefix(mark.size());
    return true;
}

std::string take_until(std::string_view& rest, std::string_view ends) {
    std::string taken(rest.substr(0, rest.find_first_of(ends)));
    rest.remove_prefix(taken.size());
    return taken;
}

}  // namespace

RecordPath parse_record_path(std::string_view text) {
    constexpr std::string_view ends_name = "/@[]='\" ";
    RecordPath path;
    std::string_view rest = text;
    bool is_sound = !dbconf::has_control_character(text);
    do {
        PathStep& step = path.emplace_back();
        step.is_attribute = take(rest, "@");
        step.name = take_until(rest, ends_name);
        is_sound = is_sound && !step.name.empty();
        if (!step.is_attribute && take(rest, "[@")) {
            step.key = take_until(rest, ends_name);
            is_sound = is_sound && !step.key.empty() && take(rest, "='");
            step.value = take_until(rest, "'");
            is_sound = is_sound && take(rest, "']");
        }
    } while (!path.back().is_attribute && take(rest, "/"));
    if (is_sound && rest.empty()) return path;
    throw Error(Fault::bad_parameter,
                fmt::format("\"{}\" is no path; write one such as by/last, @id or "
                            "identifier[@type='isbn']",
                            printable(text)));
}

std::string child_path(const std::string& parent, const PathStep& step) {
    return fmt::format("{}{}{}{}{}", parent, parent.empty() ? "" : "/",
                       step.is_attribute ? "@" : "", step.name,
                       step.key.empty() ? "" : fmt::format("[@{}='{}']", step.key, step.value));
}

bool fits_in_step(std::string_view value) {
    constexpr std::size_t longest = 60;
    return !value.empty() && value.size() <= longest && !dbconf::has_control_character(value) &&
           value.find('\'') == std::string_view::npos;
}

}  // namespace latticegate::mapper
