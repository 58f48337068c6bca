#include "gateway/catalog/index/columns.hpp"

#include <algorithm>

#include <boost/unordered/unordered_flat_map.hpp>

namespace latticegate::catalog {
namespace {

constexpr RecordNumber block_size = 4096;
constexpr std::size_t most_pending = 1U << 20U;
constexpr std::size_t most_known = 200'000;
constexpr std::string_view find_term_sql =
    "SELECT id FROM terms WHERE list = ? AND parent = ? AND key = ?";
constexpr std::string_view read_row_sql = "SELECT runs FROM columns WHERE place = ?";

std::int64_t place_of(layout::List list, std::size_t block) {
    return list << 32 | static_cast<std::int64_t>(block);
}

void put16(std::string& out, std::uint64_t value) {
    out += static_cast<char>(value & 0xFFU);
    out += static_cast<char>(value >> 8U & 0xFFU);
}

std::uint32_t get16(const char* at) {
    return static_cast<unsigned char>(at[0]) | std::uint32_t{static_cast<unsigned char>(at[1])}
                                                   << 8U;
}

void append_runs(std::vector<std::uint64_t>& entries, std::string& row) {
    std::sort(entries.begin(), entries.end());
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    for (auto entry = entries.begin(); entry != entries.end();) {
        const std::uint64_t term = *entry >> 16U;
        const auto end = std::lower_bound(entry, entries.end(), (term + 1) << 16U);
        put16(row, term);
        put16(row, term >> 16U);
        put16(row, static_cast<std::uint64_t>(end - entry));
        for (; entry != end; ++entry) put16(row, *entry);
    }
}

struct Run {
    TermId term = 0;
    std::size_t size = 0;
    const char* offsets = nullptr;

