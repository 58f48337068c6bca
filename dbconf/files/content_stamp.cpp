#include "dbconf/files/content_stamp.hpp"

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <map>
#include <mutex>

#include "base/digest.hpp"
#include "dbconf/files/changes.hpp"

namespace latticegate::dbconf {
namespace {

std::string read_stamp(const std::filesystem::path& path) {
    constexpr std::uintmax_t most_blocks = 64, block_size = 64U << 10U;
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error) return {};

    std::ifstream file(path, std::ios::binary);
    std::string sample = std::to_string(size) + '\n';
    const auto take_block = [&](std::uintmax_t offset) {
        std::string block(std::min(block_size, size - offset), '\0');
        file.seekg(static_cast<std::streamoff>(offset));
        file.read(block.data(), static_cast<std::streamsize>(block.size()));
        sample += block;
    };
    const std::uintmax_t stride = std::max(block_size, size / most_blocks + 1);
    for (std::uintmax_t offset = 0; offset < size; offset += stride) take_block(offset);
    return file ? digest(sample) : std::string();
}

}  // namespace

std::string content_stamp(const std::filesystem::path& path) {
    struct Known {
        std::string version, stamp;
    };
    static std::mutex mutex;
    static std::map<std::filesystem::path, Known> known;

    const std::string version = version_of(path);
    std::unique_lock lock(mutex);
    if (known[path].version == version) return known[path].stamp;
    lock.unlock();  // A slow disk must not hold up the stamps of other files.
    std::string stamp = read_stamp(path);
    lock.lock();
    known[path] = {version, stamp};
    return stamp;
}

}  // namespace latticegate::dbconf
