// Loads rules files, and reports each mistake with its file, line and column.
#pragma once

#include <functional>
#include <memory>

#include "lattice/lattice.hpp"
#include "lattice/rules/rule.hpp"

namespace latticegate::rules {

/// Immutable, and safe to share between threads.
struct RuleSet {
    std::vector<Rule> rules;
    std::vector<Function> lua;  // The rules point into it.
    std::string sources;        // All the text that was read, for what is cached by it.
};

/// What the rules are for, which decides what their names must be.
enum class Purpose : std::uint8_t {
    trees,      // Any names.
    crosswalk,  // Emitted names are attributes, hidden ones included.
    queries,    // Patterns name attributes; emissions name attributes or, in quotes, native fields.
};

struct LoadOptions {
    Purpose purpose = Purpose::trees;
    const lattice::Lattice* lattice = nullptr;  // Needed unless the purpose is trees.
    /// Gives the file that `use "name"` in the file `from` means, as UTF-8. Throws Error.
    /// Names that begin with "library:" are built in, and never come here.
    std::function<SourceFile(const std::string& name, const std::string& from)> read;
    /// May be unset. Gives what is wrong with the name of a native field, or nothing.
    std::function<std::string(const std::string& name)> check_field;
};

/// A file of the built-in library, by a name such as "library:names". Nothing for a name without
/// that prefix. Throws Error(bad_configuration), with a suggestion, if there is no such file.
[[nodiscard]] std::optional<SourceFile> library_file(const std::string& name);

/// The rules of all the files together. Null if that adds any problem.
[[nodiscard]] std::shared_ptr<const RuleSet> load_rules(const std::vector<SourceFile>&,
                                                        const LoadOptions&, Problems&);

}  // namespace latticegate::rules
