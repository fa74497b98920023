// One fluid, written as each code would, from the codes' own conventions.

#include "support/saved_text.hpp"

#include "support/catch.hpp"
#include "support/flow_field.hpp"
#include "support/scratch_folder.hpp"
#include "support/surface_bytes.hpp"

namespace {

using support::Numbers;
using support::operator+;

pz::ReadOptions with_gradients(const std::string& format = "") {
  pz::ReadOptions options;
  options.format = format;
  options.gradients = true;
  return options;
}

Numbers numbers_of(const pz::FourVector& v) { return {v[0], v[1], v[2], v[3]}; }

struct GradedCell {
  pz::FourVector x;
  support::FlowField field = support::general_field();
  pz::Surface surface = field.surface(x);

  [[nodiscard]] Numbers row(const std::string& layout) const {
    pz::Cell cell = surface[0];
    cell.state.energy_density = 0.3;
    cell.state.pressure = 0.05;
    return support::WrittenCell{cell}.row(layout);
  }

  /// MUSIC's 38 values. `christoffel` is its branch's factor of u^eta/T in w^tz.
  [[nodiscard]] Numbers of_music(double christoffel, bool writes_sigma) const {
    const pz::FourTensor d = support::minkowski * field.gradient(x) * support::minkowski;
    pz::FourTensor w = (d.transpose() - d) / 2, shear = (d.transpose() + d) / 2;
    const auto [tau, unused_x, unused_y, eta] = surface[0].position;
    const pz::FourVector u = field.u(x);
    w(0, 3) +=
        (christoffel + 0.5) * (u[3] * std::cosh(eta) - u[0] * std::sinh(eta)) / tau * pz::hbarc / field.T(x);
    if (writes_sigma) {
      const pz::FourTensor across = support::minkowski - u * u.transpose();
      shear = across * support::minkowski * shear * support::minkowski * across;
      shear = field.T(x) / pz::hbarc * (shear - (shear * support::minkowski).trace() / 3 * across);
    }
    Numbers values =
        Numbers(12, 0.01) + Numbers{w(0, 1), w(0, 2), w(0, 3), w(1, 2), w(1, 3), w(2, 3)} + Numbers(6, 0.01);
    for (int i = 0; i < 4; ++i) {
      for (int j = i; j < 4; ++j) values.push_back(shear(i, j));
    }
    return values + numbers_of(support::minkowski * support::slope_of(field.alpha, x));
  }

  [[nodiscard]] Numbers of_beta_file() const {
    Numbers values = row("vhlle_27");
    values.resize(16);
    for (int mu = 0; mu < 4; ++mu) values = values + numbers_of(field.gradient(x).row(mu) / pz::hbarc);
    return values + Numbers{0.3};
  }

