#include "lattice/rules/rule_set.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/shipped.hpp"
#include "lattice/rules/parser.hpp"
#include "lattice/rules/resolver.hpp"

namespace latticegate::rules {
namespace {

constexpr std::string_view library_prefix = "library:";
constexpr std::size_t most_files = 200;

/// Follows `use` from file to file, reading each once.
class Loader {
public:
    Loader(const LoadOptions& options, Problems& problems)
        : options_(options), problems_(problems) {}

    void add(const SourceFile& file) {
        if (!seen_.insert(file.name).second) return;
        set_->sources += file.text + '\0';
        if (ascii_lower(file.name).ends_with(".lua")) return scripts_.push_back(file);
        ParsedFile parsed = parse_rules(file, problems_);
        for (const Use& use : parsed.uses) follow(use, file.name);
        for (Table& table : parsed.tables) {
            if (definitions_.tables.emplace(table.name, std::move(table.entries)).second) continue;
            complain(file.name, table.place,
                     fmt::format("there is already a table \"{}\"", table.name));
        }
        for (Rule& rule : parsed.rules) {
            const auto earlier =
                std::find_if(set_->rules.begin(), set_->rules.end(), [&](const Rule& other) {
                    return other.name == rule.name && other.file == rule.file;
                });
            if (earlier != set_->rules.end()) {
                complain(file.name, rule.place,
                         fmt::format("line {} already has a rule \"{}\"; rename one",
                                     earlier->place.line, rule.name));
            }
            set_->rules.push_back(std::move(rule));
        }
    }

    std::shared_ptr<const RuleSet> finish() {
        const std::size_t known = problems_.size();
        if (!scripts_.empty()) set_->lua = load_lua(scripts_, problems_);
        // Without all the functions, every call of a missing one would be reported too.
        if (problems_.size() > known || !has_every_file_) return nullptr;
        for (const Function& function : builtin_functions())
            definitions_.functions[function.name] = &function;
        const Definitions built_in = definitions_;
        for (const Function& function : set_->lua)
            definitions_.functions[function.name] = &function;
        for (Rule& rule : set_->rules) {
            // A user's function may take a built-in's name, which the library must not notice.
            resolve(rule, rule.file.starts_with(library_prefix) ? built_in : definitions_, options_,
                    problems_);
        }
        return set_;
    }

private:
    void follow(const Use& use, const std::string& from) {
        try {
            if (seen_.size() > most_files) {
                throw Error(Fault::bad_configuration,
                            fmt::format("more than {} files use one another", most_files));
            }
            const auto built_in = library_file(use.name);
            if (!built_in && !options_.read)
                throw Error(Fault::bad_configuration, "no file can be used here");
            add(built_in ? *built_in : options_.read(use.name, from));
        } catch (const Error& error) {
            has_every_file_ = false;
            complain(from, use.place, error.what());
        }
    }

    void complain(const std::string& file, Place place, std::string message) {
        problems_.push_back({file, place.line, std::move(message), place.column});
    }

    const LoadOptions& options_;
    Problems& problems_;
    std::shared_ptr<RuleSet> set_ = std::make_shared<RuleSet>();
    std::set<std::string> seen_;
    std::vector<SourceFile> scripts_;
    Definitions definitions_;
    bool has_every_file_ = true;
};

}  // namespace

std::optional<SourceFile> library_file(const std::string& name) {
    if (!name.starts_with(library_prefix)) return std::nullopt;
    constexpr std::string_view folder = "rules/", ending = ".rules";
    std::vector<std::string> names;
    for (const std::string& path : shipped_files(folder)) {
        names.emplace_back(library_prefix);
        names.back() += path.substr(folder.size(), path.size() - folder.size() - ending.size());
        if (names.back() == name) return SourceFile{name, std::string(*shipped_file(path))};
    }
    throw Error(Fault::bad_configuration,
                fmt::format("the library has no \"{}\"{}", name, suggestion(name, names)));
}

std::shared_ptr<const RuleSet> load_rules(const std::vector<SourceFile>& files,
                                          const LoadOptions& options, Problems& problems) {
    const std::size_t known = problems.size();
    Loader loader(options, problems);
    for (const SourceFile& file : files) loader.add(file);
    auto set = loader.finish();
    std::stable_sort(
        problems.begin() + known, problems.end(), [](const Problem& a, const Problem& b) {
            return std::tie(a.file, a.line, a.column) < std::tie(b.file, b.line, b.column);
        });
    return problems.size() == known ? set : nullptr;
}

}  // namespace latticegate::rules
