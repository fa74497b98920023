// libFuzzer targets for the parsers; PARTICLIZE_FUZZ picks one. A finding is a crash, a sanitizer's report,
// an exception that is not InputError, or a cell that the reader should have refused.

#include <cstdint>
#include <cstdlib>
#include <map>
#include <particlize/hadrons/smash.hpp>
#include <particlize/io/detail/surfaces/surface_file.hpp>
#include <particlize/io/event_reader.hpp>
#include <particlize/io/hadron_reader.hpp>
#include <particlize/io/surface_reader.hpp>
#include <particlize/sampling/decays.hpp>

namespace pz = particlize;

namespace {

void surface(const pz::Input& input) {
  for (const pz::Cell& cell : pz::read_surface(input, {"", 0.15, {}, 1})) {
    try {
      pz::check(cell);
    } catch (const pz::InputError&) {
      std::abort();
    }
  }
  const pz::Surface graded = pz::read_surface(input, {"", 0.15, {}, 1, true, /*gradients=*/true});
  if (graded.gradients().size() != graded.size()) std::abort();
  for (const pz::Gradients& gradients : graded.gradients()) {
    if (!std::isfinite(gradients.beta.sum()) || !std::isfinite(gradients.alpha.sum())) std::abort();
  }
}

void hadrons(const pz::Input& input) {
  const pz::HadronFile file = pz::read_hadrons(input);
  static_cast<void>(pz::Decays(file.decays, file.hadrons).feed_down({{file.hadrons[0].pdg, 1}}));
}

void decay_modes(const pz::Input& input) {
  static const pz::HadronList list = pz::hadrons::smash().where([](const pz::Hadron& h) {
    return h.mass < 0.79 || std::abs(h.pdg) == 2212 || std::abs(h.pdg) == 2112;
  });
  static_cast<void>(pz::Decays(pz::read_decays(input, list), list));
}

void codes(const pz::Input& input) { static_cast<void>(pz::read_codes(input)); }

void companions(const pz::Input& input) {
  static const auto kinds = [] {
    std::vector<pz::detail::Companion> all = pz::detail::clvisc_companions();
    all.push_back(pz::detail::vish_positions);
    return all;
  }();
  const std::size_t columns = pz::detail::TextRows(pz::detail::Content(input)).columns();
  for (const pz::detail::Companion& kind : kinds) {
    pz::detail::RawCell cell;
    if (kind.columns == columns) pz::detail::CompanionFile(input, kind).complete(cell);
  }
}

void music_input(const pz::Input& input) { static_cast<void>(pz::detail::lone_column_is_bulk(input)); }

void share_decays(const pz::Input& input) {
  static const pz::HadronFile list =
      pz::read_hadrons(pz::Input::from_memory("pip 0.138 0 0 1 1 1 0 1 0 0 0 211\npi0 0.138 0 0 1 0 1 0 1 0 "
                                              "0 0 111\npim 0.138 0 0 1 -1 1 0 1 0 0 0 -211\n"
                                              "rho 0.776 0.15 1 1 1 1 0 1 0 0 0 213\n"));
  static_cast<void>(pz::Decays(pz::read_decays_of(input, list), list.hadrons));
}

void particles(const pz::Input& input) {
  pz::EventReader reader(input);
  for (pz::Event event; reader.next(event);) {
    for (const pz::Particle& p : event) {
      if (!p.momentum.allFinite() || !(p.mass >= 0)) std::abort();
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto target = [] {
    const char* name = std::getenv("PARTICLIZE_FUZZ");  // NOLINT(concurrency-mt-unsafe)
    const std::map<std::string, void (*)(const pz::Input&)> targets{
        {"text_surface", surface},      {"binary_surface", surface},  {"pdg_table", hadrons},
        {"smash_particles", hadrons},   {"decay_modes", decay_modes}, {"codes", codes},
        {"companions", companions},     {"named_table", surface},     {"music_input", music_input},
        {"fist_list", hadrons},         {"share_list", hadrons},      {"fist_decays", decay_modes},
        {"share_decays", share_decays}, {"particles", particles}};
    return targets.at(name != nullptr ? name : "text_surface");
  }();
  try {
    target(pz::Input::from_memory({data, data + size}));
  } catch (const pz::InputError&) {
    return 0;
  }
  return 0;
}
