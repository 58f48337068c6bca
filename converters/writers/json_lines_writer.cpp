// Writes one JSON object a line: the source's id, the description and the warnings.
#include "converters/json/json_writer.hpp"
#include "converters/writers/writers.hpp"

namespace latticegate::converters {
namespace {

class JsonLinesWriter : public Writer {
public:
    [[nodiscard]] std::string_view media_type() const override { return "application/x-ndjson"; }

    void write(const Item& item, std::string& out) const override {
        JsonWriter json(out);
        json.begin_object().key("id").text_or_null(item.record.id());
        write_description(json, item.description);
        json.key("warnings").texts(item.record.warnings()).end_object();
        out += '\n';
    }
};

}  // namespace

const Writer& json_lines_writer() {
    static const JsonLinesWriter instance;
    return instance;
}

}  // namespace latticegate::converters
