#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <particlize.hpp>
#include <particlize/io/beams.hpp>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

namespace driver {

namespace pz = particlize;

/// The command line makes no sense: exit status 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A boost-invariant surface is sampled within this rapidity at most.
inline constexpr double widest_rapidity = 20;

/// Shows warnings to the user.
using Warn = std::function<void(const std::vector<std::string>&)>;

/// A cell for the `moments` command: Pi, pi_zz, pi_perp,xx and W_x in units of P, and V_z in units of beta_V.
struct TestCell {
  double bulk = 0;
  double pizz = 0;
  double piperp = 0;
  double W = 0;
  double Vz = 0;
};

/// Everything that the command line says.
struct Settings {
  std::string command;
  std::vector<std::string> files;
  std::string output;
  pz::ReadOptions reading;
  bool spread_eta = false;
  std::optional<double> eta_step;  // detected if empty

  std::string model = "ptm";
  bool exact_shear = false;
  pz::SamplingOptions options;

  std::string hadrons = "urqmd";
  std::string drop;
  std::string only;
  bool widths = false;
  std::string channels;  // for the thresholds of --widths, and for partial chemical equilibrium
  pz::MatchedCharges matched = pz::MatchedCharges::B;
  std::optional<double> freeze_out;  // of --pce, in GeV
  std::optional<pz::Potentials> freeze_out_mu;
  std::string potentials_file;
  std::string species;

  std::vector<double> pt, y, phi;
  bool pseudorapidity = false;
  bool total = false;
  bool event_average = false;

  std::optional<pz::Window> window;
  std::vector<double> pt_range, y_range, eta_range;
  bool per_event = false;
  bool multiplicity_weights = false;

  // Of analyze.
  std::vector<double> centrality{0, 100};
  std::string windows_file;
  bool from_particles = false;
  bool from_rows = false;
  bool skip_bad_files = false;

  bool isothermal = false;
  std::set<pz::SpinTerm> spin_terms;  // of sampled hadrons
  std::string place;                  // of --by
  std::vector<double> edges;

  std::vector<double> temperatures, baryon_potentials;
  pz::Potentials mu;  // muS and muQ
  TestCell cell;

  std::uint64_t events = 1;
  std::uint64_t first_event = 0;
  std::optional<std::uint64_t> seed;
  std::string output_format = "oscar2013";
  std::string target;  // of --for
  pz::Beams beams;
  bool conserve = false;
  std::optional<pz::Charges> charges;
  std::optional<double> slice_width;
  double central_rapidity = 0;  // of the range of a boost-invariant surface
  std::optional<double> particles_needed;
  std::string spectators_file;
  bool lifetimes = false;
  bool parentage = false;
  bool unchecked_list = false;

  std::optional<std::string> decays;  // empty: the hadron list's own channels
  std::string after;
  std::string stable;
  std::string unstable;

  std::vector<std::string> warnings;  // about flags that have no effect

  [[nodiscard]] pz::SpinVariant spin_variant() const {
    return isothermal ? pz::SpinVariant::isothermal : pz::SpinVariant::thermal;
  }

  [[nodiscard]] pz::Model chosen_model() const {
    return exact_shear ? pz::Grad14{true} : pz::Model::named(model);
  }

  [[nodiscard]] pz::Place chosen_place() const {
    return place == "tau" ? pz::Place::tau : place == "r" ? pz::Place::r : pz::Place::eta;
  }

  /// One if the error of a sum over batches is above the tolerance.
  [[nodiscard]] std::vector<std::string> error_warnings(double relative_error) const {
    if (relative_error <= options.tolerance) return {};
    return {pz::text("the batches of this large surface cancel each other, so the error may reach ",
                     relative_error, " at some points; lower --tolerance to make up for it")};
  }

  [[nodiscard]] bool has_potentials() const { return freeze_out || !potentials_file.empty(); }

  /// Empty if the channels are the hadron list's own.
  [[nodiscard]] std::string decay_file() const { return decays.value_or("").empty() ? channels : *decays; }
};

/// The values of --on-breakdown.
const std::map<std::string, pz::OnBreakdown>& breakdown_choices();

/// The values of --match-charges.
const std::map<std::string, pz::MatchedCharges>& charge_choices();

/// The values of --rematch-with.
const std::map<std::string, pz::RematchWith>& rematch_choices();

/// The values of --output-format.
const std::set<std::string>& event_formats();

/// Such as "vorticity" or "shear-ly". Throws UsageError for another name.
pz::SpinTerm spin_term_named(std::string name);

/// Sets what a command implies: its window, the default values of its empty axes, and the cuts of sampling.
/// Throws UsageError for ranges that make no window.
void complete(Settings& settings);

/// Throws UsageError for values that are out of range, or do not go together.
void check_combinations(const Settings& settings);

/// Throws UsageError. Returns nothing once it has answered --help or --version.
std::optional<Settings> parse_arguments(int argc, const char* const* argv, bool speak);

}  // namespace driver
