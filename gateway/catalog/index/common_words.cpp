#include "gateway/catalog/index/common_words.hpp"

#include <algorithm>

#include "gateway/catalog/index/layout.hpp"
#include "gateway/catalog/index/tokens.hpp"

namespace latticegate::catalog {
namespace {

constexpr std::int64_t common_rows = 16384;  // FTS5 gives so many in about two milliseconds.
constexpr std::int64_t least_growth = 2000;  // In records.
constexpr std::string_view refreshed_fact = "common words";

void append_difference(std::string& slots, std::uint64_t difference) {
    for (; difference >= 0x80U; difference >>= 7U) slots += static_cast<char>(difference | 0x80U);
    slots += static_cast<char>(difference);
}

void refresh(Connection& connection, std::string_view token) {
    std::int64_t last = 0;
    std::string slots;
    if (Statement kept(connection, "SELECT last, slots FROM common_words WHERE token = ?");
        kept.with(token).step()) {
        last = kept.integer(0);
        slots = kept.text(1);
    }
    Statement later(connection, "SELECT rowid FROM words WHERE words MATCH ? AND rowid > ?");
    for (later.with(phrase_expression({std::string(token)}), last); later.step();) {
        const std::int64_t slot = later.integer(0);
        append_difference(slots, static_cast<std::uint64_t>(slot - last));
        last = slot;
    }
    Statement(connection, "REPLACE INTO common_words VALUES (?, ?, ?)")
        .with(token, last, Statement::Bytes{slots})
        .step();
}

}  // namespace

void refresh_common_words(Connection& connection, RecordNumber last) {
    const std::int64_t refreshed = Statement(connection, "SELECT value FROM facts WHERE name = ?")
                                       .with(refreshed_fact)
                                       .only_integer()
                                       .value_or(0);
    if (last - refreshed < std::max(least_growth, refreshed / 16)) return;
    std::vector<std::string> tokens;
    Statement common(connection, "SELECT term FROM vocabulary WHERE doc >= ? AND term <> ?");
    for (common.with(common_rows, layout::boundary); common.step();) {
        tokens.emplace_back(common.text(0));
    }
    for (const std::string& token : tokens) refresh(connection, token);
    Statement(connection, "DELETE FROM facts WHERE name = ?").with(refreshed_fact).step();
    Statement(connection, "INSERT INTO facts VALUES (?, ?)").with(refreshed_fact, last).step();
}

}  // namespace latticegate::catalog
