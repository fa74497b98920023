#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <map>

#include "selection.hpp"
#include "settings.hpp"

// The kinds of flags, and the groups of them that commands share.
namespace driver {

inline double number_from(const std::string& flag, const std::string& text) {
  if (const auto value = pz::parse_number(text)) return *value;
  throw UsageError(flag + ": " + pz::quoted_token(text) + " is not a finite number");
}

/// "1,2,3" or "FROM:TO:COUNT".
inline std::vector<double> values_from(const std::string& flag, const std::string& text) {
  const bool is_range = text.find(':') != std::string::npos;
  std::vector<double> values;
  for (const std::string& part : split(text, is_range ? ':' : ',')) values.push_back(number_from(flag, part));
  if (!is_range) return values;
  if (values.size() != 3 || values[2] != std::round(values[2]) || values[2] < 1 ||
      values[2] > pz::most_results || (values[2] == 1 && values[0] != values[1])) {
    throw UsageError(pz::text(flag, ": expected FROM:TO:COUNT with a whole COUNT from 2 to the limit of ",
                              pz::most_results));
  }
  return pz::linspace(values[0], values[1], static_cast<std::size_t>(values[2]));
}

/// "FROM:TO", where TO may be "inf".
inline std::vector<double> range_from(const std::string& flag, const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2) throw UsageError(flag + ": expected FROM:TO");
  return {number_from(flag, parts[0]), parts[1] == "inf" ? pz::Window().pt_to : number_from(flag, parts[1])};
}

/// "A,B" or, if one number may stand for both, "A".
inline std::array<double, 2> pair_from(const std::string& flag, const std::string& text,
                                       bool takes_one = false) {
  const std::vector<std::string> parts = split(text, ',');
  if (parts.size() != 2 && !(takes_one && parts.size() == 1))
    throw UsageError(flag + ": expected two numbers with a comma");
  return {number_from(flag, parts.front()), number_from(flag, parts.back())};
}

inline std::array<int, 2> whole_pair_from(const std::string& flag, const std::string& text,
                                          bool takes_one = false) {
  const std::array<double, 2> pair = pair_from(flag, text, takes_one);
  for (const double value : pair) {
    if (!(value >= 0 && value <= std::numeric_limits<int>::max() && value == std::round(value)))
      throw UsageError(flag + ": " + pz::quoted_token(text) +
                       " is not a whole number of 0 or more, or two of them");
  }
  return {static_cast<int>(pair[0]), static_cast<int>(pair[1])};
}

/// Adds the options of one command. Numbers go through the library's parser, which refuses NaN and overflow.
class Command {
 public:
  Command(CLI::App& app, Settings& settings, const std::string& name, const std::string& description)
      : app_(app.add_subcommand(name, description)), s_(settings) {
    text("-o,--output", s_.output, "FILE",
         "Write to this file, gzipped if it ends in .gz; it is replaced only if the run succeeds");
    text("--hadrons", s_.hadrons, "LIST",
         "urqmd (default), smash, urqmd-afterburner, urqmd-iebe, urqmd-osc2u, or a file");
    text("--drop", s_.drop, "SPECIES", "Take these out of the gas, such as sigma or heavy");
    text("--only", s_.only, "SPECIES", "Keep just these in the gas, such as @chosen_particles.dat");
    flag("--widths", s_.widths, true, "Give the resonances line shapes instead of their pole masses");
    text("--channels", s_.channels, "FILE",
         "For --widths or --pce: the decay file of a list that has no channels");
    chemistry();
    whole("--threads", s_.options.threads, "Threads (default: all); results do not depend on it");
  }

