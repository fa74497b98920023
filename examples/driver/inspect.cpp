// The commands that look at a surface, the gas or a model: `info`, `conservation`, `coefficients` and
// `moments`.

#include <sstream>

#include "job.hpp"

namespace driver {
namespace {

/// Writes a row for each T and muB. Nothing is written unless all succeed.
void tabulate_states(const Job& job, const std::string& titles,
                     const std::function<void(Table&, const pz::FluidState&)>& add_row,
                     const std::function<void(Table&)>& add_notes) {
  std::ostringstream rows;
  Table body(rows);
  body.field(titles).end_row();
  for (const double temperature : job.settings.temperatures) {
    for (const double mu : job.settings.baryon_potentials) {
      pz::FluidState state;
      state.temperature = temperature;
      state.mu = {mu, job.settings.mu.strangeness, job.settings.mu.charge};
      pz::check(state);
      add_row(body, state);
      body.end_row();
    }
  }
  job.console.clear_bar();
  Table table(job.output.stream());
  add_notes(table);
  table.note("muS", job.settings.mu.strangeness).note("muQ", job.settings.mu.charge);
  job.output.stream() << rows.str();
}

pz::FluidState stressed(pz::FluidState state, const TestCell& cell, const pz::Coefficients& c) {
  state.bulk = cell.bulk * c.P;
  state.shear =
      c.P * pz::diagonal_matrix(cell.piperp - cell.pizz / 2, -cell.piperp - cell.pizz / 2, cell.pizz);
  state.shear(0, 2) = state.shear(2, 0) = cell.W * c.P;
  state.diffusion.z() = cell.Vz * c.beta_V;
  return state;
}

}  // namespace

void info(const Job& job) {
  std::size_t cold = 0;
  const Origin origin = job.stream(job.settings.files, [&](const pz::Surface& cells) {
    for (const pz::Cell& cell : cells) cold += cell.state.temperature <= pz::coldest_temperature ? 1 : 0;
  });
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
  table.note("hadron_list", job.settings.hadrons).note("species_in_gas", job.hadrons.gas.hadrons().size());
}

void conservation(const Job& job) {
  pz::Options cuts = job.options;
  cuts.outflow_only = cuts.regulate = true;
  pz::Conservation plain;
  pz::Flux cut;
  const Origin origin = job.stream(job.settings.files, [&](const pz::Surface& cells) {
    plain += pz::conservation(job.hadrons.gas, cells, job.options, job.model);
    cut += pz::conservation(job.hadrons.gas, cells, cuts, job.model).emitted;
  });
  job.console.clear_bar();
  Table table(job.output.stream());
  job.note_model(table);
  job.note_surface(table, origin);
  job.note_cells(table, plain.report);
  table.field("quantity,surface,fluid,emitted,sampled").end_row();
  const std::array<const char*, 8> names{"energy", "px",          "py",     "pz",
                                         "baryon", "strangeness", "charge", "hadrons"};
  for (std::size_t row = 0; row < names.size(); ++row) {
    table.field(names.at(row));
    for (const pz::Flux& f : {plain.surface, plain.fluid, plain.emitted, cut}) {
      table.result(std::array{f.momentum[0], f.momentum[1], f.momentum[2], f.momentum[3], f.baryon,
                              f.strangeness, f.charge, f.particles}
                       .at(row));
    }
    table.end_row();
  }
}

void coefficients(const Job& job) {
  const auto add_row = [&](Table& table, const pz::FluidState& state) {
    const pz::Coefficients c = job.hadrons.gas.coefficients(state.temperature, state.mu);
    table.field(state.temperature).field(state.mu.baryon);
    for (const double value : {c.n, c.e, c.P, c.nB, c.F, c.G, c.beta_Pi, c.beta_V, c.beta_pi, c.c_T, c.c_B,
                               c.c_E, c.c_V, c.c_Q, c.c_pi})
      table.result(value);
  };
  tabulate_states(job, "T,muB,n,e,P,nB,F,G,beta_Pi,beta_V,beta_pi,c_T,c_B,c_E,c_V,c_Q,c_pi", add_row,
                  [&](Table& table) { job.note_gas(table); });
}

void moments(const Job& job) {
  const TestCell& cell = job.settings.cell;
  pz::CellReport report;
  const auto add_row = [&](Table& table, const pz::FluidState& state) {
    const pz::Coefficients c = job.hadrons.gas.coefficients(
        state.temperature, job.options.chemical_potentials ? state.mu : pz::Potentials());
    const pz::KineticMoments m =
        pz::moments(job.hadrons.gas, stressed(state, cell, c), job.options, job.model);
    report += m.report;
    table.field(job.settings.model);
    for (const double input :
         {state.temperature, state.mu.baryon, cell.bulk, cell.pizz, cell.piperp, cell.W, cell.Vz})
      table.field(input);
    table.result(m.stress(0, 0) / c.e);
    for (const double stress : {m.stress(1, 1), m.stress(2, 2), m.stress(3, 3), m.stress(1, 3)})
      table.result(stress / c.P);
    table.result(m.stress(0, 3) / c.e)
        .result(c.beta_V != 0 ? m.baryon_current[3] / c.beta_V : 0)
        .result((m.baryon_current[0] - c.nB) / c.n);
  };
  tabulate_states(job,
                  "df,T,muB,Pi_over_P,pizz_over_P,piperp_xx_over_P,Wx_over_P,Vz_over_betaV,T00_over_e,Txx_"
                  "over_P,Tyy_over_P,"
                  "Tzz_over_P,Txz_over_P,T0z_over_e,Jz_over_betaV,delta_nB_over_n",
                  add_row, [&](Table& table) {
                    job.note_model(table);
                    job.note_cells(table, report);
                  });
}

}  // namespace driver
