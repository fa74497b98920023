#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "particlize/io/detail/events/particle_lines.hpp"

// Parses OSCAR2013 particle lists for EventReader, with SMASH's extended and custom ASCII variants. The
// header names the columns. "# event N [ensemble M] in|out COUNT" opens a block of particles, and
// "# event N [ensemble M] end" closes an event, whose final particles are the block just before that line.
// See "Particle files" in docs/formats.md.
namespace particlize::detail {

class OscarLayout : public ParticleLines {
 public:
  using ParticleLines::ParticleLines;

  bool next(Event& event) override {
    std::optional<Label> block;  // whose particles `event` holds
    while (advance()) {
      std::string_view rest = line();
      if (rest[0] != '#')
        throw InputError("this line is outside a block: an event line is missing, or its count is too small");
      if (begins_with(rest, "#!")) {  // files may have been joined, so a header can come again
        check_all_ended(block, "a header comes");
        read_header(rest);
        continue;
      }
      rest.remove_prefix(1);
      const std::string_view subject = take_word(rest);
      if (subject == "interaction") throw InputError("this is a file of collisions, not a particle list");
      if (subject == "Units:" && rest.find("MeV") != std::string_view::npos)
        throw InputError("the units are MeV, expected GeV");
      if (subject != "event") {
        if (is_unterminated() && begins_with("event", subject)) throw InputError("the file is cut off here");
        continue;
      }
      Label label{count_in(take_word(rest), "number of the event"), 0};
      std::string_view kind = take_word(rest);
      if (kind == "ensemble") {
        label.second = count_in(take_word(rest), "number of the ensemble");
        kind = take_word(rest);
      }
      if (kind != "in" && kind != "out" && kind != "end")
        throw InputError(text("the event line has ", quoted_token(kind), ", expected in, out or end"));
      // Between the "in" and the end of an event, SMASH interleaves ensembles, and 2.0 misnumbers blocks.
      if (block && *block != label && (kind == "end" || started_.empty()))
        throw InputError(text(name_of(*block), " has no end line"));
      if (kind == "end") {
        const std::string_view last_word = rest.substr(rest.find_last_of(" \t") + 1);
        if (is_unterminated() && last_word != "yes" && last_word != "no")
          throw InputError(
              "the file seems to be cut off inside this line; if the line is whole, add a line end");
        started_.erase(label);
        return true;
      }
      if (kind == "in" && !started_.insert(label).second)
        throw InputError(text(name_of(label), " starts again before its end line"));
      block = label;
      read_block(count_in(take_word(rest), "number of particles"), event);
    }
    check_all_ended(block, "the file is cut off");
    return false;
  }

 private:
  using Label = std::pair<int, int>;  // the numbers of an event and of its ensemble

  enum Column { t, x, y, z, mass, p0, px, py, pz, pdg, charge, weight, known_columns };
  static constexpr std::array<std::string_view, known_columns> names{
      "t", "x", "y", "z", "mass", "p0", "px", "py", "pz", "pdg", "charge", "perturbative_weight"};

  static std::string name_of(Label label) {
    return text("event ", label.first, " (ensemble ", label.second, ")");
  }

  void check_all_ended(const std::optional<Label>& block, const char* what) const {
    if (block || !started_.empty())
      throw InputError(
          text(what, " before the end line of ", name_of(started_.empty() ? *block : *started_.begin())));
  }

  void read_header(std::string_view rest) {
    take_word(rest);
    if (const std::string_view content = take_word(rest); content != "particle_lists") {
      throw InputError(text("the file holds ", quoted_token(content),
                            content == "SMASH_IC"             ? " (initial conditions)"
                            : content == "full_event_history" ? " (collisions)"
                                                              : "",
                            ", expected particle_lists, which SMASH writes as its Particles output"));
    }
    field_of_.fill(std::nullopt);
    fields_ = 0;
    for (std::string_view word; !(word = take_word(rest)).empty(); ++fields_) {
      const auto column =
          static_cast<std::size_t>(std::find(names.begin(), names.end(), word) - names.begin());
      if (column == names.size()) continue;
      if (field_of_[column]) throw InputError(text("the header names the column ", word, " twice"));
      field_of_[column] = fields_;
    }
    for (const Column needed : {pdg, px, py, pz, field_of_[mass] ? mass : p0}) {
      if (!field_of_[needed])
        throw InputError(
            text("the header has no column ", names[needed], "; needed are pdg, px, py, pz, and p0 or mass"));
    }
  }

  void read_block(int count, Event& event) {
    event.clear();
    for (int i = 0; i < count; ++i) {
      advance_to_particle(i, count);
      const std::vector<double>& values = numbers(fields_);
      const auto at = [&](Column column) { return field_of_[column] ? values[*field_of_[column]] : 0.0; };
      Particle p{whole_field(at(pdg), "PDG code"),
                 whole_field(at(charge), "charge"),
                 at(mass),
                 {at(t), at(x), at(y), at(z)},
                 {at(p0), at(px), at(py), at(pz)}};
      const double p_squared = p.momentum.tail<3>().squaredNorm();
      if (!field_of_[charge]) p.charge = charge_of_code(p.pdg);
      if (!field_of_[p0]) p.momentum[0] = std::sqrt(p.mass * p.mass + p_squared);
      // Rounding can put a photon's E just below |p|. A larger gap is refused below.
      if (!field_of_[mass]) p.mass = std::sqrt(std::max(0.0, at(p0) * at(p0) - p_squared));
      if (field_of_[weight] && at(weight) != 1)
        throw InputError(
            text("the perturbative_weight is ", at(weight), ", but weighted particles are not read"));
      check_read_particle(p);
      check_energy_suffices(p);
      event.push_back(p);
    }
  }

  std::array<std::optional<std::size_t>, known_columns> field_of_;
  std::size_t fields_ = 0;
  std::set<Label> started_;  // the events that have had an "in" block, and no end line yet
};

}  // namespace particlize::detail
