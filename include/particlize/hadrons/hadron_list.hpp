#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/hadrons/pdg_code.hpp"

namespace particlize {

/// The species of a gas, each code once. The name appears in messages and output files.
class HadronList {
 public:
  HadronList() = default;

  /// Throws InputError for a repeated code, or a mass or degeneracy that is not positive.
  explicit HadronList(const std::vector<Hadron>& hadrons, std::string name = "custom")
      : name_(std::move(name)) {
    for (const Hadron& hadron : hadrons) add(hadron);
  }
  HadronList(std::initializer_list<Hadron> hadrons) : HadronList(std::vector<Hadron>(hadrons)) {}

  /// Appends a species.
  HadronList& add(const Hadron& hadron) {
    if (!(hadron.mass > 0 && std::isfinite(hadron.mass) && hadron.least_mass() > 0) ||
        hadron.degeneracy < 1) {
      throw InputError(text("hadron ", hadron.pdg, " needs a positive mass and degeneracy, but has ",
                            hadron.line_shape ? hadron.least_mass() : hadron.mass, " GeV and ",
                            hadron.degeneracy));
    }
    if (!index_.emplace(hadron.pdg, hadrons_.size()).second) {
      throw InputError(text("the code ", hadron.pdg, " occurs twice in the hadron list"));
    }
    hadrons_.push_back(hadron);
    return *this;
  }

  /// Appends the states of a multiplet and their antiparticles.
  HadronList& add_multiplet(const Multiplet& multiplet) {
    for (const Hadron& state : multiplet.states()) add(state);
    return *this;
  }

  /// The species for which `keep` is true.
  [[nodiscard]] HadronList where(const std::function<bool(const Hadron&)>& keep) const {
    HadronList kept({}, name_);
    for (const Hadron& hadron : hadrons_) {
      if (keep(hadron)) kept.add(hadron);
    }
    return kept;
  }

  /// Just these codes, or all but these. A code that is not in the list is an error.
  [[nodiscard]] HadronList only(const std::vector<int>& codes) const { return select(codes, true); }
  [[nodiscard]] HadronList without(const std::vector<int>& codes) const { return select(codes, false); }

  /// The species with this code. Throws InputError, naming the code and the list, if there is none.
  [[nodiscard]] const Hadron& at(int pdg) const& {
    const auto found = index_.find(pdg);
    if (found == index_.end()) throw InputError(text("no species ", pdg, " in the hadron list ", name_));
    return hadrons_[found->second];
  }
  [[nodiscard]] Hadron at(int pdg) const&& { return at(pdg); }

  /// The one species with this name. Throws InputError if there is none, or several.
  [[nodiscard]] const Hadron& named(const std::string& name) const& {
    const auto matches = [&](const Hadron& hadron) { return hadron.name == name; };
    const auto count = std::count_if(begin(), end(), matches);
    if (count == 1) return *std::find_if(begin(), end(), matches);
    throw InputError(text(count == 0 ? "no species is" : "several species are", " named '", name,
                          "' in the hadron list ", name_, "; give a PDG code"));
  }
  [[nodiscard]] Hadron named(const std::string& name) const&& { return named(name); }

  /// All codes, in the order of the list.
  [[nodiscard]] std::vector<int> codes() const {
    std::vector<int> result;
    result.reserve(size());
    for (const Hadron& hadron : hadrons_) result.push_back(hadron.pdg);
    return result;
  }

  /// Whether any species has a line shape.
  [[nodiscard]] bool has_widths() const {
    return std::any_of(begin(), end(), [](const Hadron& hadron) { return hadron.line_shape != nullptr; });
  }

  /// Whether it has this code; its name; and access as to a vector.
  [[nodiscard]] bool contains(int pdg) const { return index_.count(pdg) != 0; }
  [[nodiscard]] const std::string& name() const& { return name_; }
  [[nodiscard]] std::string name() const&& { return name_; }
  [[nodiscard]] std::size_t size() const { return hadrons_.size(); }
  [[nodiscard]] const Hadron& operator[](std::size_t i) const& { return hadrons_[i]; }
  [[nodiscard]] Hadron operator[](std::size_t i) const&& { return hadrons_[i]; }
  [[nodiscard]] std::vector<Hadron>::const_iterator begin() const { return hadrons_.begin(); }
  [[nodiscard]] std::vector<Hadron>::const_iterator end() const { return hadrons_.end(); }

 private:
  [[nodiscard]] HadronList select(const std::vector<int>& codes, bool keep) const {
    for (const int code : codes) static_cast<void>(at(code));
    return where(
        [&](const Hadron& h) { return (std::count(codes.begin(), codes.end(), h.pdg) > 0) == keep; });
  }

  std::string name_ = "custom";
  std::vector<Hadron> hadrons_;
  std::map<int, std::size_t> index_;
};

namespace detail {

/// A row of a built-in table: a multiplet as plain data, which compiles quickly. Unused codes are 0.
struct MultipletRow {
  const char* name;
  double mass, width;  // GeV
  std::array<int, 4> codes;
};

inline HadronList list_of(std::initializer_list<MultipletRow> rows, const char* name) {
  HadronList list({}, name);
  for (const MultipletRow& row : rows) {
    list.add_multiplet({row.name,
                        row.mass,
                        row.width,
                        {row.codes.begin(), std::find(row.codes.begin(), row.codes.end(), 0)}});
  }
  return list;
}

}  // namespace detail
}  // namespace particlize
