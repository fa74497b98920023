// Lists of hadrons and their decay files.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/saved_text.hpp"

using support::in_utf16;
using support::replaced;

TEST_CASE("hadron files of other codes have their known sizes", "[.shared]") {
  const auto read = [](const std::string& name) {
    return pz::read_hadrons(support::shared_file("third_party/hadrons/" + name));
  };
  const std::map<std::string, std::size_t> sizes{
      {"is3d2_urqmd.dat", 326}, {"iss_urqmd.dat", 321},       {"iss_s95p.dat", 319}, {"is3d2_smash.dat", 492},
      {"iss_smash.dat", 617},   {"smash_particles.txt", 625}, {"is3d2_box.txt", 372}};
  for (const auto& [name, size] : sizes) CHECK(read(name).hadrons.size() == size);
  CHECK_SAYS(read("is3d2_urqmd.dat").warnings.at(0), "bottom number");
  CHECK(read("is3d2_smash.dat").hadrons.at(1000010020).theta() == -1);
  CHECK_SAYS(
      message_of([&] { return pz::check_list(read("iss_urqmd.dat").hadrons, pz::Afterburner::urqmd); }),
      "takes it for the");
}

TEST_CASE("hadron files are read as saved, and refused by their line", "[io]") {
  const std::string list =
      "211 Pion(+) 0.138 0 1 0 0 0 1 3 1 1\n211 1 1.0 211 0 0 0 0\n2212 p 0.938 0 2 1 0 0 0 2 1 1\n2212 1 "
      "1.0 2212 0 0 0 0\n";
  const auto read = [](const std::string& text) {
    return pz::read_hadrons(pz::Input::from_memory(text, "list"));
  };
  for (const std::string& text :
       {list, replaced(list, "\n", "\r\n\r\n"), list.substr(0, list.size() - 1), in_utf16(list, true, true),
        "my hadrons\n" + replaced(list, " ", ","),
        std::string("π 0.138 0 - 211\nN 0.938 0 + 2212 # proton\ne⁻ 0.000511 0 + 11")}) {
    const pz::HadronList found = read(text).hadrons.where([](const pz::Hadron& h) { return h.pdg != -211; });
    CHECK(found.codes() == std::vector{211, 2212, -2212});
    CHECK(found.at(-2212).charge == -1);
  }
  CHECK_SAYS(read(list).warnings.at(0), "bottom number");
  CHECK_SAYS(message_of([&] { return read(replaced(list, "0.938", "heavy")); }),
             "list: line 3: the mass is 'heavy'");
  CHECK_SAYS(message_of([&] { return read(list + list); }), "line 5: the code 211 occurs twice");
  CHECK_SAYS(read(list.substr(0, list.rfind("2212 1 1.0"))).warnings.back(), "may be cut off");
  CHECK_SAYS(message_of([&] { return read("211 pi 0.138 0 1 0 0 1\n"); }), "line 1: found 8 fields");
  CHECK(pz::read_codes(pz::Input::from_memory("\t211\r\n-321")) == std::vector{211, -321});
}

TEST_CASE("a flaw in a channel costs that channel, and names its line", "[io]") {
  const std::string list =
      "211 pi+ 0.138 0 1 0 0 0 0 3 1 1\n211 1 1 211 0 0 0 0\n-211 pi- 0.138 0 1 0 0 0 0 3 -1 1\n-211 1 1 "
      "-211 0 0 0 0\n"
      "113 rho0 0.776 0.15 3 0 0 0 0 3 0 2\n113 2 0.5 211 -211 0 0 0\n";
  const auto read = [](const std::string& text) {
    return pz::read_hadrons(pz::Input::from_memory(text, "list"));
  };
  for (const char* flawed :
       {"113 2 half 211 -211 0 0 0", "113 2 0.5 211 211 0 0 0", "113 2 0.5 211 -213 0 0 0",
        "113 2 -0.5 211 -211 0 0 0", "131 2 0.5 211 -211 0 0 0", "113 2 0.5 211",
        "113 two 0.5 211 -211 0 0 0", "113 2 #N/A 211 -211 0 0 0", "113 1 0.5 22 0 0 0 0"}) {
    const pz::HadronFile file = read(list + flawed);
    INFO(flawed);
    CHECK(file.hadrons.size() == 3);
    CHECK(file.warnings.empty());
    CHECK(file.decays.channels.at(113).size() == 1);
    CHECK_SAYS(file.decays.warnings.at(0), "list: line 7: ");
  }
  for (const char* radiative : {"113 3 0.5 211 -211 22 0 0\n", "113 3 0.5 211 0 -211 0 0\n"}) {
    const pz::HadronFile file = read(replaced(list + radiative, "\n", " 7 more 1 2\n"));
    CHECK(pz::OpenChannels(file.decays, file.hadrons).feed_down({{113, 1}}) ==
          std::map<int, double>{{-211, 1}, {22, 0.5}, {211, 1}});
  }
}

