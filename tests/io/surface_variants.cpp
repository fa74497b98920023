// Surfaces in several files, with named columns, or in a variant of a layout.

#include <particlize/io/detail/surfaces/surface_detection.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/scratch_folder.hpp"
#include "support/surface_bytes.hpp"

using support::as_text;
using support::cell_distance;
using support::from_bytes;
using support::rows_of;
using support::urqmd;

TEST_CASE("MUSIC's records may change their length anywhere", "[io]") {
  for (const auto& [one, other] : {std::pair("music_binary_34", "music_binary_72"),
                                   {"music_binary_72", "music_binary_34"},
                                   {"music_binary_74", "music_binary_36"}}) {
    std::string mixed;
    std::string plain;
    for (const int count : {1, 2, 4100, 3, 1}) {
      mixed += rows_of(one, count, count) + rows_of(other, count, count + 1);
      plain += rows_of(one, count, count) + rows_of(one, count, count + 1);
    }
    const pz::Surface found = from_bytes(mixed);
    const pz::Surface expected = from_bytes(plain);
    REQUIRE(found.size() == expected.size());
    double distance = 0;
    for (std::size_t i = 0; i < found.size(); ++i) distance += cell_distance(found[i], expected[i]);
    CHECK(distance == 0);
  }
}

TEST_CASE("CLVisc's files make one cell", "[io]") {
  support::ScratchFolder folder;
  support::Dice dice(3);
  const support::WrittenCell written = support::random_cell_for("clvisc", dice, urqmd());
  const auto& [n, u, V, shear] = written.hat;
  const auto [tau, x, y, eta] = written.cell.position;
  const pz::FluidState& s = written.cell.state;
  const std::string cells = folder.write(
      "hypersf.dat", "# Tfrz=1.370000e-01 ; other rows: dS0, dS1, dS2, dS3, vx, vy, veta, etas\n" +
                         as_text({n[0], -n[1], -n[2], -n[3], u[1] / u[0], u[2] / u[0], u[3] / u[0], eta}));
  CHECK_SAYS(message_of([&] { return pz::read_surface(cells); }), "no sf_txyz.dat beside it");
  folder.write("sf_txyz.dat",
               "# (t, x, y, z)\n" + as_text({tau * std::cosh(eta), x, y, tau * std::sinh(eta)}));
  CHECK(pz::read_surface(cells)[0].state.temperature == 0.137);
  CHECK_SAYS(support::joined(pz::read_surface(cells).warnings()), "no pimnsf.dat");
  folder.write("pimnsf.dat", as_text(written.triangle(1, 1)));
  folder.write("sf_nbmutp.dat", as_text({s.baryon_density.value_or(0), s.mu.baryon, s.temperature, 0.4}));
  folder.write("qbmusf.dat", as_text({V[0], V[1], V[2], V[3]}));
  folder.write("bulkprsf.dat", "# bulkpr\n" + as_text({s.bulk}));
  CHECK(cell_distance(pz::read_surface(cells)[0], written.cell) < 1e-8);
  folder.write("bulkprsf.dat", "0\n0\n");
  CHECK_SAYS(message_of([&] { return pz::read_surface(cells); }), "bulkprsf.dat has more rows");
}

TEST_CASE("named columns give the same cell in Milne and Cartesian components", "[io]") {
  support::Dice dice(4);
  const support::WrittenCell written = support::random_cell_for("music_binary_34", dice, urqmd());
  const auto [tau, x, y, eta] = written.cell.position;
  const pz::FluidState& s = written.cell.state;
  const auto row = [&](support::Numbers position, const support::WrittenCell::Tensors& t, double unit) {
    position.insert(position.end(), {t.dsigma[0],
                                     t.dsigma[1],
                                     t.dsigma[2],
                                     t.dsigma[3] * unit,
                                     t.u[1],
                                     t.u[2],
                                     t.u[3] / unit,
                                     t.pi(1, 1),
                                     t.pi(1, 2),
                                     t.pi(2, 2),
                                     t.pi(1, 3) / unit,
                                     t.pi(2, 3) / unit,
                                     t.V[1],
                                     t.V[2],
                                     t.V[3] / unit,
                                     s.temperature,
                                     s.bulk,
                                     s.mu.baryon,
                                     s.mu.strangeness,
                                     s.mu.charge,
                                     s.energy_density.value_or(0)});
    return as_text(position);
  };
  const std::string milne =
      " dsigma_tau dsigma_x dsigma_y dsigma_eta u^x u^y u^eta pi_xx pi_xy pi_yy pi_xeta pi_yeta diffusion_x "
      "diffusion_y diffusion_eta T Pi mu_B muS MUQ e\n";
  const std::string cartesian =
      pz::detail::replace_all(pz::detail::replace_all(milne, "eta", "z"), "tau", "t");
  const support::Numbers place{tau * std::cosh(eta), x, y, tau * std::sinh(eta)};
  for (const std::string& table : {"tau x y eta" + milne + row({tau, x, y, eta}, written.hat, tau),
                                   "# tau x y eta" + cartesian + row({tau, x, y, eta}, written.lab, 1),
                                   "t x y z" + cartesian + row(place, written.lab, 1)}) {
    INFO(table);
    CHECK(cell_distance(from_bytes(table)[0], written.cell) < 1e-8);
  }
  // The same names above a file in 1/fm are only its title.
  const std::string title =
      "tau x y eta dsigma_tau dsigma_x dsigma_y dsigma_eta ux uy ueta e T P pi_xx pi_xy pi_xeta pi_yy "
      "pi_yeta Pi\n";
  CHECK(cell_distance(from_bytes(title + rows_of("is3d_20", 1))[0], from_bytes(rows_of("is3d_20", 1))[0]) ==
        0);
}

