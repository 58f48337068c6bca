// Reads the responses of an OAI-PMH 2.0 repository.
#pragma once

#include <vector>

#include "gateway/protocols/oai/datestamp.hpp"

namespace latticegate::protocols::oai {

struct Item {
    std::string identifier;  // Trimmed. Empty if the header has none or cannot be read.
    bool deleted = false;
    std::string xml;  // The `record` as a document of its own, in UTF-8. It may be damaged.
};

struct MetadataFormat {
    std::string prefix, space;
};

struct RepositoryIdentity {
    Granularity granularity = Granularity::day;  // Which every repository must take.
    bool keeps_deletions = false;                // deletedRecord is "persistent".
};

struct Resumption {
    std::string token;  // Empty at the end of the list.
    std::optional<Time> expires;
    std::optional<std::size_t> list_size;  // Which may be an estimate.
};

struct OaiError {
    std::string code, message;
};

/// What any verb may bring. Elements are known by their local names.
struct Response {
    std::string verb;          // The name of the element that holds the answer. Empty if none does.
    std::optional<Time> date;  // By the server's clock.
    std::vector<OaiError> errors;
    RepositoryIdentity identity;
    std::vector<MetadataFormat> formats;
    std::vector<std::string> sets;
    std::vector<Item> items;
    Resumption resumption;

    /// Whether that is an error, and there is no other.
    [[nodiscard]] bool only_says(std::string_view code) const;
    /// The errors, for a person.
    [[nodiscard]] std::string complaint() const;
};

/// A record that is not well formed costs only itself. Throws Error(bad_response) if the body is
/// not OAI-PMH, or is damaged outside its records, as when it is cut short.
[[nodiscard]] Response decode_response(std::string_view body);

}  // namespace latticegate::protocols::oai
