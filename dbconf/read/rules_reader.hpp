// Reads rules files from disk, for databases and for the command line.
#pragma once

#include "base/settings.hpp"
#include "dbconf/files/unsaved_files.hpp"
#include "dbconf/read/converter_reader.hpp"
#include "lattice/rules/rule_set.hpp"

namespace latticegate::dbconf {

/// The rules or Lua file that `name` means: a file of the library, or a path that starts at the
/// folder of the file `from`, or at the working folder if that is empty. Fits LoadOptions::read.
/// Throws Error(bad_configuration).
[[nodiscard]] rules::SourceFile read_rules_file(const std::string& name, const std::string& from);
/// Likewise, as it would be after a save.
[[nodiscard]] rules::SourceFile read_rules_as_edited(const std::string& name,
                                                     const std::string& from,
                                                     const FileTexts& unsaved);

/// Loads the rules that the databases of one configuration name. The same files give one RuleSet.
class RulesReader {
public:
    /// With a null lattice, it only checks that the files can be read.
    RulesReader(std::shared_ptr<const lattice::Lattice> lattice, ConverterReader& stylesheets,
                Problems& problems, const FileTexts& unsaved)
        : lattice_(std::move(lattice)),
          stylesheets_(&stylesheets),
          problems_(&problems),
          unsaved_(&unsaved) {}

    /// Takes the keys `rules`, `isbn_hyphens`, `crosswalk` (or `stylesheet`) and `record_element`
    /// from `root`, the content of `file`.
    /// A mistake in a shared file may be added to the problems more than once.
    void read(const Setting& root, const std::filesystem::path& file, Database&);

private:
    using Key = std::pair<rules::Purpose, std::vector<std::string>>;
    struct Loaded {
        std::shared_ptr<const rules::RuleSet> rules;
        std::vector<Protocol> checked;  // Native fields are written differently in each.
    };

    std::optional<converters::CustomFormat> read_crosswalk(const Setting& names,
                                                           const std::filesystem::path& file,
                                                           Protocol);
    std::shared_ptr<const rules::RuleSet> load(const std::vector<rules::SourceFile>&,
                                               rules::Purpose, Protocol);

    std::shared_ptr<const lattice::Lattice> lattice_;
    ConverterReader* stylesheets_;
    Problems* problems_;
    const FileTexts* unsaved_;
    std::map<Key, Loaded> loaded_;
};

}  // namespace latticegate::dbconf