  Command& surface(
      const std::string& help = "Surface file, or - for standard input; several are parts of one surface") {
    app_->add_option("SURFACE", s_.files, help);
    text("--format", s_.reading.format, "NAME",
         "vah, music, music-jetscape, vhlle, vhlle-cartesian, vhlle-milne, osu, vish, beshydro, gpuvh, "
         "hic-eventgen, clvisc, "
         "ccake, table or a layout (default: detected)");
    call("--temperature", "GEV", "T for a file that does not hold it",
         [&s = s_](auto& flag, auto& value) { s.reading.temperature = number_from(flag, value); });
    return choice<std::optional<pz::Geometry>>(
        "--boost-invariant", s_.reading.geometry, "Overrule the detection",
        {{"yes", pz::Geometry::boost_invariant}, {"no", pz::Geometry::three_dimensional}});
  }

  Command& model(const std::string& tolerance, const std::string& usual = "ptm") {
    one_of("--df", s_.model, "The distribution (default: " + usual + ")", pz::Model::names());
    pz::Options& o = s_.options;
    number("--tolerance", o.tolerance, "Relative error allowed (default: " + tolerance + ")");
    app_->preparse_callback([&s = s_, tolerance, usual](std::size_t) {
      s.options.tolerance = number_from("--tolerance", tolerance);
      s.model = usual;
    });
    flag("--no-shear", o.shear, false, "Set pi to zero");
    flag("--no-bulk", o.bulk, false, "Set Pi to zero");
    flag("--no-diffusion", o.diffusion, false, "Set V to zero");
    flag("--no-mu", o.chemical_potentials, false, "Set muB, muS, muQ and V to zero");
    flag("--regulate", o.regulate, true, "Hold a linear delta f within +-f");
    flag("--exact-shear", s_.exact_shear, true, "For grad14: the shear coefficient 1/(2 J42)");
    return choice("--on-breakdown", o.on_breakdown,
                  "For cells where the model breaks down (default: stand-in)", breakdown_choices());
  }

  Command& cells() {
    flag("--skip-inflow-cells", s_.options.skip_inflow_cells, true, "Leave out cells with u.dsigma <= 0");
    flag("--skip-condensed-cells", s_.options.skip_condensed_cells, true,
         "Leave out cells where a boson's mu reaches its mass");
    flag("--spread-eta", s_.spread_eta, true, "Spread each cell of a (3+1)d surface over its step in eta");
    call("--eta-step", "NUMBER", "Spread them over this step (default: detected)",
         [&s = s_](auto& name, auto& value) { s.eta_step = number_from(name, value); });
    flag("--outflow-only", s_.options.outflow_only, true, "Keep only p.dsigma > 0");
    flag("--rematch", s_.options.rematch, true, "Re-solve T and muB from each cell's e and nB");
    choice("--rematch-with", s_.options.rematching.with,
           "The same, with this rule for the three mu (default: own)", rematch_choices());
    return call("--rematch-limits", "MUB,E",
                "The same, up to this muB in GeV and in cells up to this e in GeV/fm^3",
                [&how = s_.options.rematching](auto& name, auto& value) {
                  const std::array<double, 2> limits = pair_from(name, value);
                  how.largest_baryon_potential = limits[0];
                  how.largest_energy_density = limits[1];
                });
  }

  Command& species(const std::string& usual = "211,321,2212") {
    text("--species", s_.species, "SPECIES",
         "PDG codes or names with commas, all, charged or @FILE (default: " + usual + ")");
    return whole("--harmonics", s_.options.harmonics, "The highest n of v_n (default: 4)");
  }

  Command& results() {
    species();
    return flag("--event-average", s_.event_average, true,
                "Each file is one event: give their mean and v_n{2}");
  }

  Command& grid() { return results().values("--y", s_.y, "Rapidities (default: 0)"); }

  Command& window() {
    range("--pt-range", s_.pt_range, "In GeV (default: 0:inf)");
    range("--y-range", s_.y_range, "The window in rapidity");
    return range("--eta-range", s_.eta_range, "The window in pseudorapidity");
  }

  Command& isothermal() {
    return flag("--isothermal", s_.isothermal, true,
                "Leave the gradient of T out of the vorticity and the shear");
  }

