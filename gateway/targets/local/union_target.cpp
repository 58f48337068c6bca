#include "gateway/targets/local/union_target.hpp"

#include <algorithm>
#include <mutex>

#include <fmt/format.h>

#include "gateway/targets/local/stored.hpp"

namespace latticegate::targets {
namespace {

constexpr std::size_t queries_remembered = 16;

bool has_nothing(const catalog::Overview& overview, const catalog::Scope& scope) {
    return std::none_of(scope.begin(), scope.end(), [&](const std::string& source) {
        const catalog::SourceStatus status = overview.status(source);
        return status.completed || status.records > 0;
    });
}

std::string nothing_yet(const catalog::Scope& scope) {
    return fmt::format("nothing has been harvested from {} yet; run `latticegate harvest`",
                       fmt::join(scope, ", "));
}

class UnionTarget final : public Target, public std::enable_shared_from_this<UnionTarget> {
public:
    UnionTarget(const Context& context, UnionPart part)
        : runtime_(context.runtime), lattice_(context.config.lattice), part_(std::move(part)) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return lattice::to_string(*lattice_, to_query(*lattice_, query));
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        consult_catalog(runtime_, fetch.deadline, fetch.stop, std::move(done),
                        [self = shared_from_this(), fetch](const catalog::Checkpoint& checkpoint) {
                            return self->page(fetch, checkpoint);
                        });
    }

    void scan(Scan scan, std::function<void(TermList)> done) override {
        consult_catalog(runtime_, scan.deadline, scan.stop, std::move(done),
                        [self = shared_from_this(), scan](const catalog::Checkpoint& checkpoint) {
                            (void)self->searchable();
                            return to_term_list(self->part_.catalog->words(
                                to_range(*self->lattice_, scan), self->part_.scope, checkpoint));
                        });
    }

private:
    using Hits = std::shared_ptr<const catalog::Hits>;

    /// A catalogue that was never filled has not "found nothing".
    [[nodiscard]] std::shared_ptr<const catalog::Overview> searchable() const {
        auto overview = part_.catalog->overview();
        if (overview->problem) throw Error(*overview->problem);
        if (has_nothing(*overview, part_.scope))
            throw Error(Fault::unreadable_input, nothing_yet(part_.scope));
        return overview;
    }

    Batch page(const Fetch& fetch, const catalog::Checkpoint& checkpoint) {
        const lattice::Query query = to_query(*lattice_, fetch.query);
        Batch batch{.warnings = warnings_about(*searchable(), part_.scope)};
        batch.warnings.insert(batch.warnings.end(), part_.warnings.begin(), part_.warnings.end());
        Hits hits = fetch.offset > 0 ? remembered(query) : nullptr;
        std::optional<catalog::Fetched> fetched;
        while (!fetched) {
            if (!hits) hits = find(query, checkpoint);
            batch.hits = hits->numbers.size();
            fetched = part_.catalog->records(*hits, fetch.offset, fetch.count, checkpoint);
            if (fetched) break;
            hits = nullptr;
            batch.warnings.emplace_back(
                "the catalogue was re-indexed during this search, so a record may be missing; "
                "search again");
        }
        batch.advanced = std::min(fetch.count, *batch.hits - std::min(fetch.offset, *batch.hits));
        batch.records = std::move(fetched->records);
        batch.warnings.insert(batch.warnings.end(), fetched->warnings.begin(),
                              fetched->warnings.end());
        return batch;
    }

    Hits find(const lattice::Query& query, const catalog::Checkpoint& checkpoint) {
        auto hits = std::make_shared<const catalog::Hits>(
            part_.catalog->find(query, part_.scope, checkpoint));
        const std::lock_guard lock(mutex_);
        std::erase_if(recent_, [&query](const auto& entry) { return entry.first == query; });
        if (recent_.size() == queries_remembered) recent_.erase(recent_.begin());
        recent_.emplace_back(query, hits);
        return hits;
    }

    Hits remembered(const lattice::Query& query) {
        const std::lock_guard lock(mutex_);
        for (const auto& [asked, hits] : recent_) {
            if (asked == query) return hits;
        }
        return nullptr;
    }

    net::Runtime& runtime_;
    const std::shared_ptr<const lattice::Lattice> lattice_;
    const UnionPart part_;
    std::mutex mutex_;
    std::vector<std::pair<lattice::Query, Hits>> recent_;  // The latest last.
};

}  // namespace

std::vector<std::string> warnings_about(const catalog::Overview& overview,
                                        const catalog::Scope& scope) {
    if (has_nothing(overview, scope)) return {nothing_yet(scope)};
    std::vector<std::string> warnings;
    for (const std::string& source : scope) {
        const catalog::SourceStatus status = overview.status(source);
        if (!status.completed && status.records == 0) {
            warnings.push_back(nothing_yet({source}));
        } else if (!status.completed) {
            warnings.push_back(fmt::format(
                "the first harvest of {} has not ended, so some of its records may be missing",
                source));
        }
        if (status.rejected > 0) {
            warnings.push_back(fmt::format("{} record{} of {} could not be read", status.rejected,
                                           status.rejected == 1 ? "" : "s", source));
        }
    }
    if (overview.is_outdated) {
        warnings.emplace_back(
            "the union catalogue was indexed under another configuration; run `latticegate harvest "
            "--reindex`, or reload the gateway if that has been done");
    }
    return warnings;
}

std::shared_ptr<Target> make_union_target(const Context& context, UnionPart part) {
    return std::make_shared<UnionTarget>(context, std::move(part));
}

std::shared_ptr<Target> make_union_target(const Context& context) {
    UnionPart part{std::make_shared<const catalog::UnionCatalog>(context.config)};
    for (const auto& database : context.config.databases) {
        const bool is_held = context.database->protocol == dbconf::Protocol::union_catalog
                                 ? database->harvest && !database->restricted
                                 : database->id == context.database->id;
        if (is_held) part.scope.push_back(database->id);
    }
    return make_union_target(context, std::move(part));
}

}  // namespace latticegate::targets
