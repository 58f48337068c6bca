// What a template is filled with: named texts, flags, parts and lists. It never holds markup.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace latticegate::web {

struct Value;
/// The names are literals. Of two equal ones, the later counts.
using View = std::vector<std::pair<std::string_view, Value>>;
using Views = std::vector<View>;

/// Cheap to copy. To a template, an empty text, view or list is false.
struct Value {
    // NOLINTBEGIN(*-explicit-constructor, *-explicit-conversions): views are written as literals.
    Value(bool value);
    Value(const char*);
    Value(std::string_view);
    Value(std::string);
    Value(View);
    Value(Views);
    // NOLINTEND(*-explicit-constructor, *-explicit-conversions)

    bool flag = false;
    std::string text;
    std::shared_ptr<const View> part;
    std::shared_ptr<const Views> list;
};

/// {"items": list}, or false for an empty list: lets a template put a heading around a list.
[[nodiscard]] View if_any(Views list);
/// A list of {"text": ...}.
[[nodiscard]] Views texts(const std::vector<std::string>&);

}  // namespace latticegate::web
