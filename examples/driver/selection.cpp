// Hadron lists and choices of species.

#include "selection.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

namespace driver {
namespace {

std::vector<int> codes_of(const std::string& word, const pz::HadronList& list,
                          const std::map<int, pz::Hadron>& others) {
  if (word == "all") return list.codes();
  if (word == "charged") return pz::charged(list);
  if (word == "heavy" || word == "charm")
    return list.where([](const pz::Hadron& h) { return pz::has_heavy_flavour(h.pdg); }).codes();
  if (word[0] == '@' && word.size() > 1) return pz::read_codes(word.substr(1));
  if (const auto code = pz::parse_integer(word)) return {*code};
  // Files spell these in many ways.
  const std::map<std::string, int> common{
      {"pi+", 211},     {"pi0", 111},          {"pi-", -211},     {"K+", 321},        {"K-", -321},
      {"p", 2212},      {"n", 2112},           {"anti-p", -2212}, {"pion", 211},      {"kaon", 321},
      {"proton", 2212}, {"antiproton", -2212}, {"neutron", 2112}, {"sigma", 9000221}, {"K0S", 310},
      {"K0L", 130},     {"gamma", 22},         {"photon", 22}};
  if (common.count(word) != 0) return {common.at(word)};
  std::vector<int> named;
  for (const auto& [pdg, particle] : others) {
    if (particle.name == word) named.push_back(pdg);
  }
  return {named.size() == 1 ? named[0] : list.named(word).pdg};
}

pz::HadronFile built_in_or_file(const std::string& name, bool with_decays) {
  namespace lists = pz::hadrons;
  const auto built_in = [&](const pz::HadronList& list, pz::DecayTable (*decays)(const pz::HadronList&)) {
    return pz::HadronFile{list, with_decays ? decays(list) : pz::DecayTable(), {}};
  };
  if (name == "urqmd") return built_in(lists::urqmd(), lists::urqmd_decays);
  if (name == "smash") return built_in(lists::smash(), lists::smash_decays);
  if (name == "urqmd-afterburner") return built_in(lists::urqmd_afterburner(), lists::urqmd_decays);
  if (name == "urqmd-iebe") return built_in(lists::urqmd_iebe(), lists::urqmd_decays);
  if (name == "urqmd-osc2u") return built_in(lists::urqmd_osc2u(), lists::urqmd_decays);
  const pz::Input file(name);
  if (std::error_code ignored; file.is_file() && !std::filesystem::exists(name, ignored))
    throw pz::InputError(name +
                         ": cannot open the file, and it is none of the built-in lists urqmd, smash, "
                         "urqmd-afterburner, urqmd-iebe and urqmd-osc2u");
  return pz::read_hadrons(file);
}

void give_widths(pz::HadronFile& file, const Settings& settings, const Warn& warn) {
  if (file.decays.channels.empty())
    throw pz::InputError("the list " + settings.hadrons +
                         " has no decay channels, which --widths needs for the thresholds; give --channels "
                         "the decay file that belongs to it");
  pz::WidthOptions options;
  if (settings.target == "smash")
    options.least_masses = pz::kinematic_thresholds(pz::hadrons::smash_decays());
  file.decays = pz::with_widths(file.decays, options);
  file.hadrons = pz::with_widths(file.hadrons, file.decays);
  warn(file.decays.warnings);
  if (!file.hadrons.has_widths()) warn({"no species of the list " + settings.hadrons + " gets a line shape"});
}

}  // namespace

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else if (c != ' ' || !parts.back().empty()) {
      parts.back() += c;
    }
  }
  for (std::string& part : parts) part.erase(part.find_last_not_of(' ') + 1);
  return parts;
}

std::vector<int> select_species(const std::string& selection, const pz::HadronList& list,
                                const std::map<int, pz::Hadron>& others) {
  std::vector<int> codes;
  if (selection.empty()) return codes;
  for (const std::string& word : split(selection, ',')) {
    if (word.empty()) throw UsageError("the species " + pz::quoted_token(selection) + " have an empty entry");
    for (const int code : codes_of(word, list, others)) {
      if (std::count(codes.begin(), codes.end(), code) == 0)
        codes.push_back(others.count(code) != 0 ? code : list.at(code).pdg);
    }
  }
  return codes;
}

std::vector<int> Hadrons::select(const std::string& selection, bool with_unstable) const {
  if (!decays) return select_species(selection, gas.hadrons());
  const pz::HadronList final = decays->final_hadrons(gas.hadrons());
  pz::HadronList list = with_unstable ? gas.hadrons() : final;
  for (const pz::Hadron& hadron : final) {
    if (!list.contains(hadron.pdg)) list.add(hadron);
  }
  return select_species(selection, list, decays->particles());
}

