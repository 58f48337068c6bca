#include "dbconf/registry/pull.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/settings.hpp"
#include "converters/xslt/xslt.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/new_files.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/union_settings.hpp"
#include "dbconf/registry/portable.hpp"
#include "lattice/rules/parser.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t largest_description = 256U << 10U, largest_pulled_file = 2U << 20U;
/// Each dot in a key nests a table, and nested tables are read by recursion.
constexpr std::ptrdiff_t most_dots = 2000;

[[noreturn]] void refuse_pull(const std::string& message) {
    throw Error(Fault::bad_response, message);
}

class TemporaryFolder {
public:
    TemporaryFolder() {
        std::string name = fs::temp_directory_path() / "latticegate-pull-XXXXXX";
        if (mkdtemp(name.data()) == nullptr)
            throw Error(Fault::unreadable_input, "cannot make " + name + "; set TMPDIR");
        path_ = fs::canonical(name);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }

    [[nodiscard]] const fs::path& path() const { return path_; }

private:
    fs::path path_;
};

/// Picks the offered files that a description needs. No name that it lets pass can mean another.
class Picker {
public:
    Picker(const SharedFiles& offered, Problems& problems)
        : offered_(&offered), problems_(&problems) {}

    /// Gives what is wrong with the name, or nothing.
    std::optional<std::string> add(const std::string& name, FileUse use) {
        constexpr std::size_t most_files = 100;
        const auto file = offered_->find(name);
        const bool fits = use == FileUse::stylesheet
                              ? converters::is_stylesheet_name(name)
                              : is_lua_name(name) || name.ends_with(".rules");
        if (why_bad_name(name) || !fits || file == offered_->end())
            return fmt::format("\"{}\" is not among the files that came with it", name);
        if (picked_.contains(name)) return std::nullopt;
        if (file->second.size() > largest_pulled_file || picked_.size() == most_files)
            return fmt::format("it may have {} files of {} MB each", most_files,
                               largest_pulled_file >> 20U);
        picked_[name] = file->second;
        // What is checked must be what the loader will read, so it is decoded as the loader does.
        if (use == FileUse::rules && !is_lua_name(name))
            follow_uses(
                {name, lattice::to_nfc(decode_text(file->second, name, *problems_).value_or(""))});
        return std::nullopt;
    }

    [[nodiscard]] const SharedFiles& picked() const { return picked_; }

private:
    void follow_uses(const rules::SourceFile& source) {
        for (const rules::Use& use : rules::parse_rules(source, *problems_).uses) {
            if (is_library_name(use.name)) continue;
            if (const auto reason = add(use.name, FileUse::rules))
                problems_->push_back({source.name, use.place.line, *reason});
        }
    }

    const SharedFiles* offered_;
    Problems* problems_;
    SharedFiles picked_;
};

std::string checked_url(const Setting& root, const Offer& offer, const std::string& gateway) {
    // Behind a proxy, the other gateway may not know the address by which it is reached.
    if (offer.through_gateway) return fmt::format("{}/sru/{}", gateway, offer.id);
    const Setting* key = root.find("url");
    const std::string url = key != nullptr ? key->text().value_or("") : "";
    const auto protocol = protocol_of(url);
    if (!protocol || !traits_of(*protocol).has_own_address)
        refuse_pull("its url is not that of a server; a pulled file cannot name a local file");
    Database database;
    set_location(database, url, {});
    if (!database.user.empty() || !database.password.empty())
        refuse_pull("its url has a login; a pulled file cannot hold one");
    if (is_local_url(database.url) && !is_local_url(gateway))
        refuse_pull(fmt::format("its url, {}, would name your own machine or link", database.url));
    return database.url;
}

/// With paths that start at the folder `databases`. The database's own file is the last.
std::vector<NewFile> checked_files(const Offer& offer, const std::string& gateway) {
    if (offer.file.size() > largest_description ||
        std::count(offer.file.begin(), offer.file.end(), '.') > most_dots) {
        refuse_pull("its file is too large for the description of a database");
    }
    const std::string name = offer.id + ".toml";
    const fs::path own_folder = offer.id + ".files";
    Problems problems;
    const Setting root = Setting::parse(offer.file, name, problems);
    throw_if_any(problems);
    Picker picker(offer.files, problems);
    const PortableFile portable =
        portable_file(root, checked_url(root, offer, gateway),
                      [&](const Setting& item, const std::string& file, FileUse use) {
                          if (const auto reason = picker.add(file, use)) item.complain(*reason);
                          return (own_folder / file).string();
                      });
    for (const Setting* entry : portable.left_out) {
        entry->complain(fmt::format("a pulled file cannot set \"{}\" so", entry->key()));
    }
    throw_if_any(problems);

    std::vector<NewFile> files;
    files.reserve(picker.picked().size() + 1);
    for (const auto& [file, text] : picker.picked()) files.push_back({own_folder / file, text});
    const std::string origin = fmt::format("Pulled from {}/registry/{}", gateway, offer.id);
    files.push_back({name, fmt::format("{}\n{}", toml_comment(origin), portable.text)});
    return files;
}

std::vector<NewFile> placed_in(const fs::path& folder, std::vector<NewFile> files) {
    for (NewFile& file : files) file.path = folder / file.path;
    return files;
}

Database load_on_trial(const std::vector<NewFile>& files, const Config& config) {
    const TemporaryFolder trial;
    write_new_files(placed_in(trial.path(), files));
    Problems problems;
    const fs::path file = trial.path() / files.back().path;
    const auto root = read_settings_file(file, problems);
    auto database = root ? read_lone_database(config, *root, file, problems) : std::nullopt;
    const std::string prefix = trial.path().string() + '/';
    for (Problem& problem : problems) {
        if (problem.file.starts_with(prefix)) problem.file.erase(0, prefix.size());
    }
    throw_if_any(problems);
    if (!database || !traits_of(database->protocol).has_own_address)
        refuse_pull("it describes no server");
    return std::move(*database);
}

bool is_in_place(const NewFile& file) {
    Problems unread;
    return read_bytes(file.path, unread) == file.text;
}

void require_free(const std::string& id, const Config& config) {
    for (const std::string& name : configured_names(config)) {
        if (!equal_ignoring_case(name, id)) continue;
        refuse_pull(
            fmt::format("you have a database or group \"{}\", and it is never overwritten; "
                        "rename or remove yours to pull this one",
                        name));
    }
    if (equal_ignoring_case(id, union_database)) refuse_pull("its id is the union catalogue's");
    const fs::path own_folder = config.folder / "databases" / (id + ".files");
    if (is_present(own_folder))
        refuse_pull(own_folder.string() + " exists, and is never overwritten; move it away first");
}

}  // namespace

Pulled pull_database(const Offer& offer, const std::string& gateway, Config& config) {
    if (const auto reason = why_bad_name(offer.id)) refuse_pull("that cannot be an id: " + *reason);
    const std::vector<NewFile> files = checked_files(offer, gateway);
    const std::vector<NewFile> placed = placed_in(config.folder / "databases", files);
    if (std::all_of(placed.begin(), placed.end(), is_in_place)) return Pulled::unchanged;
    require_free(offer.id, config);
    Database database = load_on_trial(files, config);
    write_new_files(placed);
    database.described_in = placed.back().path;
    add_sorted(config, std::move(database));
    return Pulled::written;
}

}  // namespace latticegate::dbconf