  Command& spins() {
    call("--spin", "TERMS",
         "Write each hadron's mean spin: the sum of some of vorticity, shear_bbp, shear_ly and mu",
         [&s = s_](auto&, auto& value) {
           for (const std::string& name : split(value, ',')) s.spin_terms.insert(spin_term_named(name));
         });
    return isothermal();
  }

  Command& total() { return flag("--total", s_.total, true, "Give the sum over the species, as pdg 0"); }

  Command& decays() {
    app_->add_option_function<std::string>(
            "--decays", [&s = s_](const std::string& file) { s.decays = file; },
            "Decay resonances by the channels of this file (default: the list's own channels)")
        ->expected(0, 1)
        ->type_name("FILE");
    choice<std::string>("--after", s_.after,
                        "The last kind of decays that has happened (default: as the table says)",
                        {{"strong", "strong"}, {"electromagnetic", "electromagnetic"}, {"weak", "weak"}});
    text("--stable", s_.stable, "SPECIES", "Do not decay these");
    return text("--unstable", s_.unstable, "SPECIES", "Decay these, though the table counts them as stable");
  }

  Command& conservation() {
    flag("--conserve", s_.conserve, true,
         "Give every event the same B, S and Q: those of the surface, rounded");
    call("--charges", "B,S,Q", "Conserve these instead", [&s = s_](auto& flag, auto& value) {
      std::vector<std::int64_t> totals;
      for (const std::string& part : split(value, ',')) {
        if (const auto number = pz::parse_integer(part)) totals.push_back(*number);
      }
      if (totals.size() != 3 || split(value, ',').size() != 3)
        throw UsageError(flag + ": expected three whole numbers, B,S,Q");
      s.charges = {totals[0], totals[1], totals[2]};
    });
    return call("--slices", "WIDTH", "Conserve them in each slice of space-time rapidity",
                [&s = s_](auto& flag, auto& value) { s.slice_width = number_from(flag, value); });
  }

  /// What iSS does for the chains that call it.
  Command& like_other_samplers() {
    flag("--net-flux", s_.options.net_flux, true,
         "Each cell emits its uncut number of hadrons, as in iSS and smash-hadron-sampler");
    call("--particles-needed", "NUMBER",
         "Make as many events as iSS would for this number, and at most --events",
         [&s = s_](auto& name, auto& value) { s.particles_needed = number_from(name, value); });
    text("--spectators", s_.spectators_file, "FILE",
         "Append the nucleons of this spectators.dat to every event");
    return flag("--unchecked-list", s_.unchecked_list, true,
                "Write hadrons that the usual reader of the format does not know");
  }

  Command& heavy_ion_record() {
    pz::Beams& beams = s_.beams;
    number("--centrality", beams.centrality, "For hepmc3: in percent");
    number("--impact-parameter", beams.impact_parameter, "For hepmc3: in fm");
    call("--npart", "A,B", "For hepmc3: the participants of each beam",
         [&beams](auto& name, auto& value) { beams.participants = whole_pair_from(name, value); });
    whole("--ncoll", beams.collisions, "For hepmc3: the binary collisions");
    call("--beam", "CODE[,CODE]", "For hepmc3: the PDG code of both beams, or of each (default: lead)",
         [&beams](auto& name, auto& value) {
           const std::array<int, 2> codes = whole_pair_from(name, value, /*takes_one=*/true);
           beams.pdg = codes[0];
           if (codes[1] != codes[0]) beams.target = codes[1];
         });
    number("--sqrt-snn", beams.sqrt_snn, "For hepmc3: the collision energy in GeV (default: 2760)");
    return call("--beam-energies", "GEV,GEV",
                "For hepmc3: those of unequal beams, per nucleon; the events are boosted to them",
                [&beams](auto& name, auto& value) { beams.energies = pair_from(name, value); });
  }

