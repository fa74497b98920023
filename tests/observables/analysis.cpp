#include <complex>
#include <functional>
#include <map>
#include <random>
#include <sstream>

#include "support/catch.hpp"

namespace analysis_tests {
namespace {

using Complex = std::complex<double>;
using Tuple = std::vector<const pz::Particle*>;

std::map<std::string, pz::Estimate> by_name(const std::vector<pz::ClassResult>& table) {
  std::map<std::string, pz::Estimate> estimates;
  for (const pz::ClassResult& result : table) estimates[result.observable] = result.estimate;
  return estimates;
}

/// Few protons and pions with strong flow, and a mean pT and a flow that differ from event to event.
std::vector<pz::Event> small_events() {
  std::mt19937_64 engine(3);
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  std::vector<pz::Event> events(14);
  for (std::size_t e = 0; e < events.size(); ++e) {
    const double plane = 6 * uniform(engine);
    const double spread = 0.05 + 0.6 * uniform(engine);
    const double usual_pt = 0.3 + 1.2 * uniform(engine);
    for (std::size_t i = 0; i < (e < 5 ? e : 12 + e); ++i) {
      const double phi = plane + spread * normal(engine);
      const double pt = usual_pt * (0.5 + uniform(engine));
      const double pz = pt * std::sinh(1.8 * uniform(engine) - 0.9);
      const double mass = i % 4 == 0 ? 0.14 : 0.938;
      events[e].push_back(
          {i % 4 == 0 ? 211 : 2212, 1, mass, pz::FourVector::Zero(),
           pz::FourVector(std::hypot(mass, pt, pz), pt * std::cos(phi), pt * std::sin(phi), pz)});
    }
  }
  return events;
}

/// The windows by their letters in the manual; h is the protons, and b their bin from 0.5 to 1 GeV.
bool lies_in(char window, const pz::Particle& p) {
  const double eta = std::asinh(p.momentum[3] / p.pt());
  if (window == 'h' || window == 'b')
    return p.pdg == 2212 && std::abs(p.rapidity()) < 0.5 && (window == 'h' || (p.pt() > 0.5 && p.pt() < 1));
  if (window == 'C') return std::abs(eta) < 0.8 && p.pt() > 0.15 && p.pt() < 2;
  return std::abs(eta) < 0.8 && p.pt() > 0.2 && (window == 'F' || (window == 'A' ? eta : -eta) > 0.5);
}

/// Means over all tuples of different particles, by nested loops.
struct Loops {
  const std::vector<pz::Event>& events;
  bool is_weighted;

  double operator()(const std::string& windows, const std::function<Complex(const Tuple&)>& of) const {
    double sum = 0;
    double weights = 0;
    for (const pz::Event& event : events) {
      double own = 0;
      double count = 0;
      Tuple tuple;
      const std::function<void()> loop = [&] {
        if (tuple.size() == windows.size()) return void((own += of(tuple).real(), ++count));
        for (const pz::Particle& p : event) {
          if (std::count(tuple.begin(), tuple.end(), &p) > 0 || !lies_in(windows[tuple.size()], p)) continue;
          tuple.push_back(&p);
          loop();
          tuple.pop_back();
        }
      };
      loop();
      sum += is_weighted || count == 0 ? own : own / count;
      weights += is_weighted || count == 0 ? count : 1;
    }
    return sum / weights;
  }

  [[nodiscard]] double flow(const std::string& windows, const std::vector<int>& orders) const {
    return (*this)(windows, [&](const Tuple& t) {
      double angle = 0;
      for (std::size_t k = 0; k < t.size(); ++k) angle += orders[k] * t[k]->phi();
      return std::polar(1.0, angle);
    });
  }

  [[nodiscard]] double pt(const std::string& window) const {
    return (*this)(window, [](const Tuple& t) { return t[0]->pt(); });
  }