pz::HadronGas Hadrons::gas_for(const pz::Surface& cells, const Settings& settings) const {
  const auto& own = gas.chemistry().potentials;
  if (own && own->cell_rows > 0 && settings.spread_eta)
    throw pz::InputError("--spread-eta does not go with a table that has a row for each cell");
  return table_beside(cells, settings).empty() ? gas : beside->gas_for(gas, cells.expected_potentials());
}

std::vector<int> Hadrons::codes_named(const std::string& name) const {
  return codes_of(name, whole_list, decays ? decays->particles() : std::map<int, pz::Hadron>());
}

std::vector<int> Hadrons::select_some(const std::string& selection, bool with_unstable) const {
  std::vector<int> codes = select(selection.empty() ? default_species : selection, with_unstable);
  if (codes.empty()) throw pz::InputError("the hadron list has none of the species " + selection);
  return codes;
}

std::vector<int> Hadrons::select_sampled(const std::string& selection) const {
  if (selection.empty() || selection == "all") return {};
  std::vector<int> species = select_some(selection);
  if (!decays) return species;
  if (std::none_of(species.begin(), species.end(), [&](int pdg) { return decays->is_stable(pdg); }))
    throw pz::InputError("all the species asked for decay; keep them with --stable");
  for (const int pdg : species) {
    if ((pdg == 310 || pdg == 130) && decays->is_stable(311) && !gas.hadrons().contains(pdg))
      throw pz::InputError(
          "events hold the K0, and no K0S or K0L, unless --after electromagnetic or --unstable 311 is given");
  }
  return species;
}

std::vector<int> without_double_kaons(std::vector<int> species, const Hadrons& hadrons) {
  const auto is_alias = [&](int pdg) {
    return (pdg == 310 || pdg == 130) && !hadrons.gas.hadrons().contains(pdg);
  };
  const auto kaons =
      std::count_if(species.begin(), species.end(), [](int pdg) { return std::abs(pdg) == 311; });
  if (kaons == 0 || std::none_of(species.begin(), species.end(), is_alias)) return species;
  if (kaons == 1 || hadrons.decays->is_stable(311))
    throw pz::InputError("the total would count neutral kaons twice: as K0, and as K0S or K0L");
  species.erase(std::remove_if(species.begin(), species.end(), is_alias), species.end());
  return species;
}

Hadrons load_hadrons(const Settings& settings, const Warn& warn) {
  const std::string decay_file = settings.decay_file();
  pz::HadronFile file =
      built_in_or_file(settings.hadrons, (settings.decays || settings.widths) && decay_file.empty());
  warn(file.warnings);
  if (!decay_file.empty()) file.decays = pz::read_decays_of(decay_file, file);
  const DecaysOfList sharp_decays = [table = file.decays, name = settings.hadrons] {
    return table.particles.empty() ? built_in_or_file(name, true).decays : table;
  };
  if (settings.widths) give_widths(file, settings, warn);
  const std::vector<int> dropped = select_species(settings.drop, file.hadrons);
  const pz::HadronList kept =
      settings.only.empty() ? file.hadrons : file.hadrons.only(select_species(settings.only, file.hadrons));
  const pz::HadronList list =
      kept.where([&](const pz::Hadron& h) { return std::count(dropped.begin(), dropped.end(), h.pdg) == 0; });
  Hadrons hadrons{pz::HadronGas(list, chosen_chemistry(settings, list, sharp_decays)), file.hadrons};
  hadrons.beside = std::make_shared<TablesBeside>(sharp_decays);
  if (!settings.decays) return hadrons;

  if (decay_file.empty() && file.decays.channels.empty()) {
    const std::string fact = "the list " + settings.hadrons + " has no decay channels";
    const pz::HadronList& gas = hadrons.gas.hadrons();
    constexpr double least_width = 1e-7;  // GeV; that of what decays by itself, down to the eta
    if (std::any_of(gas.begin(), gas.end(), [](const pz::Hadron& h) { return h.width > least_width; }))
      throw pz::InputError(fact + "; give --decays the decay file that belongs to it");
    warn({fact});
  }
  const std::map<int, pz::Hadron> known = pz::OpenChannels(file.decays, hadrons.gas.hadrons()).particles();
  const std::map<std::string, pz::FinalState> final_states{
      {"", pz::FinalState::of_table},
      {"strong", pz::FinalState::strong},
      {"electromagnetic", pz::FinalState::electromagnetic},
      {"weak", pz::FinalState::weak}};
  if (final_states.count(settings.after) == 0)
    throw UsageError("--after: unknown choice " + pz::quoted_token(settings.after) +
                     ", expected strong, electromagnetic or weak");
  hadrons.decays.emplace(std::move(file.decays), hadrons.gas.hadrons(),
                         pz::DecayOptions{select_species(settings.stable, file.hadrons, known),
                                          select_species(settings.unstable, file.hadrons, known),
                                          final_states.at(settings.after)});
  hadrons.feed_down.emplace(*hadrons.decays);
  warn(hadrons.decays->warnings());
  return hadrons;
}

}  // namespace driver
