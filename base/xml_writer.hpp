// Writes well-formed XML as it goes, so that no caller joins strings.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// Appends to a string that must outlive it. Names are trusted. Text is escaped; characters that
/// XML 1.0 forbids are dropped, and bytes that are not UTF-8 are replaced.
class XmlWriter {
public:
    explicit XmlWriter(std::string& out) : out_(&out) {}

    XmlWriter& declaration();
    XmlWriter& open(std::string_view name);
    XmlWriter& attribute(std::string_view name, std::string_view value);  // Right after open().
    XmlWriter& text(std::string_view);
    XmlWriter& markup(std::string_view well_formed);
    XmlWriter& close();
    /// open(), text() and close().
    XmlWriter& element(std::string_view name, std::string_view value);

private:
    void finish_tag();

    std::string* out_;
    std::vector<std::string> open_;
    bool in_tag_ = false;
};

}  // namespace latticegate
