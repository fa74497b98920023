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

  /// The particles of these events, and the four components of each one's spin if that was asked for.
  [[nodiscard]] py::tuple make(std::uint64_t first, std::uint64_t count, const py::object& show) const {
    constexpr std::uint64_t most = std::numeric_limits<std::int64_t>::max();
    if (first > most || count > most - first)
      throw pz::InputError("--first-event plus --events is beyond 2^63");
    Call call(show);
    std::vector<Record> records;
    std::vector<double> spins;
    without_gil([&] {
      const std::size_t at_once = maker_->events_at_once() * pz::thread_count(settings_.options.threads);
      std::vector<pz::Event> round;
      std::vector<std::vector<pz::FourVector>> spins_of_round;
      for (std::uint64_t done = 0; done < count; done += round.size()) {
        if (done > 0) call.progress()(static_cast<double>(done) / static_cast<double>(count));
        round.resize(std::min<std::uint64_t>(at_once, count - done));
        spins_of_round.resize(round.size());
        pz::parallel_for(round.size(), settings_.options.threads,
                         [&](std::size_t i) { maker_->make(first + done + i, round[i], spins_of_round[i]); });
        for (std::size_t i = 0; i < round.size(); ++i) {
          for (const auto& [pdg, charge, mass, x, p] : round[i])
            records.push_back({static_cast<std::int64_t>(first + done + i), pdg, charge, mass, x[0], x[1],
                               x[2], x[3], p[0], p[1], p[2], p[3]});
          for (const pz::FourVector& spin : spins_of_round[i])
            spins.insert(spins.end(), spin.data(), spin.data() + 4);
        }
      }
    });
    return py::make_tuple(to_array(std::move(records)), to_array(std::move(spins)));
  }

  /// Passes the text of an event file to `take_text`. Returns the notes for the user, and the warnings.
  [[nodiscard]] py::tuple write(const py::object& take_text, const py::dict& keywords,
                                const py::object& show) const {
    driver::Settings s = settings_;
    take(keywords, "events", s.events);
    take(keywords, "first_event", s.first_event);
    take(keywords, "output_format", s.output_format);
    if (!s.target.empty() && s.output_format != settings_.output_format)
      throw driver::UsageError("--for " + s.target + " needs --output-format " + settings_.output_format);
    if (s.output_format != "oscar2013" && s.output_format != "oscar1997" && s.output_format != "urqmd")
      throw driver::UsageError("--output-format is " + pz::quoted_token(s.output_format) +
                               ", expected oscar2013, oscar1997 or urqmd");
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
  unpicklable_class<Events>(module, "Events")
      .def(py::init<const Gas&, const Cells&, std::uint64_t, const py::dict&, const py::object&>())
      .def("make", &Events::make)
      .def("write", &Events::write)
      .def_readonly("report", &Events::report);
}

}  // namespace bindings
