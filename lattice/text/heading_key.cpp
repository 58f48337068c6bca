#include "lattice/text/heading_key.hpp"

#include "lattice/text/words.hpp"

namespace latticegate::lattice {

void assign_heading_key(std::string& key, std::string_view heading) {
    thread_local Words words;
    words.assign(heading);
    key.clear();
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (i > 0) key += ' ';
        key += words.with_signs(i);
    }
}

std::string heading_key(std::string_view heading) {
    std::string key;
    assign_heading_key(key, heading);
    return key;
}

}  // namespace latticegate::lattice
