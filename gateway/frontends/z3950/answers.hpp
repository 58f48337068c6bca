// Says in Z39.50's terms what came of a search, a page, a sort or a scan.
#pragma once

#include "gateway/frontends/z3950/records.hpp"
#include "gateway/search/scan/scan.hpp"

namespace latticegate::frontends::z3950 {

/// Without records. Throws Error if no database answered, since that is not "no hits".
[[nodiscard]] wire::SearchResponse to_search_response(const search::Answer&);
[[nodiscard]] wire::SortResponse to_sort_response(const search::Answer&);

/// Throws wire::Bib1Error.
[[nodiscard]] search::ScanRequest to_scan_request(const lattice::Lattice&, const wire::Scan&,
                                                  const std::string& charset);
/// Throws Error if no database answered.
[[nodiscard]] wire::ScanResponse to_scan_response(const wire::Scan&, const search::ScanAnswer&,
                                                  const std::string& charset);

struct SizeLimits {
    std::size_t message = 0;  // For the records of one response.
    std::size_t record = 0;   // For a record that is asked for alone.
};

/// Fills one response with the records of its ranges, a page at a time.
class PresentBuilder {
public:
    /// With `alone`, a record may be larger than a message. Throws wire::Bib1Error for a bad range.
    PresentBuilder(RecordForm, std::vector<wire::Range>, SizeLimits, bool alone);

    struct Page {
        std::size_t start = 1, count = 0;
        bool runs_stylesheet = false;
    };
    /// Nothing once the response is complete.
    [[nodiscard]] std::optional<Page> wanted() const;
    /// The answer to wanted().
    void add(const search::Answer&);
    [[nodiscard]] wire::PresentResponse take() { return std::move(response_); }

private:
    [[nodiscard]] bool append(wire::Position);
    void end_early(const search::Answer&);

    RecordForm form_;
    std::vector<wire::Range> ranges_;  // Those still to do, last first.
    SizeLimits limits_;
    bool alone_;
    std::size_t bytes_ = 0;
    wire::PresentResponse response_;
};

}  // namespace latticegate::frontends::z3950
