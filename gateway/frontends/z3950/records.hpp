// Writes results in the record syntax and element set that a Z39.50 client asks for.
#pragma once

#include "gateway/frontends/common/output.hpp"
#include "gateway/protocols/z3950/server/responses.hpp"

namespace latticegate::frontends::z3950 {

namespace wire = protocols::z3950::server;

/// A cheap value that any thread may use.
class RecordForm {
public:
    /// `marc8` says that records were negotiated in MARC-8. Throws wire::Bib1Error.
    RecordForm(const dbconf::Config&, const std::vector<std::string>& databases,
               const wire::Composition&, bool marc8);

    [[nodiscard]] bool has_stylesheet() const { return format_ && format_->has_stylesheet(); }
    /// A record that cannot be written becomes a surrogate diagnostic.
    [[nodiscard]] wire::Position write(const search::Result&) const;

private:
    [[nodiscard]] wire::OutgoingRecord record_of(const search::Result&) const;

    wire::Syntax syntax_;
    bool brief_ = false;
    bool marc8_;
    std::optional<OutputFormat> format_;  // Unset for MARC 21, in ISO 2709 or as a brief MARCXML.
};

/// The size that counts against the client's limits.
[[nodiscard]] std::size_t size_of(const wire::Position&);

}  // namespace latticegate::frontends::z3950