  [[nodiscard]] double pt_covariance(const std::string& windows) const {
    const double first = pt(windows.substr(0, 1));
    const double second = pt(windows.substr(1));
    return (*this)(windows, [&](const Tuple& t) { return (t[0]->pt() - first) * (t[1]->pt() - second); });
  }
};

std::map<std::string, double> by_loops(const Loops& mean) {
  const auto c = [&](int n) { return mean.flow("FF", {n, -n}); };
  const auto S = [&](int m, int n) { return mean.flow("FFFF", {m, -m, n, -n}); };
  const double c2 = c(2);
  const auto d2 = [&](const Tuple& t, int k) {
    return std::polar(1.0, 2 * (t[k]->phi() - t[k + 1]->phi())) - c2;
  };
  const double pt_of_F = mean.pt("F");
  const double pt_of_A = mean.pt("A");
  const auto in_bin = [](const Tuple& t) { return lies_in('b', *t[0]) ? 1.0 : 0.0; };
  const double x = mean("h", in_bin);
  const double c4 = 2 * c(3) * c(3) - S(3, 3);
  return {{"v5_2", std::sqrt(c(5))},
          {"v3_4", std::copysign(std::pow(std::abs(c4), 0.25), c4)},
          {"v2_2_gap", std::sqrt(mean.flow("AB", {2, -2}))},
          {"SC_42", S(4, 2) - c(4) * c2},
          {"NSC_32", S(3, 2) / (c(3) * c2) - 1},
          {"chi_523", mean.flow("FFF", {5, -2, -3}) / S(2, 3)},
          {"cos_422", mean.flow("FFF", {4, -2, -2}) / std::sqrt(S(2, 2) * c(4))},
          {"pT_Cm", std::sqrt(mean.pt_covariance("CC")) / mean.pt("C")},
          {"v2_SP_p", mean.flow("hA", {2, -2}) / std::sqrt(mean.flow("AB", {2, -2}))},
          {"v3_SP_p_0.5:1", mean.flow("bA", {3, -3}) / std::sqrt(mean.flow("AB", {3, -3}))},
          {"rho_2", mean("FFF", [&](const Tuple& t) { return d2(t, 0) * (t[2]->pt() - pt_of_F); }) /
                        std::sqrt(mean("FFFF", [&](const Tuple& t) { return d2(t, 0) * d2(t, 2); }) *
                                  mean.pt_covariance("FF"))},
          {"v0_p_0.5:1", mean("hA", [&](const Tuple& t) {
                           return (in_bin(t) - x) * (t[1]->pt() - pt_of_A);
                         }) / (x * std::sqrt(mean.pt_covariance("AB")))}};
}

/// Each event is split into two samples, which are pooled again.
std::vector<pz::EventRow> rows_of(const std::vector<pz::Event>& events) {
  std::vector<pz::EventRow> rows;
  for (const pz::Event& event : events) {
    pz::ParticleTally tally(pz::default_windows());
    const auto middle = event.begin() + static_cast<std::ptrdiff_t>(event.size() / 3);
    tally.add({event.begin(), middle});
    tally.add({middle, event.end()});
    rows.push_back(tally.row());
  }
  return rows;
}

/// A ring of cells with the flow of one hydro event, which is drawn at random.
pz::Surface ring_event(std::mt19937_64& engine) {
  std::uniform_real_distribution<double> uniform;
  const double size = 10 + 10 * uniform(engine);
  const double radial = 0.6 + 0.3 * uniform(engine);
  const double elliptic = 0.15 + 0.15 * uniform(engine) + 0.3 * (radial - 0.75);
  const double triangular = 0.1 + 0.2 * uniform(engine);
  const double plane = 6 * uniform(engine);
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (int k = 0; k < 24; ++k) {
    const double phi = 2 * M_PI * k / 24;
    const double u = radial * (1 + elliptic * std::cos(2 * phi) + triangular * std::cos(3 * phi + plane));
    pz::MilneCell cell;
    cell.position = {8, 5 * std::cos(phi), 5 * std::sin(phi), 0};
    cell.dsigma = {8 * size, 0, 0, 0};
    cell.flow = {u * std::cos(phi), u * std::sin(phi), 0};
    cell.temperature = 0.15;
    surface.add(cell);
  }
  return surface;
}

}  // namespace

TEST_CASE("the correlators of particles equal nested loops", "[observables]") {
  const std::vector<pz::Event> events = small_events();
  const auto table = by_name(pz::analyze(pz::default_windows(), rows_of(events)));
  for (const bool is_weighted : {false, true}) {
    for (const auto& [name, expected] : by_loops({events, is_weighted})) {
      CAPTURE(name, is_weighted, expected);
      CHECK(relative(table.at(is_weighted ? name + "_weighted" : name).value, expected) < 1e-9);
    }
  }
}

TEST_CASE("the error of a class is the jackknife's over its events", "[observables]") {
  const std::vector<pz::EventRow> rows = rows_of(small_events());
  const auto table = by_name(pz::analyze(pz::default_windows(), rows));
  std::map<std::string, std::vector<double>> without_one;
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(rows.size()); ++i) {
    std::vector<pz::EventRow> others = rows;
    others.erase(others.begin() + i);
    for (const auto& [name, estimate] : by_name(pz::analyze(pz::default_windows(), others)))
      without_one[name].push_back(estimate.value);
  }
  for (const char* name :
       {"dN_dy_p", "mean_pT_charged", "v2_2", "NSC_32_weighted", "v0_p_0.5:1", "pT_fluctuation"}) {
    const Eigen::Map<const Eigen::ArrayXd> t(without_one[name].data(),
                                             static_cast<Eigen::Index>(rows.size()));
    const auto m = static_cast<double>(t.size());
    CAPTURE(name);
    CHECK(relative(table.at(name).error, std::sqrt((m - 1) / m * (t - t.mean()).square().sum())) < 1e-8);
  }
}

