// Decides which records to ask a Z39.50 server for next, and keeps those that arrive. No I/O.
#pragma once

#include <optional>

#include "base/error.hpp"
#include "gateway/protocols/z3950/requests.hpp"
#include "gateway/protocols/z3950/responses.hpp"

namespace latticegate::targets::z3950 {

namespace pdu = protocols::z3950;

/// The first of a server's diagnostics, with the others in its message. There must be one.
[[nodiscard]] Error to_error(const std::vector<pdu::Diagnostic>&);

/// One stretch of a result set. It outlasts a connection, so a new one goes on where the old ended.
class Retrieval {
public:
    Retrieval(std::size_t offset, std::size_t count, std::size_t chunk,
              std::vector<pdu::RecordFormat> formats);

    void set_hits(std::size_t hits) {
        was_recounted_ |= !entries_.empty() && hits_ != hits;
        hits_ = hits;
    }
    /// Starts with a format that worked before, unless one has been refused here already.
    void prefer_format(std::size_t index);
    /// Moves to the next format if the diagnostics refuse this one and one is left.
    bool change_format(const std::vector<pdu::Diagnostic>&);
    /// Halves the requests from now on. False if they are for one record already.
    bool ask_for_less();

    /// What to ask for now; its count is 0 when there is nothing more to get.
    [[nodiscard]] pdu::PresentRequest next() const;
    /// Takes the entries that answer next(), unless they only refuse the format.
    void take(std::vector<pdu::Entry>);
    /// Acts on a Present that brought no entry. Returns the failure if nothing else can be tried.
    [[nodiscard]] std::optional<Error> recover(const pdu::PresentResponse&);

    [[nodiscard]] std::optional<std::size_t> hits() const { return hits_; }
    [[nodiscard]] std::size_t format() const { return format_; }
    /// From the offset on, with no gaps.
    [[nodiscard]] const std::vector<pdu::Entry>& entries() const { return entries_; }
    /// Whether the server ran out of records before its own count.
    [[nodiscard]] bool ended_early() const { return ended_early_; }
    /// Whether a new connection found another count than the one that gave the first records.
    [[nodiscard]] bool was_recounted() const { return was_recounted_; }
    /// The failure, if the set's first records were all refused for their format.
    [[nodiscard]] std::optional<Error> format_failure() const;

private:
    std::size_t offset_, count_, chunk_;
    std::size_t step_;
    std::vector<pdu::RecordFormat> formats_;
    std::size_t format_ = 0;
    std::size_t formats_refused_ = 0;
    std::optional<std::size_t> hits_;
    std::vector<pdu::Entry> entries_;
    std::size_t skipped_in_a_row_ = 0;
    bool ended_early_ = false, was_recounted_ = false;
};

}  // namespace latticegate::targets::z3950
