#include "gateway/targets/target.hpp"

#include <array>
#include <string_view>

#include "gateway/targets/local/union_target.hpp"
#include "gateway/targets/sparql/sparql_target.hpp"
#include "gateway/targets/sql/sql_target.hpp"

namespace latticegate::targets {

namespace {

struct TargetFactory {
    std::string_view protocol;
    std::shared_ptr<Target> (*make)(const Context&);
};

/// One for each row of dbconf/read/protocols.cpp.
constexpr auto target_factories = std::to_array<TargetFactory>({
    {"z3950", make_z3950_target},
    {"sru", make_sru_target},
    {"file", make_file_target},
    {"oai", make_union_target},
    {"sql", make_sql_target},
    {"sparql", make_sparql_target},
    {"union", make_union_target},
});

}  // namespace

std::shared_ptr<Target> make_target(const Context& context) {
    for (const TargetFactory& factory : target_factories) {
        if (factory.protocol == name_of(context.database->protocol)) return factory.make(context);
    }
    throw Error(Fault::internal, "no target for the protocol of " + context.database->id);
}

}  // namespace latticegate::targets
