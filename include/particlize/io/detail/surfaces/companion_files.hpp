#pragma once

#include <cmath>
#include <cstdio>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "particlize/io/detail/text/text_rows.hpp"
#include "particlize/surface/cell.hpp"

namespace particlize::detail {

/// The path of the file `name`, or of `name`.gz, in the folder of an input; nothing if there is none.
inline std::optional<std::string> file_beside(const Input& input, const std::string& name) {
  if (!input.is_file()) return std::nullopt;
  const std::string path = input.name().substr(0, input.name().rfind('/') + 1) + name;
  for (const std::string& candidate : {path, path + ".gz"}) {
    if (std::FILE* file = std::fopen(candidate.c_str(), "rb")) {
      static_cast<void>(std::fclose(file));
      return candidate;
    }
  }
  return std::nullopt;
}

/// The surface.dat of VISH2+1, whose rows give the positions of those in decdat2.dat.
class VishPositions {
 public:
  explicit VishPositions(const Input& input)
      : name_(input.name()),
        rows_(with_context([&] { return name_; }, [&] { return TextRows(Content(input)); })) {
    if (rows_.columns() != 7)
      throw InputError(text(name_, " has ", rows_.columns(), " columns, expected the 7 of VISH2+1"));
  }

  /// The position of the next cell, which must have this tau.
  MilnePosition next(double tau) {
    if (!fill()) throw InputError(name_ + " has fewer rows than this file");
    const auto [line, position] = pending_.front();
    pending_.pop_front();
    with_context([&, at = line] { return text(name_, ": line ", at); },
                 [&, &at = position] {
                   check_position(at);
                   if (std::abs(at.tau - tau) > 1e-4 * tau)
                     throw InputError(text("tau is ", at.tau, ", expected ", tau));
                 });
    return position;
  }

  void expect_end() {
    if (fill())
      throw InputError(text(name_, " has more rows than this file, from its line ", pending_.front().first));
  }

 private:
  bool fill() {
    std::vector<Rows> parts;
    while (pending_.empty() && with_context([&] { return name_; }, [&] { return rows_.next(parts, 1); })) {
      for (const Rows& part : parts) {
        for (std::size_t i = 0; i < part.size(); ++i)
          pending_.emplace_back(part.places[i], MilnePosition{part[i][1], part[i][2], part[i][3], 0});
      }
    }
    return !pending_.empty();
  }

  std::string name_;
  TextRows rows_;
  std::deque<std::pair<std::size_t, MilnePosition>> pending_;
};

}  // namespace particlize::detail
