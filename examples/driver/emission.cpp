// The command `emission`.

#include <cmath>

#include "job.hpp"

namespace driver {

void emission(const Job& job) {
  const Settings& s = job.settings;
  const std::vector<int> species = job.species();
  pz::EmissionProfile profile;
  const Origin origin = job.integrate(s.files, job.team, [&](const pz::Emission& batch) {
    profile += pz::emission_profile(batch, species, s.chosen_place(), s.edges, s.y);
  });
  double error = 0;
  pz::CellReport report = profile[0].report();
  for (std::size_t bin = 0; bin < profile.size(); ++bin) {
    error = pz::max(error, profile[bin].relative_error());
    if (bin > 0) report.negative_results += profile[bin].report().negative_results;
  }
  job.check_error(error);
  if (job.team.rank() != 0) return;

  Table table = job.start_table(origin, report);
  table.field(pz::text("pdg,y,", s.place, "_from,", s.place, "_to,dN_dy,dN_dyd", s.place, ",mean_pT"));
  table.flow_titles(job.options.harmonics).end_row();
  for (const int pdg : species) {
    for (std::size_t y = 0; y < s.y.size(); ++y) {
      for (std::size_t bin = 0; bin < profile.size(); ++bin) {
        const pz::Yield& yield = profile[bin](pdg, y);
        const double width = profile.to(bin) - profile.from(bin);
        if ((bin == 0 || bin + 1 == profile.size()) && yield.value() == 0) continue;
        table.field(pdg).field(s.y[y]).field(profile.from(bin)).field(profile.to(bin));
        table.result(yield.value());
        std::isinf(width) ? table.field("") : table.result(yield.value() / width);
        table.mean_pt(yield).flow(yield).end_row();
      }
    }
  }
}

}  // namespace driver
