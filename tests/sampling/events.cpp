// Properties of single events.

#include <set>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/user_policies.hpp"

using support::urqmd;

namespace {

bool same_events(const pz::Event& a, const pz::Event& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const pz::Particle& p, const pz::Particle& q) {
    return p.pdg == q.pdg && p.momentum == q.momentum && p.position == q.position;
  });
}

}  // namespace

TEST_CASE("an event depends on the seed and its number, and on nothing else", "[sampling]") {
  pz::SamplingOptions options;
  options.threads = 1;
  const pz::Event event = pz::Sampler<pz::PTM>(urqmd(), support::sample_2d(), 11, options).event(17);
  static_cast<void>(
      pz::Sampler<pz::PTM>(urqmd(), support::sample_3d(), 11).event(17));  // another surface in between
  options.threads = 3;
  const pz::Surface from_memory(pz::Geometry::boost_invariant,
                                {support::sample_2d().begin(), support::sample_2d().end()});
  const pz::Sampler<pz::PTM> sampler(pz::HadronGas(pz::hadrons::urqmd()), from_memory, 11, options);
  CHECK_FALSE(same_events(sampler.event(18), event));
  CHECK(same_events(sampler.event(17), event));
  CHECK(event.size() > 20);
  CHECK_FALSE(same_events(pz::Sampler<pz::PTM>(urqmd(), from_memory, 12).event(16), event));
}

TEST_CASE("multiplicities are Poisson, with Bose statistics in the mean", "[sampling]") {
  const pz::HadronGas pions(pz::hadrons::urqmd().only({211}));
  const pz::Potentials mu{0, 0, 0.13};
  for (const double volume : {1.0, 400.0}) {
    const pz::Sampler<pz::Equilibrium> sampler(
        pions, support::one_cell({{0.15, mu}}, pz::Geometry::three_dimensional, {}, {volume, 0, 0, 0}), 5);
    const double mean = volume * pions.coefficients(0.15, mu).n;
    constexpr int events = 20000;
    double sum = 0;
    double squares = 0;
    for (int k = 0; k < events; ++k) {
      const auto n = static_cast<double>(sampler.event(k).size());
      sum += n;
      squares += (n - mean) * (n - mean);
    }
    CHECK(std::abs(sum / events - mean) < 4 * std::sqrt(mean / events));
    CHECK(std::abs(squares / events - mean) < 4 * std::sqrt((mean + 2 * mean * mean) / events));
  }
}

TEST_CASE("hadrons are on shell, flow outwards, and lie apart within their cell", "[sampling]") {
  for (const auto geometry : {pz::Geometry::boost_invariant, pz::Geometry::three_dimensional}) {
    const bool full = geometry == pz::Geometry::three_dimensional;
    pz::MilneCell cell;
    cell.position = {5, 1, -2, full ? 0.8 : 0};
    cell.temperature = 0.15;
    cell.flow = {0.4, 0.2, full ? 0.05 : 0};
    cell.dsigma = {100, -150, 40, full ? 200.0 : 0};
    const pz::Event event =
        pz::Sampler<pz::Equilibrium>(urqmd(), pz::Surface(geometry, {pz::to_cell(cell)}), 3).event(0);
    std::set<std::array<long, 4>> points;
    for (const pz::Particle& p : event) {
      const pz::FourVector& x = p.position;
      const double eta = std::atanh(x[3] / x[0]);
      const pz::FourVector offset(std::sqrt(x[0] * x[0] - x[3] * x[3]) - 5, x[1] - 1, x[2] + 2,
                                  full ? eta - 0.8 : 0);
      CHECK(std::abs(offset.dot(cell.dsigma)) < 1e-3);  // in the cell's hyperplane
      CHECK(offset.head<3>().norm() < 0.87);
      const double y = p.rapidity() - (full ? 0.8 : eta);
      const double mt = std::hypot(p.mass, p.pt());
      CHECK(pz::FourVector(mt * std::cosh(y), p.momentum[1], p.momentum[2], mt * std::sinh(y) / 5)
                .dot(cell.dsigma) > -1e-3);
      CHECK(relative(p.momentum[0] * p.momentum[0] - p.momentum.tail<3>().squaredNorm(), p.mass * p.mass) <
            1e-10);
      CHECK(p.mass == urqmd().hadrons().at(p.pdg).mass);
      CHECK((full || std::abs(p.rapidity()) <= 2));
      points.insert({std::lround(x[0] * 1e6), std::lround(x[1] * 1e6), std::lround(x[2] * 1e6),
                     std::lround(x[3] * 1e6)});
    }
    CHECK(event.size() > 15);
    CHECK(points.size() == event.size());
  }
}

TEST_CASE("tiny, zero and negative volumes give empty events, and a huge one an error", "[sampling]") {
  const auto sampler = [](double volume) {
    return pz::Sampler<pz::PTM>(
        urqmd(), support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {}, {volume, 0, 0, 0}), 1);
  };
  for (const double volume : {1e-12, 0.0, -1.0}) CHECK(sampler(volume).event(0).empty());
  CHECK(pz::Sampler<pz::PTM>(urqmd(), pz::Surface(pz::Geometry::boost_invariant), 1).event(0).empty());
  CHECK_SAYS(message_of<pz::ModelError>([&] { return sampler(1e12); }), "more than the limit");
}

TEST_CASE("a policy that breaks its own envelope is caught", "[sampling]") {
  const pz::Sampler<support::OwnShape> sampler(urqmd(), support::sample_2d(), 1, {}, {3});
  CHECK_SAYS(message_of<pz::ModelError>([&] { return sampler.event(0); }), "above its envelope");
}

TEMPLATE_TEST_CASE("the rejection bound holds on harsh cells", "[sampling][long]", PAPER_POLICIES) {
  support::Dice dice(8);
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (int i = 0; i < 400; ++i)
    surface.add(support::harsh_cell(dice, urqmd(), surface.geometry(),
                                    i % 2 == 0 && !std::is_same_v<TestType, pz::PTB>, 1e-5));
  const pz::Sampler<TestType> sampler(urqmd(), surface, 9);
  std::size_t hadrons = 0;
  for (int k = 0; k < 300; ++k)
    hadrons += sampler.event(k).size();  // every proposal is checked as it is drawn
  pz::Options cuts = support::with_tolerance(2e-3);
  cuts.outflow_only = cuts.regulate = true;
  const double mean = 300 * 4 * pz::conservation<TestType>(urqmd(), surface, cuts).emitted.particles;
  CHECK(std::abs(static_cast<double>(hadrons) - mean) < 4 * std::sqrt(mean) + 2e-3 * mean);
}

TEST_CASE("batches with their own numbers are independent", "[sampling]") {
  const pz::Surface step = support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {}, {30, 0, 0, 0});
  constexpr int events = 4000;
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(events);
  std::set<std::uint64_t> seeds;
  for (pz::SamplingOptions options; options.batch < 8; ++options.batch) {
    const pz::Sampler<pz::Equilibrium> sampler(urqmd(), step, 7, options);
    seeds.insert(sampler.seed());
    for (int k = 0; k < events; ++k) counts[k] += static_cast<double>(sampler.event(k).size());
  }
  CHECK(std::abs((counts - counts.mean()).square().mean() / counts.mean() - 1) < 4 * std::sqrt(2.0 / events));
  CHECK((seeds.size() == 8 && seeds.count(7) == 1));
}
