// What a Z39.50 server sends, as values and as BER.
#pragma once

#include "converters/description.hpp"
#include "gateway/protocols/z3950/server/requests.hpp"

namespace latticegate::protocols::z3950::server {

struct ChosenCharset {
    std::string name;  // Empty: none of those proposed.
    bool for_records = false;
};

struct InitResponse {
    std::vector<int> options;
    std::size_t message_bytes = 0, record_bytes = 0;
    std::optional<ChosenCharset> charset;
    std::optional<Bib1Error> refusal;
};

struct OutgoingRecord {
    Syntax syntax = Syntax::usmarc;
    std::string bytes;                          // For OPAC, those of the MARC record.
    std::vector<converters::Holding> holdings;  // For OPAC.
};

/// One position of a result set.
struct Position {
    std::string database;
    std::variant<OutgoingRecord, Bib1Error> content;
};

struct PresentResponse {
    /// With the numbers of the standard.
    enum class Status : std::uint8_t { success = 0, message_full = 2, cut_short = 4 };

    Status status = Status::success;
    std::vector<Position> positions;
    std::size_t next = 0;              // 0 after the last position of the set.
    std::optional<Bib1Error> refusal;  // Instead of all else.
    std::string note;                  // Why it was cut short.
};

/// What came of one database's part in a search.
struct DatabaseInfo {
    std::string id, sent, outcome;
    std::optional<std::size_t> count;
};

struct SearchResponse {
    /// With the numbers of the standard. `whole` is not sent.
    enum class Status : std::uint8_t { whole = 0, subset = 1, interim = 2, estimate = 4 };

    std::size_t count = 0;
    Status status = Status::whole;
    std::vector<DatabaseInfo> databases;
    std::optional<PresentResponse> piggyback;
};

struct ScanEntry {
    std::string term;
    std::optional<std::size_t> count;
};

struct ScanResponse {
    /// With the numbers of the standard.
    enum class Status : std::uint8_t { success = 0, cut_short = 4, list_ended = 5 };

    Status status = Status::success;
    std::vector<ScanEntry> entries;
    std::size_t position = 1;
    std::string note;
};

struct SortResponse {
    std::optional<std::size_t> count;
    std::string note;  // Why the sort is only partial. Empty if it is whole.
};

struct DeleteResponse {
    struct Outcome {
        std::string set;
        bool existed = false;
    };
    std::vector<Outcome> outcomes;  // Of the sets that were named.
};

struct CloseResponse {
    /// With the numbers of the standard.
    enum class Reason : std::uint8_t {
        finished = 0,
        shutdown = 1,
        system_problem = 2,
        security_violation = 5,
        protocol_error = 6,
        lack_of_activity = 7,
    };

    Reason reason = Reason::finished;
    std::string message;
};

/// The response with which a service fails as a whole.
struct Failure {
    Service service = Service::search;
    Bib1Error refusal;
    bool keeps_set = false;  // For Sort: a set of the output's name exists, and is unchanged.
};

using Response = std::variant<InitResponse, SearchResponse, PresentResponse, ScanResponse,
                              SortResponse, DeleteResponse, CloseResponse, Failure>;

/// Version 2 gets nothing that version 3 added, and so no bytes at all for a Close.
[[nodiscard]] std::string encode(const Response&, int version,
                                 const std::optional<std::string>& reference = {});

}  // namespace latticegate::protocols::z3950::server
