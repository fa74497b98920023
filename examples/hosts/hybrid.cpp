// particlize-hybrid, which is called as smash-hadron-sampler is by the handler of the SMASH-vHLLE hybrid.

#include "stand_in.hpp"

namespace hosts {
namespace {

namespace fs = std::filesystem;

/// The handler takes the first number that --version prints, and picks its arguments and keys by it.
constexpr const char* interface_version = "3.3";

/// The value of each option, by its long name. One that takes no value has an empty one.
std::map<std::string, std::string> read_options(const std::vector<std::string>& arguments) {
  const std::map<std::string, std::string> long_names{{"-c", "--config"}, {"-n", "--num"},
                                                      {"-o", "--output"}, {"-s", "--surface"},
                                                      {"-q", "--quiet"},  {"-h", "--help"}};
  const std::set<std::string> with_value{"--config", "--num", "--output", "--surface"};
  std::map<std::string, std::string> options;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string name = long_names.count(arguments[i]) != 0 ? long_names.at(arguments[i]) : arguments[i];
    if (with_value.count(name) == 0 && name != "--quiet" && name != "--help" && name != "--version")
      throw pz::InputError("unknown argument " + pz::quoted_token(name) + " (see --help)");
    if (with_value.count(name) != 0 && i + 1 == arguments.size())
      throw pz::InputError(name + " needs a value");
    options[name] = with_value.count(name) != 0 ? arguments[++i] : "";
  }
  return options;
}

Keys read_keys(const std::map<std::string, std::string>& options) {
  if (options.count("--config") == 0) throw pz::InputError("--config FILE is required");
  Keys keys;
  for_each_line(options.at("--config"), "#!", [&](const std::string& line) {
    const std::vector<std::string> words = words_of(line);
    if (words.size() != 2)
      throw pz::InputError("found " + pz::quoted_token(line) + ", expected a key and its value");
    keys.set(words[0], words[1]);
  });
  if (options.count("--surface") != 0) keys.set("surface_file", options.at("--surface"));
  if (options.count("--output") != 0) keys.set("output_dir", options.at("--output"));
  return keys;
}

void add_model(Keys& keys, SampleCall& call) {
  const bool has_bulk = keys.is_on("bulk", 0);
  const std::string own = own_model();
  call.add({"--df", !own.empty() ? own : has_bulk ? "chapman-enskog" : "grad14"});
  if (!keys.is_on("shear", 0)) call.add({"--no-shear"});
  has_bulk ? warn(
                 "with bulk 1 the yields change, often by tens of per cent, while smash-hadron-sampler's "
                 "bulk term leaves them alone")
           : call.add({"--no-bulk"});
  keys.ignore("ecrit cs2 ratio_pressure_energydensity");  // the gas has its own e, P and speed of sound
  call.add({"--net-flux", "--skip-inflow-cells"});
}

void add_spin(Keys& keys, const fs::path& surface, SampleCall& call) {
  const fs::path beside = surface.parent_path() / "beta.dat";
  const fs::path file = keys.text("vorticity_file", beside.string());
  if (!keys.is_on("sample_spin", 0)) return;
  if (std::error_code missing; !fs::equivalent(file, beside, missing))
    throw pz::InputError("sample_spin reads the gradients from " + beside.string() +
                         ", which is missing, or is not the vorticity_file");
  call.add({"--spin", "vorticity"});
}

int sample_like_hybrid(const std::vector<std::string>& arguments) {
  const std::map<std::string, std::string> options = read_options(arguments);
  if (options.count("--version") != 0 || options.count("--help") != 0) {
    std::cout << "The interface " << interface_version << " of smash-hadron-sampler, by particlize "
              << pz::version << "\n";
    if (options.count("--help") != 0)
      std::cout << "particlize-hybrid -c|--config FILE [-s|--surface FILE] [-o|--output FOLDER] [-n|--num N] "
                   "[-q|--quiet]\n"
                   "PARTICLIZE_DF in the environment selects another model.\n";
    return 0;
  }
  Keys keys = read_keys(options);
  const fs::path folder = keys.text("output_dir");
  const fs::path output = folder / "particle_lists.oscar";
  fs::remove(output);
  keys.require("create_root_output", 0, "a ROOT file");
  keys.require("create_vorticity_vector_output", 0, "a file of vorticity vectors");

  const fs::path surface = keys.text("surface_file");
  const std::string coordinates = lower_case(keys.text("hydro_coordinate_system", "tau-eta"));
  if (coordinates != "tau-eta" && coordinates != "cartesian")
    throw pz::InputError("hydro_coordinate_system is " + pz::quoted_token(coordinates) +
                         ", expected tau-eta or cartesian");
  SampleCall call(surface);
  call.add({"--format", coordinates == "cartesian" ? "vhlle-cartesian" : "vhlle", "--for", "smash", "--drop",
            "sigma"});
  add_model(keys, call);
  add_spin(keys, surface, call);
  call.add({"--events", keys.count("number_of_events"), "-o", SampleCall::as_word(output)});
  if (!keys.unknown().empty()) throw pz::InputError("the key " + keys.unknown()[0] + " is not known");
  fs::create_directories(folder);
  return call.run();
}

}  // namespace
}  // namespace hosts

int main(int argc, char** argv) { return hosts::run_stand_in(argc, argv, hosts::sample_like_hybrid); }
