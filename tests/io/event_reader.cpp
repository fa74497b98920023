#include <cstdint>
#include <limits>
#include <sstream>

#include "support/catch.hpp"
#include "support/saved_text.hpp"

namespace {

std::vector<pz::Event> events_read_from(const std::string& bytes, const std::string& format = "") {
  pz::EventReader reader(pz::Input::from_memory(bytes, "events"));
  if (!format.empty()) CHECK(reader.format() == format);
  std::vector<pz::Event> events;
  pz::Event event;
  while (reader.next(event)) events.push_back(event);
  CHECK_FALSE(reader.next(event));
  return events;
}

std::string event_reader_error(const std::string& bytes) {
  return message_of([&] { return events_read_from(bytes); });
}

/// The PDG codes of each event, as in "[211 22][]".
std::string codes_read_from(const std::string& bytes, const std::string& format = "") {
  std::string codes;
  for (const pz::Event& event : events_read_from(bytes, format)) {
    codes += '[';
    for (const pz::Particle& p : event) codes += pz::text(codes.back() == '[' ? "" : " ", p.pdg);
    codes += ']';
  }
  return codes;
}

const std::string oscar_list_header = "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge\n";

std::string oscar_list_block(const std::string& label, int pdg) {
  return pz::text("# event ", label, " 1\n9 1 2 3 0.4 0.5 0.1 0.2 -0.2 ", pdg, " 0 1\n");
}

std::string oscar_list_end(const std::string& label) {
  return "# event " + label + " end 0 impact   0.000 scattering_projectile_target yes\n";
}

/// Makes the pieces of a binary file of SMASH.
struct SmashFileBytes {
  std::uint16_t version;
  std::uint16_t variant = 0;
  std::size_t extension = 0;  ///< bytes of each particle beyond the default ones

  template <class... Numbers>
  static std::string of(Numbers... numbers) {
    return (std::string(reinterpret_cast<const char*>(&numbers), sizeof numbers) + ...);
  }
  [[nodiscard]] std::string header() const { return "SMSH" + of(version, variant, 5) + "SMASH"; }
  [[nodiscard]] std::string block(int event, std::uint32_t count) const {
    return "p" + (version >= 10 ? of(event, 0, count) : of(count));
  }
  [[nodiscard]] std::string particle(int pdg, int id = 0, double px = 0.1) const {
    return of(9.0, 1.0, 2.0, 3.0, 0.4, 0.5, px, 0.2, -0.2, pdg, id, 1) + std::string(extension, 'x');
  }
  [[nodiscard]] std::string end(int event) const {
    return "f" + (version >= 10 ? of(event, 0) : of(event)) + of(2.5, '\0');
  }
};

const std::string urqmd_output_header =
    "UQMD   version:       30400   1000  30400  output_file  14\n"
    "event#         1 random seed:  1 (auto)   total_time(fm/c):     200 Delta(t)_O(fm/c):  100.000\n"
    "op  0    0\npa 0.1000E+01\npvec: r0 rx ry rz p0 px py pz m ityp 2i3 chg lcl# ncl or\n";

/// A time step with one particle for each "ityp 2*I3 charge".
std::string urqmd_output_step(int time, const std::vector<std::string>& types, const std::string& more = "") {
  std::string step = pz::text("  ", types.size(), "  ", time, "\n  0 0 0 0 0 0 0 0\n");
  for (const std::string& type : types)
    step += pz::text("  0.9E+01 1 2 3 0.5E+00 0.1 0.2 -0.2E+00 0.4 ", type, " 7 1 20", more, "\n");
  return step;
}

/// The numbers that all the small files above give to their particles.
void check_listed_particle(const pz::Particle& p) {
  CHECK(p.charge == 1);
  CHECK(p.mass == 0.4);
  CHECK(p.position == pz::FourVector(9, 1, 2, 3));
  CHECK(p.momentum == pz::FourVector(0.5, 0.1, 0.2, -0.2));
}

}  // namespace

TEST_CASE("EventReader returns exactly what Oscar2013Writer wrote", "[io]") {
  std::vector<pz::Event> events(4);
  for (int i = 0; i < 9000; ++i) {  // several buffers
    pz::FourVector p(0, std::sin(i), std::cos(3 * i), std::sinh(i % 15 - 7));
    p[0] = std::hypot(0.938, p.norm());
    events[i < 8000 ? 0 : 2].push_back({-2212, -1, 0.938, {10.5, -1, 0.125, 3}, p});
  }
  for (const bool has_spins : {false, true}) {
    std::ostringstream out;
    pz::Oscar2013Writer writer(out, "seed 1", has_spins);
    for (std::size_t i = 0; i < events.size(); ++i) {
      const std::vector<pz::FourVector> spins(events[i].size(), pz::FourVector(0, 0, 1, 0));
      has_spins ? writer.write_with_spins(i, events[i], spins) : writer.write(i, events[i]);
    }
    writer.finish();
    const auto read = events_read_from(out.str(), "oscar2013");
    REQUIRE(read.size() == events.size());
    for (std::size_t i = 0; i < events.size(); ++i) {
      CHECK(std::equal(read[i].begin(), read[i].end(), events[i].begin(), events[i].end(),
                       [](const auto& a, const auto& b) {
                         return a.pdg == b.pdg && a.charge == b.charge && a.mass == b.mass &&
                                a.position == b.position && a.momentum == b.momentum;
                       }));
    }
  }
}

