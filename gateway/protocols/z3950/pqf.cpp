#include "gateway/protocols/z3950/rpn.hpp"

namespace latticegate::protocols::z3950 {

namespace {

std::string token(const std::string& text) {
    if (!text.empty() && text.find_first_of(" \t\r\n\"\\{}@") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += c;
    }
    return quoted + '"';
}

std::string head(const Rpn& rpn) {
    switch (rpn.kind) {
        case Rpn::Kind::all_of: return "@and";
        case Rpn::Kind::any_of: return "@or";
        case Rpn::Kind::but_not: return "@not";
        case Rpn::Kind::near:  // No exclusion, the distance, the order, "at most", in words.
            return "@prox 0 " + std::to_string(rpn.distance) + (rpn.ordered ? " 1" : " 0") +
                   " 2 k 2";
        case Rpn::Kind::term: break;
    }
    std::string text;
    for (const auto& [type, value] : rpn.attributes) {
        const int* number = std::get_if<int>(&value);
        text += "@attr " + std::to_string(type) + "=";
        text += number != nullptr ? std::to_string(*number) : std::get<std::string>(value);
        text += ' ';
    }
    return text + token(rpn.term);
}

}  // namespace

std::string to_pqf(const Rpn& rpn) {
    std::string text = head(rpn);
    for (const Rpn& operand : rpn.operands) text.append(" ").append(to_pqf(operand));
    return text;
}

}  // namespace latticegate::protocols::z3950
