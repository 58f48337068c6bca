#include "gateway/targets/target.hpp"

#include "gateway/targets/local/union_target.hpp"
#include "gateway/targets/sparql/sparql_target.hpp"
#include "gateway/targets/sql/sql_target.hpp"

namespace latticegate::targets {

std::shared_ptr<Target> make_target(const Context& context) {
    switch (context.database->protocol) {
        case dbconf::Protocol::z3950: return make_z3950_target(context);
        case dbconf::Protocol::sru: return make_sru_target(context);
        case dbconf::Protocol::file: return make_file_target(context);
        case dbconf::Protocol::oai:
        case dbconf::Protocol::union_catalog: return make_union_target(context);
        case dbconf::Protocol::sql: return make_sql_target(context);
        case dbconf::Protocol::sparql: return make_sparql_target(context);
    }
    throw Error(Fault::internal, "no target for the protocol of " + context.database->id);
}

}  // namespace latticegate::targets
