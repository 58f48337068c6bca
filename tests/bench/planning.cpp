// Times planning a query of 10 conditions for 100 databases with 20 rules each.
#include <algorithm>
#include <ctime>
#include <random>

#include <fmt/core.h>

#include "gateway/protocols/cql/cql.hpp"
#include "lattice/planner/planner.hpp"

namespace {

using namespace latticegate;
namespace attr = lattice::attr;

constexpr int databases = 100;
constexpr int repeats = 200;
constexpr double allowed_ms = 5;

constexpr const char* query_text =
    "family-name=bronte and (given-name=emily or given-name=anne) and title=\"wuthering heights\" "
    "and (subject=fiction or subject=poetry) and publisher-name=penguin and language=eng "
    "and publication-date>=1990 not editor-name=smith";

// With the library's 9, these make 20.
constexpr const char* rules_text = R"(
use "library:names"
use "library:isbn"
use "library:isbn-hyphens"
use "library:years"
use "library:journal"
table codes: eng = "en", fre = "fr", ger = "de"
rule surname: [family-name L] => emit ["1=1003" L]
exact rule language: [language L] => emit ["1=54" lookup(codes, L)]
rule imprint: [publisher-name N]; [publisher-address A] => emit ["1=1018" concat(A, " ", N)]
rule publisher: [publisher-name N] => emit ["1=1018" N]
rule series: [series-title S]; [number N] => emit ["1=5" adj concat(S, " ", N)]
rule issn: [issn N]; is_issn(N) => emit ["1=8" issn_bare(N)]
rule doi: [doi D] => emit ["1=1094" lower(D)]
rule shelf: [call-number C] => emit ["1=16" upper(C)]
rule meeting: [conference C]; [publication-date Y] => emit ["1=3" concat(C, " ", Y)]
rule edition: [edition E]; [title T] => emit [title T] and [keywords E]
rule format: not [format F] => emit ["1=1031" "book"]
)";

struct Database {
    lattice::Schema schema;
    std::shared_ptr<const rules::RuleSet> rules;
};

std::vector<Database> make_databases(const lattice::Lattice& lattice) {
    std::mt19937 random(1);
    std::vector<Database> all(databases);
    for (Database& database : all) {
        for (const lattice::AttributeId id :
             {attr::keywords, attr::title, attr::initiator, attr::author_name, attr::editor_name,
              attr::subject_descriptor, attr::series_title, attr::isbn, attr::issn, attr::lccn}) {
            if (random() % 4 == 0) continue;
            database.schema.fields.push_back({fmt::format("1={}", lattice[id].bib1.front()), id});
        }
        Problems problems;
        database.rules = rules::load_rules({{"bench.rules", rules_text}},
                                           {rules::Purpose::queries, &lattice}, problems);
        throw_if_any(problems);
    }
    return all;
}

/// The median CPU time of planning for all the databases, and the rules that fired.
std::pair<double, std::size_t> measure(const lattice::Lattice& lattice,
                                       const std::vector<Database>& all, bool with_rules) {
    const lattice::Query query = protocols::parse_cql(lattice, query_text).query;
    std::vector<double> times;
    std::size_t fired = 0;
    for (int i = 0; i < repeats; ++i) {
        const std::clock_t start = std::clock();
        const lattice::PreparedQuery prepared(lattice, query);
        for (const Database& database : all) {
            fired +=
                make_plan(prepared, database.schema, with_rules ? database.rules.get() : nullptr,
                          lattice::Mapping::closest)
                    .rules.size();
        }
        times.push_back(1000.0 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::sort(times.begin(), times.end());
    return {times[times.size() / 2], fired / repeats};
}

}  // namespace

int main() try {
    const lattice::Lattice& lattice = *lattice::Lattice::standard();
    const std::vector<Database> all = make_databases(lattice);
    const double plain = measure(lattice, all, false).first;
    const auto [ruled, fired] = measure(lattice, all, true);
    fmt::print("planning 10 conditions for {} databases, median CPU time of {} runs\n", databases,
               repeats);
    fmt::print("  without rules        {:.2f} ms\n", plain);
    fmt::print("  with {} rules each   {:.2f} ms, {:.1f} times as long; {} firings; {} {} ms\n",
               all.front().rules->rules.size(), ruled, ruled / plain, fired,
               ruled < allowed_ms ? "under" : "OVER", allowed_ms);
    return 0;
} catch (const std::exception& error) {
    (void)std::fputs(error.what(), stderr);
    return 1;
}