  Command& thermodynamics() {
    values("--T", s_.temperatures, "Temperatures in GeV (default: 0.15)");
    values("--muB", s_.baryon_potentials, "Baryon chemical potentials in GeV (default: 0)");
    number("--muS", s_.mu.strangeness, "In GeV");
    return number("--muQ", s_.mu.charge, "In GeV");
  }

  Command& text(const std::string& flag, std::string& target, const std::string& type,
                const std::string& help) {
    return call(flag, type, help, [&target](auto& name, auto& value) {
      if (value.empty()) throw UsageError(name + ": the value is empty");
      target = value;
    });
  }

  Command& number(const std::string& flag, double& target, const std::string& help) {
    return call(flag, "NUMBER", help,
                [&target](auto& name, auto& value) { target = number_from(name, value); });
  }

  Command& values(const std::string& flag, std::vector<double>& target, const std::string& help) {
    return call(flag, "A,B,...|FROM:TO:COUNT", help,
                [&target](auto& name, auto& value) { target = values_from(name, value); });
  }

  Command& range(const std::string& flag, std::vector<double>& target, const std::string& help) {
    return call(flag, "FROM:TO", help,
                [&target](auto& name, auto& value) { target = range_from(name, value); });
  }

  template <class Target, class Integer = Target>
  Command& whole(const std::string& flag, Target& target, const std::string& help) {
    return call(flag, "N", help, [&target](auto& name, auto& value) {
      Integer parsed = 0;
      const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), parsed);
      if (error != std::errc() || end != value.data() + value.size() || value[0] == '-') {
        throw UsageError(name + ": " + pz::quoted_token(value) + " is not a whole number of 0 or more");
      }
      target = parsed;
    });
  }

  template <class Value>
  Command& choice(const std::string& flag, Value& target, const std::string& help,
                  const std::map<std::string, Value>& choices) {
    std::string names;
    for (const auto& entry : choices) names += (names.empty() ? "" : ", ") + entry.first;
    return call(flag, "NAME", help + ": " + names, [&target, choices, names](auto& name, auto& value) {
      if (choices.count(value) == 0)
        throw UsageError(name + ": unknown choice " + pz::quoted_token(value) + ", expected one of " + names);
      target = choices.at(value);
    });
  }

  template <class Names>
  Command& one_of(const std::string& flag, std::string& target, const std::string& help, const Names& names) {
    std::map<std::string, std::string> choices;
    for (const std::string& name : names) choices[name] = name;
    return choice(flag, target, help, choices);
  }

  Command& flag(const std::string& name, bool& target, bool value, const std::string& help) {
    app_->add_flag_callback(
        name, [&target, value] { target = value; }, help);
    return *this;
  }

 private:
  void chemistry() {
    choice("--match-charges", s_.matched, "The charges that delta f matches (default: B)", charge_choices());
    call("--pce", "GEV", "Partial chemical equilibrium below this temperature",
         [&s = s_](auto& name, auto& value) { s.freeze_out = number_from(name, value); });
    call("--pce-mu", "B,S,Q", "The chemical potentials there, in GeV (default: 0)",
         [&s = s_](auto& name, auto& value) {
           const std::vector<std::string> mu = split(value, ',');
           if (mu.size() != 3) throw UsageError(name + ": expected three numbers, B,S,Q");
           s.freeze_out_mu = {number_from(name, mu[0]), number_from(name, mu[1]), number_from(name, mu[2])};
         });
    text("--chemical-potentials", s_.potentials_file, "FILE",
         "Partial chemical equilibrium by the hydro code's table (default: one beside the surface)");
  }

  Command& call(const std::string& flag, const std::string& type, const std::string& help,
                const std::function<void(const std::string&, const std::string&)>& action) {
    app_->add_option_function<std::string>(
            flag, [flag, action](const std::string& value) { action(flag, value); }, help)
        ->type_name(type);
    return *this;
  }

  CLI::App* app_;
  Settings& s_;
};

}  // namespace driver
