#pragma once

#include <cmath>
#include <optional>
#include <string_view>

#include "particlize/io/detail/events/particle_lines.hpp"
#include "particlize/io/detail/events/urqmd_types.hpp"

// Parses the two outputs of UrQMD for EventReader: its own file13 and file14, and the table that
// urqmd-afterburner writes. Neither marks the end of an event. See "Particle files" in docs/formats.md.
namespace particlize::detail {

/// An event has a header from "UQMD" to "pvec:", and then time steps. A step has a line with its count and
/// time, a line of collision counters, and the particles: t x y z E px py pz m ityp 2*I3 charge and more.
class UrqmdLayout : public ParticleLines {
 public:
  using ParticleLines::ParticleLines;

  bool next(Event& event) override {
    if (line().empty() && !advance()) return false;  // after an event, the next one's first line is current
    const std::optional<int> total_time = read_header();
    std::optional<double> time;
    while (advance() && !begins_with(line(), "UQMD")) time = read_step(event);
    if (!time) throw InputError("an event has a header but no time step, so it is cut off");
    if (total_time && *time < *total_time)
      throw InputError(
          text("an event is cut off: its last step is at ", *time, " of ", *total_time, " fm/c"));
    return true;
  }

 private:
  /// Returns the time in fm/c to which the event runs, unless that has overflowed its column.
  std::optional<int> read_header() {
    constexpr std::string_view key = "total_time(fm/c):";
    std::string_view rest = line();
    if (const auto at = rest.find("output_file"); at != std::string_view::npos) {
      rest.remove_prefix(at);
      take_word(rest);
      if (const std::string_view unit = take_word(rest); unit == "15" || unit == "16")
        throw InputError(
            text("this is UrQMD's file", unit, ", of collisions or decays; file13 and file14 are read"));
    }
    std::optional<int> total_time;
    while (!begins_with(line(), "pvec:")) {
      if (!advance() || begins_with(line(), "UQMD"))
        throw InputError("an event's header is cut off before its line 'pvec:'");
      if (const auto at = line().find(key); at != std::string_view::npos) {
        rest = line().substr(at + key.size());
        total_time = parse_integer(take_word(rest));
      }
    }
    return total_time;
  }

  /// Replaces `event` by the step that starts at the current line, and returns its time in fm/c.
  double read_step(Event& event) {
    const std::vector<double>& head = numbers();
    if (head.size() != 2 || head[0] < 0) {
      throw InputError(text("expected the count and the time of a step, found ", quoted_token(line()),
                            "; the file is cut off, or the last count is too small"));
    }
    const int count = whole_field(head[0], "number of particles");
    const double time = head[1];
    if (!advance()) throw InputError("the file is cut off before the collision counters");
    numbers(8);
    event.clear();
    for (int i = 0; i < count; ++i) {
      advance_to_particle(i, count);
      check_not_cut_off();
      const std::vector<double>& v = fields_ == 0 ? numbers() : numbers(fields_);
      fields_ = v.size();
      if (fields_ != 15 && fields_ != 19 && fields_ != 23)
        throw InputError(
            text("the line has ", fields_, " fields, expected 15 or 19 (file14) or 23 (file13)"));
      const int type = whole_field(v[9], "ityp");
      const Particle p{code_of_urqmd_type(type, whole_field(v[10], "2*I3")),
                       whole_field(v[11], "charge"),
                       v[8],
                       {v[0], v[1], v[2], v[3]},
                       {v[4], v[5], v[6], v[7]}};
      if (p.charge != charge_of_code(p.pdg))
        throw InputError(
            text("the charge ", p.charge, " contradicts ityp ", type, ", read as the PDG code ", p.pdg));
      check_read_particle(p);
      event.push_back(p);
    }
    return time;
  }

  std::size_t fields_ = 0;  // of the file's first particle
};

/// An event is "# event N particles COUNT", and then lines of: code charge pT ET mT phi y eta.
class AfterburnerLayout : public ParticleLines {
 public:
  using ParticleLines::ParticleLines;

  /// Removes the words before the count from `rest`. Returns whether they are those of an event line.
  static bool take_event_words(std::string_view& rest) {
    return take_word(rest) == "#" && take_word(rest) == "event" && !take_word(rest).empty() &&
           take_word(rest) == "particles";
  }

  bool next(Event& event) override {
    if (!advance()) return false;
    std::string_view rest = line();
    if (!take_event_words(rest)) {
      throw InputError(text("expected '# event N particles COUNT', found ", quoted_token(line()),
                            "; the file is cut off, or the last count is too small"));
    }
    const int count = count_in(take_word(rest), "number of particles");
    for (int i = 0; i < count; ++i) {
      advance_to_particle(i, count);
      check_not_cut_off();
      const std::vector<double>& v = numbers(8);
      const double pt = v[2];
      const double mt = v[4];
      const double phi = v[5];
      const double y = v[6];
      if (pt < 0 || mt < pt)
        throw InputError(text("pT is ", pt, " and mT is ", mt, " GeV, expected 0 <= pT <= mT"));
      event.push_back({whole_field(v[0], "PDG code"),
                       whole_field(v[1], "charge"),
                       std::sqrt((mt - pt) * (mt + pt)),
                       FourVector::Zero(),
                       {mt * std::cosh(y), pt * std::cos(phi), pt * std::sin(phi), mt * std::sinh(y)}});
      check_read_particle(event.back());
    }
    return true;
  }
};

}  // namespace particlize::detail
