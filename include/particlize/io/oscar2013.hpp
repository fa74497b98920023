#pragma once

#include <string>

#include "particlize/io/event_writer.hpp"
#include "particlize/io/numbers.hpp"

namespace particlize {

/// OSCAR2013 particle lists, in the form that both SMASH's list mode and SPARKX read: three header lines,
/// single blanks, and a block for every event, the empty ones included. Numbers read back exactly.
class Oscar2013Writer : public EventWriter {
 public:
  /// The remark, such as the seed, goes into the third header line.
  explicit Oscar2013Writer(std::ostream& out, const std::string& remark = "") : EventWriter(out) {
    std::string safe = detail::printable(remark);
    std::replace(safe.begin(), safe.end(), ' ', '_');  // SMASH would end an event at " end "
    put(
        detail::text("#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge\n"
                     "# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e\n# particlize-",
                     version, safe.empty() ? "" : "_", safe, "\n"));
  }

 protected:
  void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                    int threads) override {
    write_text(first_number, events, count, threads, format);
  }

 private:
  static void format(std::uint64_t number, const Event& event, std::string& out) {
    const std::string label = "# event " + std::to_string(number) + " ensemble 0 ";
    out += label + "out " + std::to_string(event.size()) + "\n";
    for (std::size_t id = 0; id < event.size(); ++id) {
      const Particle& p = event[id];
      const auto field = [&](auto value, char next = ' ') {
        detail::append_number(out, value);
        out += next;
      };
      for (int mu = 0; mu < 4; ++mu) field(p.position[mu]);
      field(p.mass);
      for (int mu = 0; mu < 4; ++mu) field(p.momentum[mu]);
      field(p.pdg);
      field(id);
      field(p.charge, '\n');
    }
    out += label + "end 0 impact 0.000 scattering_projectile_target no\n";
  }
};

}  // namespace particlize
