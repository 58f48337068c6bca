#include "gateway/targets/local/union_target.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "gateway/targets/local/local_target.hpp"

namespace latticegate::targets {
namespace {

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

class UnionPartIndex final : public LocalIndex {
public:
    explicit UnionPartIndex(UnionPart part) : part_(std::move(part)) {}

    [[nodiscard]] std::vector<catalog::Word> words(
        const catalog::WordRange& range, const catalog::Checkpoint& checkpoint) const override {
        (void)searchable();
        return part_.catalog->words(range, part_.scope, checkpoint);
    }

private:
    /// A catalogue that was never filled has not "found nothing".
    [[nodiscard]] std::shared_ptr<const catalog::Overview> searchable() const {
        auto overview = part_.catalog->overview();
        if (overview->problem) throw Error(*overview->problem);
        if (has_nothing(*overview, part_.scope))
            throw Error(Fault::unreadable_input, nothing_yet(part_.scope));
        return overview;
    }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> all = warnings_about(*searchable(), part_.scope);
        add_each_once(all, part_.warnings);
        return all;
    }

    [[nodiscard]] catalog::Hits find(const lattice::Query& query,
                                     std::span<const merge::Narrowing> narrowings,
                                     const catalog::Checkpoint& checkpoint) const override {
        return part_.catalog->find(query, part_.scope, checkpoint, narrowings);
    }

    [[nodiscard]] std::optional<catalog::Ranking> rank(
        const catalog::Hits& hits, std::span<const merge::SortKey> sort,
        const merge::Ranker& ranker, const catalog::Checkpoint& checkpoint) const override {
        return part_.catalog->rank(hits, sort, ranker, checkpoint);
    }

    [[nodiscard]] std::optional<std::vector<merge::HitCounts>> facets(
        const catalog::Hits& hits, std::size_t most,
        const catalog::Checkpoint& checkpoint) const override {
        return part_.catalog->facets(hits, most, checkpoint);
    }

    [[nodiscard]] std::optional<catalog::Fetched> records(
        const catalog::Hits& hits, std::span<const catalog::RecordNumber> numbers,
        const catalog::Checkpoint& checkpoint) const override {
        return part_.catalog->records(hits, numbers, checkpoint);
    }

    const UnionPart part_;
};

class UnionTarget final : public LocalTarget {
public:
    UnionTarget(const Context& context, UnionPart part)
        : LocalTarget(context), index_(std::move(part)) {}

private:
    void provide_index(IndexUser user) override { user.search(index_, {}); }

    UnionPartIndex index_;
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
            "the union catalogue was indexed under another configuration or version; run "
            "`latticegate harvest --reindex`, or reload the gateway if that has been done");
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
