// Decides which records a harvest's query wants.
#pragma once

#include "base/error.hpp"
#include "converters/reader.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "gateway/protocols/cql/cql.hpp"

namespace latticegate::harvest {

/// Throws Error.
[[nodiscard]] inline lattice::Query query_of(const lattice::Lattice& lattice,
                                             const dbconf::HarvestSettings& settings) {
    if (settings.query.empty()) return lattice::Query::everything();
    return protocols::parse_cql(lattice, settings.query).query;
}

/// As in a search, a record is left out only if it certainly does not match.
class Selection {
public:
    Selection(const lattice::Lattice& lattice, const lattice::Query& query,
              converters::Reader reader)
        : reader_(std::move(reader)) {
        if (!query.is_everything()) filter_.emplace(lattice, query);
    }

    [[nodiscard]] bool wants(const converters::Record& record) const {
        if (!filter_) return true;
        try {
            const converters::Evidence evidence = reader_.evidence(record);
            return filter_->check(evidence.values, evidence.conclusive) != lattice::Verdict::no;
        } catch (const Error&) {
            return true;  // The catalogue will say why it cannot be read.
        }
    }

private:
    converters::Reader reader_;
    std::optional<lattice::Filter> filter_;
};

}  // namespace latticegate::harvest
