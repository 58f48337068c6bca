#include "gateway/mapper/indexes.hpp"

#include "base/error.hpp"
#include "gateway/probe/probe.hpp"

namespace latticegate::mapper {

Offer ask_for_indexes(const dbconf::Config& config, const dbconf::Database& database,
                      const std::stop_token& stop) {
    if (!probe::can_probe(database))
        throw Error(Fault::bad_parameter,
                    "only a Z39.50 or SRU server can be asked for its indexes");
    probe::Findings findings;
    try {
        findings = probe::probe(config, database,
                                {.tries_own_fields = true,
                                 .only_indexes = true,
                                 .whole_time = std::chrono::seconds(45),
                                 .stop = stop});
    } catch (const Error& error) {
        throw Error(Fault::unavailable, error.what());
    }
    Offer offer{.schemas = findings.syntaxes};
    for (const probe::Index& index : findings.indexes) {
        using State = probe::Index::State;
        if (index.state == State::refused || index.state == State::ignored) continue;
        offer.indexes.emplace_back(index.field.name, index.label);
    }
    return offer;
}

}  // namespace latticegate::mapper