TEST_CASE("EventReader takes the last block of an OSCAR event", "[io]") {
  const auto block = oscar_list_block;
  const auto end = oscar_list_end;
  // SMASH 2.0 numbers the blocks at intermediate times from 1.
  const std::string old = oscar_list_header + block("0 in", 2212) + block("1 out", 213) +
                          block("0 out", 211) + end("0") + end("1");
  CHECK(codes_read_from(old) == "[211][]");
  check_listed_particle(events_read_from(old)[0][0]);
  CHECK(codes_read_from(old + old) == "[211][][211][]");
  CHECK(codes_read_from(support::replaced(old, "\n", "\r\n")) == "[211][]");
  CHECK(codes_read_from(support::in_utf16(old, false, true)) == "[211][]");
  CHECK(codes_read_from(old.substr(0, old.size() - 1)) == "[211][]");

  const std::string first = oscar_list_header + block("0 ensemble 0 in", 2212) +
                            block("0 ensemble 1 in", 2212) + block("0 ensemble 0 out", 211) +
                            end("0 ensemble 0");
  CHECK(codes_read_from(first + block("0 ensemble 1 out", 321) + end("0 ensemble 1")) == "[211][321]");
  CHECK_SAYS(event_reader_error(first), "cut off before the end line of event 0 (ensemble 1)");
}

TEST_CASE("EventReader takes OSCAR columns by name", "[io]") {
  const auto only = [](const std::string& header, const std::string& row,
                       const std::string& format = "smash_ascii") {
    return events_read_from(header + "\n# event 0 out 1\n" + row + "\n# event 0 end\n", format).at(0).at(0);
  };
  check_listed_particle(
      only("#!OSCAR2013Extended particle_lists t x y z mass p0 px py pz pdg ID charge ncoll",
           "9 1 2 3 0.4 0.5 0.1 0.2 -0.2 211 5 1 3", "oscar2013_extended"));
  const pz::Particle p = only("#!ASCII particle_lists pz pdg px py p0", "-0.2 211 0.1 0.2 0.5");
  CHECK(relative(p.mass, 0.4) < 1e-14);
  CHECK(p.momentum == pz::FourVector(0.5, 0.1, 0.2, -0.2));
  CHECK(p.position.isZero(0));
  const std::string header = "#!ASCII particle_lists pdg mass px py pz";
  CHECK(relative(only(header, "211 0.4 0.1 0.2 0.2").momentum[0], 0.5) < 1e-14);
  const std::vector<std::pair<int, int>> charges{
      {130, 0},   {310, 0},        {22, 0},           {11, -1},        {-13, 1},
      {14, 0},    {-321, -1},      {311, 0},          {411, 1},        {2224, 2},
      {-3334, 1}, {1000010020, 1}, {-1000020040, -2}, {1010010030, 1}, {1000822080, 82}};
  for (const auto& [pdg, charge] : charges) CHECK(only(header, pz::text(pdg, " 1 0 0 0")).charge == charge);
  CHECK_SAYS(message_of([&] { return only(header, "2101 1 0 0 0"); }),
             "does not follow from the PDG code 2101");
  CHECK_SAYS(message_of([&] { return only(header + " perturbative_weight", "411 1 0 0 0 0.1"); }),
             "weighted");
}

