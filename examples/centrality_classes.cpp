// From hydro events to observables by centrality class.

#include <cstdio>
#include <particlize.hpp>
#include <vector>
namespace pz = particlize;

int main() {
  // Parts of one surface stand in for the events of a hydro code.
  const pz::Surface whole = pz::read_surface("examples/data/vah_coarse.dat");
  std::vector<pz::Surface> surfaces;
  for (std::size_t part = 1; part <= 4; ++part) surfaces.push_back(whole.slice(0, whole.size() / part));

  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas.hadrons());
  const std::vector<pz::NamedWindow> windows = pz::default_windows();
  pz::Options options;
  options.harmonics = pz::analysis_harmonics;
  std::vector<pz::EventRow> rows;
  for (const pz::Surface& surface : surfaces) {
    pz::SmoothTally tally(windows);
    tally.add(feed_down(pz::CooperFrye<pz::PTM>(gas, surface, options)));
    rows.push_back(tally.row());
  }
  const std::vector<pz::ClassResult> table = pz::analyze(windows, rows, {0, 50, 100});

  for (const pz::ClassResult& result : table) {
    if (result.observable == "dNch_deta" || result.observable == "v2_2")
      std::printf("%3.0f to %3.0f %%: %s = %g +- %g\n", result.from, result.to, result.observable.c_str(),
                  result.estimate.value, result.estimate.error);
  }
}
