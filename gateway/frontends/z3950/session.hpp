// One Z39.50 association. It does no I/O: a PDU goes in, and what to do about it comes out.
#pragma once

#include "gateway/frontends/z3950/answers.hpp"
#include "gateway/frontends/z3950/result_sets.hpp"

namespace latticegate::frontends::z3950 {

/// A search with no more hits than this is fetched whole, so that its count is exact.
inline constexpr std::size_t counted_exactly = 500;

struct Outcome {
    std::string bytes;                 // To write. May be empty.
    bool last = false;                 // Then close the connection.
    std::string_view pdu = "invalid";  // What was asked, for the log. A literal.
    int diagnostic = 0;                // In Bib-1, if it failed as a whole.
};

/// Takes one PDU at a time: between take() and its `done`, nothing else may be called.
class Z3950Session : public std::enable_shared_from_this<Z3950Session> {
public:
    using Done = std::function<void(Outcome)>;

    /// `current` is asked anew for each request. `left` is stopped when the client leaves.
    Z3950Session(std::function<search::Gateway()> current, std::shared_ptr<HeldSearches> held,
                 std::stop_token left)
        : current_(std::move(current)), held_(std::move(held)), left_(std::move(left)) {}

    /// Calls `done` once: at once, or on an I/O thread by the deadline.
    /// With a `denial`, the request fails with that; only a Close is still obeyed.
    void take(std::string_view pdu, const std::optional<Error>& denial, Done done);
    /// Ends the association from the server's side.
    [[nodiscard]] Outcome close(wire::CloseResponse::Reason, const std::string& why) const;

private:
    using Finish = std::function<void(wire::PresentResponse)>;

    void dispatch(const wire::RequestPdu&);
    void deny(const wire::RequestPdu&, const wire::Bib1Error&);
    void init(const wire::Init&);
    void log_in(const wire::Login&);
    void search(const search::Gateway&, const wire::SearchPdu&);
    [[nodiscard]] search::Request request_of(const dbconf::Config&, const wire::SearchPdu&);
    void piggyback(const search::Gateway&, const wire::SearchPdu&, wire::SearchResponse);
    void present(const search::Gateway&, const wire::Present&);
    void fill(const search::Gateway&, const NamedSet&, const std::shared_ptr<PresentBuilder>&,
              const Finish&);
    void scan(const search::Gateway&, const wire::Scan&);
    void sort(const search::Gateway&, const wire::Sort&);
    void remove(const wire::Delete&);

    /// The set, if the client may still see its databases.
    [[nodiscard]] NamedSet usable(const dbconf::Config&, const std::string& name);
    /// Goes on with `then`, and fails the request in hand if that throws.
    void page(const search::Gateway&, const NamedSet&, PresentBuilder::Page,
              std::function<void(const search::Answer&)> then);
    void page_of(const search::Search&, const NamedSet&, PresentBuilder::Page,
                 std::size_t most_bytes, std::function<void(const search::Answer&)> then);
    void attempt(const std::function<void()>& step);
    void respond(const wire::Response&);

    std::function<search::Gateway()> current_;
    std::shared_ptr<HeldSearches> held_;
    std::stop_token left_;

    // Agreed by Init.
    bool initialised_ = false;
    int version_ = 3;
    bool counts_sorts_ = false;
    SizeLimits limits_;
    search::Credentials credentials_;
    std::string charset_;  // Of terms.
    bool marc8_ = false;   // Of records.
    ResultSets sets_;

    /// The request in hand.
    struct {
        wire::Service service = wire::Service::init;
        std::optional<std::string> reference;
        net::Deadline deadline;
        bool keeps_set = false;
        Done done;
    } request_;
};

}  // namespace latticegate::frontends::z3950
