// Every layout reads back what its hydro code would write, and is detected.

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

TEST_CASE("one random cell reads back the same from every layout, without a format", "[io]") {
  support::ScratchFolder folder;
  for (const pz::detail::SurfaceLayout& layout : pz::detail::surface_layouts()) {
    if (layout.refusal != nullptr || layout.format == "clvisc") continue;
    for (unsigned seed = 0; seed < 40; ++seed) {
      support::Dice dice(seed);
      const pz::Cell cell = support::random_cell_for(layout.name, dice, urqmd()).cell;
      folder.write("surface.dat", as_text({0, cell.position.tau, cell.position.x, cell.position.y, 0, 0, 0}));
      pz::ReadOptions options;
      if (layout.is_only_by_name) options.format = layout.format;
      if (layout.lacks_temperature) options.temperature = cell.state.temperature;
      INFO(layout.name << ", seed " << seed);
      pz::SurfaceReader reader({folder.write("decdat2.dat", rows_of(layout.name, 1, seed))}, options);
      pz::Surface surface(pz::Geometry::boost_invariant);
      reader.next(surface);
      REQUIRE(reader.format() == layout.name);
      REQUIRE(surface.size() == 1);
      CHECK(cell_distance(surface[0], cell) < (layout.shape.bytes_per_value == 4 ? 1e-5 : 1e-8));
      CHECK(surface.boost_invariant() == (cell.position.eta == 0));
      const bool is_a_guess = layout.baryon_potential != pz::detail::SurfaceLayout::BaryonPotential::any;
      CHECK(surface.warnings().size() == (is_a_guess ? 1U : 0U));
    }
  }
}

TEST_CASE("record lengths are told apart where the file size cannot", "[io]") {
  for (const std::string& layout :
       std::vector<std::string>{"music_binary_34", "music_binary_36", "music_binary_72", "music_binary_74",
                                "music_2018_binary_32"}) {
    for (const int count : {2, 17 * 18})
      CHECK(from_bytes(rows_of(layout, count)).size() == static_cast<std::size_t>(count));
  }
}

TEST_CASE("two readings that fit are both named", "[io]") {
  // A VAH cell whose normal, velocity and stress are also a VISH2+1 cell's velocity and thermodynamics.
  const std::string both = "1 0 0 0 0.1 0 3 0 0.15 0 0 0.5 0.76 0.1 0 0 0 0 0 0\n";
  CHECK_SAYS(message_of([&] { return from_bytes(both); }), "can be read as is3d_20 and vish_20");
  CHECK(from_bytes(both, {"vah"}).size() == 1);
  CHECK_SAYS(message_of([&] { return from_bytes(both, {"music"}); }),
             "line 1: found 20 columns, expected one of 26, 27, 28");
  CHECK_SAYS(message_of([&] { return from_bytes(both, {"fluid"}); }), "unknown surface format");
}

TEST_CASE("binary errors name the record and the quantity", "[io]") {
  const std::string good = rows_of("music_binary_34", 10);
  const auto spoiled = [&](std::size_t column, float value) {
    std::string bytes = good;
    std::memcpy(&bytes[(std::size_t{6} * 34 + column) * 4], &value, 4);
    return message_of([&] { return from_bytes(bytes); });
  };
  CHECK_SAYS(message_of([&] { return from_bytes(good.substr(0, good.size() - 5)); }),
             "file: record 10: the file ends after 131 of its 136 bytes");
  CHECK_SAYS(spoiled(13, std::nanf("")), "record 7: column 14 (T) is nan");
  CHECK_SAYS(spoiled(0, -1), "record 7: tau is -1");
  CHECK_SAYS(spoiled(9, 50), "record 7: the flow velocity");
  CHECK_SAYS(message_of([&] { return from_bytes(good + rows_of("music_binary_74", 2)); }), "record 12");
  CHECK_SAYS(message_of([&] { return from_bytes(std::string(4000, '\1')); }), "fits no surface format");
  CHECK_SAYS(message_of([&] { return from_bytes(rows_of("osu_binary", 3)); }), "--temperature");
}

TEST_CASE("several files are one surface, and batches are all of it", "[io]") {
  const auto part = [](const std::string& bytes) { return pz::Input::from_memory(bytes); };
  const std::string many = rows_of("music_binary_34", 100);
  std::string large;
  for (int i = 0; i < 250; ++i) large += many;
  pz::SurfaceReader reader({part(many), part(""), part(large)});
  std::size_t cells = 0;
  int batches = 0;
  for (pz::Surface batch(pz::Geometry::boost_invariant); reader.next(batch, 5000); ++batches) {
    CHECK(batch.first_index() == cells);
    cells += batch.size();
  }
  CHECK(cells == 25100);
  CHECK(batches > 2);
  CHECK(relative(reader.summary().volume(), 251 * pz::SurfaceSummary(from_bytes(many)).volume()) < 1e-6);
  CHECK_SAYS(message_of([&] {
               return pz::read_surface_parts({part(many), part(rows_of("vhlle_27", 3))});
             }),
             "the files before it are music_binary_34");
}

