#include "gateway/catalog/index/index_writer.hpp"

#include "gateway/merge/facets.hpp"
#include "gateway/merge/rank.hpp"

namespace latticegate::catalog {

IndexWriter::IndexWriter(Connection& connection, const lattice::Lattice& lattice)
    : tokenizer_(lattice),
      ordered_(attributes_of_kind(lattice, {lattice::Kind::date, lattice::Kind::number})),
      conclusive_(lattice.size(), '0'),
      add_words_(connection, "INSERT INTO words (rowid, tokens) VALUES (?, ?)"),
      word_list_(connection),
      columns_(connection),
      sort_texts_(connection) {}

void IndexWriter::add(RecordNumber number, std::string_view source,
                      const converters::Record& record, const converters::Evidence& evidence) {
    if (columns_.is_full()) columns_.flush();
    const auto add_term = [&](layout::List list, std::string_view key) {
        columns_.add(list, columns_.term(list, 0, key), number);
    };
    // In ascending order of row id, or FTS5 would empty its buffer at every step back.
    for (const auto& [slot, tokens] : tokenizer_.rows(number, evidence.values)) {
        add_words_.with(slot, tokens).step();
    }
    for (const lattice::Value& value : evidence.values) {
        word_list_.add(value);
        if (ordered_[value.attribute])
            add_term(layout::points(value.attribute, value.certain), value.text);
    }
    for (std::size_t i = 0; i < conclusive_.size(); ++i) {
        conclusive_[i] = evidence.conclusive[i] ? '1' : '0';
    }
    add_term(layout::conclusive, conclusive_);
    add_term(layout::sources, source);
    add_listing(number, record);
}

void IndexWriter::add_listing(RecordNumber number, const converters::Record& record) {
    merge::for_each_facet_value(record, [&](merge::Facet facet, std::string_view value) {
        const layout::List list = layout::facet(facet);
        columns_.add(list, columns_.term(list, 0, facet_key(facet, value), value), number);
    });
    columns_.add(layout::title_marks, merge::title_mark(record), number);
    sort_texts_.add(number, record);
}

void IndexWriter::flush() {
    word_list_.flush();
    columns_.flush();
    sort_texts_.flush();
}

}  // namespace latticegate::catalog