  /// Position, T, muB, u, dsigma, and the derivatives.
  [[nodiscard]] Numbers named(bool is_milne) const {
    const auto [tau, cx, cy, eta] = surface[0].position;
    const pz::FourVector at = is_milne ? pz::FourVector(tau, cx, cy, eta) : x;
    const auto fields = [&](const pz::FourVector& c) {
      const pz::FourVector lab =
          is_milne ? pz::FourVector(c[0] * std::cosh(c[3]), c[1], c[2], c[0] * std::sinh(c[3])) : c;
      const pz::FourVector u = field.u(lab);
      return std::array{u[1], u[2],
                        is_milne ? (u[3] * std::cosh(c[3]) - u[0] * std::sinh(c[3])) / c[0] : u[3],
                        field.T(lab), field.alpha(lab)};
    };
    const auto f = fields(at);
    Numbers values = numbers_of(at) + Numbers{f[3], f[4] * f[3], f[0], f[1], f[2], 100, 0, 0, 0};
    for (int k = 0; k < 5; ++k)
      values = values +
               numbers_of(support::slope_of([&](const pz::FourVector& c) { return fields(c).at(k); }, at));
    return values;
  }
};

const std::vector<GradedCell>& graded_cells() {
  static const std::vector<GradedCell> cells{{{6, 2, -1, 3}}, {{5, -3, 1, -2}}, {{7, 1, 2, 0.5}}};
  return cells;
}

template <class Write>
std::string of_all_cells(const Write& write) {
  std::string bytes;
  for (const GradedCell& cell : graded_cells()) bytes += write(cell);
  return bytes;
}

std::string named_header(bool is_milne) {
  std::string header = is_milne ? "tau x y eta T muB ux uy ueta dsigma_tau dsigma_x dsigma_y dsigma_eta"
                                : "t x y z T muB ux uy uz dsigma_t dsigma_x dsigma_y dsigma_z";
  for (const char* field : {"ux", "uy", is_milne ? "ueta" : "uz", "T", "alpha"}) {
    for (const char* by : {is_milne ? "tau" : "t", "x", "y", is_milne ? "eta" : "z"})
      header += pz::text(" d", field, "_d", by);
  }
  return header + "\n";
}

/// Against the formulas, for each cell. Returns the terms that the surface has, as their digits.
std::string check_polarization(const pz::Surface& surface, double limit, std::size_t first = 0) {
  std::string terms;
  REQUIRE(surface.size() == first + graded_cells().size());
  for (std::size_t i = first; i < surface.size(); ++i) {
    const pz::Surface one = surface.slice(i, i + 1);
    const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), one, support::with_tolerance(1e-9));
    const pz::Polarization P = pz::polarization(emission, one, {3122}, {1}, {2}, {0.3})(3122, 0, 0);
    const pz::Hadron& hadron = support::urqmd().hadrons().at(3122);
    const pz::FourVector p = support::momentum_at(hadron.mass, 1, 2, 0.3);
    const GradedCell& cell = graded_cells()[i - first];
    terms.clear();
    for (const pz::SpinTerm term : pz::spin_terms) {
      if (!P.has(term)) continue;
      terms += pz::text(static_cast<int>(term));
      CHECK((P(term) - support::in_rest_frame(cell.field.spin(term, hadron, cell.x, p), p, hadron.mass))
                .norm() < limit);
    }
  }
  return terms;
}

}  // namespace

TEST_CASE("each branch of MUSIC gives the same polarization", "[polarization]") {
  const auto file = [](const char* layout, double christoffel, bool writes_sigma) {
    return of_all_cells([&](const GradedCell& c) {
      return support::as_binary<float>(c.row(layout) + c.of_music(christoffel, writes_sigma));
    });
  };
  const auto read = [](const std::string& bytes, const char* format = "") {
    return support::from_bytes(bytes, with_gradients(format));
  };
  const auto warnings = [](const pz::Surface& surface) { return support::joined(surface.warnings()); };
  const std::string main = file("music_binary_34", -0.5, false);
  CHECK(check_polarization(read(main), 1e-7) == "0123");
  CHECK_SAYS(warnings(read(main)), "--format music-jetscape");
  CHECK(check_polarization(read(file("music_binary_34", 0.5, false), "music-jetscape"), 1e-7) == "0123");
  CHECK(check_polarization(read(file("music_binary_36", 0.5, false)), 1e-7) == "0123");
  CHECK_SAYS(warnings(read(file("music_binary_36", 0.5, false))), "XSCAPE");
  CHECK(check_polarization(read(file("music_binary_34", -0.25, true)), 1e-7) == "02");
  CHECK_SAYS(warnings(read(file("music_binary_34", -0.25, true))), "time derivative of muB/T");
  CHECK_SAYS(warnings(read(file("music_binary_34", -0.25, true))), "public_stable");
  CHECK(support::from_bytes(main).gradients().empty());
  CHECK_SAYS(message_of([&] {
               return pz::read_surface_parts({pz::Input::from_memory(main),
                                              pz::Input::from_memory(file("music_binary_34", -0.25, true))},
                                             with_gradients());
             }),
             "another branch of MUSIC");

  const Numbers initial = graded_cells()[0].row("music_binary_34");
  for (const Numbers& first : {initial, initial + Numbers(38, 0)}) {
    const pz::Surface mixed = read(support::as_binary<float>(first) + main);
    CHECK(check_polarization(mixed, 1e-7, 1) == "0123");
    const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), mixed);
    CHECK_SAYS(support::joined(pz::polarization(emission, mixed, {3122}, {1}, {0}).report().warnings()),
               "1 of the cells 1 to 4 have no gradients");
  }
}

