// Makes a new catalog from records.
#pragma once

#include <memory>
#include <string>

#include "converters/reader.hpp"

namespace latticegate::catalog {

/// For one thread at a time; its memory does not grow with the records. What it leaves without a
/// commit() is of no use. Throws Error(internal) if SQLite fails, as on a full disk.
class Writer {
public:
    /// `location` is the absolute path of a file that is empty or absent, or from
    /// memory_location().
    Writer(const std::string& location, const lattice::Lattice&, converters::Reader);
    ~Writer();

    /// Records are found in the order in which they are added.
    void add(const converters::Record&);
    /// Keeps a text for Catalog::facts(). A name may have many.
    void add_fact(std::string_view name, std::string_view value);
    void commit();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// A new place in memory, which lasts while a Writer or a Catalog has it open.
[[nodiscard]] std::string memory_location();

}  // namespace latticegate::catalog
