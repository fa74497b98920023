// The command `analyze`, whose events Python hands over a few at a time.

#include <sstream>

#include "call.hpp"
#include "driver/ensemble.hpp"

namespace bindings {
namespace {

driver::Settings settings_of_analysis(const Gas& gas, const py::dict& keywords, Call& call) {
  driver::Settings s = settings_of(gas.settings, "analyze", keywords);
  take_reading(keywords, s.reading);
  take(keywords, "centrality", s.centrality);
  take(keywords, "windows", s.windows_file);
  take(keywords, "per_event", s.per_event);
  take(keywords, "particles", s.from_particles);
  take(keywords, "rows", s.from_rows);
  take(keywords, "skip_bad_files", s.skip_bad_files);
  driver::check_combinations(s);
  s.options.progress = call.progress();
  s.options.checkpoint = call.checkpoint();
  return s;
}

/// The columns are pdg, charge, mass, E, px, py and pz.
void fill_sample(const py::handle& columns, pz::Event& sample) {
  const auto array = columns.cast<py::array_t<double, py::array::c_style | py::array::forcecast>>();
  const auto at = array.unchecked<2>();
  sample.clear();
  for (py::ssize_t i = 0; i < at.shape(1); ++i)
    sample.push_back({static_cast<int>(at(0, i)), static_cast<int>(at(1, i)), at(2, i),
                      pz::FourVector::Zero(), pz::FourVector(at(3, i), at(4, i), at(5, i), at(6, i))});
}

class Analysis {
 public:
  Analysis(const Gas& gas, const py::dict& keywords, const py::object& show)
      : call_(show),
        settings_(settings_of_analysis(gas, keywords, call_)),
        hadrons_(gas.hadrons),
        ensemble_(settings_, hadrons_, pz::Team::alone(), call_.warn()) {}
  Analysis(const Analysis&) = delete;  // the ensemble refers to the members
  Analysis& operator=(const Analysis&) = delete;

  void add_files(const std::vector<std::string>& files) {
    without_gil([&] { ensemble_.add_files(files); });
  }

  void add_surfaces(const std::vector<const Cells*>& surfaces) {
    const std::size_t first = ensemble_.next_number();
    const auto observe = [&](std::size_t i) {
      const auto batches = [&](const auto& take_batch) { surfaces[i]->pass(settings_, take_batch); };
      return pz::with_context([&] { return pz::text("event ", first + i); },
                              [&] { return ensemble_.of_surface(batches); });
    };
    without_gil([&] { ensemble_.add(surfaces.size(), observe); });
  }

  void add_samples(const py::iterable& samples) {
    py::iterator next = py::iter(samples);
    const auto read = [&](pz::Event& sample) {
      if (next == py::iterator::sentinel()) return false;
      fill_sample(*next, sample);
      ++next;
      return true;
    };
    driver::Ensemble::Observed event =
        pz::with_context([&] { return pz::text("event ", ensemble_.next_number()); },
                         [&] { return ensemble_.of_samples(read); });
    without_gil([&] { ensemble_.add(1, [&](std::size_t) { return event; }); });
  }

  void add_rows(const std::string& table) {
    const std::string name = "a table of rows";
    ensemble_.add_rows(pz::read_event_rows(pz::Input::from_memory(table, name), ensemble_.rows.windows),
                       name);
  }

  /// The text of the rows or a list of the results by class, and the report.
  py::tuple finish() {
    ensemble_.finish();
    std::vector<pz::ClassResult> results;
    if (!settings_.per_event) without_gil([&] { results = ensemble_.classes(); });
    py::dict report = call_.describe(ensemble_.report);
    report["events"] = ensemble_.rows.events.size();
    report["empty_events"] = ensemble_.empty_events();
    report["skipped_files"] = ensemble_.skipped_files;
    if (settings_.per_event) {
      std::ostringstream rows;
      pz::write_event_rows(rows, ensemble_.rows);
      return py::make_tuple(rows.str(), report);
    }
    py::list table;
    for (const auto& [from, to, observable, estimate] : results)
      table.append(py::make_tuple(from, to, observable, estimate.value, estimate.error));
    return py::make_tuple(table, report);
  }

 private:
  Call call_;
  driver::Settings settings_;
  driver::Hadrons hadrons_;
  driver::Ensemble ensemble_;
};

}  // namespace

void add_analysis(py::module_& module) {
  unpicklable_class<Analysis>(module, "Analysis")
      .def(py::init<const Gas&, const py::dict&, const py::object&>())
      .def("add_files", &Analysis::add_files)
      .def("add_surfaces", &Analysis::add_surfaces)
      .def("add_samples", &Analysis::add_samples)
      .def("add_rows", &Analysis::add_rows)
      .def("finish", &Analysis::finish);
}

}  // namespace bindings
