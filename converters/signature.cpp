#include "converters/signature.hpp"

#include <fmt/format.h>

#include "base/shipped.hpp"
#include "base/split.hpp"
#include "converters/custom_format.hpp"

namespace latticegate::converters {

std::string signature_of(const lattice::Lattice& lattice) {
    std::string text;
    for (std::size_t i = 0; i < lattice.size(); ++i) {
        const auto& attribute = lattice[static_cast<lattice::AttributeId>(i)];
        text += fmt::format("\n{} {} {}", attribute.name, static_cast<int>(attribute.kind),
                            fmt::join(attribute.parents, ","));
    }
    for (const std::string& name : shipped_files("crosswalks/")) {
        // A release that only rewords a comment must not cost a large catalogue a new index.
        for (const std::string_view line : split(shipped_file(name).value(), "\n")) {
            if (!line.starts_with('#')) (text += '\n') += line;
        }
    }
    return text;
}

std::string signature_of(const ReadOptions& options) {
    if (!options.custom) return options.charset;
    return fmt::format("{}\n{}\n{}", options.charset, options.custom->record_element,
                       options.custom->sources);
}

}  // namespace latticegate::converters
