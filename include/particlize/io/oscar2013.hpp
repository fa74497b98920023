#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "particlize/hadrons/pdg_code.hpp"
#include "particlize/io/event_writer.hpp"
#include "particlize/io/numbers.hpp"

namespace particlize {

/// OSCAR2013 particle lists, in the form that both SMASH's list mode and SPARKX read: three header lines,
/// single blanks, and a block for every event, the empty ones included. Masses and momenta read
/// back exactly, and positions to 1e-9 fm.
class Oscar2013Writer : public EventWriter {
 public:
  /// The remark, such as the seed, goes into the third header line. With spins, each line ends in the columns
  /// spin0 spinx spiny spinz. With an ancestry the layout is SMASH's extended one; see docs/sampling.md. The
  /// events must then come with these EventExtras.
  explicit Oscar2013Writer(std::ostream& out, const std::string& remark = "", bool has_spins = false,
                           bool has_ancestry = false)
      : EventWriter(out), has_spins_(has_spins), has_ancestry_(has_ancestry) {
    std::string safe = printable(remark);
    std::replace(safe.begin(), safe.end(), ' ', '_');  // SMASH would end an event at " end "
    put(text("#!OSCAR2013", has_ancestry ? "Extended" : "",
             " particle_lists t x y z mass p0 px py pz pdg ID charge",
             has_ancestry ? " ncoll form_time xsecfac proc_id_origin proc_type_origin time_last_coll "
                            "pdg_mother1 pdg_mother2 baryon_number strangeness"
                          : "",
             has_spins ? " spin0 spinx spiny spinz" : "",
             "\n# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e",
             has_ancestry ? " none fm none none none fm none none none none" : "",
             has_spins ? " none none none none" : "", "\n# particlize-", version, safe.empty() ? "" : "_",
             safe, "\n"));
  }

  /// As write(), with what Spins gives for each event.
  void write_with_spins(std::uint64_t number, const Event& event, const std::vector<FourVector>& spins) {
    write_with_spins(number, &event, &spins, 1, 1);
  }
  void write_with_spins(std::uint64_t first_number, const Event* events, const std::vector<FourVector>* spins,
                        std::size_t count, int threads) {
    std::vector<EventExtras> all(count);
    for (std::size_t i = 0; i < count; ++i) all[i].spins = spins[i];
    write(first_number, events, all.data(), count, threads);
  }

 protected:
  void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                    int threads) override {
    for (std::size_t i = 0; i < count; ++i) {
      if (extras(i).spins.size() != (has_spins_ ? events[i].size() : 0))
        throw InputError(text(
            "an event has ", events[i].size(), " particles and ", extras(i).spins.size(),
            " spins; the events of a file with spin columns, and only those, go through write_with_spins()"));
      if (extras(i).ancestry.mothers.size() != (has_ancestry_ ? events[i].size() : 0))
        throw InputError("the events of an extended file, and only those, come with their ancestry");
    }
    write_text(first_number, events, count, threads,
               [&](std::uint64_t number, const Event& event, std::string& out) {
                 format(number, event, extras(number - first_number), out);
               });
  }

 private:
  static constexpr std::size_t widest_field = 32;

  /// Writes the shortest text that reads back exactly, and a blank. Returns their end.
  template <class Number>
  static char* field(char* at, Number value) {
    at = std::to_chars(at, at + widest_field - 1, value).ptr;
    *at = ' ';
    return at + 1;
  }

  /// The same to nine decimals, which is several times faster.
  static char* rounded_field(char* at, double value) {
    if (!(std::abs(value) < 1e6)) return field(at, value);
    constexpr long long unit = 1000000000;
    const long long parts = std::llrint(std::abs(value) * unit);
    if (value < 0) *at++ = '-';
    char* point = field(at, static_cast<unsigned>(parts / unit)) - 1;
    at = field(point, static_cast<unsigned>(unit + parts % unit)) - 1;  // the leading 1 keeps the zeros
    *point = '.';
    while (at[-1] == '0') --at;
    if (at[-1] == '.') --at;
    *at = ' ';
    return at + 1;
  }

  /// The ten further columns of the extended layout.
  static char* ancestry_fields(char* end, const Particle& p, const Ancestry& ancestry, std::size_t id) {
    constexpr int by_decay = 5;  // SMASH's ProcessType
    const int mother = ancestry.mothers[id];
    end = rounded_field(field(end, ancestry.generation(id)), p.position[0]);
    end = field(field(field(end, 1), mother + 1), mother == Ancestry::none ? 0 : by_decay);
    end = field(field(rounded_field(end, p.position[0]), ancestry.code_at(mother)),
                ancestry.code_at(ancestry.ancestor(id)));
    Hadron charges;
    // The K0S and the K0L have no strangeness, whatever their codes say.
    if (detail::is_hadron_or_nucleus(p.pdg) && p.pdg != 130 && p.pdg != 310)
      detail::is_nucleus(p.pdg) ? detail::decode_nucleus(std::abs(p.pdg), charges)
                                : detail::decode_hadron(std::abs(p.pdg), charges);
    const int sign = p.pdg > 0 ? 1 : -1;
    return field(field(end, sign * charges.baryon), sign * charges.strangeness);
  }

  void format(std::uint64_t number, const Event& event, const EventExtras& more, std::string& out) const {
    const std::string label = "# event " + std::to_string(number) + " ensemble 0 ";
    out += label + "out " + std::to_string(event.size()) + "\n";
    for (std::size_t id = 0; id < event.size(); ++id) {
      const Particle& p = event[id];
      std::array<char, 26 * widest_field> line;
      char* end = line.data();
      for (int mu = 0; mu < 4; ++mu) end = rounded_field(end, p.position[mu]);
      end = std::round(p.mass * 1e9) / 1e9 == p.mass ? rounded_field(end, p.mass) : field(end, p.mass);
      for (int mu = 0; mu < 4; ++mu) end = field(end, p.momentum[mu]);
      end = field(field(field(end, p.pdg), id), p.charge);
      if (has_ancestry_) end = ancestry_fields(end, p, more.ancestry, id);
      for (int mu = 0; has_spins_ && mu < 4; ++mu) end = field(end, more.spins[id][mu] + 0.0);
      end[-1] = '\n';
      out.append(line.data(), end);
    }
    out += label + "end 0 impact 0.000 scattering_projectile_target no\n";
  }

  bool has_spins_, has_ancestry_;
};

}  // namespace particlize
