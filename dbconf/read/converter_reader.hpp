// Reads the stylesheets and [converters] tables of a configuration.
#pragma once

#include "base/settings.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Compiles each file once, and makes one writer for each use of it.
class ConverterReader {
public:
    /// Both arguments must outlive it.
    ConverterReader(Problems& problems, const FileTexts& unsaved)
        : problems_(&problems), unsaved_(&unsaved) {}

    /// The stylesheet that `name`, in a file in `folder`, stands for. Null after a problem.
    [[nodiscard]] std::shared_ptr<const converters::Stylesheet> stylesheet(
        const Setting& name, const std::filesystem::path& folder);
    /// The table `converters` of `root`, which may have none.
    [[nodiscard]] std::vector<Converter> read(const Setting& root,
                                              const std::filesystem::path& folder);

private:
    using WriterPointer = std::shared_ptr<const converters::Writer>;

    WriterPointer read_entry(const Setting&, const std::filesystem::path& folder);
    WriterPointer through(const Setting& stylesheet_name, const converters::Writer& input,
                          const std::filesystem::path& folder);

    Problems* problems_;
    const FileTexts* unsaved_;
    std::map<std::filesystem::path, std::shared_ptr<const converters::Stylesheet>> stylesheets_;
    std::map<std::pair<const converters::Stylesheet*, const converters::Writer*>, WriterPointer>
        writers_;
};

}  // namespace latticegate::dbconf
