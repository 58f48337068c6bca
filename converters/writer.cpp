#include "converters/writer.hpp"

#include <fmt/core.h>

#include <array>

#include "converters/text/utf8.hpp"
#include "converters/writers/writers.hpp"
#include "lattice/support/error.hpp"
#include "lattice/support/suggest.hpp"

namespace latticegate::converters {
namespace {

struct Named {
    std::string_view name;
    const Writer& (*get)();
};

constexpr std::array writers{
    Named{"text", text_writer},
    Named{"json", json_lines_writer},
    Named{"dc", dublin_core_writer},
    Named{"marcxml", marcxml_writer},
};

bool overrides_direction(char32_t c) {
    return (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

}  // namespace

const Writer& writer(std::string_view name) {
    for (const Named& entry : writers) {
        if (entry.name == name) return entry.get();
    }
    throw Error(
        Fault::unsupported_format,
        fmt::format("unknown format \"{}\"{}", printable(name), suggestion(name, writer_names())),
        std::string(name));
}

std::vector<std::string> writer_names() {
    std::vector<std::string> names;
    names.reserve(writers.size());
    for (const Named& entry : writers) names.emplace_back(entry.name);
    return names;
}

std::string printable(std::string_view text) {
    std::string out;
    const auto other = [&](const Character& c) {
        if (is_space(c.code) || c.code == 0x2028 || c.code == 0x2029) {
            out += ' ';
        } else if (!is_control(c.code) && !overrides_direction(c.code)) {
            out += c.utf8;
        }
    };
    split_plain(text, {}, [&](std::string_view run) { out += run; }, other);
    return out;
}

}  // namespace latticegate::converters
