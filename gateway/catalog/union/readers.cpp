#include "gateway/catalog/union/readers.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "gateway/catalog/union/format.hpp"
#include "gateway/catalog/union/index.hpp"

namespace latticegate::catalog {
namespace {

using FileId = std::pair<dev_t, ino_t>;

/// Nothing if there is no such file.
std::optional<FileId> id_of(const std::filesystem::path& file) {
    struct stat status{};
    if (stat(file.c_str(), &status) == 0) return FileId(status.st_dev, status.st_ino);
    if (errno == ENOENT) return std::nullopt;
    throw Error(Fault::unreadable_input,
                "the union catalogue cannot be opened: " + std::generic_category().message(errno));
}

Overview current_overview(Connection& connection, const Setup& setup) {
    const std::filesystem::path name = setup.settings->file.filename();  // Clients see messages.
    const std::size_t format = format_of(connection, name);
    if (format == 0) return empty_overview(setup);
    if (format == migrations().size()) return read_overview(connection, setup);
    throw Error(Fault::bad_configuration,
                fmt::format("{} has the older format version {}; run `latticegate harvest "
                            "--reindex` to bring it up to date",
                            name.string(), format));
}

}  // namespace

struct Readers::Opened {
    Opened(const std::filesystem::path& file, FileId its_id)
        : id(its_id), connection(file.string(), Connection::Access::read, "the union catalogue") {
        // With a write-ahead log, a reader waits only while the file is made or recovered.
        connection.execute("PRAGMA busy_timeout = 2000");
    }

    FileId id;
    Connection connection;
    std::optional<std::int64_t> data_version;  // At which `overview` was read.
    std::shared_ptr<const Overview> overview;
};

Readers::Readers(const Setup& setup)
    : setup_(setup), empty_(std::make_shared<const Overview>(empty_overview(setup))) {}

Readers::~Readers() = default;

std::unique_ptr<Readers::Opened> Readers::begin() {
    const std::optional<FileId> id = id_of(setup_.settings->file);
    std::unique_ptr<Opened> opened;
    {
        const std::lock_guard lock(mutex_);
        std::erase_if(idle_, [&id](const auto& one) { return one->id != id; });
        if (!idle_.empty()) {
            opened = std::move(idle_.back());
            idle_.pop_back();
        }
    }
    if (!id) return nullptr;
    if (!opened) opened = std::make_unique<Opened>(setup_.settings->file, *id);
    opened->connection.execute("BEGIN");
    const auto version = Statement(opened->connection, "PRAGMA data_version").only_integer();
    if (version != opened->data_version) {
        opened->overview =
            std::make_shared<const Overview>(current_overview(opened->connection, setup_));
        opened->data_version = version;
    }
    return opened;
}

void Readers::end(std::unique_ptr<Opened> opened) {
    if (!opened) return;
    opened->connection.watch({});
    opened->connection.roll_back();
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(opened));
}

std::shared_ptr<const Overview> Readers::overview() {
    try {
        auto opened = begin();
        auto overview = opened ? opened->overview : empty_;
        end(std::move(opened));
        return overview;
    } catch (const Error& error) {
        Overview failed = *empty_;
        failed.problem = error;
        return std::make_shared<const Overview>(std::move(failed));
    }
}

Readers::View::View(Readers& readers, const Checkpoint& checkpoint)
    : readers_(readers),
      opened_(readers.begin()),
      overview_(opened_ ? opened_->overview : readers.empty_) {
    if (overview_->problem) throw Error(*overview_->problem);
    if (opened_) opened_->connection.watch(checkpoint);
}

Readers::View::~View() { readers_.end(std::move(opened_)); }

Connection& Readers::View::connection() const { return opened_->connection; }

}  // namespace latticegate::catalog
