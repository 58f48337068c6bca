#include "gateway/catalog/file/file_index.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "base/digest.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "converters/record_file.hpp"
#include "converters/signature.hpp"
#include "gateway/catalog/file/cache_folder.hpp"
#include "gateway/catalog/file/writer.hpp"
#include "gateway/catalog/index/layout.hpp"

namespace latticegate::catalog {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view fingerprint_fact = "fingerprint";
constexpr std::string_view content_fact = "content";
constexpr std::string_view warning_fact = "warning";
constexpr std::size_t most_warnings = 20;

/// All the settings that an index depends on.
std::string reading_of(const FileSource& source) {
    return source.reading + converters::signature_of(source.reader.options()) +
           converters::signature_of(*source.lattice);
}

/// All that an index depends on. The program's own stamp stands for its way of reading and folding.
std::string fingerprint_of(const FileSource& source, const std::string& stamp) {
    return fmt::format("{}\n{}\n{}\n{}\n{:x}", source.file.string(), stamp, layout::listing,
                       file_stamp("/proc/self/exe"), std::hash<std::string>()(reading_of(source)));
}

class Indexer {
public:
    Indexer(const FileSource& source, const std::string& stamp, const Checkpoint& checkpoint)
        : source_(source),
          stamp_(stamp),
          fingerprint_(fingerprint_of(source, stamp)),
          checkpoint_(checkpoint) {}

    [[nodiscard]] std::shared_ptr<const Catalog> build(const std::string& location) const {
        Writer writer(location, *source_.lattice, source_.reader);
        writer.add_fact(source_fact, source_.file.string());
        writer.add_fact(fingerprint_fact, fingerprint_);
        add_records(writer);
        writer.add_fact(content_fact, content());
        writer.commit();
        return open(location);
    }

    [[nodiscard]] std::shared_ptr<const Catalog> cached() const {
        const fs::path name = cached_index_of(source_);
        if (auto catalog = reuse(name)) return catalog;
        clear_stale(source_.cache);
        const Draft draft(source_.cache);
        auto catalog = build(draft.path().string());
        draft.publish(name);
        return catalog;
    }

    [[nodiscard]] std::shared_ptr<const Catalog> temporary() const {
        std::error_code error;
        const fs::path folder = fs::temp_directory_path(error);
        const Draft draft(error ? "/tmp" : folder);
        return build(draft.path().string());
    }

private:
    /// Names what was indexed. The digest of a file that changed meanwhile would name other
    /// records.
    [[nodiscard]] std::string content() const {
        const std::string digest = digest_of_file(source_.file, checkpoint_);
        return file_stamp(source_.file) == stamp_ ? digest : stamp_;
    }

    [[nodiscard]] std::shared_ptr<const Catalog> open(const std::string& location) const {
        return std::make_shared<const Catalog>(location, source_.lattice, source_.reader);
    }

    /// Null if the index is absent, damaged or out of date.
    [[nodiscard]] std::shared_ptr<const Catalog> reuse(const fs::path& name) const {
        try {
            auto catalog = open(name.string());
            if (catalog->facts(fingerprint_fact) != std::vector{fingerprint_}) return nullptr;
            mark_used(name);
            return catalog;
        } catch (const Error&) {
            return nullptr;
        }
    }

    void add_records(Writer& writer) const {
        const std::string name = source_.file.filename().string();
        std::size_t skipped = 0;
        converters::FileVisitor visitor;
        visitor.record = [&](const converters::Record& record) {
            checkpoint_();
            writer.add(record);
        };
        visitor.skipped = [&](const std::string& message) {
            checkpoint_();
            if (++skipped <= most_warnings) writer.add_fact(warning_fact, message);
        };
        converters::read_file(source_.file, source_.reader, visitor);
        if (skipped > most_warnings) {
            writer.add_fact(warning_fact, fmt::format("{} more records of {} could not be read",
                                                      skipped - most_warnings, name));
        }
    }

    const FileSource& source_;
    const std::string stamp_;
    std::string fingerprint_;
    const Checkpoint& checkpoint_;
};

}  // namespace

std::string file_stamp(const fs::path& file) {
    struct stat status{};
    if (stat(file.c_str(), &status) != 0) return {};
    // The time of the last change of status shows a copy that kept size and modification time.
    return fmt::format("{} {} {}.{} {}.{}", status.st_ino, status.st_size, status.st_mtim.tv_sec,
                       status.st_mtim.tv_nsec, status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

FileIndex index_file(const FileSource& source, const Checkpoint& checkpoint) {
    FileIndex index{.stamp = file_stamp(source.file)};
    const Indexer indexer(source, index.stamp, checkpoint);
    std::error_code error;
    if (fs::file_size(source.file, error) <= source.small || error) {
        index.catalog = indexer.build(memory_location());
    } else if (!source.cache.empty()) {
        try {
            index.catalog = indexer.cached();
        } catch (const Error& failure) {
            if (failure.fault() != Fault::internal) throw;
            index.cache_failure = failure.what();
        }
    }
    if (!index.catalog) index.catalog = indexer.temporary();
    index.content = join(index.catalog->facts(content_fact), "");
    index.warnings = index.catalog->facts(warning_fact);
    return index;
}

fs::path cached_index_of(const FileSource& source) {
    return cache_file(source.cache, source.file, reading_of(source));
}

void discard_index(const FileSource& source) {
    std::error_code ignored;
    if (!source.cache.empty()) fs::remove(cached_index_of(source), ignored);
}

}  // namespace latticegate::catalog
