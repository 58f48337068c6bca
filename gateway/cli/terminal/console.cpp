#include "gateway/cli/terminal/console.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "base/error.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"

namespace latticegate::cli {
namespace {

[[noreturn]] void fail_to_write() {
    throw Error(Fault::internal,
                "cannot write the output: " + std::generic_category().message(errno));
}

}  // namespace

void print(std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_to_write();
}

void finish_output() {
    if (std::fflush(stdout) != 0) fail_to_write();
}

void tell(std::string_view message) {
    std::string text;
    for (const std::string_view line : split(message, "\n"))
        text += "latticegate: " + printable(line) + '\n';
    (void)std::fflush(stdout);  // Keeps the order when both streams go to one place.
    (void)std::fputs(text.c_str(), stderr);
}

}  // namespace latticegate::cli
