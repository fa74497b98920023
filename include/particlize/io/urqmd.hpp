#pragma once

#include <algorithm>
#include <charconv>
#include <string>
#include <vector>

#include "particlize/io/detail/text/seventeen_digits.hpp"
#include "particlize/io/event_writer.hpp"
#include "particlize/io/numbers.hpp"

// The inputs of the two osc2u programs, which hand events to UrQMD.
namespace particlize {
namespace detail {

/// Appends a number, right-aligned in a Fortran column, and then `after`.
template <class Number>
void append_column(std::string& out, std::size_t width, const char* after, Number value) {
  std::string digits;
  append_number(digits, value);
  if (digits.size() > width)
    throw OutputError(text(digits, " does not fit a column of ", width, " characters"));
  out.append(width - digits.size(), ' ').append(digits).append(after);
}

/// osc2u takes the root of E^2 - p^2, which rounding can make negative for a photon. This raises E by some
/// 1e-15 then.
inline FourVector timelike(FourVector p) {
  constexpr double margin = 1 + 2e-15;
  p[0] = std::max(p[0], margin * p.tail<3>().norm());
  return p;
}

/// Leaves out empty events, which crash UrQMD, and counts those that are too large for it.
class UrqmdInput : public EventWriter {
 public:
  using Format = void (*)(std::uint64_t, const Event&, std::string&);

  UrqmdInput(std::ostream& out, Format format, std::size_t capacity)
      : EventWriter(out), format_(format), capacity_(capacity) {}

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> result;
    if (empty_ > 0)
      result.push_back(text(empty_, " empty events are not in the file; divide by all ", events(),
                            " events to get means"));
    if (large_ > 0)
      result.push_back(text(large_, " events have more than the ", capacity_, " particles that UrQMD holds"));
    return result;
  }

 protected:
  void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                    int threads) override {
    write_text(first_number, events, count, threads,
               [&](std::uint64_t number, const Event& event, std::string& out) {
                 if (!event.empty()) format_(number, event, out);
               });
    for (std::size_t i = 0; i < count; ++i) {
      empty_ += events[i].empty() ? 1 : 0;
      large_ += events[i].size() > capacity_ ? 1 : 0;
    }
  }

 private:
  Format format_;
  std::size_t capacity_;
  std::size_t empty_ = 0;
  std::size_t large_ = 0;
};

}  // namespace detail

/// The input of urqmd-afterburner: "# count", and then "code t x y z E px py pz" for each particle. Its
/// reader rebuilds the mass from E and p, so these have 17 digits. Empty events are left out and counted.
class UrqmdWriter : public detail::UrqmdInput {
 public:
  explicit UrqmdWriter(std::ostream& out) : UrqmdInput(out, format, 100000) {}

 private:
  static void format(std::uint64_t /*number*/, const Event& event, std::string& out) {
    out += "# " + std::to_string(event.size()) + "\n";
    for (const Particle& p : event) {
      detail::append_number(out, p.pdg);
      const FourVector momentum = detail::timelike(p.momentum);
      for (int k = 0; k < 8; ++k) {
        out += ' ';
        out += detail::SeventeenDigits(k < 4 ? p.position[k] : momentum[k - 4]).text();
      }
      out += '\n';
    }
  }
};

/// OSCAR1997A in the fixed columns of osc2u. Event k is numbered k + 1, and empty events are
/// left out and counted. The header's collision system is a placeholder, since a surface does not know it.
class Oscar1997Writer : public detail::UrqmdInput {
 public:
  explicit Oscar1997Writer(std::ostream& out) : UrqmdInput(out, format, 40000) {
    put(text("OSC1997A\nfinal_id_p_x\nparticlz  ", std::string(version).append(8, ' ').substr(0, 8),
             "  (208,    82)+(208,    82)  eqsp  0.1000E+03         1\n"));
  }

 private:
  static void format(std::uint64_t number, const Event& event, std::string& out) {
    detail::append_column(out, 10, "  ", number + 1);
    detail::append_column(out, 10, "     0.000     0.000\n", event.size());
    for (std::size_t i = 0; i < event.size(); ++i) {
      const Particle& p = event[i];
      detail::append_column(out, 10, "  ", i + 1);
      detail::append_column(out, 10, "", p.pdg);
      for (const double value : {p.momentum[1], p.momentum[2], p.momentum[3], detail::timelike(p.momentum)[0],
                                 p.mass, p.position[1], p.position[2], p.position[3], p.position[0]}) {
        constexpr std::size_t column = 2 + 24;
        const detail::SeventeenDigits digits(value);
        out.append(column - digits.text().size(), ' ').append(digits.text());
      }
      out += '\n';
    }
  }
};

}  // namespace particlize
