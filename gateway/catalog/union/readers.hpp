// Gives views of the union catalogue that no commit disturbs. For this folder only.
#pragma once

#include <mutex>

#include "gateway/catalog/sqlite/sqlite.hpp"
#include "gateway/catalog/union/overview.hpp"
#include "gateway/catalog/union/setup.hpp"

namespace latticegate::catalog {

/// Any thread may use it. It follows the file's name, so the file may appear, go or be replaced.
class Readers {
    struct Opened;

public:
    /// One read transaction, for one thread.
    class View {
    public:
        /// Throws Overview::problem, if there is one.
        View(Readers&, const Checkpoint&);
        View(const View&) = delete;
        View& operator=(const View&) = delete;
        ~View();

        [[nodiscard]] const Overview& overview() const { return *overview_; }
        /// Nothing has been harvested, and there may be no connection.
        [[nodiscard]] bool is_empty() const { return overview_->index.empty(); }
        [[nodiscard]] Connection& connection() const;

    private:
        Readers& readers_;
        std::unique_ptr<Opened> opened_;
        std::shared_ptr<const Overview> overview_;
    };

    /// The setup must outlive it.
    explicit Readers(const Setup&);
    ~Readers();

    /// As UnionCatalog::overview.
    [[nodiscard]] std::shared_ptr<const Overview> overview();

private:
    /// Begins a transaction on an idle connection or a new one. Null if there is no file.
    [[nodiscard]] std::unique_ptr<Opened> begin();
    void end(std::unique_ptr<Opened>);

    const Setup& setup_;
    const std::shared_ptr<const Overview> empty_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Opened>> idle_;
};

}  // namespace latticegate::catalog
