// Sampled events, as structured arrays and as files.

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <streambuf>

#include "call.hpp"
#include "driver/event_output.hpp"

namespace bindings {
namespace {

struct Record {
  std::int64_t event;  // signed, since numpy.bincount() refuses the other kind
  std::int32_t pdg, charge;
  double mass, t, x, y, z, E, px, py, pz;
};

/// Where a particle comes from.
struct Descent {
  std::int32_t mother, ancestor;  // PDG codes; 0 for a primary
  std::int32_t decay;             // its number in the event, from 1, which siblings share; 0 for a primary
  std::int32_t generation;
};

/// Hands text to a function of Python. The writers pass whole events, so it needs no buffer.
class TextToPython : public std::streambuf {
 public:
  explicit TextToPython(const py::object& take) : take_(take) {}

 protected:
  std::streamsize xsputn(const char* text, std::streamsize size) override {
    const py::gil_scoped_acquire acquired;
    take_(py::bytes(text, static_cast<std::size_t>(size)));
    return size;
  }

 private:
  const py::object& take_;
};

class Events {
 public:
  Events(const Gas& gas, const Cells& cells, std::uint64_t seed, const py::dict& keywords,
         const py::object& show)
      : settings_(settings_of(gas.settings, "sample", keywords)), hadrons_(gas.hadrons) {
    const auto batches = [&](const auto& take_batch) { eta_step_ = cells.pass(settings_, take_batch); };
    Call call(show);
    without_gil([&] {
      maker_.emplace(
          settings_, hadrons_, batches, [&] { return cells.batches[0]; }, seed, call.progress(), call.warn());
    });
    report = call.describe(maker_->report);
    if (!maker_->canonical()) return;
    const pz::Charges totals = maker_->canonical()->charges();
    report["charges"] = py::make_tuple(totals.baryon, totals.strangeness, totals.charge);
  }
  Events(const Events&) = delete;  // the maker refers to the members
  Events& operator=(const Events&) = delete;

  /// The particles of these events, and if they were asked for the four components of each one's spin, and
  /// its origin.
  [[nodiscard]] py::tuple make(std::uint64_t first, std::uint64_t count, const py::object& show) const {
    constexpr std::uint64_t most = std::numeric_limits<std::int64_t>::max();
    if (first > most || count > most - first)
      throw pz::InputError("--first-event plus --events is beyond 2^63");
    Call call(show);
    std::vector<Record> records;
    std::vector<double> spins;
    std::vector<Descent> origins;
    without_gil([&] {
      const std::size_t at_once = maker_->events_at_once() * pz::thread_count(settings_.options.threads);
      std::vector<pz::Event> round;
      std::vector<pz::EventExtras> extras;
      for (std::uint64_t done = 0; done < count; done += round.size()) {
        if (done > 0) call.progress()(static_cast<double>(done) / static_cast<double>(count));
        round.resize(std::min<std::uint64_t>(at_once, count - done));
        extras.resize(round.size());
        pz::parallel_for(round.size(), settings_.options.threads,
                         [&](std::size_t i) { maker_->make(first + done + i, round[i], extras[i]); });
        for (std::size_t i = 0; i < round.size(); ++i) {
          for (const auto& [pdg, charge, mass, x, p] : round[i])
            records.push_back({static_cast<std::int64_t>(first + done + i), pdg, charge, mass, x[0], x[1],
                               x[2], x[3], p[0], p[1], p[2], p[3]});
          for (const pz::FourVector& spin : extras[i].spins)
            spins.insert(spins.end(), spin.data(), spin.data() + 4);
          const pz::Ancestry& ancestry = extras[i].ancestry;
          for (std::size_t k = 0; k < ancestry.mothers.size(); ++k)
            origins.push_back({ancestry.code_at(ancestry.mothers[k]), ancestry.code_at(ancestry.ancestor(k)),
                               ancestry.mothers[k] + 1, ancestry.generation(k)});
        }
      }
    });
    return py::make_tuple(to_array(std::move(records)), to_array(std::move(spins)),
                          to_array(std::move(origins)));
  }

  [[nodiscard]] double net_yield(int pdg) const { return maker_->net_yield(pdg); }

  /// Passes the text of an event file to `take_text`. Returns the notes for the user, and the warnings.
  [[nodiscard]] py::tuple write(const py::object& take_text, const py::dict& keywords,
                                const py::object& show) const {
    driver::Settings s = settings_;
    take(keywords, "events", s.events);
    take(keywords, "first_event", s.first_event);
    take(keywords, "output_format", s.output_format);
    take(keywords, "unchecked_list", s.unchecked_list);
    if (!s.target.empty() && s.output_format != settings_.output_format)
      throw driver::UsageError("--for " + s.target + " needs --output-format " + settings_.output_format);
    if (driver::event_formats().count(s.output_format) == 0 || s.output_format == "none" ||
        s.output_format == "hepmc3")
      throw driver::UsageError("--output-format is " + pz::quoted_token(s.output_format) +
                               ", expected oscar2013, oscar1997, urqmd, iss-binary or iss-text");
    driver::check_combinations(s);
    Call call(show);
    driver::check_format(s, hadrons_, call.warn());
    call.warn()(driver::smash_warnings(s, hadrons_));
    TextToPython buffer(take_text);
    std::ostream out(&buffer);
    out.exceptions(std::ios::badbit);  // so that an exception of Python comes through
    driver::Tally tally;
    without_gil([&] {
      const auto writer = driver::open_writer(s, *maker_, eta_step_, out);
      tally = driver::generate(s, *maker_, pz::Team::alone(), writer.get(), call.progress());
      call.warn()(writer->warnings());
    });
    return py::make_tuple(driver::notes_for_smash(s, tally), in_keywords(call.warnings));
  }

  py::dict report;

 private:
  driver::Settings settings_;
  driver::Hadrons hadrons_;
  std::optional<driver::EventMaker> maker_;
  std::optional<double> eta_step_;
};

}  // namespace

void add_events(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Record, event, pdg, charge, mass, t, x, y, z, E, px, py, pz);
  PYBIND11_NUMPY_DTYPE(Descent, mother, ancestor, decay, generation);
  unpicklable_class<Events>(module, "Events")
      .def(py::init<const Gas&, const Cells&, std::uint64_t, const py::dict&, const py::object&>())
      .def("make", &Events::make)
      .def("net_yield", &Events::net_yield)
      .def("write", &Events::write)
      .def_readonly("report", &Events::report);
}

}  // namespace bindings
