// Reads what an SRU server says of itself. None of it is believed without a search.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace latticegate::probe {

struct Explain {
    struct Listed {
        std::string name, label;
    };

    std::string root;     // The local name of the answer's root element, if it is XML.
    std::string version;  // Of the answer, if that is one of SRU's.
    std::string title, description;
    std::vector<Listed> indexes;  // That can be searched, and written in a database file.
    std::vector<std::string> schemas;
    std::size_t page_cap = 0;  // 0: not given.
};

/// Goes by local names, and does not throw for bad input.
[[nodiscard]] Explain read_explain(std::string_view body);

}  // namespace latticegate::probe
