#include "gateway/targets/local/local_target.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "gateway/targets/local/local_work.hpp"

namespace latticegate::targets {
namespace {

lattice::AttributeId attribute_of(const lattice::Lattice& lattice, const std::string& field) {
    if (const auto id = lattice.find(field)) return *id;
    throw Error(Fault::unsupported_index,
                fmt::format("a file has no field \"{}\"; its fields are attributes", field), field);
}

lattice::Query to_query(const lattice::Lattice& lattice, const lattice::NativeQuery& native) {
    using lattice::Op;
    using lattice::Query;
    if (native.op() == Op::leaf) {
        return Query({attribute_of(lattice, native.leaf().field), native.leaf().term});
    }
    std::vector<Query> parts;
    for (const auto& child : native.children()) parts.push_back(to_query(lattice, child));
    if (native.op() == Op::but_not) return Query::but_not(parts.front(), parts.back());
    const bool any = native.op() == Op::any_of || native.is_nothing();
    return any ? Query::any_of(parts) : Query::all_of(parts);
}

catalog::WordRange to_range(const lattice::Lattice& lattice, const Scan& scan) {
    const std::size_t before = std::min(scan.before, scan.count);
    return {attribute_of(lattice, scan.field), scan.term, before, scan.count - before};
}

}  // namespace

template <class Request, class Result, class Work>
void LocalTarget::submit(const Request& request, std::function<void(Result)> done, Work work) {
    const auto self = shared_from_this();
    const auto pending = PendingAnswer<Result>::start(runtime_, request.deadline, request.stop,
                                                      local_lateness, std::move(done));
    // A user may wait within the target, so it must not own that.
    const auto search = [weak = weak_from_this(), pending, work](LocalIndex& index,
                                                                 const std::string& caveat) {
        answer_with(*pending, [&](const catalog::Checkpoint& checkpoint) {
            try {
                return work(index, caveat, checkpoint);
            } catch (const Error& error) {
                const auto target = weak.lock();
                if (target && error.fault() == Fault::internal) target->on_damage(index);
                throw;
            }
        });
    };
    IndexUser user{request.deadline, search,
                   [pending](const Error& error) { pending->fail(error); }};
    runtime_.post(net::Lane::searching,
                  [self, user = std::move(user)] { self->provide_index(user); });
}

std::string LocalTarget::render(const lattice::NativeQuery& query) const {
    return lattice::to_string(*lattice_, to_query(*lattice_, query));
}

void LocalTarget::fetch(Fetch fetch, std::function<void(Batch)> done) {
    // A harvested record is of its source, and of the union catalogue too.
    std::erase_if(fetch.narrowings, [this](const merge::Narrowing& narrowing) {
        return narrowing.facet() == merge::Facet::database && narrowing.admits(id_);
    });
    submit(fetch, std::move(done),
           [fetch, lattice = lattice_](LocalIndex& index, const std::string& caveat,
                                       const catalog::Checkpoint& checkpoint) {
               const lattice::Query query = to_query(*lattice, fetch.query);
               Batch batch =
                   index.page(query, lattice::to_string(*lattice, query), fetch, checkpoint);
               if (!caveat.empty()) batch.warnings.push_back(caveat);
               return batch;
           });
}

void LocalTarget::scan(Scan scan, std::function<void(TermList)> done) {
    submit(scan, std::move(done),
           [scan, lattice = lattice_](LocalIndex& index, const std::string& /*caveat*/,
                                      const catalog::Checkpoint& checkpoint) {
               TermList list;
               for (catalog::Word& word : index.words(to_range(*lattice, scan), checkpoint))
                   list.terms.emplace_back(std::move(word.text), word.records);
               return list;
           });
}

}  // namespace latticegate::targets
