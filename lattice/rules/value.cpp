#include "lattice/rules/value.hpp"

#include <cmath>

#include <fmt/core.h>

#include "base/parse_number.hpp"

namespace latticegate::rules {

std::string Value::as_text() const {
    switch (type()) {
        case Type::flag: return flag() ? "true" : "false";
        case Type::integer: return std::to_string(integer());
        case Type::real: return fmt::format("{}", real());
        case Type::text: return text();
        default: return {};
    }
}

std::optional<double> Value::as_number() const {
    if (type() == Type::integer) return static_cast<double>(integer());
    if (type() == Type::real) return real();
    if (type() != Type::text || text().empty()) return std::nullopt;
    return parse_decimal(text());
}

bool Value::operator==(const Value& other) const {
    if (type() != other.type()) {
        const auto number = as_number();
        return number && number == other.as_number();
    }
    if (type() == Type::list) return list() == other.list();
    if (type() == Type::tree) return tree() == other.tree();
    return data_ == other.data_;
}

}  // namespace latticegate::rules
