// The costs of single steps. The surface comes from the environment variable PARTICLIZE_SURFACE.

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <fstream>
#include <particlize.hpp>
#include <particlize/io/detail/text/text_rows.hpp>
#include <sstream>

#include "support/plain_integrator.hpp"

namespace pz = particlize;

namespace {

std::string surface_file() {
  const char* path = std::getenv("PARTICLIZE_SURFACE");  // NOLINT(concurrency-mt-unsafe)
  return path != nullptr ? path : "examples/data/vah_coarse.dat";
}

const pz::HadronGas& gas() {
  static const pz::HadronGas urqmd(pz::hadrons::urqmd());
  return urqmd;
}

/// About `count` cells from all over the surface.
pz::Surface some_cells(std::size_t count) {
  static const pz::Surface all = pz::read_surface(surface_file());
  pz::Surface some(all.geometry());
  for (std::size_t i = 0; i < all.size(); i += all.size() / count | 1U) some.add(all[i]);
  return some;
}

void count(benchmark::State& state, std::size_t items) {
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
}

using Floats = Eigen::Array<float, 16, 1>;
Floats exp_of_root(const Floats& x) { return exp(sqrt(x)); }
pz::Batch<float> exp_of_root(pz::Batch<float> x) { return pz::detail::fast_exp(pz::detail::fast_sqrt(x)); }

/// A root, an exponential and a division for each item: the least that a point can cost.
template <class Real, int Lanes>
void bare_loop(benchmark::State& state, Real (*load)(const float*)) {
  std::vector<float> squares(4096, 1.5F);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(squares.data());
    Real sum = load(squares.data());
    for (std::size_t i = 0; i < squares.size(); i += Lanes) sum += 1 / (exp_of_root(load(&squares[i])) + 1);
    benchmark::DoNotOptimize(sum);
  }
  count(state, squares.size());
}

void bare_loop_batch(benchmark::State& state) {
  bare_loop<pz::Batch<float>, pz::Batch<float>::size>(state, pz::Batch<float>::load);
}

void bare_loop_eigen(benchmark::State& state) {
  bare_loop<Floats, 16>(state, [](const float* from) -> Floats { return Floats::Map(from); });
}

/// The sum over eta of a typical cell, for each point in (pT, phi, eta).
void ring_point(benchmark::State& state) {
  namespace d = pz::detail;
  const pz::Hadron& kaon = gas().hadrons().at(321);
  const pz::DeformedLocal<> local(pz::Deformation(pz::diagonal_matrix(0.8, 0.75, 0.6)), 0.17, {}, 1);
  const pz::Deformed f = local.of(kaon);
  const d::CellGeometry cell({{1, 0.2, 0.1, 0}, {0.6, 0.3, 0}, {}, 0, 0.15, {}},
                             pz::Geometry::boost_invariant, false);
  d::EnvelopeShape shape(f.envelope(), cell);
  shape.exponent = d::ExponentMap(f, cell);
  d::RingPlan<float> plan(d::Panel({&kaon, 0}, d::PanelRule::rule().nodes_in(0, 3), d::panel_size), 0, cell);
  plan.bound_integrand(shape);
  plan.choose_rules(cell, shape, d::Goal(2e-5, 1));
  const d::Azimuths<float> azimuths(32, 4);
  d::RingMemory<float> memory;
  for (auto& row : memory.rows) row.resize(32);
  std::size_t rings = 0;
  while (state.KeepRunning())
    rings = d::sum_over_eta<float>(f, {cell, shape, plan, azimuths, 2e-5, true, 3200}, memory).rings;
  count(state, rings * 32 * pz::Batch<float>::size);
}

/// For each cell: pi, K and p at 51 pT, on 24 x 24 points in phi and eta.
void plain_integrator(benchmark::State& state) {
  const pz::Surface cells = some_cells(200);
  const support::PlainIntegrator plain(24, 24);
  while (state.KeepRunning())
    benchmark::DoNotOptimize(plain.spectra<pz::PTM>(gas(), cells, {211, 321, 2212}, pz::linspace(0, 3, 51)));
  count(state, cells.size());
}

/// For each cell in which the policy does not break down.
template <class Policy>
void prepare(benchmark::State& state) {
  const pz::Surface cells = some_cells(2000);
  pz::Options options;
  options.threads = 1;
  std::size_t solved = 0;
  while (state.KeepRunning())
    solved = cells.size() - pz::CooperFrye<Policy>(gas(), cells, options).report().fallback_cells;
  count(state, solved);
}