TEST_CASE("rows are read back as they were written", "[observables]") {
  pz::EventRows job{pz::default_windows(), rows_of(small_events())};
  for (std::size_t i = 0; i < job.events.size(); ++i) job.numbers.push_back(2 * i);
  std::ostringstream out;
  pz::write_event_rows(out, job);
  const pz::EventRows read = pz::read_event_rows(pz::Input::from_memory(out.str(), "rows"), {});
  CHECK(read.windows == job.windows);
  CHECK(read.numbers == job.numbers);
  const auto again = by_name(pz::analyze(read.windows, read.events));
  for (const auto& [name, estimate] : by_name(pz::analyze(job.windows, job.events))) {
    CAPTURE(name);
    if (std::isfinite(estimate.value)) CHECK(std::abs(again.at(name).value - estimate.value) < 1e-9);
  }
  const std::string cut = out.str().substr(0, out.str().find("\n26,") + 1);
  CHECK_SAYS(message_of([&] { return pz::read_event_rows(pz::Input::from_memory(cut, "rows")); }), "cut off");
  job.events[3].windows[1].pt = std::nan("");
  CHECK_THROWS_AS(pz::analyze(job.windows, job.events), pz::InputError);
}

TEST_CASE("tables from particles cover the smooth one as their errors say", "[observables][long]") {
  // The events of an ensemble are drawn from a population, whose smooth table is the truth.
  constexpr int ensembles = 200;
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, -211, 321, 2212}));
  pz::Options options;
  options.harmonics = pz::analysis_harmonics;
  std::mt19937_64 engine(11);
  std::vector<pz::EventRow> smooth;
  std::vector<pz::Sampler<>> samplers;
  for (std::uint64_t i = 0; i < 30; ++i) {
    const pz::CooperFrye<pz::Equilibrium> emission(gas, ring_event(engine), options);
    pz::SmoothTally tally(pz::default_windows());
    tally.add(emission);
    smooth.push_back(tally.row());
    samplers.emplace_back(emission, i, pz::EventOptions{1});
  }
  const auto truth = by_name(pz::analyze(pz::default_windows(), smooth));
  std::map<std::string, std::array<double, 2>> pulls;  // the mean, and the share within one error
  std::uint64_t number = 0;
  for (int k = 0; k < ensembles; ++k) {
    std::vector<pz::EventRow> rows;
    for (int i = 0; i < 80; ++i) {
      const auto& sampler = samplers[engine() % samplers.size()];
      pz::ParticleTally tally(pz::default_windows());
      for (int sample = 0; sample < 2; ++sample) tally.add(sampler.event(number++));
      rows.push_back(tally.row());
    }
    const auto table = by_name(pz::analyze(pz::default_windows(), rows));
    for (const char* name : {"dNch_deta", "dET_deta", "mean_pT_p", "pT_Cm", "v2_2", "v3_2_weighted", "v2_4",
                             "v2_2_gap", "v2_SP_K+", "v2_SP_pi+_1:2", "SC_32", "v0_pi+_1:2"}) {
      const double pull = (table.at(name).value - truth.at(name).value) / table.at(name).error;
      pulls[name][0] += pull / ensembles;
      pulls[name][1] += std::abs(pull) < 1 ? 1.0 / ensembles : 0;
    }
  }
  for (const auto& [name, found] : pulls) {
    CAPTURE(name, found[0], found[1]);
    CHECK(std::abs(found[0]) < 4 / std::sqrt(ensembles));
    CHECK(std::abs(found[1] - 0.683) < 4 * std::sqrt(0.683 * 0.317 / ensembles));
  }
}

}  // namespace analysis_tests