TEST_CASE("vHLLE's beta.dat gives the same polarization", "[polarization]") {
  support::ScratchFolder folder;
  const std::string corona = support::as_text(GradedCell{{4, 1, 1, 1}}.row("vhlle_27"));
  const std::string path = folder.write(
      "freezeout.dat", corona + of_all_cells([](auto& c) { return support::as_text(c.row("vhlle_27")); }));
  const auto read = [&] { return pz::read_surface(path, with_gradients("vhlle")); };
  CHECK_SAYS(message_of(read), "run vHLLE with vorticity 1");
  const std::string rows = of_all_cells([](auto& c) { return support::as_text(c.of_beta_file()); });
  folder.write("beta.dat", "# The derivatives of beta\n# Number of corona cells: 1\n# tau x y eta\n" + rows);
  CHECK(check_polarization(read(), 1e-9, 1) == "012");
  CHECK_FALSE(read().gradients()[0].is_known);
  const std::string without_e = folder.write("beta.dat", of_all_cells([](const GradedCell& c) {
                                               Numbers row = c.of_beta_file();
                                               row.pop_back();
                                               return support::as_text(row);
                                             }));
  CHECK(check_polarization(read(), 1e-9, 1) == "012");
  CHECK_SAYS(message_of([&] { return pz::read_surface(without_e); }), "this is vHLLE's beta.dat");
  folder.write("beta.dat", support::as_text(GradedCell{{8, 1, 1, 1}}.of_beta_file()) + rows);
  CHECK_SAYS(message_of(read), "beta.dat: line 1 is no cell of this file");
  const std::string first_row = support::as_text(graded_cells()[0].of_beta_file());
  for (const std::string& cut_off :
       {first_row, "# Number of corona cells: 1\n" + rows.substr(first_row.size())}) {
    folder.write("beta.dat", cut_off);
    CHECK_SAYS(message_of(read), "it may be cut off");
  }
  folder.write("beta.dat", "# nothing\n");
  CHECK_SAYS(message_of(read), "the gradients are empty");
}

TEST_CASE("named columns give the same polarization", "[polarization]") {
  for (const bool is_milne : {true, false}) {
    const std::string rows = of_all_cells([&](auto& c) { return support::as_text(c.named(is_milne)); });
    CHECK(check_polarization(support::from_bytes(named_header(is_milne) + rows, with_gradients()), 1e-9) ==
          "0123");
    for (const char* other : {"note", is_milne ? "dT_dz" : "dT_deta"}) {
      const std::string header =
          support::replaced(named_header(is_milne), is_milne ? "dT_deta" : "dT_dz", other);
      CHECK_SAYS(message_of([&] { return support::from_bytes(header + rows, with_gradients()); }),
                 "lacks the columns dT_d");
    }
  }
}

TEST_CASE("missing or empty gradients name the switch of the hydro code", "[polarization]") {
  const auto message = [](const std::string& bytes) {
    return message_of([&] { return support::from_bytes(bytes, with_gradients()); });
  };
  for (const char* layout : {"music_binary_34", "music_binary_36", "music_text_34_bulk_rhob_diffusion"})
    CHECK_SAYS(message(support::rows_of(layout, 20)), "output_vorticity 1");
  CHECK_SAYS(message(support::rows_of("is3d_20", 20)), "holds no gradients");
  CHECK_SAYS(message(of_all_cells([](const GradedCell& c) {
               Numbers values = c.of_music(-0.25, true);
               for (const int k : {12, 13, 15, 16, 17}) values[k] = 0;
               return support::as_binary<float>(c.row("music_binary_34") + values);
             })),
             "Include_vorticity_terms 1");
}
