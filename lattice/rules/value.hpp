// What a rule's variable can hold, and the trees that rules translate.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace latticegate::rules {

/// Immutable; copies of a list or tree share it.
class Value {
public:
    enum class Type : std::uint8_t { none, flag, integer, real, text, list, tree };
    using List = std::vector<Value>;
    /// In order, each name once. What repeats under one name is a list.
    using Tree = std::vector<std::pair<std::string, Value>>;

    Value() = default;
    explicit Value(bool flag) : data_(flag) {}
    Value(std::int64_t integer) : data_(integer) {}
    Value(int integer) : data_(std::int64_t{integer}) {}
    Value(double real) : data_(real) {}
    Value(std::string text) : data_(std::move(text)) {}
    Value(const char* text) : data_(std::string(text)) {}
    explicit Value(List list) : data_(std::make_shared<const List>(std::move(list))) {}
    explicit Value(Tree tree) : data_(std::make_shared<const Tree>(std::move(tree))) {}

    [[nodiscard]] Type type() const { return static_cast<Type>(data_.index()); }
    [[nodiscard]] bool is_none() const { return type() == Type::none; }
    [[nodiscard]] bool is_scalar() const { return type() != Type::none && type() < Type::list; }

    // Each requires its type.
    [[nodiscard]] bool flag() const { return std::get<bool>(data_); }
    [[nodiscard]] std::int64_t integer() const { return std::get<std::int64_t>(data_); }
    [[nodiscard]] double real() const { return std::get<double>(data_); }
    [[nodiscard]] const std::string& text() const { return std::get<std::string>(data_); }
    [[nodiscard]] const List& list() const { return *std::get<std::shared_ptr<const List>>(data_); }
    [[nodiscard]] const Tree& tree() const { return *std::get<std::shared_ptr<const Tree>>(data_); }

    /// As in Lua, all but none and false.
    [[nodiscard]] bool is_true() const { return !is_none() && (type() != Type::flag || flag()); }
    /// A scalar as text; empty for anything else.
    [[nodiscard]] std::string as_text() const;
    /// A number, or text that is nothing but one.
    [[nodiscard]] std::optional<double> as_number() const;

    /// A number equals text that spells it, since XML and queries have only text.
    [[nodiscard]] bool operator==(const Value&) const;

private:
    std::variant<std::monostate, bool, std::int64_t, double, std::string,
                 std::shared_ptr<const List>, std::shared_ptr<const Tree>>
        data_;
};

}  // namespace latticegate::rules
