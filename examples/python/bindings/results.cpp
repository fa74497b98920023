// The smooth results, under the names of the driver's commands and columns.

#include <cmath>
#include <map>
#include <numeric>

#include "driver/advice.hpp"
#include "driver/rows.hpp"
#include "prepared.hpp"
#include "table.hpp"

namespace bindings {
namespace {

struct Request {
  const driver::Settings& settings;
  const driver::Hadrons& hadrons;
  const Cells* cells;
  const Prepared* prepared;  // null unless an Emission has prepared those cells
  driver::Warn warn;

  [[nodiscard]] std::vector<int> species() const {
    std::vector<int> codes = hadrons.select_some(settings.species);
    if (settings.total && hadrons.decays && hadrons.decays->is_stable(311))
      driver::without_double_kaons(codes, hadrons);
    return codes;
  }

  /// The sum over the batches of what `of_batch` gives for the emission of each, after the decays if there
  /// are any.
  template <class OfBatch>
  [[nodiscard]] auto sum(const OfBatch& of_batch) const {
    if (cells == nullptr) throw pz::InputError("there is no surface");
    std::optional<std::invoke_result_t<OfBatch, const pz::Emission&>> total;
    const auto add = [&](const pz::Emission& thermal) {
      auto part = of_batch(hadrons.final(thermal));
      total ? void(*total += part) : void(total = std::move(part));
    };
    if (prepared != nullptr) {
      for (const pz::Emission& batch : prepared->batches()) add(batch);
    } else {
      cells->pass(settings, [&](const pz::Surface& batch) {
        add({hadrons.gas_for(batch, settings), batch, settings.options, settings.chosen_model()});
      });
    }
    return std::move(total).value();
  }
};

Table spectra(const Request& request) {
  const driver::Settings& s = request.settings;
  const pz::Axes axes{request.species(), s.y, s.pt, s.phi};
  const pz::Spectra sum =
      request.sum([&](const pz::Emission& emission) { return driver::spectra_on(axes, emission); });
  Table table;
  table.set_axes(axes);
  table.set_report(sum);
  table.add(s.phi.empty() ? "dN_2pipTdpTdy" : "dN_pTdpTdphidy", sum.values(), &pz::Harmonics::value);
  table.add_flow(sum.values());
  return table;
}

Table yields(const Request& request) {
  const driver::Settings& s = request.settings;
  const auto& feed_down = request.hadrons.feed_down;
  const std::vector<int> species = request.species();
  const pz::Yields sum =
      request.sum([&](const pz::Emission& emission) { return driver::yields_on(s, species, emission); });
  std::vector<pz::Yield> values = s.total ? std::vector<pz::Yield>() : sum.values();
  for (std::size_t y = 0; s.total && y < s.y.size(); ++y) values.push_back(sum.total(y));
  const char* longitudinal = s.pseudorapidity ? "eta" : "y";
  const char* suffix = feed_down ? "_after_decays" : "";
  Table table;
  table.set_axes({s.total ? std::vector<int>() : species, s.y}, longitudinal);
  table.set_report(sum);
  table.add(pz::text("dN_d", longitudinal, suffix), values, &pz::Yield::value);
  table.add_mean_pt(values, suffix);
  table.add_flow(values, suffix);
  return table;
}

std::string describe_request(const driver::Settings& s, const std::vector<int>& species,
                             const pz::CellReport& report) {
  std::string text =
      pz::text(s.window->from, s.eta_range.empty() ? " < y < " : " < eta < ", s.window->to, "; ",
               s.window->pt_from, " < pT < ", s.window->pt_to, "; ", s.options.harmonics, " harmonics");
  if (report.geometry) text += report.geometry == pz::Geometry::three_dimensional ? "; (3+1)d" : "; (2+1)d";
  for (const auto* labels : {&report.models, &report.hadron_lists, &report.decays}) {
    for (const std::string& label : *labels) text += "; " + label;
  }
  text += "; species";
  for (const int pdg : species) text += pz::text(" ", pdg);
  return text;
}

Table observables(const Request& request) {
  const driver::Settings& s = request.settings;
  const std::vector<int> species = request.species();
  request.warn(driver::missing_photon_warnings(s, request.hadrons, species));
  const pz::Observables sum =
      request.sum([&](const pz::Emission& emission) { return driver::observables_on(s, species, emission); });
  const std::vector<pz::WindowYield>& values = sum.values();
  Table table;
  table.set_axes({s.total ? std::vector<int>() : species, {}});
  table.set_report(sum);
  table.request = describe_request(s, species, sum.report());
  table.add("N", values, &pz::WindowYield::value);
  table.add_mean_pt(values);
  table.add("ET", values, &pz::WindowYield::transverse_energy);
  table.add_flow(values);
  return table;
}

/// NaN where the driver leaves a field empty.
void add_terms(Table& table, const std::vector<pz::Polarization>& values, int harmonics,
               const driver::Warn& warn) {
  warn(driver::empty_term_warnings(values));
  for (const pz::SpinTerm term : pz::spin_terms) {
    const auto add = [&](const std::string& suffix,
                         const std::function<double(const pz::Polarization&)>& number_of) {
      table.add(name_of(term) + suffix, values, [&](const pz::Polarization& P) {
        return P.has(term) && P.value() != 0 ? number_of(P) : std::nan("");
      });
    };
    for (int i = 0; i < 3; ++i)
      add(pz::text("_", "xyz"[i]), [&](const pz::Polarization& P) { return P(term)[i]; });
    for (int n = 1; n <= harmonics; ++n) {
      add(pz::text("_z_cos", n), [&](const pz::Polarization& P) { return P.cos(term, n).z(); });
      add(pz::text("_z_sin", n), [&](const pz::Polarization& P) { return P.sin(term, n).z(); });
    }
  }
}

Table polarization(const Request& request) {
  const driver::Settings& s = request.settings;
  const std::vector<int> species = request.species();
  Table table;
  const auto fill = [&](const auto& sum, const char* title, int harmonics) {
    table.set_report(sum);
    table.add(title, sum.values(), &pz::Polarization::value);
    add_terms(table, sum.values(), harmonics, request.warn);
    for (int i = 0; s.decays && i < 4; ++i) {
      table.add(i < 3 ? pz::text("weak_", "xyz"[i]) : "diluted_share", sum.values(),
                [&](const pz::Polarization& P) {
                  return P.value() == 0 ? std::nan("") : i < 3 ? P.weak()[i] : P.diluted_share();
                });
    }
  };
  if (s.window) {
    table.set_axes({species, {}});
    fill(request.sum([&](const pz::Emission& emission) {
      return pz::polarization(emission, species, {*s.window}, s.spin_variant());
    }),
         "N", s.options.harmonics);
  } else {
    table.set_axes({species, s.y, s.pt, s.phi});
    fill(request.sum([&](const pz::Emission& emission) {
      return pz::polarization(emission, species, s.pt, s.phi, s.y, s.spin_variant());
    }),
         "E_dN_d3p", 0);
  }
  return table;
}

/// The first and the last bin hold what lies outside the edges.
Table emission(const Request& request) {
  const driver::Settings& s = request.settings;
  const std::vector<int> species = request.species();
  const pz::EmissionProfile profile = request.sum([&](const pz::Emission& batch) {
    return pz::emission_profile(batch, species, s.chosen_place(), s.edges, s.y);
  });
  Table table;
  table.set_axes({species, s.y});
  table.report = profile[0].report();
  table.axes.push_back({s.place + "_from", {}});
  for (std::size_t bin = 0; bin < profile.size(); ++bin) {
    table.axes.back().second.push_back(profile.from(bin));
    table.relative_error = pz::max(table.relative_error, profile[bin].relative_error());
    if (bin > 0) table.report.negative_results += profile[bin].report().negative_results;
  }
  std::vector<pz::Yield> values;
  std::vector<double> ends;
  std::vector<double> densities;
  for (std::size_t i = 0; i < species.size() * s.y.size() * profile.size(); ++i) {
    const std::size_t bin = i % profile.size();
    const double width = ends.emplace_back(profile.to(bin)) - profile.from(bin);
    values.push_back(profile[bin].values()[i / profile.size()]);
    densities.push_back(std::isinf(width) ? std::nan("") : values.back().value() / width);
  }
  table.columns.emplace_back(s.place + "_to", ends);
  table.add("dN_dy", values, &pz::Yield::value);
  table.columns.emplace_back("dN_dyd" + s.place, densities);
  table.add_mean_pt(values);
  table.add_flow(values);
  return table;
}

Table table_of(const std::vector<driver::Row>& rows) {
  Table table;
  for (std::size_t k = 0; k < rows.at(0).size(); ++k)
    table.add(rows[0][k].first, rows, [k](const driver::Row& row) { return row[k].second; });
  return table;
}

Table conservation(const Request& request) {
  const driver::Balance sum = request.sum(
      [&](const pz::Emission& emission) { return driver::Balance::of(emission, request.settings); });
  request.warn(sum.plain.warnings());
  Table table;
  for (const auto& [quantity, row] : sum.rows()) {
    for (const auto& [title, value] : row) table.columns.push_back({pz::text(quantity, "_", title), {value}});
  }
  table.report = sum.plain.report;
  return table;
}

/// The commands `coefficients` and `moments`.
Table states(const Request& request) {
  const driver::Settings& s = request.settings;
  const pz::HadronGas& gas = request.hadrons.gas;
  pz::CellReport report;
  std::vector<driver::Row> rows;
  for (const pz::FluidState& state : driver::states_of(s)) {
    rows.push_back(s.command == "moments" ? driver::moments_row(gas, state, s, report)
                                          : driver::coefficients_row(gas, state));
    s.options.progress(static_cast<double>(rows.size()) /
                       static_cast<double>(s.temperatures.size() * s.baryon_potentials.size()));
  }
  Table table = table_of(rows);
  table.axes = {{"T", s.temperatures}, {"muB", s.baryon_potentials}};
  table.report = report;
  return table;
}

py::tuple compute(const std::string& command, const Gas& gas, const Cells* cells, Prepared* prepared,
                  const py::dict& keywords, const py::object& show) {
  const std::map<std::string, Table (*)(const Request&)> commands{
      {"spectra", spectra},           {"yields", yields},       {"observables", observables},
      {"polarization", polarization}, {"coefficients", states}, {"moments", states},
      {"conservation", conservation}, {"emission", emission}};
  Call call(show);
  driver::Settings settings = settings_of(gas.settings, command, keywords);
  settings.options.progress = call.progress();
  settings.options.checkpoint = call.checkpoint();
  Table table;
  const auto work = [&] {
    table = commands.at(command)({settings, gas.hadrons, cells, prepared, call.warn()});
  };
  without_gil([&] { prepared != nullptr ? prepared->during(call, work) : work(); });
  return std::move(table).to_python(call, settings);
}

/// `spectra` or `yields` with --event-average. `events` gives the Cells of each.
py::tuple average_events(const std::string& command, const Gas& gas, const py::iterable& events,
                         const py::dict& keywords, const py::object& show) {
  Call call(show);
  driver::Settings s = settings_of(gas.settings, command, keywords);
  s.options.progress = call.progress();
  s.options.checkpoint = call.checkpoint();
  const pz::Axes axes{gas.hadrons.select_some(s.species), s.y, s.pt};
  pz::EventAverage average(axes, s.options.harmonics);
  Table table;
  for (const py::handle& event : events) {
    const Request request{s, gas.hadrons, event.cast<const Cells*>(), nullptr, call.warn()};
    const auto add = [&] {
      const pz::Yields flow =
          request.sum([&](const pz::Emission& batch) { return driver::yields_on(s, axes.species, batch); });
      table.relative_error = pz::max(table.relative_error, flow.relative_error());
      if (axes.pt.empty()) return average.add(flow, flow);
      const pz::Spectra own =
          request.sum([&](const pz::Emission& batch) { return driver::spectra_on(axes, batch); });
      table.relative_error = pz::max(table.relative_error, own.relative_error());
      average.add(own, flow);
    };
    without_gil([&] { pz::with_context([&] { return pz::text("event ", average.events()); }, add); });
  }
  if (average.events() == 0) throw pz::InputError("there is no event");
  call.warn()(driver::empty_event_warnings(average.empty_events(), average.events()));
  std::vector<std::size_t> places(axes.size());
  std::iota(places.begin(), places.end(), 0);
  std::vector<pz::Yield> means(places.size());
  for (const std::size_t i : places) means[i] = average.mean(i);
  table.set_axes(axes, s.pseudorapidity ? "eta" : "y");
  table.report = average.report();
  table.add(!axes.pt.empty()   ? "dN_2pipTdpTdy"
            : s.pseudorapidity ? "dN_deta"
                               : "dN_dy",
            means, &pz::Yield::value);
  if (axes.pt.empty()) table.add_mean_pt(means);
  table.add_flow(means);
  for (int n = 1; n <= s.options.harmonics; ++n) {
    table.add(pz::text("v", n, "_2"), places, [&](std::size_t i) { return average.vn2(i, n); });
    table.add(pz::text("v", n, "_rms"), places, [&](std::size_t i) { return average.vn_rms(i, n); });
  }
  return std::move(table).to_python(call, s);
}

/// Each event is N, mean pT, ET, v1, v1_sin, and so on. Returns the statistics, and the warnings.
py::tuple statistics(const std::vector<std::vector<double>>& events, bool multiplicity_weights) {
  pz::EventStatistics all(multiplicity_weights ? pz::EventWeights::multiplicity : pz::EventWeights::equal);
  for (const std::vector<double>& values : events) {
    pz::WindowYield event;
    event.sums = {values.at(0)};
    const auto sum_of = [&](double mean) {
      return values[0] != 0 ? values[0] * mean : 0;
    };  // an empty event has NaN
    event.pt_sum = sum_of(values.at(1));
    event.transverse_energy = values.at(2);
    for (std::size_t k = 3; k < values.size(); ++k) event.sums.push_back(sum_of(values[k]));
    pz::with_context([&] { return pz::text("event ", all.events().size()); }, [&] { all.add(event); });
  }
  Call call;
  const driver::Row row = driver::statistics_row(all, call.warn());
  return py::make_tuple(row, in_keywords(call.warnings));
}

}  // namespace

void add_results(py::module_& module) {
  unpicklable_class<Prepared>(module, "Prepared")
      .def(py::init<const Gas&, const Cells&, const py::dict&, const py::object&>())
      .def_readonly("report", &Prepared::report);
  module.def("compute", &compute);
  module.def("average_events", &average_events);
  module.def("statistics", &statistics);
}

}  // namespace bindings