TEST_CASE("MUSIC's parameter file tells what the lone column is, and a guess is reported", "[io]") {
  support::ScratchFolder folder;
  const std::string path = folder.write("surface_eps_0.18.dat", rows_of("music_text_29_rhob", 3));
  CHECK_SAYS(pz::read_surface(path).warnings().at(0), "say --format music_text_29_bulk");
  folder.write("music_input",
               "Include_Bulk_Visc_Yes_1_No_0 1  # on\n# Include_Rhob_Yes_1_No_0 1\nEndOfData\n");
  CHECK(pz::read_surface(path)[0].state.bulk != 0);
  CHECK(pz::read_surface(path).warnings().empty());
  CHECK(pz::read_surface(path, {"music_text_29_rhob"})[0].state.bulk == 0);
}

TEST_CASE("files of another kind do not pass as a surface", "[io]") {
  const auto cells = [](const std::string& density, std::size_t count) {
    return support::joined(std::vector<std::string>(
        count, "2 0 0 0 1 1 0 0 1 0 0 0 " + density + " 0.76 0 0 0 1.87 0 0 0 0 0 0 0 0 0 0"));
  };
  const auto parts = [](const std::string& a, const std::string& b) {
    return pz::read_surface_parts({pz::Input::from_memory(a), pz::Input::from_memory(b)});
  };
  CHECK(parts(cells("1.2", 1), cells("1.2", 2)).size() == 3);
  CHECK_SAYS(message_of([&] { return parts(cells("1.2", 1), cells("1.25", 2)); }),
             "different energy densities");
  CHECK_SAYS(message_of([&] { return from_bytes(cells("1.2", 30) + cells("1.25", 30)); }),
             "different energy densities");
  const std::string hadron =
      "200 1 2 3 0.138 0.5 0.1 0.2 0.3 211 0 1 1 10 1 0 0 0 0 0\n";  // of SMASH's extended output
  CHECK_SAYS(message_of([&] { return from_bytes(hadron); }), "hadronic matter");
}

TEST_CASE("CCAKE's further currents are read, and cells outside the light cone get a warning", "[io]") {
  support::Dice dice(1);
  support::Numbers row = support::random_cell_for("ccake_40", dice, urqmd()).row("ccake_40");
  row[33] = 0.01;
  std::copy(&row[27], &row[31], &row[35]);  // Q gets the current of B
  const pz::Surface with_currents = from_bytes(as_text(row));
  CHECK(with_currents.currents(0).strangeness.norm() > 0.005);
  CHECK((with_currents.currents(0).charge - with_currents[0].state.diffusion).norm() < 1e-12);
  CHECK(with_currents[0].state.diffusion.norm() > 0);
  const pz::Surface outside =
      from_bytes("2 0 0 3 1 0 0 0 1 0 0 0 0.15 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n", {"vhlle-cartesian"});
  CHECK_SAYS(outside.warnings().at(0), "1 cells have t <= |z|");
  CHECK(outside[0].frame.rapidity == 0);
}

TEST_CASE("the normals of CCAKE's Gubser run are orthogonal to its surface in tau and r", "[.shared]") {
  const pz::Surface surface =
      pz::read_surface(support::shared_file("third_party/surfaces/ccake_gubser.dat.gz"));
  const auto place = [](const pz::Cell& c) {
    return Eigen::Vector2d(c.position.tau, std::hypot(c.position.x, c.position.y));
  };
  double cosines = 0;
  double pairs = 0;
  for (std::size_t i = 0; i < surface.size(); i += 50) {
    const pz::Cell& cell = surface[i];
    const pz::FourVector n = support::WrittenCell{cell}.hat.dsigma;
    const Eigen::Vector2d normal(n[0], (n[1] * cell.position.x + n[2] * cell.position.y) / place(cell)[1]);
    for (const pz::Cell& other : surface) {
      const Eigen::Vector2d step = place(other) - place(cell);
      if (std::abs(step.norm() - 0.1) > 0.02) continue;
      cosines += std::abs(normal.normalized().dot(step.normalized()));
      ++pairs;
    }
  }
  CHECK(cosines / pairs < 0.15);
  CHECK(relative(surface[0].volume(), 0.003381) < 1e-4);
}
