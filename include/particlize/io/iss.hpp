#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <string>

#include "particlize/io/event_writer.hpp"
#include "particlize/io/input.hpp"
#include "particlize/io/numbers.hpp"

// The files of the sampler iSS, as the iEBE-MUSIC chain has them.
namespace particlize {

/// iSS's particle_samples.bin, or the text inside its particle_samples.gz. Each event has its count, and then
/// for each particle the code and m, t, x, y, z, E, px, py and pz. In binary those are int32 and float32 in
/// the machine's order. Empty events stay.
class IssWriter : public EventWriter {
 public:
  enum class Layout { binary, text };

  IssWriter(std::ostream& out, Layout layout) : EventWriter(out), layout_(layout) {}

 protected:
  void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                    int threads) override {
    write_text(first_number, events, count, threads,
               [&](std::uint64_t, const Event& event, std::string& out) {
                 append(out, static_cast<std::int32_t>(event.size()));
                 if (layout_ == Layout::text) out += " \n";
                 for (const Particle& p : event) {
                   append(out, std::int32_t{p.pdg});
                   append_real(out, p.mass);
                   for (int mu = 0; mu < 4; ++mu) append_real(out, p.position[mu]);
                   for (int mu = 0; mu < 4; ++mu) append_real(out, p.momentum[mu]);
                   if (layout_ == Layout::text) out += '\n';
                 }
               });
  }

 private:
  template <class Number>
  void append(std::string& out, Number value) const {
    layout_ == Layout::text ? detail::append_number(out, value)
                            : void(out.append(reinterpret_cast<const char*>(&value), sizeof value));
  }
  void append_real(std::string& out, double value) const {
    if (layout_ == Layout::binary) return append(out, static_cast<float>(value));
    detail::append_number(out += ' ', value, std::chars_format::scientific, 7);
  }

  Layout layout_;
};

/// The nucleons of a spectators.dat: a title line, and then lines of t, x, y, z, m, px, py, the rapidity and
/// the charge. Throws InputError, naming the line.
PARTICLIZE_INLINE Event read_spectators(const Input& input);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/events/spectators.hpp"
#endif
