#include "event_output.hpp"

#include <cstring>
#include <particlize/io/iss.hpp>

#include "advice.hpp"

#ifdef PARTICLIZE_WITH_HEPMC3
#include <particlize/io/hepmc3.hpp>
#endif

namespace driver {
namespace {

/// All that events may hold, but for the photon, which every reader knows.
pz::HadronList written_species(const Hadrons& hadrons, const std::vector<int>& species) {
  pz::HadronList list = hadrons.gas.hadrons();
  if (hadrons.decays) {
    list = pz::HadronList({}, list.name());
    for (const int pdg : hadrons.decays->descendants(hadrons.gas.hadrons())) {
      const pz::Hadron& particle = hadrons.decays->particle(pdg);
      if (hadrons.decays->is_stable(pdg) && particle.mass > 0) list.add(particle);
    }
  }
  return list.where([&](const pz::Hadron& h) {
    return species.empty() || std::count(species.begin(), species.end(), h.pdg) > 0;
  });
}

/// Brings a part of each event that the other members of the team have made to its first member. `part(i)` is
/// a vector, such as the particles of event i or their spins.
template <class Part>
void collect(const pz::Team& team, std::size_t events, const Part& part) {
  constexpr std::size_t item = sizeof(part(0)[0]);
  std::string bytes;
  for (std::size_t i = team.rank(); team.rank() != 0 && i < events; i += team.size()) {
    const std::size_t count = part(i).size();
    bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
    bytes.append(reinterpret_cast<const char*>(part(i).data()), count * item);
  }
  const std::vector<std::string> all = team.collect(bytes);
  for (std::size_t member = 1; member < all.size(); ++member) {
    const char* next = all[member].data();
    for (std::size_t i = member; i < events; i += team.size()) {
      std::size_t count = 0;
      std::memcpy(&count, next, sizeof count);
      part(i).resize(count);
      if (count > 0) std::memcpy(static_cast<void*>(part(i).data()), next + sizeof count, count * item);
      next += sizeof count + count * item;
    }
  }
}

void collect_events(const pz::Team& team, std::vector<pz::Event>& events,
                    std::vector<pz::EventExtras>& extras) {
  collect(
      team, events.size(), [&](std::size_t i) -> auto& { return events[i]; });
  collect(
      team, events.size(), [&](std::size_t i) -> auto& { return extras[i].spins; });
  collect(
      team, events.size(), [&](std::size_t i) -> auto& { return extras[i].ancestry.parents; });
  collect(
      team, events.size(), [&](std::size_t i) -> auto& { return extras[i].ancestry.mothers; });
}

/// The settings that an event file records, as far as it has room.
std::string remark_of(const Settings& s, const EventMaker& maker, std::optional<double> eta_step) {
  std::string remark = "df=" + s.model;
  if (s.widths) remark += " widths";
  if (s.options.net_flux) remark += " net_flux";
  if (s.lifetimes) remark += " lifetimes";
  if (s.conserve) remark += " charges=" + charges_of(maker);
  if (s.slice_width) remark += pz::text(" slices=", *s.slice_width);
  for (const pz::SpinTerm term : s.spin_terms)
    remark += pz::text(term == *s.spin_terms.begin() ? " spin=" : "+", name_of(term));
  if (s.isothermal) remark += " isothermal";
  if (eta_step) remark += pz::text(" eta_step=", *eta_step);
  if (maker.boost_invariant()) remark += pz::text(" rapidity=", s.options.rapidity);
  if (maker.boost_invariant() && s.central_rapidity != 0) remark += pz::text(" around=", s.central_rapidity);
  return pz::text(remark, " seed=", maker.seed());
}

}  // namespace

void check_format(const Settings& settings, const Hadrons& hadrons, const Warn& warn) {
  const std::vector<int> species = hadrons.select_sampled(settings.species);
  const std::string& format = settings.output_format;
#ifndef PARTICLIZE_WITH_HEPMC3
  if (format == "hepmc3")
    throw UsageError("this build has no HepMC3; install it (Debian: libhepmc3-dev) and build again");
#endif
  const bool is_for_any_reader = format == "none" || format == "iss-binary" || format == "iss-text";
  if (settings.unchecked_list || (is_for_any_reader && settings.target.empty())) return;
  const pz::HadronList written = written_species(hadrons, species);
  const auto is_resonance = [](const pz::Hadron& h) { return h.width > pz::least_resonance_width; };
  if (format == "hepmc3" || settings.target == "rivet") {
    if (std::any_of(written.begin(), written.end(), is_resonance))
      warn(
          {"resonances are written as final particles, which Rivet's analyses do not expect; see --for "
           "rivet"});
    return;
  }
  using pz::Afterburner;
  const std::string& target = settings.target;
  if (target == "smash") return pz::require_list(written, Afterburner::smash);
  if (target == "urqmd" || format == "urqmd") return pz::require_list(written, Afterburner::urqmd);
  if (target.empty() && format == "oscar2013") {  // SPARKX takes any code
    for (const std::string& flaw : pz::check_list(written, Afterburner::smash))
      warn({flaw.find("use the hadron list") != std::string::npos ? flaw + ", or --for smash" : flaw});
    return;
  }
  const bool is_for_the_original = target.empty() &&
                                   !pz::check_list(written, Afterburner::urqmd_iebe).empty() &&
                                   pz::check_list(written, Afterburner::urqmd_oscar1997).empty();
  if (!is_for_the_original) return pz::require_list(written, Afterburner::urqmd_iebe);
  warn({"these codes are for the original osc2u, and iEBE's would change some; for that one use --for iebe"});
}

std::vector<std::string> smash_warnings(const Settings& settings, const Hadrons& hadrons) {
  if (settings.target != "smash") return {};
  const pz::HadronList written = written_species(hadrons, hadrons.select_sampled(settings.species));
  std::vector<std::string> warnings = pz::check_list(written, pz::Afterburner::smash);
  for (const std::string& warning : sigma_warnings(hadrons.gas, written)) warnings.push_back(warning);
  return warnings;
}

std::string charges_of(const EventMaker& maker) {
  const pz::Charges totals = maker.canonical()->charges();
  return pz::text(totals.baryon, ",", totals.strangeness, ",", totals.charge);
}

std::unique_ptr<pz::EventWriter> open_writer(const Settings& s, const EventMaker& maker,
                                             std::optional<double> eta_step, std::ostream& out) {
  const std::string remark = remark_of(s, maker, eta_step);
  if (s.output_format == "oscar2013")
    return std::make_unique<pz::Oscar2013Writer>(out, remark, !s.spin_terms.empty(), s.parentage);
  if (s.output_format == "iss-binary")
    return std::make_unique<pz::IssWriter>(out, pz::IssWriter::Layout::binary);
  if (s.output_format == "iss-text") return std::make_unique<pz::IssWriter>(out, pz::IssWriter::Layout::text);
  if (s.output_format == "oscar1997") return std::make_unique<pz::Oscar1997Writer>(out);
  if (s.output_format == "urqmd") return std::make_unique<pz::UrqmdWriter>(out);
#ifdef PARTICLIZE_WITH_HEPMC3
  if (s.output_format == "hepmc3") return std::make_unique<pz::HepMC3Writer>(out, s.beams, remark);
#endif
  return nullptr;
}

Tally generate(const Settings& s, const EventMaker& maker, const pz::Team& team, pz::EventWriter* writer,
               const std::function<void(double)>& progress) {
  const std::size_t per_thread = maker.events_at_once();
  const auto threads = static_cast<std::size_t>(pz::largest_over(team, pz::thread_count(s.options.threads)));
  std::vector<pz::Event> events;
  std::vector<pz::EventExtras> extras;
  Tally tally;
  for (std::uint64_t done = 0; done < s.events; done += events.size()) {
    events.resize(std::min<std::uint64_t>(per_thread * threads * team.size(), s.events - done));
    extras.resize(events.size());
    pz::parallel_for(events.size(), s.options.threads, [&](std::size_t i) {
      pz::Event event = std::move(events[i]);
      event.clear();
      if (team.owns(i)) maker.make(s.first_event + done + i, event, extras[i]);
      events[i] = std::move(event);
    });
    for (const pz::Event& event : events) {
      tally.particles += static_cast<double>(event.size());
      for (std::size_t k = 0; s.target == "smash" && k < event.size(); ++k)
        tally.latest_time = std::max(tally.latest_time, event[k].position[0]);
    }
    if (team.size() > 1 && s.output_format != "none") collect_events(team, events, extras);
    if (writer != nullptr)
      writer->write(s.first_event + done, events.data(), extras.data(), events.size(), s.options.threads);
    progress(static_cast<double>(done) / static_cast<double>(s.events));
  }
  if (writer != nullptr) writer->finish();
  return {pz::sum_over(team, tally.particles), pz::largest_over(team, tally.latest_time)};
}

std::vector<std::string> notes_for_smash(const Settings& s, const Tally& tally) {
  std::vector<std::string> notes;
  if (!s.spin_terms.empty() && !s.parentage)
    notes.emplace_back(
        R"(SMASH needs Optional_Quantities: ["ID", "charge", "spin0", "spinx", "spiny", "spinz"])");
  if (s.target == "smash")
    notes.push_back(pz::text("SMASH needs an End_Time above ", std::ceil(tally.latest_time),
                             " and Nevents of at most ", s.events));
  return notes;
}

}  // namespace driver
