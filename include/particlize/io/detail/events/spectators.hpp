#pragma once

#include <cmath>
#include <vector>

#include "particlize/io/detail/text/word_lines.hpp"
#include "particlize/io/iss.hpp"

// Defines read_spectators() of io/iss.hpp. See "iEBE-MUSIC" in docs/hosts.md.
namespace particlize {

PARTICLIZE_INLINE Event read_spectators(const Input& input) {
  Event nucleons;
  const auto add = [&](const detail::WordLine& line) {
    if (line.number == 1 && !line.is_number(0)) return;  // the title
    if (line.words.size() != 9)
      throw InputError(
          text("found ", line.words.size(), " numbers, expected t x y z m px py rapidity charge"));
    const auto at = [&](std::size_t i) { return line.real(i, "value"); };
    constexpr double largest_rapidity = 20;
    if (!(at(4) > 0 && std::abs(at(7)) < largest_rapidity))
      throw InputError("expected a positive mass, and a rapidity below 20");
    const double mt = std::sqrt(at(4) * at(4) + at(5) * at(5) + at(6) * at(6));
    const bool is_proton = at(8) != 0;
    nucleons.push_back({is_proton ? 2212 : 2112,
                        is_proton ? 1 : 0,
                        at(4),
                        {at(0), at(1), at(2), at(3)},
                        {mt * std::cosh(at(7)), at(5), at(6), mt * std::sinh(at(7))}});
  };
  with_context([&] { return input.name(); },
               [&] {
                 const std::vector<detail::WordLine> lines = detail::read_word_lines(input);
                 if (std::string head; lines.empty() && !input.open()(head))
                   throw InputError("the file is empty, expected at least its title line");
                 detail::for_each_word_line(lines, add);
               });
  return nucleons;
}

}  // namespace particlize
