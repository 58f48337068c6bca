#include "gateway/search/scan/scan.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "gateway/search/backend.hpp"
#include "gateway/search/path_mask.hpp"
#include "gateway/search/scan/term_walk.hpp"
#include "lattice/planner/fields.hpp"
#include "lattice/text/heading_key.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t max_term_bytes = 1000;

/// The fields whose terms are of the attribute. One that only stems or sounds has no real words.
lattice::Fields fields_to_scan(const lattice::Lattice& lattice, const lattice::Schema& schema,
                               lattice::AttributeId attribute) {
    namespace can = lattice::can;
    lattice::Fields usable;
    for (const lattice::Field& field : schema.fields) {
        if ((field.abilities & (can::text | can::number | can::date)) != 0)
            usable.push_back(&field);
    }
    return fields_within(lattice, usable, schema.covered, attribute).fields;
}

/// Where to start in a server's list. One that files "école" after "z" has the terms that follow
/// it here under "ecole", so both places are read.
std::vector<std::string> starting_points(std::string_view term, const std::string& key) {
    if (key.empty()) return {""};
    std::string typed = lattice::to_nfc(term);
    std::replace_if(
        typed.begin(), typed.end(),
        [](char c) { return c == '*' || c == '?' || static_cast<unsigned char>(c) < ' '; }, ' ');
    std::vector<std::string> points{std::string(trim(typed))};
    if (!is_ascii(typed) && is_ascii(key)) points.push_back(key);
    return points;
}

/// A database that has no term lists has not failed.
State scan_state_after(Fault fault) {
    return fault == Fault::unsupported_operation ? State::skipped : state_after(fault);
}

/// One scan. After start(), all happens on its strand.
class Scanner : public std::enable_shared_from_this<Scanner> {
public:
    Scanner(net::Strand strand, const ScanRequest& request, std::function<void(ScanAnswer)> done)
        : strand_(std::move(strand)), request_(request), done_(std::move(done)) {
        const std::size_t count = std::min(request.count, max_scan_terms);
        const std::size_t before = request.prefix ? 0 : std::min(request.before, count);
        window_ = {lattice::heading_key(request.term), before, count - before, request.exclusive};
    }

    void add(const lattice::Lattice& lattice, const Backend& backend, net::Deadline deadline) {
        const auto known = backend.schema->at(net::Clock::now());
        ScanReport report{.id = backend.database->id};
        const lattice::Fields fields = fields_to_scan(lattice, known->schema, request_.attribute);
        if (fields.empty()) {
            report.state = State::skipped;
            report.fault = Fault::unsupported_index;
            report.message =
                fmt::format("it has no field that holds only {}", lattice[request_.attribute].name);
        }
        for (const lattice::Field* field : fields) {
            const bool whole =
                request_.whole_values && (field->abilities & lattice::can::whole) != 0;
            const std::size_t list = walks_.size();
            for (const std::string& point : starting_points(request_.term, window_.start)) {
                walks_.emplace_back(
                    window_,
                    targets::Scan{field->name, point, whole, 0, 0, deadline, request_.stop}, list);
                sources_.push_back({backend.target, reports_.size()});
            }
        }
        reports_.push_back(std::move(report));
    }

    void start() {
        strand_.post([self = shared_from_this()] {
            for (std::size_t i = 0; i < self->walks_.size(); ++i) self->ask(i);
            if (self->waiting_ == 0) self->finish();
        });
    }

private:
    struct ScannedDatabase {
        std::shared_ptr<targets::Target> target;
        std::size_t report;
    };

    void ask(std::size_t walk) {
        std::optional<targets::Scan> scan = walks_[walk].next();
        if (!scan) return;
        ++waiting_;
        sources_[walk].target->scan(std::move(*scan), [self = shared_from_this(),
                                                       walk](targets::TermList list) {
            self->strand_.post([self, walk, list = std::move(list)] { self->take(walk, list); });
        });
    }

    void take(std::size_t walk, const targets::TermList& list) {
        walks_[walk].take(list);
        ask(walk);
        if (--waiting_ == 0) finish();
    }

    /// A database is ok if any of its lists was read.
    void report_failures() {
        std::vector<bool> answered(reports_.size());
        for (std::size_t i = 0; i < walks_.size(); ++i) {
            if (!walks_[i].failure()) answered[sources_[i].report] = true;
        }
        for (std::size_t i = 0; i < walks_.size(); ++i) {
            ScanReport& report = reports_[sources_[i].report];
            const std::optional<Error>& failure = walks_[i].failure();
            if (!failure || !report.message.empty()) continue;
            if (answered[sources_[i].report]) {
                report.message = fmt::format("terms of field {} may be missing: {}",
                                             walks_[i].field(), failure->what());
            } else {
                report = {report.id, scan_state_after(failure->fault()), failure->what(),
                          failure->fault()};
            }
        }
    }

    void finish() {
        ScanAnswer answer = merge_terms(window_, walks_);
        const auto strays = [this](const ScanTerm& term) {
            return !lattice::heading_key(term.value).starts_with(window_.start);
        };
        if (request_.prefix && std::erase_if(answer.terms, strays) > 0) answer.cut_short = false;
        report_failures();
        answer.databases = std::move(reports_);
        std::exchange(done_, nullptr)(std::move(answer));
    }

    net::Strand strand_;
    ScanRequest request_;
    std::function<void(ScanAnswer)> done_;
    TermWindow window_;
    std::vector<TermWalk> walks_;
    std::vector<ScannedDatabase> sources_;  // Of each walk.
    std::vector<ScanReport> reports_;
    std::size_t waiting_ = 0;
};

}  // namespace

void scan(const Gateway& gateway, const ScanRequest& request,
          std::function<void(ScanAnswer)> done) {
    if (request.term.size() > max_term_bytes) {
        throw Error(Fault::query_too_large,
                    fmt::format("the term has {} bytes; shorten it to at most {}",
                                request.term.size(), max_term_bytes),
                    std::to_string(max_term_bytes));
    }
    if (!is_utf8(request.term)) {
        throw Error(Fault::invalid_term, "the term is not valid UTF-8; encode it so");
    }
    const net::Deadline deadline =
        std::min(request.deadline, net::Clock::now() + gateway.config().deadline);
    auto masked = [mask = gateway.path_mask(), done = std::move(done)](ScanAnswer answer) {
        for (ScanReport& report : answer.databases) {
            if (mask) mask->apply(report.message, report.fault);
        }
        done(std::move(answer));
    };
    const auto scanner =
        std::make_shared<Scanner>(gateway.runtime().make_strand(), request, std::move(masked));
    for (const auto& backend : gateway.backends(request.databases)) {
        scanner->add(*gateway.config().lattice, *backend, deadline);
    }
    scanner->start();
}

}  // namespace latticegate::search
