#include "gateway/mapper/edit/lattice_edits.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/shipped.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/read/keys.hpp"
#include "gateway/mapper/edit/toml_document.hpp"

namespace latticegate::mapper {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
using Names = std::vector<std::string>;

[[noreturn]] void refuse_edit(const std::string& message) {
    throw Error(Fault::bad_parameter, printable(message));
}

class Editor {
public:
    Editor(std::string text, const std::string& file)
        : document_(std::move(text), file), file_(file) {
        read();
    }

    void apply(const LatticeEdit& edit) {
        switch (edit.action) {
            case LatticeEdit::Action::add: add(edit); break;
            case LatticeEdit::Action::rename: rename(edit); break;
            case LatticeEdit::Action::move: move(edit); break;
            case LatticeEdit::Action::remove: remove(edit); break;
        }
        read();
    }

    [[nodiscard]] const std::string& text() const { return document_.text(); }
    [[nodiscard]] EditedLattice result() const {
        EditedLattice edited{lattice_, former_names_};
        std::erase_if(edited.former_names, [this](const auto& former) {
            return lattice_->find_any(former.first).has_value();
        });
        return edited;
    }

private:
    void read() {
        Problems problems;
        lattice_ = Lattice::parse(document_.text(), file_, problems);
        throw_if_any(problems);
    }

    [[nodiscard]] const lattice::Attribute& at(AttributeId id) const { return (*lattice_)[id]; }

    [[nodiscard]] AttributeId existing(const std::string& name) const {
        if (name == at(lattice::attr::top).name) return lattice::attr::top;
        if (const auto id = lattice_->find(name)) return *id;
        refuse_edit(
            fmt::format("unknown attribute \"{}\"{}", name, suggestion(name, lattice_->names())));
    }

    /// It must also do as a name in rules, and as an element of a stylesheet's simple form.
    void check_free(const std::string& name, std::optional<AttributeId> own = {}) const {
        if (!dbconf::is_made_of(name, "-_") || name != ascii_lower(name) || name.front() < 'a') {
            refuse_edit(
                fmt::format(R"("{}" cannot name an attribute; use small ASCII letters, digits )"
                            R"(and "-", and begin with a letter)",
                            name));
        }
        for (const char* word : {"leader", "datafield", "and", "or", "not", "prox", "sortby"}) {
            if (name == word)
                refuse_edit(fmt::format("\"{}\" is reserved; choose another name", name));
        }
        const auto other = own ? lattice_->find_any(name) : std::nullopt;
        if (const auto id = other ? other : lattice_->find(name); id && id != own) {
            refuse_edit(fmt::format(R"("{}" already names the attribute "{}"; choose another name)",
                                    name, at(*id).label));
        }
    }

    void set_list(AttributeId id, const std::string& key, const Names& items) {
        if (items.empty()) return document_.erase({at(id).name, key});
        document_.set({at(id).name, key}, dbconf::toml_list(items));
    }

    void replace_as_parent(AttributeId old, const Names& instead) {
        for (const AttributeId child : at(old).children) {
            if (at(child).hidden) continue;
            Names parents;
            for (const AttributeId parent : at(child).parents) {
                for (const std::string& name : parent == old ? instead : Names{at(parent).name}) {
                    add_once(parents, name);
                }
            }
            set_list(child, "parents", parents);
        }
    }

    void add(const LatticeEdit& edit) {
        check_free(edit.name);
        document_.set({edit.name, "label"},
                      dbconf::toml_string(edit.label.empty() ? edit.name : edit.label));
        document_.set({edit.name, "parents"}, dbconf::toml_list({at(existing(edit.to)).name}));
        if (!edit.kind.empty() && edit.kind != "text")
            document_.set({edit.name, "kind"}, dbconf::toml_string(edit.kind));
    }

    void rename(const LatticeEdit& edit) {
        const AttributeId id = existing(edit.name);
        const std::string& old = at(id).name;
        if (!edit.label.empty()) document_.set({old, "label"}, dbconf::toml_string(edit.label));
        if (edit.to.empty() || edit.to == old) return;
        check_free(edit.to, id);
        const bool is_standard = id < lattice::attr::standard_count;
        Names others = at(id).cql;
        std::erase_if(
            others, [&](const std::string& other) { return equal_ignoring_case(other, edit.to); });
        others.push_back(is_standard ? edit.to : old);
        set_list(id, "cql", others);
        if (is_standard) return;
        replace_as_parent(id, {edit.to});
        document_.rename(old, edit.to);
        note_former(old, edit.to);
    }

    void move(const LatticeEdit& edit) {
        const AttributeId id = existing(edit.name), parent = existing(edit.to);
        if (lattice_->covers(id, parent)) {
            refuse_edit(fmt::format(R"("{}" cannot move below "{}", which is part of it)",
                                    at(id).label, at(parent).label));
        }
        set_list(id, "parents", {at(parent).name});
    }

    void remove(const LatticeEdit& edit) {
        const AttributeId id = existing(edit.name);
        if (id == lattice::attr::top) refuse_edit("the top of the lattice cannot be deleted");
        Names parents;
        parents.reserve(at(id).parents.size());
        for (const AttributeId parent : at(id).parents) parents.push_back(at(parent).name);
        replace_as_parent(id, parents);
        document_.erase({at(id).name});
        note_former(at(id).name, "");
    }

    void note_former(const std::string& old, const std::string& now) {
        for (auto& former : former_names_) {
            if (former.second == old) former.second = now;
        }
        former_names_[old] = now;
    }

    TomlDocument document_;
    std::string file_;
    std::shared_ptr<const Lattice> lattice_;
    std::map<std::string, std::string> former_names_;
};

TomlDocument gateway_settings(const dbconf::Changes& changes) {
    return {changes.read(gateway_file).value_or(""), std::string(gateway_file)};
}

/// Its opening comment tells how to make the copy that this is.
std::string shipped_lattice() {
    const std::string_view text = shipped_file("lattice.toml").value();
    return fmt::format("# The attributes that a query can name, from general to special.\n{}",
                       text.substr(text.find("\n#\n") + 1));
}

}  // namespace

std::string lattice_file(const dbconf::Changes& changes) {
    std::string name = text_at(gateway_settings(changes).root(), "lattice");
    if (!name.empty()) return name;
    name = "lattice.toml";
    for (int number = 2; dbconf::is_present(changes.folder() / name); ++number)
        name = fmt::format("attributes-{}.toml", number);
    return name;
}

EditedLattice edit_lattice(dbconf::Changes& changes, const std::vector<LatticeEdit>& edits) {
    const std::string file = lattice_file(changes);
    const auto own = changes.read(file);
    Editor editor(own ? *own : shipped_lattice(), file);
    if (edits.empty()) return editor.result();
    for (const LatticeEdit& edit : edits) editor.apply(edit);
    changes.write(file, editor.text());
    if (!own) {
        TomlDocument settings = gateway_settings(changes);
        settings.set({"lattice"}, dbconf::toml_string(file));
        changes.write(gateway_file, settings.text());
    }
    return editor.result();
}

}  // namespace latticegate::mapper
