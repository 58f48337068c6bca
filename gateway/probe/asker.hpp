// Puts one question at a time to a server, through the same target that searches use.
#pragma once

#include <map>

#include "gateway/net/http.hpp"
#include "gateway/probe/probe.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::probe {

struct Count {
    std::size_t hits = 0;
    std::optional<Error> refusal;

    [[nodiscard]] bool found() const { return hits > 0; }
    [[nodiscard]] bool none() const { return hits == 0 && !refusal; }
};

/// The probe's requests or its time are used up.
class Spent : public std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Whether the failure may be the server's state, and not its answer to a question.
[[nodiscard]] bool is_outage(const Error&);
/// An outage says nothing of what the server can do.
[[nodiscard]] inline Support support_after(const Error& failure) {
    return is_outage(failure) ? Support::unknown : Support::no;
}

/// Every call blocks, and may throw Spent or Error(cancelled).
class Asker {
public:
    /// The configuration and the options must outlive it.
    Asker(const dbconf::Config&, const dbconf::Database&, const Options&);
    Asker(const Asker&) = delete;
    Asker& operator=(const Asker&) = delete;
    ~Asker();

    [[nodiscard]] const dbconf::Database& database() const { return *database_; }
    [[nodiscard]] converters::Reader reader() const;
    [[nodiscard]] std::size_t requests() const;
    /// Asks with other settings from now on.
    void change(const std::function<void(dbconf::Database&)>& edit);
    /// Makes count() ask again what it has asked before.
    void forget() { counts_.clear(); }
    /// What count() moves on to, in order, if the server refuses the syntax.
    void fall_back_on(std::vector<std::string> syntaxes) { spare_syntaxes_ = std::move(syntaxes); }

    /// Remembers its answers. After an outage it repeats a search that once worked, and throws
    /// Error if that fails too; so a refusal is about the query, once any search has worked.
    Count count(const lattice::NativeQuery&);
    /// Ends with what has arrived after `most_requests`.
    targets::Batch fetch(const lattice::NativeQuery&, std::size_t records,
                         std::size_t most_requests = SIZE_MAX);
    /// The same, for a fetch that asks for more than records. Its deadline and stop are set here.
    targets::Batch ask(targets::Fetch, std::size_t most_requests = SIZE_MAX);
    /// The terms from `term` on, the most frequent first.
    std::vector<std::string> scan(const std::string& field, const std::string& term);
    /// The body of an answer over HTTP, whatever its status. Empty if there is none.
    std::string get(const net::Pairs& parameters);

private:
    class Meter;

    [[nodiscard]] targets::Context context();
    net::Deadline begin(std::size_t most_requests = SIZE_MAX);
    void check_limits() const;
    Count count_once(const lattice::NativeQuery&);
    void take_leave();

    const dbconf::Config& config_;
    const Options& options_;
    const net::Deadline end_;
    net::Runtime runtime_{1};
    std::shared_ptr<Meter> meter_;
    std::shared_ptr<const dbconf::Database> database_;
    std::shared_ptr<targets::Target> target_;
    std::map<std::string, Count> counts_;
    std::optional<lattice::NativeQuery> control_;  // The first search that worked.
    std::vector<std::string> spare_syntaxes_;
    std::size_t timeouts_ = 0;
};

}  // namespace latticegate::probe
