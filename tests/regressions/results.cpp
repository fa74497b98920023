// Ways in which input, sums of results and their reports could mislead.

#include <type_traits>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using support::one_cell;
using support::urqmd;

namespace {

template <class Policy = pz::Equilibrium>
pz::CooperFrye<Policy> at_rest(pz::Geometry geometry = pz::Geometry::boost_invariant,
                               const pz::Options& options = {}) {
  return {urqmd(), one_cell({{0.15}}, geometry), options};
}

std::string warnings_of(const pz::CellReport& report) { return support::joined(report.warnings()); }

}  // namespace

TEST_CASE("sums that have no meaning are refused, and change nothing", "[regression]") {
  const pz::Yields flat = at_rest().yields({211});
  const pz::Yields full = at_rest(pz::Geometry::three_dimensional).yields({211});
  const pz::Yields per_eta = at_rest().pseudorapidity_yields({211});
  pz::Yields sum = flat;
  CHECK_SAYS(message_of([&] { return sum += per_eta; }), "dN/deta");
  CHECK_SAYS(message_of([&] { return sum += full; }), "(3+1)d");
  CHECK(sum(211).value() == flat(211).value());
  CHECK(sum.report().cells == 1);

  pz::EventAverage average(flat.axes(), 4);
  average.add(flat, flat);
  CHECK_SAYS(message_of([&] { average.add(per_eta, per_eta); }), "pseudorapidity");
  CHECK_SAYS(message_of([&] { average.add(flat, per_eta); }), "pseudorapidity");
  CHECK_SAYS(message_of([&] { average.add(full, full); }), "(3+1)d");
  CHECK_SAYS(message_of([&] { average.add(flat, full); }), "(3+1)d");
  CHECK(average.events() == 1);

  pz::Conservation fluxes = pz::conservation<pz::Equilibrium>(urqmd(), one_cell({{0.15}}));
  CHECK_SAYS(message_of([&] {
               return fluxes += pz::conservation<pz::Equilibrium>(
                          urqmd(), one_cell({{0.15}}, pz::Geometry::three_dimensional));
             }),
             "(3+1)d");
}