    [[nodiscard]] RecordNumber operator[](std::size_t i) const { return get16(offsets + 2 * i); }
};

template <class Visit>
void for_each_run(std::string_view row, const Visit& visit) {
    constexpr std::size_t head = 6;
    while (!row.empty()) {
        if (row.size() < head) layout::refuse_damage();
        const char* at = &row.front();
        const Run run{get16(at) | get16(at + 2) << 16U, get16(at + 4), at + head};
        if (row.size() < head + 2 * run.size) layout::refuse_damage();
        visit(run);
        row.remove_prefix(head + 2 * run.size);
    }
}

}  // namespace

ColumnWriter::ColumnWriter(Connection& connection)
    : connection_(connection),
      find_term_(connection, find_term_sql),
      add_term_(connection, "INSERT INTO terms (list, parent, key, label) VALUES (?, ?, ?, ?)"),
      read_row_(connection, read_row_sql),
      write_row_(connection, "REPLACE INTO columns VALUES (?, ?)") {}

TermId ColumnWriter::term(layout::List list, TermId parent, std::string_view key,
                          std::string_view label) {
    name_.clear();
    for (const std::uint64_t number : {static_cast<std::uint64_t>(list), std::uint64_t{parent}}) {
        put16(name_, number);
        put16(name_, number >> 16U);
    }
    name_ += key;
    if (const auto found = known_.find(name_); found != known_.end()) return found->second;
    auto id = find_term_.with(list, parent, key).only_integer();
    if (!id) {
        add_term_.with(list, parent, key, label).step();
        id = connection_.last_row_id();
    }
    if (known_.size() >= most_known) known_.clear();
    return known_[name_] = static_cast<TermId>(*id);
}

void ColumnWriter::add(layout::List list, TermId term, RecordNumber number) {
    pending_[place_of(list, number / block_size)].push_back(std::uint64_t{term} << 16U |
                                                            number % block_size);
    ++pending_size_;
}

bool ColumnWriter::is_full() const { return pending_size_ >= most_pending; }

void ColumnWriter::flush() {
    for (auto& [place, entries] : pending_) {
        std::string row = read_row_.with(place).only_text().value_or("");
        append_runs(entries, row);
        write_row_.with(place, Statement::Bytes{row}).step();
    }
    pending_.clear();
    pending_size_ = 0;
}

ColumnReader::ColumnReader(Connection& connection, const Checkpoint& checkpoint)
    : connection_(connection), checkpoint_(checkpoint) {}

std::optional<TermId> ColumnReader::find(layout::List list, TermId parent, std::string_view key) {
    const auto id = Statement(connection_, find_term_sql).with(list, parent, key).only_integer();
    return id ? std::optional(static_cast<TermId>(*id)) : std::nullopt;
}

std::string ColumnReader::label(TermId term) {
    Statement labels(connection_, "SELECT label FROM terms WHERE id = ?");
    return labels.with(term).only_text().value_or("");
}

void ColumnReader::for_each_term(layout::List list, TermId parent,
                                 const std::function<void(TermId, std::string_view)>& visit) {
    Statement terms(connection_, "SELECT id, key FROM terms WHERE list = ? AND parent = ?");
    for (terms.with(list, parent); terms.step();) {
        visit(static_cast<TermId>(terms.integer(0)), terms.text(1));
    }
}

RecordSet ColumnReader::records(layout::List list, const TermSet* terms) {
    RecordSet found;
    if (terms != nullptr && terms->empty()) return found;
    Statement rows(connection_, "SELECT place, runs FROM columns WHERE place >= ? AND place < ?");
    for (rows.with(place_of(list, 0), place_of(list + 1, 0)); rows.step();) {
        checkpoint_();
        const auto first = static_cast<RecordNumber>(rows.integer(0)) * block_size;
        for_each_run(rows.text(1), [&](const Run& run) {
            if (terms != nullptr && !terms->contains(run.term)) return;
            for (std::size_t i = 0; i < run.size; ++i) found.insert(first + run[i]);
        });
    }
    return found;
}

/// Visits the row of each block in which `among` has records, after the block's first number.
template <class Visit>
void ColumnReader::for_each_row(layout::List list, const RecordSet& among, const Visit& visit) {
    Statement row(connection_, read_row_sql);
    for (std::size_t block = 0; block * block_size < among.limit(); ++block) {
        const auto first = static_cast<RecordNumber>(block * block_size);
        if (among.size_within(first, block_size) == 0) continue;
        if (!row.with(place_of(list, block)).step()) continue;
        checkpoint_();
        visit(first, row.text(0));
    }
}

/// Visits the term of each run that has records of `among`, and how many.
template <class Visit>
void ColumnReader::for_each_count(layout::List list, const RecordSet& among, const Visit& visit) {
    for_each_row(list, among, [&](RecordNumber first, std::string_view row) {
        const bool has_all = among.size_within(first, block_size) == block_size;
        for_each_run(row, [&](const Run& run) {
            std::size_t found = has_all ? run.size : 0;
            for (std::size_t i = found; i < run.size; ++i) {
                found += among.contains(first + run[i]) ? 1 : 0;
            }
            if (found > 0) visit(run.term, static_cast<std::uint32_t>(found));
        });
    });
}

std::vector<std::uint32_t> ColumnReader::count(layout::List list, const RecordSet& among) {
    const auto last = Statement(connection_, "SELECT max(id) FROM terms").only_integer();
    std::vector<std::uint32_t> counts(static_cast<std::size_t>(last.value_or(0)) + 1);
    for_each_count(list, among, [&](TermId term, std::uint32_t records) {
        if (term >= counts.size()) layout::refuse_damage();
        counts[term] += records;
    });
    return counts;
}

std::vector<TermCount> ColumnReader::tally(layout::List list, const RecordSet& among) {
    boost::unordered_flat_map<TermId, std::uint32_t> by_term;
    for_each_count(list, among,
                   [&](TermId term, std::uint32_t records) { by_term[term] += records; });
    std::vector<TermCount> counts;
    counts.reserve(by_term.size());
    for (const auto& [term, records] : by_term) counts.push_back({term, records});
    return counts;
}

void ColumnReader::for_each_entry(layout::List list, const RecordSet& among,
                                  const std::function<void(TermId, RecordNumber)>& visit) {
    for_each_row(list, among, [&](RecordNumber first, std::string_view row) {
        for_each_run(row, [&](const Run& run) {
            for (std::size_t i = 0; i < run.size; ++i) {
                if (among.contains(first + run[i])) visit(run.term, first + run[i]);
            }
        });
    });
}

}  // namespace latticegate::catalog
