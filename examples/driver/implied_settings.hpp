#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "settings.hpp"

// What some flags imply for others.
namespace driver {

/// The file after --decays is optional, so what stands there may be a surface.
inline void take_surface_from_decays(Settings& s, const std::vector<std::string>& arguments) {
  const auto flag = std::find(arguments.begin(), arguments.end(), "--decays");
  if (flag == arguments.end() || s.decays.value_or("").empty()) return;
  const auto is_surface = [&] {
    if (*s.decays == "-") return false;  // it can be read only once
    pz::ReadOptions reading = s.reading;
    reading.needs_temperature = false;
    try {
      pz::Surface batch(pz::Geometry::boost_invariant);
      pz::SurfaceReader({*s.decays}, reading).next(batch, 1);
      return !batch.empty();
    } catch (const pz::InputError&) {
      return false;
    }
  };
  if (!s.files.empty() && !is_surface()) return;
  const auto comes_later = [&](const std::string& file) {
    return std::find(arguments.begin(), flag, file) == flag;
  };
  s.files.insert(std::find_if(s.files.begin(), s.files.end(), comes_later), *s.decays);
  s.decays = "";
}

/// Applies --for, and gives the UrQMD formats the list that fits. Flags that were given stay.
inline void fit_to_target(Settings& s, const std::function<bool(const char*)>& is_given) {
  const std::map<std::string, std::string> formats{
      {"smash", "oscar2013"}, {"urqmd", "urqmd"}, {"iebe", "oscar1997"}, {"rivet", "hepmc3"}};
  if (!s.target.empty() && formats.count(s.target) == 0)
    throw UsageError("--for: unknown choice " + pz::quoted_token(s.target) +
                     ", expected smash, urqmd, iebe or rivet");
  const bool only_counts = s.output_format == "none";
  const std::string format = s.target.empty() ? s.output_format : formats.at(s.target);
  if (is_given("--output-format") && s.output_format != format && !only_counts)
    throw UsageError("--for " + s.target + " needs --output-format " + format);
  if (!only_counts) s.output_format = format;
  if (!is_given("--hadrons")) {
    if (s.target == "smash") s.hadrons = "smash";
    if (format == "urqmd") s.hadrons = "urqmd-afterburner";
    if (format == "oscar1997") s.hadrons = "urqmd-iebe";
  }
  if (s.target != "rivet") return;
  constexpr double forward_detectors = 5.5;  // ALICE's V0A reaches eta = 5.1, and |y| < |eta|
  if (!is_given("--centrality") && !only_counts)
    s.warnings.emplace_back(
        "the events have no centrality, so Rivet's analyses by centrality will take none of them; give "
        "--centrality");
  if (s.after.empty()) s.after = "electromagnetic";
  s.options.rapidity = is_given("--rapidity") ? s.options.rapidity : forward_detectors;
}

}  // namespace driver
