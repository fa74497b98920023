// The command `polarization`.

#include "job.hpp"
#include "rows.hpp"

namespace driver {
namespace {

/// Such as "vorticity_x".
void add_term_titles(Table& table) {
  for (const pz::SpinTerm term : pz::spin_terms) {
    for (const char* axis : {"_x", "_y", "_z"}) table.field(pz::text(name_of(term), axis));
  }
}

/// A field is left empty if the term is missing, or if nothing is emitted.
void add_terms(Table& table, const pz::Polarization& P) {
  for (const pz::SpinTerm term : pz::spin_terms) {
    if (!P.has(term) || P.value() == 0) {
      table.field(",,");
      continue;
    }
    const pz::Vector3 vector = P(term);
    table.result(vector.x()).result(vector.y()).result(vector.z());
  }
}

/// They follow all others, and only after the decays.
constexpr const char* titles_of_decays = "weak_x,weak_y,weak_z,diluted_share";

void end_row(const Job& job, Table& table, const pz::Polarization& P) {
  if (job.settings.decays && P.value() == 0) table.field(",,,");
  if (job.settings.decays && P.value() != 0)
    table.result(P.weak().x()).result(P.weak().y()).result(P.weak().z()).result(P.diluted_share());
  table.end_row();
}

void end_titles(const Job& job, Table& table) {
  if (job.settings.decays) table.field(titles_of_decays);
  table.end_row();
}

template <class Results>
Table start_polarization(const Job& job, const Origin& origin, const Results& results) {
  job.console.warn(empty_term_warnings(results.values()));
  Table table = job.start_table(origin, results.report());
  table.note("isothermal", job.settings.isothermal).note("feed_down", job.settings.decays.has_value());
  return table;
}

void polarization_at_points(const Job& job, const std::vector<int>& species) {
  const Settings& s = job.settings;
  pz::check(pz::Axes{species, s.y, s.pt, s.phi});
  pz::AtPoints<pz::Polarization> sum;
  const Origin origin = job.integrate(s.files, job.team, [&](const pz::Emission& thermal) {
    auto batch = pz::polarization(job.hadrons.final(thermal), species, s.pt, s.phi, s.y, s.spin_variant());
    sum.values().empty() ? void(sum = std::move(batch)) : void(sum += batch);
  });
  job.check_error(sum.relative_error());
  if (job.team.rank() != 0) return;
  Table table = start_polarization(job, origin, sum);
  add_term_titles(table.field("pdg,y,pT,phi,E_dN_d3p"));
  end_titles(job, table);
  const pz::Polarization* P = sum.values().data();
  for (const int pdg : species) {
    for (const double y : s.y) {
      for (std::size_t i = 0; i < s.phi.size() * s.pt.size(); ++i, ++P) {
        add_terms(table.field(pdg)
                      .field(y)
                      .field(s.pt[i % s.pt.size()])
                      .field(s.phi[i / s.pt.size()])
                      .result(P->value()),
                  *P);
        end_row(job, table, *P);
      }
    }
  }
}

void polarization_in_window(const Job& job, const std::vector<int>& species) {
  const Settings& s = job.settings;
  pz::InWindows<pz::Polarization> sum;
  const Origin origin = job.integrate(s.files, job.team, [&](const pz::Emission& thermal) {
    sum += pz::polarization(job.hadrons.final(thermal), species, {*s.window}, s.spin_variant());
  });
  job.check_error(sum.relative_error());
  if (job.team.rank() != 0) return;
  Table table = start_polarization(job, origin, sum);
  job.note_window(table);
  add_term_titles(table.field("pdg,N"));
  for (const pz::SpinTerm term : pz::spin_terms) {
    for (int n = 1; n <= job.options.harmonics; ++n)
      table.field(pz::text(name_of(term), "_z_cos", n, ",", name_of(term), "_z_sin", n));
  }
  end_titles(job, table);
  for (const int pdg : species) {
    const pz::Polarization P = sum(pdg);
    add_terms(table.field(pdg).result(P.value()), P);
    for (const pz::SpinTerm term : pz::spin_terms) {
      for (int n = 1; n <= job.options.harmonics; ++n)
        P.has(term) && P.value() != 0 ? table.result(P.cos(term, n).z()).result(P.sin(term, n).z())
                                      : table.field(",");
    }
    end_row(job, table, P);
  }
}

}  // namespace

void polarization(const Job& job) {
  job.settings.window ? polarization_in_window(job, job.species())
                      : polarization_at_points(job, job.species());
}

}  // namespace driver