TEST_CASE("what the first rows suggested is an error if later ones deny it", "[io]") {
  const auto repeated = [](const std::string& row) {
    return support::joined(std::vector<std::string>(2000000 / row.size(), row), "");
  };
  pz::SurfaceReader reader({pz::Input::from_memory(
      repeated("1 0 0 0 1 0 0 0 0 0 0 1.2 0.76 0.2 0 0 0 0 0 0\n") + rows_of("is3d_20", 1))});
  pz::Surface batch(pz::Geometry::boost_invariant);
  CHECK_SAYS(message_of([&] {
               while (reader.next(batch, 10)) CHECK(batch.boost_invariant());
             }),
             "later ones are not");
  const std::string late_baryons =
      repeated(rows_of("music_text_29_bulk", 1)) + rows_of("music_text_29_rhob", 1);
  CHECK_SAYS(message_of([&] { return from_bytes(late_baryons); }), "muB is not zero here");
  CHECK(from_bytes(late_baryons, {"music_text_29_rhob"})[0].state.bulk == 0);
}

TEST_CASE("a surface without cells is valid only where its writer makes one", "[io]") {
  CHECK_SAYS(message_of([] { return from_bytes(""); }), "file: the file is empty");
  CHECK_SAYS(message_of([] { return from_bytes("\n# nothing\n", {"vah"}); }), "empty");
  CHECK_SAYS(from_bytes("", {"osu"}).warnings().at(0), "no cells");
  CHECK_SAYS(from_bytes("# T = 0.15\n").warnings().at(0), "no cells");
  CHECK_SAYS(message_of([] { return pz::read_surface("no/such/file"); }), "no/such/file: cannot open");
}

TEST_CASE("what is legal but probably wrong gets a warning", "[io]") {
  const auto warning = [](const std::string& text, const pz::ReadOptions& options = {}) {
    return support::joined(from_bytes(text, options).warnings());
  };
  CHECK_SAYS(warning("1 0 0 0 -1 0 0 0 0 0 0 1.2 0.76 0.2 0 0 0 0 0 0"), "volume is negative");
  CHECK_SAYS(warning("1 0 0 0 1 0 0 0 0 0 0 1.2 0.76 0.2 0 0 0 0 0 0\n1 0 0 0 1 0 0 0 0 0 1e-8 1.2 0.76 0.2 "
                     "0 0 0 0 0 0"),
             "all cells have the same eta");
  CHECK_SAYS(warning("1 0 0 0 1 0 0 0 0 0 0 0.24 0.15 0.04 0 0 0 0 0 0", {"vah"}), "check the units");
  CHECK_SAYS(warning("# T = 0.15\n1 0 0 1 0 0 0.5 0 0 0 0 0.01 0 -0.01 0 0"), "far from transverse");
  CHECK_SAYS(warning(rows_of("is3d_20", 2), {"", 0.15}), "temperature is not used");
  CHECK_SAYS(warning(rows_of("is3d_20", 2), {"", {}, pz::Geometry::boost_invariant}),
             "taken as boost invariant");
  CHECK_SAYS(warning("0.6 0 0 0 0.08 0 0 0 1 0 0 0 0.5 0.68 0 0 0 0.87 0 0 0 0 0 0 0 0 0 0\n2 0 0 0 1 1 0 0 "
                     "1 0 0 0 1.2 0.76 0 0 0 1.87 0 0 0 0 0 0 0 0 0 0"),
             "ten times too small");
}

TEST_CASE("the two files of VISH2+1 must correspond", "[io]") {
  support::ScratchFolder folder;
  const std::string row = "0.63 0.1 0 0 0.1 0 0.18 0 0.12 0 0 0.027 0 0 0 0 0 0 0\n";
  const std::string place = "0.58 0.63 1.5 -2 2.5 54 0.05\n";
  const std::string cells = folder.write("decdat2.dat", row + row);
  const auto refusal = [&] { return message_of([&] { return pz::read_surface(cells); }); };
  CHECK_SAYS(refusal(), "no surface.dat beside it");
  folder.write("surface.dat", place);
  CHECK_SAYS(refusal(), "fewer rows");
  folder.write("surface.dat", place + place + place);
  CHECK_SAYS(refusal(), "more rows");
  folder.write("surface.dat", place + "0.58 0.7 1.5 -2 2.5 54 0.05\n");
  CHECK_SAYS(refusal(), "surface.dat: line 2: tau is 0.7, expected 0.63");
  folder.write("decdat_mu.dat", "0.18 0.07\n");
  const pz::Surface surface = pz::read_surface(folder.write("surface.dat", place + place));
  CHECK(surface[1].position.y == -2);
  CHECK_SAYS(surface.expected_potentials()->file, "decdat_mu.dat");
  CHECK_SAYS(pz::CooperFrye<pz::Equilibrium>(urqmd(), surface).report().warnings().at(0),
             "partial chemical equilibrium");
}
