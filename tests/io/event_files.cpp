#include "support/catch.hpp"
#include "support/fixtures.hpp"

#ifdef PARTICLIZE_WITH_HEPMC3
#include <HepMC3/ReaderAscii.h>

#include <particlize/io/hepmc3.hpp>

#include "support/scratch_folder.hpp"
#endif

using support::split;

namespace {

/// A pion at rapidity 7, and an antiproton with momenta of mixed sign.
pz::Event two_hadrons() {
  const double mt = std::hypot(0.138, 0.3);
  return {{211, 1, 0.138, {600.5, 1, -2, 600.25}, {mt * std::cosh(7), 0.3, 0, mt * std::sinh(7)}},
          {-2212, -1, 0.938, {5, -0.125, 1e-120, -3}, {std::sqrt(0.938 * 0.938 + 0.14), -0.1, 0.2, -0.3}}};
}

/// Events 0 and 2 have hadrons, and event 1 is empty.
template <class Writer>
std::string three_events(std::vector<std::string>* warnings = nullptr) {
  std::ostringstream out;
  Writer writer(out);
  const std::vector<pz::Event> events{two_hadrons(), {}, two_hadrons()};
  writer.write(0, events.data(), events.size(), 2);
  writer.finish();
  CHECK(writer.events() == 3);
  if (warnings != nullptr) *warnings = writer.warnings();
  return out.str();
}

}  // namespace

TEST_CASE("OSCAR2013 suits both SMASH and SPARKX", "[io]") {
  const auto lines = split(three_events<pz::Oscar2013Writer>(), '\n');
  REQUIRE(lines.size() == 3 + 4 + 2 + 4);
  CHECK(lines[0] == "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge");
  CHECK(lines[7] == "# event 1 ensemble 0 out 0");
  CHECK(lines[8] == "# event 1 ensemble 0 end 0 impact 0.000 scattering_projectile_target no");
  const auto fields = split(lines[4], ' ');
  REQUIRE(fields.size() == 12);
  CHECK(std::stod(fields[5]) == two_hadrons()[0].momentum[0]);
  CHECK(std::stod(fields[8]) == two_hadrons()[0].momentum[3]);
  CHECK_SAYS(lines[5], " -2212 1 -1");

  std::ostringstream out;
  pz::Oscar2013Writer(out, "the end of\n# event").finish();
  CHECK(split(out.str(), '\n').size() == 3);
  CHECK_FALSE(contains(out.str(), " end "));
}

TEST_CASE("OSCAR2013 keeps masses exactly, and positions to 1e-9 fm", "[io]") {
  for (const double x :
       {0.0, 0.138, -0.00012345678949, 0.9999999999, -120.5, 1 / 3.0, 999999.9999999999, -3e12}) {
    std::ostringstream out;
    pz::Oscar2013Writer(out).write(0, {{211, 1, std::abs(x), {1, x, 0, 0}, {1, 0, 0, 0}}});
    const auto fields = split(split(out.str(), '\n').at(4), ' ');
    REQUIRE(fields.size() == 12);
    CHECK(std::abs(std::stod(fields[1]) - x) < 1e-9);
    CHECK(std::stod(fields[4]) == std::abs(x));
  }
}

TEST_CASE("samples of two surfaces are separate, numbered events, the empty ones included", "[io]") {
  std::ostringstream out;
  pz::Oscar2013Writer writer(out);
  for (const double volume : {0.3, 0.4}) {
    const pz::Sampler<pz::PTM> sampler(
        support::urqmd(), support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {}, {volume, 0, 0, 0}),
        1);
    for (int k = 0; k < 50; ++k) writer.write(writer.events(), sampler.event(writer.events()));
  }
  std::size_t ends = 0;
  for (const std::string& line : split(out.str(), '\n')) {
    if (contains(line, " end ")) CHECK(split(line, ' ')[2] == std::to_string(ends++));
  }
  CHECK(ends == 100);
  CHECK(contains(out.str(), "out 0\n"));
}

TEST_CASE("the urqmd-afterburner input keeps the mass at rapidity 7, and omits empty events", "[io]") {
  std::vector<std::string> warnings;
  const auto lines = split(three_events<pz::UrqmdWriter>(&warnings), '\n');
  REQUIRE(lines.size() == 6);
  CHECK(lines[3] == "# 2");
  const auto f = split(lines[1], ' ');
  CHECK(std::abs(std::sqrt(std::pow(std::stod(f[5]), 2) - std::pow(std::stod(f[6]), 2) -
                           std::pow(std::stod(f[8]), 2)) -
                 0.138) < 1e-9);
  CHECK(std::stod(f[1]) == 600.5);
  CHECK_SAYS(warnings.at(0), "1 empty events are not in the file; divide by all 3");
}

