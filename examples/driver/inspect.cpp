// The commands that look at a surface, the gas or a model: `info`, `conservation`, `coefficients` and
// `moments`.

#include <sstream>

#include "job.hpp"
#include "rows.hpp"

namespace driver {
namespace {

/// Writes a row for each T and muB: its inputs, and then its results. Nothing is written unless all succeed.
void tabulate_states(const Job& job, const std::string& input_titles,
                     const std::function<void(Table&, const pz::FluidState&)>& add_inputs,
                     const std::function<Row(const pz::FluidState&)>& results_of,
                     const std::function<void(Table&)>& add_notes) {
  std::ostringstream rows;
  Table body(rows);
  for (const pz::FluidState& state : states_of(job.settings)) {
    const Row results = results_of(state);
    if (rows.tellp() == 0) body.field(input_titles).titles(results).end_row();
    add_inputs(body, state);
    body.results(results).end_row();
  }
  job.console.clear_bar();
  Table table(job.output.stream());
  add_notes(table);
  table.note("muS", job.settings.mu.strangeness).note("muQ", job.settings.mu.charge);
  job.output.stream() << rows.str();
}

}  // namespace

void info(const Job& job) {
  std::size_t cold = 0;
  std::optional<double> eta_step;
  const Origin origin = job.stream(job.settings.files, [&](const pz::Surface& cells) {
    if (!eta_step) eta_step = pz::eta_step(cells);
    for (const pz::Cell& cell : cells) cold += cell.state.temperature <= pz::coldest_temperature ? 1 : 0;
  });
  if (!origin.potentials.empty())
    job.console.note(origin.potentials +
                     " holds potentials of partial chemical equilibrium, which the other commands use");
  const pz::SurfaceSummary& summary = origin.summary;
  const pz::FluidScalars mean = summary.mean();
  Table table(job.output.stream(), "");
  job.note_surface(table, origin);
  table.note("cells", summary.cells())
      .note("inflow_cells", summary.inflow_cells())
      .note("volume", summary.volume());
  if (origin.lacks_temperature && !job.settings.reading.temperature) {
    job.console.warn({"the file does not hold its temperature; the other commands need --temperature"});
    table.note("mean_T", "unknown");
  } else {
    table.note("cold_cells", cold).note("mean_T", mean.temperature);
  }
  table.note("mean_muB", mean.mu.baryon)
      .note("mean_muS", mean.mu.strangeness)
      .note("mean_muQ", mean.mu.charge)
      .note("mean_Pi", mean.bulk);
  if (eta_step) table.note("eta_step", pz::text(*eta_step));
  table.note("hadron_list", job.settings.hadrons).note("species_in_gas", job.hadrons.gas.hadrons().size());
}

void conservation(const Job& job) {
  Balance balance;
  const Origin origin =
      job.integrate(job.settings.files, pz::Team::alone(),
                    [&](const pz::Emission& thermal) { balance += Balance::of(thermal, job.settings); });
  Table table = job.start_table(origin, balance.plain.report);
  job.console.warn(balance.plain.warnings());
  const auto rows = balance.rows();
  table.field("quantity").titles(rows[0].second).end_row();
  for (const auto& [quantity, row] : rows) table.field(quantity).results(row).end_row();
}

void coefficients(const Job& job) {
  job.console.warn(job.hadrons.gas.chemistry().potentials ? job.hadrons.gas.chemistry().potentials->warnings
                                                          : std::vector<std::string>());
  tabulate_states(
      job, "T,muB",
      [](Table& table, const pz::FluidState& state) {
        table.field(state.temperature).field(state.mu.baryon);
      },
      [&](const pz::FluidState& state) { return coefficients_row(job.hadrons.gas, state); },
      [&](Table& table) { job.note_gas(table); });
}

void moments(const Job& job) {
  const TestCell& cell = job.settings.cell;
  const auto add_inputs = [&](Table& table, const pz::FluidState& state) {
    table.field(job.settings.model);
    for (const double input :
         {state.temperature, state.mu.baryon, cell.bulk, cell.pizz, cell.piperp, cell.W, cell.Vz})
      table.field(input);
  };
  pz::CellReport report;
  tabulate_states(
      job, "df,T,muB,Pi_over_P,pizz_over_P,piperp_xx_over_P,Wx_over_P,Vz_over_betaV", add_inputs,
      [&](const pz::FluidState& state) { return moments_row(job.hadrons.gas, state, job.settings, report); },
      [&](Table& table) {
        job.note_model(table);
        job.note_cells(table, report);
      });
}

}  // namespace driver
