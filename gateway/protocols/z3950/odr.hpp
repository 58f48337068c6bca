// Owns one of YAZ's codec streams, and all that is allocated on it. Only for this folder.
#pragma once

#include <yaz/odr.h>

#include <memory>
#include <string>

namespace latticegate::protocols::z3950 {

class Odr {
public:
    /// ODR_ENCODE or ODR_DECODE.
    explicit Odr(int direction) : odr_(create(direction), odr_destroy) {}

    operator ODR() const { return odr_.get(); }

    /// Zeroed, which odr_malloc's memory is not.
    template <class T>
    [[nodiscard]] T* make(std::size_t count = 1) const {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): YAZ's lists are arrays of pointers.
        T* first = static_cast<T*>(odr_malloc(*this, count * sizeof(T)));
        std::uninitialized_value_construct_n(first, count);
        return first;
    }
    [[nodiscard]] Odr_int* number(Odr_int value) const { return odr_intdup(*this, value); }
    /// Null for an empty text, which leaves an optional element out.
    [[nodiscard]] char* text(const std::string& value) const {
        return value.empty() ? nullptr : odr_strdup(*this, value.c_str());
    }

private:
    static ODR create(int direction) {
        // YAZ sets up its globals with the first stream, and not safely for threads.
        [[maybe_unused]] static const bool ready = (odr_destroy(odr_createmem(ODR_ENCODE)), true);
        return odr_createmem(direction);
    }

    std::unique_ptr<odr, decltype(&odr_destroy)> odr_;
};

}  // namespace latticegate::protocols::z3950