TEST_CASE("EventReader names the flaw of an OSCAR file", "[io]") {
  const std::string open = oscar_list_header + oscar_list_block("0 out", 211);
  const std::string good = open + oscar_list_end("0");
  const std::vector<std::array<std::string, 3>> flaws{
      {"0.1 ", "nan ", "events: line 3: field 7 is 'nan'"},
      {"0.1 ", "1e999 ", "field 7 is '1e999'"},
      {"0.1 ", "0,1 ", "field 7 is '0,1'"},
      {"0.1 ", "", "line 3: the line has 11 fields, expected 12"},
      {"211", "211.5", "the PDG code is 211.5"},
      {"211", "0", "names no particle"},
      {"0.4", "-0.4", "the mass is -0.4"},
      {"0.5", "0", "the energy is 0"},
      {"mass p0", "p0 mass", "energy of 0.4 GeV is too small"},
      {"out 1", "out 2000000000", "line 4: the block ends after 1 particles"},
      {"out 1", "out 0", "line 3: this line is outside a block"},
      {"out 1", "out -1", "the number of particles is '-1'"},
      {"out 1", "start", "expected in, out or end"},
      {"0 end", "1 end", "event 0 (ensemble 0) has no end line"},
      {"# event 0 out", "# interaction in 1 out", "collisions"},
      {"# event 0 out", "# Units: MeV\n# event 0 out", "MeV"},
      {"particle_lists", "full_event_history", "'full_event_history' (collisions)"},
      {"particle_lists", "SMASH_IC", "initial conditions"},
      {" py", " px", "column px twice"},
      {" py", "", "no column py"},
      {"0.1 ", std::string(70000, '1'), "longer than the limit"}};
  for (const auto& [from, to, cause] : flaws)
    CHECK_SAYS(event_reader_error(support::replaced(good, from, to)), cause);
  CHECK_SAYS(event_reader_error(open + oscar_list_block("1 out", 211) + oscar_list_end("1")), "no end line");
  CHECK_SAYS(event_reader_error(open + good), "a header comes before the end line");
  CHECK_SAYS(event_reader_error(good + "# eve"), "cut off");
  for (std::size_t size = 0; size + 1 < good.size(); ++size)
    CHECK_SAYS(event_reader_error(good.substr(0, size)), "events: ");

  pz::EventReader reader(pz::Input::from_memory(oscar_list_header + "oops\n" + oscar_list_end("0")));
  pz::Event event;
  for (int call = 0; call < 2; ++call) CHECK_SAYS(message_of([&] { return reader.next(event); }), "line 2");
}

TEST_CASE("EventReader reads SMASH's binary files", "[io]") {
  for (const SmashFileBytes s :
       {SmashFileBytes{7}, {8}, {9}, {10}, {7, 1, 44}, {8, 1, 48}, {9, 1, 52}, {10, 1, 52}}) {
    const std::string one = s.header() + s.block(0, 1) + s.particle(213) + s.block(0, 2) + s.particle(211) +
                            s.particle(321) + s.end(0);
    CHECK(codes_read_from(one + s.end(1) + s.block(2, 0) + s.end(2),
                          s.variant == 0 ? "smash_binary" : "smash_binary_extended") == "[211 321][][]");
    check_listed_particle(events_read_from(one)[0][1]);
    for (std::size_t size = 4; size < one.size(); ++size)
      CHECK_SAYS(event_reader_error(one.substr(0, size)), size == s.header().size() ? "no event" : "cut off");
  }
  const SmashFileBytes s{10};
  std::string large = s.header() + s.block(0, 9000);  // several buffers
  for (int i = 0; i < 9000; ++i) large += s.particle(211, i);
  check_listed_particle(events_read_from(large + s.end(0))[0].at(8999));
  CHECK_SAYS(event_reader_error(large + "q"),
             pz::text("events: byte ", large.size(), ": a block starts with"));

  CHECK_SAYS(event_reader_error(SmashFileBytes{6}.header()), "byte 4: SMASH's binary format has version 6");
  CHECK_SAYS(event_reader_error(SmashFileBytes{11}.header()), "version 11");
  CHECK_SAYS(event_reader_error(SmashFileBytes{10, 2}.header()), "custom");
  CHECK_SAYS(event_reader_error(SmashFileBytes{10, 3}.header()), "the variant is 3");
  CHECK_SAYS(event_reader_error(s.header().substr(0, 8) + s.of(-1)), "damaged");
  CHECK_SAYS(event_reader_error(s.header() + "i"), "collisions");
  CHECK_SAYS(event_reader_error(s.header() + s.block(0, 99999999)), "cut off");
  CHECK_SAYS(event_reader_error(s.header() + s.block(0, 0) + s.end(1)), "event 0 has no end block");
  CHECK_SAYS(event_reader_error(s.header() + s.block(0, 1) +
                                s.particle(211, 0, std::numeric_limits<double>::quiet_NaN())),
             "byte 30: the mass, the position or the momentum is not finite");
  const std::string initial = "p" + s.of(1) + s.particle(211, 0) + "p" + s.of(1) + s.particle(211, 1);
  for (const SmashFileBytes kind : {SmashFileBytes{9}, {10}})
    CHECK_SAYS(event_reader_error(kind.header() + initial + kind.end(0)), "initial conditions");
}

