#include "lattice/plan.hpp"

#include <fmt/format.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"

namespace latticegate::lattice {

std::string_view name_of(Mapping mapping) {
    return mapping == Mapping::closest ? "closest" : "complete";
}

std::string_view name_of(Operation operation) {
    static constexpr std::string_view names[] = {"rule", "equality", "specialization",
                                                 "generalization", "ignorance"};
    return names[static_cast<std::size_t>(operation)];
}

std::string_view name_of(Fidelity fidelity) {
    static constexpr std::string_view names[] = {"exact", "superset", "subset", "approximate",
                                                 "skipped"};
    return names[static_cast<std::size_t>(fidelity)];
}

Fidelity fidelity_of(bool wider, bool narrower) {
    if (wider) return narrower ? Fidelity::approximate : Fidelity::superset;
    return narrower ? Fidelity::subset : Fidelity::exact;
}

Mapping parse_mapping(std::string_view name) {
    if (name == "closest") return Mapping::closest;
    if (name == "complete") return Mapping::complete;
    throw Error(
        Fault::bad_parameter,
        fmt::format("unknown mapping \"{}\"{}", name, suggestion(name, {"closest", "complete"})),
        "mapping");
}

}  // namespace latticegate::lattice
