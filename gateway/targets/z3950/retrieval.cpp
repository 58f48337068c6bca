#include "gateway/targets/z3950/retrieval.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "gateway/protocols/diagnostics.hpp"

namespace latticegate::targets::z3950 {

namespace {

constexpr int out_of_range = 13;
/// More records than this that fail one after another are the server's fault, not their own.
constexpr std::size_t most_skipped_in_a_row = 3;

/// Bib-1's ways of refusing an element set, a record syntax or a schema.
bool refuses_format(const pdu::Diagnostic& diagnostic) {
    return is_among(diagnostic.code, {25, 227, 238, 239, 1066, 1069, 1070});
}

/// It cannot be presented, or is too large.
bool blames_record(const pdu::Diagnostic& diagnostic) {
    return is_among(diagnostic.code, {14, 16, 17, 1028});
}

/// The diagnostic, if every entry is a refusal of the format.
const pdu::Diagnostic* format_refusal(const std::vector<pdu::Entry>& entries) {
    const pdu::Diagnostic* diagnostic = nullptr;
    for (const pdu::Entry& entry : entries) {
        diagnostic = std::get_if<pdu::Diagnostic>(&entry);
        if (diagnostic == nullptr || !refuses_format(*diagnostic)) return nullptr;
    }
    return diagnostic;
}

Error unsupported_format(const std::vector<pdu::Diagnostic>& diagnostics) {
    const Error error = to_error(diagnostics);
    return {Fault::unsupported_format,
            std::string(error.what()) + "; set this database's syntax to one that its server has",
            error.detail()};
}

}  // namespace

Error to_error(const std::vector<pdu::Diagnostic>& diagnostics) {
    const Error first = protocols::from_bib1(diagnostics.at(0).code, diagnostics.at(0).detail);
    std::string message = first.what();
    constexpr std::size_t most_shown = 5;
    for (std::size_t i = 1; i < std::min(diagnostics.size(), most_shown); ++i) {
        message += "; ";
        message += protocols::from_bib1(diagnostics[i].code, diagnostics[i].detail).what();
    }
    return {first.fault(), message, first.detail()};
}

Retrieval::Retrieval(std::size_t offset, std::size_t count, std::size_t chunk,
                     std::vector<pdu::RecordFormat> formats)
    : offset_(offset),
      count_(count),
      chunk_(std::max<std::size_t>(chunk, 1)),
      step_(chunk_),
      formats_(std::move(formats)) {}

void Retrieval::prefer_format(std::size_t index) {
    if (formats_refused_ == 0) format_ = index;
}

bool Retrieval::change_format(const std::vector<pdu::Diagnostic>& diagnostics) {
    if (formats_refused_ + 1 >= formats_.size() ||
        std::none_of(diagnostics.begin(), diagnostics.end(), refuses_format)) {
        return false;
    }
    ++formats_refused_;
    format_ = (format_ + 1) % formats_.size();
    return true;
}

bool Retrieval::ask_for_less() {
    const std::size_t asked = next().count;
    if (asked <= 1) return false;
    step_ = asked / 2;
    return true;
}

pdu::PresentRequest Retrieval::next() const {
    const std::size_t passed = offset_ + entries_.size();
    std::size_t count = ended_early_ ? 0 : std::min(step_, count_ - entries_.size());
    if (hits_) count = std::min(count, *hits_ - std::min(*hits_, passed));
    return {passed + 1, count, formats_[format_]};
}

void Retrieval::take(std::vector<pdu::Entry> entries) {
    entries.resize(std::min(entries.size(), next().count));
    // Once the format has brought records, a refusal is about those records alone.
    const pdu::Diagnostic* refusal = format_refusal(entries);
    if (refusal != nullptr && entries_.empty() && change_format({*refusal})) return;
    for (pdu::Entry& entry : entries) {
        const auto* diagnostic = std::get_if<pdu::Diagnostic>(&entry);
        ended_early_ = diagnostic != nullptr && diagnostic->code == out_of_range;
        if (ended_early_) return;
        entries_.push_back(std::move(entry));
        skipped_in_a_row_ = 0;
    }
}

std::optional<Error> Retrieval::recover(const pdu::PresentResponse& response) {
    const std::vector<pdu::Diagnostic>& diagnostics = response.records.diagnostics;
    if (change_format(diagnostics)) return std::nullopt;
    const bool format_refused = std::any_of(diagnostics.begin(), diagnostics.end(), refuses_format);
    const bool format_works = offset_ > 0 || !entries_.empty();
    if (format_refused && !format_works) return unsupported_format(diagnostics);
    if (ask_for_less()) return std::nullopt;

    if (diagnostics.empty() ? response.succeeded : diagnostics.front().code == out_of_range) {
        ended_early_ = true;
        return std::nullopt;
    }
    if (diagnostics.empty()) {
        return Error(Fault::diagnostic, "the server refused to send records, and gave no reason");
    }
    const bool skippable = format_refused || blames_record(diagnostics.front());
    if (!skippable || ++skipped_in_a_row_ > most_skipped_in_a_row) return to_error(diagnostics);
    entries_.emplace_back(diagnostics.front());
    step_ = chunk_;
    return std::nullopt;
}

std::optional<Error> Retrieval::format_failure() const {
    const pdu::Diagnostic* refusal = format_refusal(entries_);
    if (offset_ > 0 || refusal == nullptr) return std::nullopt;
    return unsupported_format({*refusal});
}

}  // namespace latticegate::targets::z3950