TEST_CASE("Thermal-FIST's and SHARE's decays are read with their lists", "[io]") {
  const auto memory = [](const std::string& text) { return pz::Input::from_memory(text, "file"); };
  const pz::HadronFile fist = pz::read_hadrons(
      memory("211 pi+ 1 0.138 1 -1 0 1 0 0 0 0 0 0\n111 pi0 1 0.138 1 -1 0 0 0 0 0 0 0 0\n2212 p 1 0.938 2 1 "
             "1 1 0 0 0 0 0 0\n"
             "2112 n 1 0.939 2 1 1 0 0 0 0 0 0 0\n2214 Delta+ 0 1.232 4 1 1 1 0 0 0 0 0.117 1.07\n"));
  const std::string fist_decays =
      "211\n1\n1 -13 14\n2214 # Delta+\n2\n0.6666666666666667 2212 111\n0.3333333333333333 2112 "
      "211\n443\n1\n1 11 -11\n100001010030\n1\n1 2212 2112\n";
  const pz::HadronFile share =
      pz::read_hadrons(memory("pip 0.138 0 0 1 1 1 0 1 0 0 0 211\npi0 0.138 0 0 1 0 1 0 1 0 0 0 111\npim "
                              "0.138 0 0 1 -1 1 0 1 0 0 0 211\n"
                              "pb 0.938 0 0.5 0.5 -0.5 0 0 3 0 0 0 -2212\nnb 0.939 0 0.5 0.5 0.5 0 0 3 0 0 0 "
                              "-2112\nDb 1.232 0.117 1.5 1.5 -0.5 0 0 3 0 0 0 -2214\n"
                              "rho 0.776 0.15 1 1 1 1 0 1 0 0 0 213\n"));
  const std::string share_decays =
      "Db pb pi0 1. 1\nDb pim nb 1. 1\nrho pip pi0 0.5 1\nrho pip gam000zer 0.5 0\n";
  CHECK_SAYS(share.warnings.at(0), "pim -211");
  for (const auto& [file, text] : {std::pair(fist, fist_decays), std::pair(share, share_decays)}) {
    const pz::OpenChannels channels(pz::read_decays_of(memory(text), file), file.hadrons);
    CHECK(channels.warnings().empty());
    CHECK(relative(channels.feed_down({{-2214, 1}}).at(-2212), 2.0 / 3) < 1e-12);
    CHECK(relative(channels.feed_down({{-2214, 1}}).at(-211), 1.0 / 3) < 1e-12);
    CHECK(file.hadrons.at(-2214).degeneracy == 4);
  }
  CHECK_SAYS(message_of([&] { return pz::read_decays_of(memory(share_decays), fist); }),
             "give their particles.data");
  CHECK_SAYS(message_of([&] { return pz::read_hadrons(memory(fist_decays)); }), "give it with --decays");
  CHECK_SAYS(message_of([&] { return pz::read_decays(memory(fist_decays), pz::hadrons::urqmd()); }),
             "give the list that belongs to it");
  CHECK_SAYS(
      message_of([&] { return pz::read_decays(memory("X\n1 0 π π\nρ\n1 1 π π\n"), pz::hadrons::urqmd()); }),
      "'smash'");
  CHECK_SAYS(pz::read_decays_of(memory("# none\n"), fist).warnings.back(), "no channel");
}
