// latticegate presets
#include <fmt/core.h>

#include "dbconf/read/presets.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/cli/terminal/console.hpp"

namespace latticegate::cli {
namespace {

Exit run_presets(const Arguments& arguments) {
    if (arguments.has("NAME")) {
        print(dbconf::preset_named(arguments.value("NAME")).text);
        return Exit::success;
    }
    for (const dbconf::Preset& preset : dbconf::presets()) {
        print(fmt::format("{:<12} untested  {:<33} {}\n", preset.name, preset.title,
                          preset.url.empty() ? "(give the library's url)" : preset.url));
    }
    return Exit::success;
}

}  // namespace

Command presets_command() {
    return {"presets",
            "List the built-in descriptions of public catalogues, or print one",
            {{.name = "NAME", .help = "The preset to print as a database file", .optional = true}},
            "The presets are untested: they were written from published descriptions, and never\n"
            "tried against the servers. A preset is contacted only when you name it.\n\n"
            "Examples:\n"
            "  latticegate search -d loc,dnb,k10plus 'isbn=9780141439587'\n"
            "  echo 'preset = \"loc\"' > conf/databases/loc.toml\n"
            "  latticegate presets dnb > conf/databases/dnb.toml",
            run_presets};
}

}  // namespace latticegate::cli
