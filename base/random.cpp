#include "base/random.hpp"

#include <unistd.h>

#include "base/digest.hpp"
#include "base/error.hpp"

namespace latticegate {

std::string random_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    if (getentropy(bytes.data(), bytes.size()) != 0)
        throw Error(Fault::internal, "the system gives no random bytes");
    return bytes;
}

std::string random_id() { return to_hex(random_bytes(16)); }

}  // namespace latticegate
