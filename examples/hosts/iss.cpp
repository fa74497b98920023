// particlize-iss, which is called as iSS.e is: [PARAMETERS [FOLDER [SURFACE]]] [key=value ...]

#include <array>

#include "iss_physics.hpp"
#include "stand_in.hpp"

namespace hosts {
namespace {

namespace fs = std::filesystem;

/// They do not change iSS's events. The first three describe the columns of a text surface, which we detect.
constexpr const char* idle_keys =
    "turn_on_bulk turn_on_rhob turn_on_diff polarizationRapType perform_checks adjust_maximum_after "
    "adjust_maximum_to bin_dtau bin_dx bin_tau0 "
    "bin_tau_max bin_x_max bin_x_min calculate_dN_deta calculate_dN_dphi calculate_dN_dtau calculate_dN_dx "
    "calculate_dN_dxt calculate_vn "
    "calculate_vn_to_order dN_dy_sampling_para1 eta_s_LB eta_s_RB global_momentum_conservation "
    "grouping_particles grouping_tolerance "
    "minimum_emission_function_val output_dN_dxtdy_4all output_samples_into_files restrict_deltaf "
    "sample_pT_up_to sample_y_minus_eta_s_range "
    "store_samples_in_memory use_dynamic_maximum use_historic_flow_output_format use_pos_dN_only";

struct OutputFile {
  const char *key, *name, *format;
};

/// iSS writes the first whose key is set.
constexpr std::array<OutputFile, 3> output_files{
    {{"use_OSCAR_format", "OSCAR.DAT", "oscar1997"},
     {"use_gzip_format", "particle_samples.gz", "iss-text"},
     {"use_binary_format", "particle_samples.bin", "iss-binary"}}};

/// MUSIC's EOS_to_use.
enum Eos : int {
  first_frozen = 3,
  last_frozen = 6,
  with_urqmd = 9,
  with_smash = 91,
  neos_b = 12,
  neos_bqs = 14
};

void assign(Keys& keys, const std::string& assignment) {
  const std::size_t sign = assignment.find('=');
  const std::vector<std::string> key = words_of(assignment.substr(0, sign));
  const std::vector<std::string> value =
      words_of(sign != std::string::npos ? assignment.substr(sign + 1) : "");
  if (key.size() != 1 || value.size() != 1)
    throw pz::InputError("found " + pz::quoted_token(assignment) + ", expected key = number");
  keys.set(key[0], value[0]);
}

double equation_of_state(const fs::path& music_input) {
  Keys keys;
  bool has_ended = false;
  for_each_line(music_input, "#", [&](const std::string& line) {
    const std::vector<std::string> words = words_of(line);
    has_ended = has_ended || words[0] == "EndOfData";
    if (!has_ended) keys.set(words[0], words.size() > 1 ? words[1] : "");
  });
  return pz::with_context([&] { return music_input.string(); }, [&] { return keys.number("EOS_to_use", 0); });
}

/// Events without hadrons would enter the chain's averages.
void require_cells(const fs::path& surface) {
  pz::Surface first(pz::Geometry::boost_invariant);
  pz::SurfaceReader({surface.string()}, {"music"}).next(first, 1);
  if (first.empty()) throw pz::InputError(surface.string() + " has no cells");
}

void refuse_other_physics(Keys& keys) {
  keys.require("calculate_polarization", 0,
               "iSS's tables of spin, in whose place there is the command `particlize polarization`");
  keys.require("MC_sampling", 4, "an older engine, or for no events");
  keys.require("dN_dy_sampling_model", 30, "counts that are not Poisson distributed");
  keys.require("quantum_statistics", 1, "Boltzmann statistics");
  keys.require("deltaf_max_ratio", 1, "another limit of delta f");
  keys.require("local_charge_conservation", 0, "pairs of hadrons from one cell");
}

void add_geometry(Keys& keys, SampleCall& call) {
  const double mode = keys.number("hydro_mode");
  if (mode != 1 && mode != 2)
    throw pz::InputError("hydro_mode = " + keys.text("hydro_mode") +
                         " is not a surface of MUSIC; this stand-in takes 1 and 2");
  call.add({"--format", "music", "--boost-invariant", mode == 1 ? "yes" : "no"});
  keys.ignore("y_LB y_RB");
  if (mode == 2) return;
  if (!(keys.number("y_LB") < keys.number("y_RB"))) throw pz::InputError("y_LB must be below y_RB");
  call.add({pz::text("--y-range=", keys.number("y_LB"), ":", keys.number("y_RB"))});
}

/// Returns the afterburner_type that holds.
double add_hadrons(Keys& keys, double eos, SampleCall& call) {
  const double asked = keys.number("afterburner_type");
  const double list = eos == with_urqmd   ? double{iss_urqmd_list}
                      : eos == with_smash ? double{iss_smash_list}
                                          : asked;
  call.add({"--hadrons", list == iss_urqmd_list   ? "urqmd-iebe"
                         : list == iss_smash_list ? "smash"
                                                  : "iSS_tables/pdg-s95pv1.dat"});
  if (keys.is_on("perform_decays"))
    list == iss_smash_list ? warn("perform_decays is not used: iSS does not decay the hadrons of SMASH")
                           : call.add({"--decays", "--lifetimes"});
  return list;
}

void add_chemistry(Keys& keys, double eos, SampleCall& call) {
  const bool rematches = keys.is_on("regulateEOS", 0);
  if (eos >= first_frozen && eos <= last_frozen) {
    if (rematches)
      throw pz::InputError(
          pz::text("regulateEOS = 1 does not go with the partial chemical equilibrium of EOS_to_use ", eos));
    constexpr std::array folders{"s95p-v1-PCE150", "s95p-v1-PCE155", "s95p-v1-PCE160", "s95p-v0-PCE165"};
    const std::string table =
        pz::text("iSS_tables/EOS_tables/", folders.at(static_cast<int>(eos) - first_frozen), "/EOS_Mu.dat");
    if (!fs::exists(table))
      throw pz::InputError(pz::text("EOS_to_use ", eos, " needs the potentials in ", table));
    call.add({"--chemical-potentials", table});
  }
  // iSS's tables end at muB = 0.8 GeV and at e = 2 GeV/fm^3.
  if (rematches)
    call.add({"--rematch-with",
              eos == neos_bqs ? "nuclei"
              : eos == neos_b ? "baryons"
                              : "energy",
              "--rematch-limits", "0.8,2"});
}

void add_model(Keys& keys, SampleCall& call) {
  const bool has_bulk = keys.is_on("include_deltaf_bulk", 1);
  const DeltaF delta_f =
      delta_f_of("bulk_deltaf_kind", keys.number("bulk_deltaf_kind", 20), has_bulk, own_model());
  call.add({"--df", delta_f.model});
  if (!delta_f.warning.empty()) warn(delta_f.warning);
  if (delta_f.matches_three_charges) call.add({"--match-charges", "BSQ"});
  if (!keys.is_on("include_deltaf_shear", 1)) call.add({"--no-shear"});
  if (!has_bulk) call.add({"--no-bulk"});
  if (!keys.is_on("include_deltaf_diffusion", 0)) call.add({"--no-diffusion"});
  call.add({"--net-flux", "--skip-inflow-cells"});
}

void add_events(Keys& keys, SampleCall& call) {
  keys.ignore("number_of_particles_needed maximum_sampling_events number_of_repeated_sampling");
  if (keys.is_on("sample_upto_desired_particle_number")) {
    call.add({"--particles-needed", keys.count("number_of_particles_needed"), "--events",
              keys.count("maximum_sampling_events")});
  } else {
    call.add({"--events", keys.count("number_of_repeated_sampling")});
  }
  if (keys.number("randomSeed") >= 0) call.add({"--seed", keys.count("randomSeed")});
}

/// Reads the parameters and the assignments. Returns the folder and the surface.
std::pair<fs::path, fs::path> read_arguments(const std::vector<std::string>& arguments, Keys& keys) {
  std::array<std::string, 3> places{"iSS_parameters.dat", "results", "surface.dat"};
  std::size_t given = 0;
  for (; given < std::min(arguments.size(), places.size()) && arguments[given].find('=') == std::string::npos;
       ++given)
    places.at(given) = arguments[given];
  for_each_line(places[0], "#", [&](const std::string& line) { assign(keys, line); });
  for (; given < arguments.size(); ++given) assign(keys, arguments[given]);
  return {places[1], fs::path(places[1]) / places[2]};
}

SampleCall call_for(const std::vector<std::string>& arguments) {
  Keys keys;
  const auto [folder, surface] = read_arguments(arguments, keys);
  refuse_other_physics(keys);
  const double eos = equation_of_state(folder / "music_input");
  require_cells(surface);
  SampleCall call(surface);
  add_geometry(keys, call);
  const double list = add_hadrons(keys, eos, call);
  add_chemistry(keys, eos, call);
  add_model(keys, call);
  add_events(keys, call);
  if (keys.is_on("include_spectators", 0))
    call.add({"--spectators", SampleCall::as_word(folder / "spectators.dat")});
  const OutputFile* output = nullptr;
  for (const OutputFile& file : output_files) {
    if (keys.is_on(file.key, 0) && output == nullptr) output = &file;
  }
  if (output == nullptr)
    throw pz::InputError("none of use_OSCAR_format, use_gzip_format and use_binary_format is set");
  call.add({"--output-format", output->format, "-o", output->name});
  if (list != iss_urqmd_list) call.add({"--unchecked-list"});
  keys.ignore(idle_keys);
  for (const std::string& key : keys.unknown()) warn("the key " + key + " is not known, and is not used");
  fs::remove(output->name);
  return call;
}

int sample_like_iss(const std::vector<std::string>& arguments) {
  if (!arguments.empty() && (arguments[0] == "--help" || arguments[0] == "-h")) {
    std::cout << "particlize-iss [PARAMETERS [FOLDER [SURFACE]]] [key=value ...]\n"
                 "Takes the place of iSS.e. PARTICLIZE_DF in the environment selects another model.\n";
    return 0;
  }
  try {
    return call_for(arguments).run();
  } catch (const std::exception&) {  // the chain never looks at the exit status, and would take an old output
    for (const OutputFile& file : output_files) fs::remove(file.name);
    throw;
  }
}

}  // namespace
}  // namespace hosts

int main(int argc, char** argv) { return hosts::run_stand_in(argc, argv, hosts::sample_like_iss); }
