// What the tests of converters share: a reader, and ways to look at what it gives.
#pragma once

#include <cstdlib>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "converters/description.hpp"
#include "converters/reader.hpp"
#include "converters/writer.hpp"
#include "tests/support/marc.hpp"

namespace latticegate::test {

using Texts = std::vector<std::string>;

/// The folder of real records. Null if there is none.
inline const char* corpus() { return std::getenv("LATTICEGATE_CORPUS"); }

inline converters::Reader reader(const std::string& charset = {}) {
    static const auto crosswalks = converters::shipped_crosswalks(lattice::Lattice::standard());
    return converters::Reader(crosswalks, {charset});
}

inline converters::Record read(const std::string& bytes) { return reader().read(bytes); }

inline converters::Description described(const converters::Record& record) {
    return converters::describe({&record, 1});
}

inline converters::Description described(const MarcFields& fields, const MarcLeader& leader = {}) {
    return described(read(iso2709(fields, leader)));
}

inline std::string written(const std::string& format, const converters::Record& record) {
    std::string out;
    converters::writer(format).write({record, described(record)}, out);
    return out;
}

inline std::string dublin_core(const std::string& elements) {
    return R"(<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" )"
           R"(xmlns="http://purl.org/dc/elements/1.1/">)" +
           elements + "</oai_dc:dc>";
}

inline bool has_part(const std::string& text, const std::string& part) {
    return text.find(part) != std::string::npos;
}

inline bool warns(const converters::Record& record, const std::string& part) {
    for (const std::string& warning : record.warnings()) {
        if (has_part(warning, part)) return true;
    }
    return false;
}

inline std::string replaced(std::string text, const std::string& old, const std::string& with) {
    return text.replace(text.find(old), old.size(), with);
}

/// The message of the Error with this fault that `action` throws. Empty if it throws none.
template <typename Action>
std::string error_of(Fault fault, Action action) {
    try {
        action();
    } catch (const Error& error) {
        if (error.fault() == fault) return error.what();
    }
    return {};
}

}  // namespace latticegate::test