/// A shear correction, as a MomentumForm or as a lambda that declares what docs/policies.md lists.
template <bool AsLambda>
struct Shear {
  static constexpr bool smooth_correction = true;
  static constexpr bool mirror_symmetric = true;

  static auto prepare(const pz::LocalState& cell) {
    const pz::Matrix3 c = cell.shear / (2 * cell.coefficients.beta_pi * pz::detail::square(cell.temperature));
    if constexpr (AsLambda) {
      return pz::LinearizedLocal({cell.temperature, cell.alpha},
                                 [c](const pz::Hadron&, auto, const auto& p) { return dot(p, c * p); });
    } else {
      return pz::LinearizedLocal<>({cell.temperature, cell.alpha}, pz::MomentumForm{false, 0, {0, 0, 0}, c});
    }
  }
};

/// For each cell: pi, K and p at 51 pT.
template <bool AsLambda>
void own_shear(benchmark::State& state) {
  const pz::Surface cells = some_cells(50000);
  pz::Options options;
  options.threads = 1;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(pz::CooperFrye<Shear<AsLambda>>(gas(), cells, options)
                                 .spectra({211, 321, 2212}, pz::linspace(0, 3, 51)));
  }
  count(state, cells.size());
}

/// For each cell: pi, K and p after the decays, with an operator that has been used before, or else the
/// thermal spectra of all species.
template <bool AfterDecays>
void final_spectra(benchmark::State& state) {
  const pz::Surface cells = some_cells(50000);
  const std::vector<double> pt = pz::linspace(0, 3, 51);
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas().hadrons());
  pz::Options options;
  options.threads = 1;
  const auto run = [&] {
    const pz::CooperFrye<pz::PTM> emission(gas(), cells, options);
    return AfterDecays ? feed_down(emission).spectra({211, 321, 2212}, pt)
                       : emission.spectra(gas().hadrons().codes(), pt);
  };
  benchmark::DoNotOptimize(run());
  while (state.KeepRunning()) benchmark::DoNotOptimize(run());
  count(state, cells.size());
}

/// For each event of 135 cells: five windows of all final hadrons, with all set-up but that of the gas.
void five_windows(benchmark::State& state) {
  const pz::Surface cells = some_cells(135);
  const std::vector windows{pz::Window::in_rapidity(0.5), pz::Window::in_pseudorapidity(0.5),
                            pz::Window::in_pseudorapidity(0.6), pz::Window::in_pseudorapidity(0.8, 0.2, 5),
                            pz::Window::in_pseudorapidity(0.8, 0.15, 2)};
  pz::Options options;
  options.threads = 1;
  while (state.KeepRunning()) {
    const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas().hadrons());
    const pz::CooperFrye<pz::PTM> emission(gas(), cells, options);
    benchmark::DoNotOptimize(pz::observables(
        feed_down(emission), feed_down.channels().final_hadrons(gas().hadrons()).codes(), windows));
  }
  count(state, 1);
}

/// For each byte, from text to rows of numbers.
void parse_text(benchmark::State& state) {
  std::ostringstream text;
  text << std::ifstream(surface_file()).rdbuf();
  const std::size_t bytes = text.str().size();
  while (state.KeepRunning()) {
    pz::detail::TextRows rows{pz::detail::Content(surface_file())};
    std::vector<pz::detail::Rows> parts;
    while (rows.next(parts, 1)) benchmark::DoNotOptimize(parts.data());
  }
  count(state, bytes);
}

}  // namespace

BENCHMARK(bare_loop_batch);
BENCHMARK(bare_loop_eigen);
BENCHMARK(ring_point);
BENCHMARK(plain_integrator);
BENCHMARK_TEMPLATE(prepare, pz::PTM);
BENCHMARK_TEMPLATE(prepare, pz::PTB);
BENCHMARK_TEMPLATE(prepare, pz::PTMA);
BENCHMARK_TEMPLATE(prepare, pz::MaxEntropy);
BENCHMARK_TEMPLATE(own_shear, false);
BENCHMARK_TEMPLATE(own_shear, true);
BENCHMARK_TEMPLATE(final_spectra, false)->Iterations(3);
BENCHMARK_TEMPLATE(final_spectra, true)->Iterations(3);
BENCHMARK(five_windows)->Iterations(3);
BENCHMARK(parse_text);
BENCHMARK_MAIN();
