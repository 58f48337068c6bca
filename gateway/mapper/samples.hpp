// Fetches a few records of a database, whether or not the gateway can read them yet.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/mapper/source_tree.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::mapper {

struct Samples {
    /// What can be mapped: "xml", "marc21" or "unimarc". Nothing of "other", such as BibTeX.
    std::string kind = "other";
    bool is_built_in = true;           // The gateway reads them without a stylesheet.
    std::vector<std::string> records;  // As a Reader takes them.
    SourceTree tree;
    std::string element;                // The record_element that they were cut by, if any.
    std::vector<std::string> elements;  // Others that it might be, in a file.
    std::string query;                  // That found them, on a server.
};

struct Sampling {
    std::string element;  // Empty: as configured, or else guessed.
    std::string query;    // CQL. Empty: a few common words are tried.
};

/// Blocks, for a server up to the configured deadline. Throws Error if there is no record.
[[nodiscard]] Samples fetch_samples(net::Runtime&, const dbconf::Config&, const dbconf::Database&,
                                    const Sampling&);

}  // namespace latticegate::mapper
