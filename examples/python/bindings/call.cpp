#include "call.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

namespace bindings {
namespace {

template <class Value>
void take_choice(const py::dict& keywords, const char* name, const std::map<std::string, Value>& choices,
                 Value& target) {
  std::optional<std::string> choice;
  take(keywords, name, choice);
  if (!choice) return;
  std::string names;
  for (const auto& entry : choices) names += (names.empty() ? "" : ", ") + entry.first;
  if (choices.count(*choice) == 0)
    throw driver::UsageError(
        pz::text("--", name, ": unknown choice ", pz::quoted_token(*choice), ", expected one of ", names));
  target = choices.at(*choice);
}

void take_model(const py::dict& keywords, driver::Settings& s) {
  pz::SamplingOptions& o = s.options;
  take(keywords, "df", s.model);
  take(keywords, "exact_shear", s.exact_shear);
  take(keywords, "tolerance", o.tolerance);
  take(keywords, "harmonics", o.harmonics);
  take(keywords, "threads", o.threads);
  take(keywords, "shear", o.shear);
  take(keywords, "diffusion", o.diffusion);
  take(keywords, "mu", o.chemical_potentials);
  take(keywords, "regulate", o.regulate);
  take(keywords, "skip_inflow_cells", o.skip_inflow_cells);
  take(keywords, "skip_condensed_cells", o.skip_condensed_cells);
  take(keywords, "outflow_only", o.outflow_only);
  take(keywords, "rematch", o.rematch);
  take(keywords, "spread_eta", s.spread_eta);
  take(keywords, "eta_step", s.eta_step);
  take(keywords, "bulk", o.bulk);
  take_choice(keywords, "on_breakdown", driver::breakdown_choices(), o.on_breakdown);
  take_choice(keywords, "rematch_with", driver::rematch_choices(), o.rematching.with);
  std::optional<std::array<double, 2>> limits;
  take(keywords, "rematch_limits", limits);
  if (limits) o.rematching = {o.rematching.with, (*limits)[0], (*limits)[1]};
  o.rematch = o.rematch || limits || keywords.contains("rematch_with");
}

void take_axes(const py::dict& keywords, driver::Settings& s) {
  take(keywords, "species", s.species);
  take(keywords, "pt", s.pt);
  take(keywords, "phi", s.phi);
  take(keywords, "y", s.y);
  take(keywords, "pseudorapidity", s.pseudorapidity);
  take(keywords, "total", s.total);
  take(keywords, "isothermal", s.isothermal);
  take(keywords, "by", s.place);
  take(keywords, "bins", s.edges);
  take(keywords, "event_average", s.event_average);
  for (const auto& [name, range] : {std::pair("pt_range", &s.pt_range), std::pair("y_range", &s.y_range),
                                    std::pair("eta_range", &s.eta_range)}) {
    std::optional<std::array<double, 2>> ends;
    take(keywords, name, ends);
    if (ends) range->assign(ends->begin(), ends->end());
  }
}

void take_state(const py::dict& keywords, driver::Settings& s) {
  take(keywords, "T", s.temperatures);
  take(keywords, "muB", s.baryon_potentials);
  take(keywords, "muS", s.mu.strangeness);
  take(keywords, "muQ", s.mu.charge);
  take(keywords, "Pi", s.cell.bulk);
  take(keywords, "pizz", s.cell.pizz);
  take(keywords, "piperp", s.cell.piperp);
  take(keywords, "W", s.cell.W);
  take(keywords, "Vz", s.cell.Vz);
}

void take_sampling(const py::dict& keywords, driver::Settings& s) {
  std::optional<std::array<std::int64_t, 3>> charges;
  std::vector<std::string> terms;
  take(keywords, "rapidity", s.options.rapidity);
  take(keywords, "batch", s.options.batch);
  take(keywords, "conserve", s.conserve);
  take(keywords, "charges", charges);
  take(keywords, "slices", s.slice_width);
  take(keywords, "spin", terms);
  take(keywords, "net_flux", s.options.net_flux);
  take(keywords, "spectators", s.spectators_file);
  take(keywords, "lifetimes", s.lifetimes);
  take(keywords, "parentage", s.parentage);
  if (charges) s.charges = {(*charges)[0], (*charges)[1], (*charges)[2]};
  for (const std::string& name : terms) s.spin_terms.insert(driver::spin_term_named(name));
}

}  // namespace

driver::Settings settings_of(const driver::Settings& of_gas, const std::string& command,
                             const py::dict& keywords) {
  driver::Settings s = of_gas;
  s.command = command;
  take_model(keywords, s);
  take_axes(keywords, s);
  take_state(keywords, s);
  take_sampling(keywords, s);
  driver::complete(s);
  driver::check_combinations(s);
  return s;
}

void take_reading(const py::dict& keywords, pz::ReadOptions& options) {
  std::optional<bool> boost_invariant;
  take(keywords, "format", options.format);
  take(keywords, "temperature", options.temperature);
  take(keywords, "boost_invariant", boost_invariant);
  take(keywords, "gradients", options.gradients);
  take(keywords, "may_be_empty", options.may_be_empty);
  take(keywords, "threads", options.threads);
  if (boost_invariant)
    options.geometry = *boost_invariant ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
}

bool is_boolean(const py::object& value) {
  return py::isinstance<py::bool_>(value) ||
         py::isinstance(value, py::module_::import("numpy").attr("bool_"));
}

void without_gil(const std::function<void()>& work) {
  const py::gil_scoped_release released;
  work();
}

std::function<void(double)> Call::progress() {
  return [this](double fraction) {
    fraction_ = whole_(fraction);
    look_at_python();
  };
}

std::function<void()> Call::checkpoint() {
  return [this] {
    if (has_raised_) std::rethrow_exception(raised_);
    if (std::this_thread::get_id() == caller_) look_at_python();
  };
}

void Call::look_at_python() {
  constexpr std::chrono::milliseconds pause(100);  // to get the GIL from a busy thread takes 5 ms
  const auto now = std::chrono::steady_clock::now();
  if (now < next_look_ || has_raised_) return;
  next_look_ = now + pause;
  const py::gil_scoped_acquire acquired;
  try {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!show_.is_none()) show_(fraction_);
  } catch (const py::error_already_set&) {
    raised_ = std::current_exception();
    has_raised_ = true;
    throw;
  }
}

driver::Warn Call::warn() {
  return [this](const std::vector<std::string>& more) {
    for (const std::string& warning : more) {
      if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
    }
  };
}

py::dict Call::describe(const pz::CellReport& report) {
  warn()(report.warnings());
  py::dict entries;
  entries["cells"] = report.cells;
  entries["skipped_cold_cells"] = report.cold_cells;
  entries["skipped_inflow_cells"] = report.inflow_cells;
  entries["skipped_condensed_cells"] = report.condensed_cells;
  entries["fallback_cells"] = report.fallback_cells;
  entries["fallback_volume_share"] = report.fallback_share();
  entries["fallback_reasons"] = report.fallback_reasons;
  entries["regulated_hadron_share"] = report.regulated_share();
  entries["closed_channels"] = report.closed_channels;
  entries["warnings"] = in_keywords(warnings);
  return entries;
}

py::str in_keywords(const std::string& message) {
  const py::object text = py::bytes(pz::printable(message)).attr("decode")("utf-8", "replace");
  return py::module_::import("particlize._messages").attr("in_keywords")(text);
}

py::list in_keywords(const std::vector<std::string>& messages) {
  py::list list;
  for (const std::string& message : messages) list.append(in_keywords(message));
  return list;
}

}  // namespace bindings