TEST_CASE("a sum over different models or lists says so", "[regression]") {
  const auto warnings_with = [](const pz::Yields& other) {
    pz::Yields sum = at_rest<pz::Grad14>().yields({211});
    return warnings_of((sum += other).report());
  };
  CHECK(warnings_with(at_rest<pz::Grad14>().yields({211})).empty());
  CHECK_SAYS(warnings_with(at_rest<pz::PTM>().yields({211})), "different models: Grad14; PTM");
  CHECK_SAYS(warnings_with(pz::CooperFrye<pz::Grad14>(urqmd(), one_cell({{0.15}}), {}, {true}).yields({211})),
             "exact shear");
  pz::Options cut;
  cut.outflow_only = true;
  CHECK_SAYS(warnings_with(at_rest<pz::Grad14>(pz::Geometry::boost_invariant, cut).yields({211})),
             "outflow only");
  const pz::HadronGas fewer(pz::hadrons::urqmd().without({113}));
  CHECK_SAYS(warnings_with(pz::CooperFrye<pz::Grad14>(fewer, one_cell({{0.15}})).yields({211})),
             "different hadron lists");
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
TEST_CASE("a fractional index fails", "[regression]") {
  const pz::Spectra spectra = at_rest().spectra({211}, {0.5, 1, 1.5}, {0, 1});
  const pz::Yields yields = at_rest().yields({211}, {0, 1});
  CHECK_SAYS(message_of([&] { return spectra(211, 1.5); }), "whole number");
  CHECK_SAYS(message_of([&] { return spectra(211, 1, 0.5); }), "whole number");
  CHECK_SAYS(message_of([&] { return yields(211, 0.5); }), "whole number");
  CHECK_SAYS(message_of([&] { return yields.total(0.5); }), "whole number");
  CHECK_SAYS(message_of([&] { return at_rest().invariant_spectra({211}, {1}, {0})(211, 0, 0.5); }),
             "whole number");
  CHECK_SAYS(message_of([&] { return pz::EventAverage(yields.axes(), 2).mean(0.5); }), "whole number");
}
#pragma GCC diagnostic pop

TEST_CASE("accessors of temporaries return values", "[regression]") {
#define CHECK_OWNS(...) CHECK_FALSE(std::is_reference_v<decltype(__VA_ARGS__)>)
  using std::declval;
  CHECK_OWNS(declval<pz::Yields>()(211));
  CHECK_OWNS(declval<const pz::Spectra>()(211, 0));
  CHECK_OWNS(declval<pz::Spectra>().values());
  CHECK_OWNS(declval<pz::Spectra>().axes());
  CHECK_OWNS(declval<pz::Spectra>().report());
  CHECK_OWNS(declval<pz::CooperFrye<pz::PTM>>().report());
  CHECK_OWNS(declval<pz::Sampler<pz::PTM>>().report());
  CHECK_OWNS(declval<pz::HadronGas>().hadrons());
  CHECK_OWNS(declval<pz::HadronList>().at(211));
  CHECK_OWNS(declval<pz::HadronList>().named("p"));
  CHECK_OWNS(declval<pz::HadronList>().name());
  CHECK_OWNS(declval<pz::HadronList>()[0]);
  CHECK_OWNS(declval<pz::Surface>()[0]);
  CHECK_OWNS(declval<pz::Surface>().warnings());
  CHECK_OWNS(declval<pz::SurfaceReader>().warnings());
  CHECK_OWNS(declval<pz::SurfaceReader>().summary());
  CHECK_OWNS(declval<pz::Decays>().warnings());
  CHECK_OWNS(declval<pz::Deformation>().inverse());
#undef CHECK_OWNS
  // The sanitizers watch these.
  const auto& yield = at_rest().yields({211})(211);
  CHECK(relative(yield.value(), urqmd().density(urqmd().hadrons().at(211), 0.15, 0).n()) < 1e-4);
  for (const pz::Harmonics& value : at_rest().spectra({211}, {0.5, 1}).values()) CHECK(value.value() > 0);
}

TEST_CASE("a reader's warnings reach the reports, through slices and sums", "[regression]") {
  const std::string inward = "1 0 0 0 -1 0 0 0 0 0 0 1.3 0.76 0.21 0 0 0 0 0 0\n";
  const pz::Surface surface = pz::read_surface(pz::Input::from_memory(inward + inward));
  CHECK_SAYS(warnings_of(pz::Sampler<pz::PTM>(urqmd(), surface, 1).report()), "volume is negative");
  CHECK_SAYS(warnings_of(pz::conservation<pz::PTM>(urqmd(), surface).report), "volume is negative");
  pz::Yields sum;
  for (std::size_t i = 0; i < 2; ++i)
    sum += pz::CooperFrye<pz::PTM>(urqmd(), surface.slice(i, i + 1)).yields({211});
  const std::vector<std::string> all = sum.report().warnings();
  CHECK(std::count(all.begin(), all.end(), surface.warnings().at(0)) == 1);
}

TEST_CASE("negative results and regulation are reported", "[regression]") {
  const pz::Surface stressed = one_cell(support::state_of(0.15, {}, -0.5));
  const pz::CooperFrye<pz::Grad14> plain(urqmd(), stressed);
  CHECK_SAYS(warnings_of(plain.spectra({211}, {0.1, 3}).report()), "negative at 1 points");
  CHECK(plain.spectra({211}, {0.1}).report().warnings().empty());
  pz::Options options;
  options.regulate = true;
  CHECK_SAYS(warnings_of(pz::CooperFrye<pz::Grad14>(urqmd(), stressed, options).report()), "regulating");
  CHECK_SAYS(warnings_of(pz::Sampler<pz::Grad14>(urqmd(), stressed, 1).report()), "regulating");
  CHECK(at_rest<pz::Grad14>(pz::Geometry::boost_invariant, options).report().warnings().empty());
}

TEST_CASE("temperatures and potentials out of range are refused", "[regression]") {
  const pz::Hadron& proton = urqmd().hadrons().at(2212);
  for (const double T : {-0.15, 0.0, std::nan(""), HUGE_VAL})
    CHECK_SAYS(message_of([&] { return urqmd().density(proton, T, 0); }), "T > 0");
  for (const double alpha : {24 / 0.15, std::nan("")}) {
    CHECK_SAYS(message_of([&] { return urqmd().density(proton, 0.15, alpha); }), "has mu");
    CHECK_SAYS(message_of([&] { return pz::species_integral(2, 0, proton, 0.15, alpha); }), "has mu");
  }
  CHECK_SAYS(message_of([&] { return urqmd().coefficients(0.15, {24}); }), "muB is 24");
  CHECK_SAYS(message_of([&] { return one_cell({{0.15, {24}}}); }), "muB is 24");
  CHECK_SAYS(message_of([&] { return one_cell({{0.15, {0, -5}}}); }), "muS is -5");
  CHECK_SAYS(message_of([&] { return pz::match_bulk(urqmd(), 0.15, std::nan("")); }), "finite");
  CHECK_SAYS(message_of([&] { return pz::match_anisotropy(urqmd(), 0.15, std::nan(""), 0.04); }), "finite");
}

TEST_CASE("the library finds a file that is given under two names", "[regression]") {
  CHECK_SAYS(message_of([] {
               return pz::read_surface_parts(
                   {support::data_file("music_3d.txt"), support::data_file("../data/music_3d.txt")});
             }),
             "given twice");
}

TEST_CASE("samplers on slices of a surface are independent", "[regression]") {
  const pz::Surface box(pz::Geometry::three_dimensional,
                        std::vector<pz::Cell>(8, {{}, {}, {30, 0, 0, 0}, {{0.15}}}));
  constexpr int events = 4000;
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(events);
  for (std::size_t i = 0; i < box.size(); ++i) {
    const pz::Sampler<pz::Equilibrium> sampler(urqmd(), box.slice(i, i + 1), 7);
    for (int k = 0; k < events; ++k) counts[k] += static_cast<double>(sampler.event(k).size());
  }
  CHECK(std::abs((counts - counts.mean()).square().mean() / counts.mean() - 1) < 4 * std::sqrt(2.0 / events));
}
