// What the targets that search an index of the gateway's own have in common.
#pragma once

#include "gateway/targets/local/local_index.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets {

/// Its fields are attributes. Any other is an unsupported_index.
class LocalTarget : public Target, public std::enable_shared_from_this<LocalTarget> {
public:
    explicit LocalTarget(const Context& context)
        : runtime_(context.runtime), lattice_(context.config.lattice), id_(context.database->id) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery&) const final;
    void fetch(Fetch, std::function<void(Batch)> done) final;
    void scan(Scan, std::function<void(TermList)> done) final;

protected:
    /// A fetch or a scan that needs an index. It answers by itself at its deadline.
    struct IndexUser {
        net::Deadline deadline;
        /// Blocks, and answers. `caveat` may be empty; it is added to a fetch's warnings.
        std::function<void(LocalIndex&, const std::string& caveat)> search;
        std::function<void(const Error&)> fail;
    };

    [[nodiscard]] net::Runtime& runtime() const { return runtime_; }

private:
    /// Runs on the lane for searching. Calls one of the user's functions, there, now or later.
    virtual void provide_index(IndexUser) = 0;
    /// SQLite has failed on it.
    virtual void on_damage(const LocalIndex& /*damaged*/) {}

    template <class Request, class Result, class Work>
    void submit(const Request&, std::function<void(Result)> done, Work);

    net::Runtime& runtime_;
    const std::shared_ptr<const lattice::Lattice> lattice_;
    const std::string id_;
};

}  // namespace latticegate::targets