TEST_CASE("EventReader reads the last time step of UrQMD", "[io]") {
  const std::string& header = urqmd_output_header;
  const auto step = urqmd_output_step;
  const std::string early = header + step(100, {"104 2 1"}, "");
  const std::string good = early + step(200, {"101 2 1", "106 1 1"}, "");
  CHECK(codes_read_from(good + header + step(200, {}, "") + good, "urqmd_output") == "[211 321][][211 321]");
  CHECK(codes_read_from(good.substr(0, good.size() - 1)) == "[211 321]");
  for (const char* more : {"", " 1E+34 0 1 5", " 8 7 6 5 4 3 2 1"})
    check_listed_particle(events_read_from(header + step(200, {"101 2 1"}, more))[0][0]);
  CHECK(codes_read_from(header +
                        step(200,
                             {"1 -1 0", "-1 -1 -1", "-106 1 0", "-106 -1 -1", "100 0 0", "102 0 0", "107 0 0",
                              "109 0 0", "40 0 0", "-40 2 1", "-49 1 1", "55 0 -1", "17 3 2", "133 -1 0",
                              "-134 -1 -1", "-138 0 -1", "135 0 0", "-5122 0 -1"},
                             "")) ==
        "[2112 -2212 -311 -321 22 221 331 333 3212 -3112 -3312 3334 2224 421 -413 -431 443 -4122]");

  CHECK_SAYS(event_reader_error(header + step(200, {"99 0 0"}, "")),
             "line 8: UrQMD 3.4 has no particle with ityp 99");
  CHECK_SAYS(event_reader_error(header + step(200, {"101 1 1"}, "")), "ityp 101 and 2*I3 = 1");
  CHECK_SAYS(event_reader_error(header + step(200, {"101 2 0"}, "")), "the charge 0 contradicts");
  CHECK_SAYS(event_reader_error(header + step(200, {"101 2 1"}, " 1")), "16 fields");
  CHECK_SAYS(event_reader_error(early + good), "last step is at 100 of 200 fm/c");
  CHECK_SAYS(event_reader_error(support::replaced(good, "  2  200", "  1  200")), "count is too small");
  CHECK_SAYS(event_reader_error(support::replaced(good, "file  14", "file  15")), "file15");
  for (std::size_t size = 4; size + 1 < good.size(); ++size)
    CHECK_SAYS(event_reader_error(good.substr(0, size)), "events: line");
}

TEST_CASE("EventReader rebuilds the momenta of urqmd-afterburner", "[io]") {
  const std::string row = "    -321 -1  3.0E-01  1.0E-01  5.0E-01  2.0E+00 -1.5E+00 -2.00E+00\n";
  const std::string good = "# event     1 particles       2\n" + row + row;
  CHECK(codes_read_from(good + "# event ***** particles 0\n", "urqmd_afterburner_output") == "[-321 -321][]");
  const pz::Particle p = events_read_from(good)[0][0];
  CHECK(p.charge == -1);
  CHECK(relative(p.mass, 0.4) + relative(p.pt(), 0.3) + relative(p.phi(), 2) + relative(p.rapidity(), -1.5) <
        1e-14);
  CHECK(relative(p.momentum[0], std::hypot(0.4, p.momentum.tail<3>().norm())) < 1e-14);
  CHECK(p.position.isZero(0));

  CHECK_SAYS(event_reader_error(good.substr(0, good.size() - 2)), "line 3: the file seems to be cut off");
  CHECK_SAYS(event_reader_error(good.substr(0, good.size() - row.size())), "cut off after 1 of 2");
  CHECK_SAYS(event_reader_error(good + row), "count is too small");
  CHECK_SAYS(event_reader_error(support::replaced(good, "5.0E-01", "2.0E-01")), "pT <= mT");
  CHECK_SAYS(event_reader_error(support::replaced(good, "-1.5E+00", "NaN")), "field 7 is 'NaN'");
}

TEST_CASE("EventReader says what it has found in place of particles", "[io]") {
  const std::vector<std::pair<std::string, std::string>> files{
      {"", "is empty"},
      {oscar_list_header, "a header but no event"},
      {"OSC1997A\nfinal_id_p_x\n", "OSCAR1997A, an input of UrQMD, which leaves out empty events"},
      {"# 1\n211 1 0 0 0 1 0 0 0\n", "urqmd, an input of UrQMD, which leaves out empty events"},
      {"# OSC1999A\n", "OSCAR1999A"},
      {"\nHepMC::Version 3.03.01\n", "is HepMC"},
      {"0.6 1 2 0 0.1\n", "as a surface"},
      {SmashFileBytes::of(0.6, 1.0, 2.0), "is binary"}};
  for (const auto& [bytes, finding] : files) {
    CHECK_SAYS(event_reader_error(bytes), finding);
    CHECK_SAYS(event_reader_error(bytes), "particles are read from OSCAR2013");
  }
  CHECK_SAYS(message_of([] { return pz::EventReader("no/such/file"); }), "no/such/file: cannot open");
}
