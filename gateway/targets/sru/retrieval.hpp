// One fetch from an SRU server, without I/O: it names each request and takes each response.
#pragma once

#include <atomic>

#include "gateway/protocols/sru/response_reader.hpp"
#include "gateway/targets/sru/listing.hpp"

namespace latticegate::targets::sru {

/// What all fetches from one server share. Any thread may use it.
struct Server {
    Server(std::shared_ptr<const dbconf::Database>, converters::Reader);

    std::shared_ptr<const dbconf::Database> database;
    converters::Reader reader;
    http::HttpAddress endpoint;
    std::string version;
    std::vector<std::string> schemas;           // The names to try, in order. Never empty.
    std::atomic<std::size_t> good_schema{0};    // The one that last gave records.
    std::atomic<bool> counts_by_record{false};  // It gives no count for maximumRecords=0.
};

/// Until finished(), send next_call() and pass on what comes of it. One thread at a time.
class Retrieval {
public:
    /// Finished at once, with a failure, if the query cannot be sent.
    Retrieval(std::shared_ptr<Server>, Fetch);

    [[nodiscard]] bool finished() const { return finished_; }
    [[nodiscard]] net::HttpCall next_call() const;
    void receive(const net::HttpAnswer&);
    /// The server was reached, but no whole answer came.
    void lose(Error);
    /// Finishes. The records that have arrived are kept.
    void fail(Error);
    [[nodiscard]] Batch take_batch();

private:
    using Page = protocols::sru::SearchResponse;

    [[nodiscard]] std::size_t page_size() const;
    /// Turns a fetch of the count alone into one of a record, which is discarded. False if the
    /// fetch is of records already.
    bool count_by_record();
    void check_sort(const Page&) const;
    /// Halves the pages from now on, or fails with `error` if they are of one record already.
    void ask_for_less(Error error);
    void read_page(const Page&);
    [[nodiscard]] const Error* schema_refusal(const Page&) const;
    [[nodiscard]] bool found_nothing(const Page&) const;
    void try_next_schema(const Error& refusal);
    void check_progress(const Page&);
    void take_records(const Page&);
    void take_facets(const Page&);
    void guess_hits(std::size_t);
    void finish();
    [[nodiscard]] std::size_t passed() const { return fetch_.offset + batch_.advanced; }

    std::shared_ptr<Server> server_;
    Fetch fetch_;
    http::Exchange exchange_;
    std::string query_;      // In the server's character set.
    std::string sort_keys_;  // The parameter. Empty if it is not sent.
    bool sorts_ = false;
    bool discards_record_ = false;
    std::size_t step_;  // The largest page to ask for.
    std::size_t schema_ = 0;
    std::size_t schemas_refused_ = 0;
    std::string last_page_;  // Its first and last record.
    std::optional<Error> first_loss_;
    Batch batch_;
    bool finished_ = false;
};

}  // namespace latticegate::targets::sru
