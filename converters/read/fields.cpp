#include "converters/read/fields.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"

namespace latticegate::converters {

std::string_view first_subfield(const Field& field, char code) {
    std::string_view data;
    for_each_subfield(field, [&](const Subfield& sub) {
        if (sub.code == code && data.empty()) data = sub.data;
    });
    return data;
}

void Fields::clear() {
    leader.clear();
    list.clear();
    decoder.use(Decoder::Mode::utf8);
    warnings.clear();
    complete.reset();
    has_gaps = false;
    has_opac_holdings = false;
    constexpr std::size_t usual_most = 1000;
    if (kept_.size() > usual_most) kept_.clear();
    kept_count_ = 0;
}

std::string_view Fields::keep(std::string_view text) {
    if (kept_count_ == kept_.size()) kept_.emplace_back();
    return kept_[kept_count_++].assign(text);
}

void Fields::warn(std::string message) {
    constexpr std::size_t most = 20;
    message = warnings.size() < most ? printable(message) : "more repairs are not listed";
    add_once(warnings, std::move(message));
}

}  // namespace latticegate::converters