TEST_CASE("OSCAR1997A has every number in its own columns", "[io]") {
  const auto lines = split(three_events<pz::Oscar1997Writer>(), '\n');
  REQUIRE(lines.size() == 3 + 6);
  const auto columns = [&](std::size_t line, std::size_t first, std::size_t last) {
    return lines[line].substr(first - 1, last - first + 1);
  };
  CHECK(columns(2, 21, 51) == "(208,    82)+(208,    82)  eqsp");
  CHECK(lines[2].size() == 73);
  CHECK(lines[6] == "         3           2     0.000     0.000");
  CHECK(columns(5, 1, 22) == "         2       -2212");
  const pz::Particle p = two_hadrons()[1];
  const std::array<double, 9> expected{-0.1, 0.2, -0.3, p.momentum[0], 0.938, -0.125, 1e-120, -3, 5};
  for (std::size_t k = 0; k < 9; ++k) {
    CHECK(std::stod(columns(5, 25 + 26 * k, 48 + 26 * k)) == expected[k]);
    CHECK(columns(5, 23 + 26 * k, 24 + 26 * k) == "  ");
  }
}

TEST_CASE("a stream that fails is an error", "[io]") {
  std::ofstream closed;
  CHECK_SAYS(message_of<pz::OutputError>([&] { pz::Oscar2013Writer(closed).write(0, two_hadrons()); }),
             "failed");
}

TEST_CASE("a list that the afterburner cannot read is told which to use", "[io]") {
  using pz::Afterburner;
  CHECK(pz::check_list(pz::hadrons::smash(), Afterburner::smash).empty());
  CHECK(pz::check_list(pz::hadrons::urqmd_afterburner(), Afterburner::urqmd).empty());
  CHECK_SAYS(pz::check_list(pz::hadrons::urqmd(), Afterburner::smash).back(),
             "does not know 46 species of the list urqmd");
  CHECK_SAYS(pz::check_list(pz::hadrons::urqmd(), Afterburner::urqmd).back(), "42 species");
  CHECK_SAYS(pz::check_list(pz::hadrons::smash().only({9000221}), Afterburner::urqmd).back(),
             "such as 9000221; use the hadron list 'urqmd-afterburner'");
  CHECK_SAYS(message_of([] {
               return pz::check_list({{10221, "f0(980)", 0.99}}, Afterburner::urqmd);
             }),
             "takes it for the f0(1370)");
  CHECK(pz::check_list(pz::hadrons::urqmd_osc2u(), Afterburner::urqmd_oscar1997).empty());
  const auto warnings = pz::check_list(pz::hadrons::urqmd_afterburner(), Afterburner::urqmd_oscar1997);
  CHECK_SAYS(warnings.at(0), "takes it for the f0(980)");
  CHECK_SAYS(warnings.at(1), "use the hadron list 'urqmd-osc2u'");
}

TEST_CASE("HepMC3's own reader reads our events", "[io]") {
#ifdef PARTICLIZE_WITH_HEPMC3
  support::ScratchFolder folder;
  const std::string text = three_events<pz::HepMC3Writer>();
  CHECK_SAYS(text, "END_EVENT_LISTING");
  HepMC3::ReaderAscii reader(folder.write("events.hepmc", text));
  for (int number = 0; number < 3; ++number) {
    HepMC3::GenEvent event;
    reader.read_event(event);
    REQUIRE_FALSE(reader.failed());
    CHECK(event.event_number() == number);
    CHECK(event.weights().size() == 1);
    CHECK(event.heavy_ion() != nullptr);
    REQUIRE(event.beams().size() == 2);
    CHECK(event.beams()[0]->status() == 4);
    CHECK(relative(event.beams()[0]->momentum().e(), 208 * 1380) < 1e-12);
    REQUIRE(event.particles().size() == (number == 1 ? 2 : 4));
    if (number == 1) continue;
    CHECK(event.particles()[2]->status() == 1);
    CHECK(event.particles()[2]->pid() == 211);
    CHECK(std::abs(event.particles()[2]->momentum().m() - 0.138) < 1e-6);
  }
#else
  std::cout << "skipped, since HepMC3 is not installed: its reader\n";
#endif
}
