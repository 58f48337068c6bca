// Writes the results of a search in a named format, each by the converter of its database.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends {

class TurtleResults;

/// What one name of a format means for the databases of one search. A cheap value that any thread
/// may use, and that may outlive the configuration.
class OutputFormat {
public:
    /// For each database `name` means the first of these that exists: its own converter, that of
    /// latticegate.toml, the built-in format, its DEFAULT, that of latticegate.toml, and text.
    /// It never means a file. Throws Error(unsupported_format) if it is none of the first three
    /// for any of `databases` (ids and groups; none: all), and Error(unknown_database).
    /// `origin` is where the client reached the gateway, for the IRIs of records in Turtle.
    OutputFormat(const dbconf::Config&, const std::vector<std::string>& databases,
                 std::string_view name, const std::string& origin = {});
    /// One writer for every database.
    explicit OutputFormat(std::shared_ptr<const converters::Writer>);

    /// Whether the configuration has a say in it.
    [[nodiscard]] bool is_configured() const { return is_configured_; }
    /// Whether any of its writers is one, and so must not run on an I/O thread.
    [[nodiscard]] bool has_stylesheet() const;
    /// That of the database whose record the result shows.
    [[nodiscard]] const converters::Writer& writer_for(const search::Result&) const;
    /// Appends the result as that writer does, but with its IRI in Turtle.
    void write(const search::Result&, converters::Keys&, std::string& out) const;
    /// That of a document with no results.
    [[nodiscard]] const converters::Writer& first_writer() const { return *first_; }

private:
    std::shared_ptr<const converters::Writer> first_;
    std::map<std::string, std::shared_ptr<const converters::Writer>> by_database_;
    std::shared_ptr<const TurtleResults> turtle_;  // Null unless a writer is that format.
    bool is_configured_ = false;
};

struct Output {
    std::string media_type;
    std::string extension;  // For the name of a download.
    std::string body;
    std::vector<std::string> warnings;  // One for each result on which a stylesheet failed.
};

/// One well-formed document. Different XML formats share the root `records`, and any other mix of
/// formats is plain text.
[[nodiscard]] Output write_results(const OutputFormat&, const search::Answer&);

/// The names of the configured converters that give XML for any of `databases`, without DEFAULT.
/// Throws Error(unknown_database).
[[nodiscard]] std::vector<std::string> xml_converter_names(
    const dbconf::Config&, const std::vector<std::string>& databases);

}  // namespace latticegate::frontends
