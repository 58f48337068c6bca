// Short lists that are used as sets, and keep their order.
#pragma once

#include <initializer_list>
#include <type_traits>
#include <utility>
#include <vector>

namespace latticegate {

template <class List, class Value>
[[nodiscard]] constexpr bool contains(const List& list, const Value& value) {
    for (const auto& item : list) {
        if (item == value) return true;
    }
    return false;
}

/// For a list written in place. Its items take the value's type, so texts are compared as texts.
template <class Value>
[[nodiscard]] constexpr bool is_among(const Value& value,
                                      std::initializer_list<std::type_identity_t<Value>> list) {
    return contains(list, value);
}

/// Appends the value unless the list has it.
template <class Item, class Value = Item>
void add_once(std::vector<Item>& list, Value&& value) {
    if (!contains(list, value)) list.emplace_back(std::forward<Value>(value));
}

template <class Item>
void add_each_once(std::vector<Item>& list, const std::vector<Item>& values) {
    for (const Item& value : values) add_once(list, value);
}

}  // namespace latticegate
