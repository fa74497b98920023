// The command `sample`.

#include <cstring>
#include <memory>
#include <random>
#include <sstream>

#include "advice.hpp"
#include "event_maker.hpp"
#include "job.hpp"

#ifdef PARTICLIZE_WITH_HEPMC3
#include <particlize/io/hepmc3.hpp>
#endif

namespace driver {
namespace {

std::uint64_t agree_on_seed(const Job& job) {
  if (job.settings.seed) return *job.settings.seed;
  std::random_device device;
  const std::uint64_t own = std::uint64_t{device()} << 31U ^ device();
  return std::stoull(job.team.share(std::to_string(own))[0]);
}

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

void check_format(const Job& job, const std::vector<int>& species) {
  const std::string& format = job.settings.output_format;
#ifndef PARTICLIZE_WITH_HEPMC3
  if (format == "hepmc3")
    throw UsageError("this build has no HepMC3; install it (Debian: libhepmc3-dev) and build again");
#endif
  if (format == "none" && job.settings.target.empty()) return;
  const pz::HadronList written = written_species(job.hadrons, species);
  const auto is_resonance = [](const pz::Hadron& h) { return h.width > pz::least_resonance_width; };
  if (format == "hepmc3" || job.settings.target == "rivet") {
    if (std::any_of(written.begin(), written.end(), is_resonance))
      job.console.warn(
          {"resonances are written as final particles, which Rivet's analyses do not expect; see --for "
           "rivet"});
    return;
  }
  using pz::Afterburner;
  const std::string& target = job.settings.target;
  if (target == "smash") return pz::require_list(written, Afterburner::smash);
  if (target == "urqmd" || format == "urqmd") return pz::require_list(written, Afterburner::urqmd);
  if (target.empty() && format == "oscar2013") {  // SPARKX takes any code
    for (const std::string& flaw : pz::check_list(written, Afterburner::smash))
      job.console.warn(
          {flaw.find("use the hadron list") != std::string::npos ? flaw + ", or --for smash" : flaw});
    return;
  }
  const bool is_for_the_original = target.empty() &&
                                   !pz::check_list(written, Afterburner::urqmd_iebe).empty() &&
                                   pz::check_list(written, Afterburner::urqmd_oscar1997).empty();
  if (!is_for_the_original) return pz::require_list(written, Afterburner::urqmd_iebe);
  job.console.warn(
      {"these codes are for the original osc2u, and iEBE's would change some; for that one use --for iebe"});
}

/// "B,S,Q".
std::string charges_of(const EventMaker& maker) {
  const pz::Charges totals = maker.canonical()->charges();
  return pz::text(totals.baryon, ",", totals.strangeness, ",", totals.charge);
}

std::unique_ptr<pz::EventWriter> open_writer(const Job& job, const Origin& origin, std::uint64_t seed,
                                             const EventMaker& maker) {
  const Settings& s = job.settings;
  std::ostream& out = job.output.stream();
  const std::string range = origin.boost_invariant ? pz::text(" rapidity=", s.options.rapidity) : "";
  const std::string charges = s.conserve ? " charges=" + charges_of(maker) : "";
  const std::string slices = s.slice_width ? pz::text(" slices=", *s.slice_width) : "";
  std::string spin;
  for (const pz::SpinTerm term : s.spin_terms) spin += pz::text(spin.empty() ? " spin=" : "+", name_of(term));
  const std::string remark = pz::text(
      "df=", s.model, s.widths ? " widths" : "", charges, slices, spin, s.isothermal ? " isothermal" : "",
      origin.eta_step ? pz::text(" eta_step=", *origin.eta_step) : "", range, " seed=", seed);
  if (s.output_format == "oscar2013")
    return std::make_unique<pz::Oscar2013Writer>(out, remark, !spin.empty());
  if (s.output_format == "oscar1997") return std::make_unique<pz::Oscar1997Writer>(out);
  if (s.output_format == "urqmd") return std::make_unique<pz::UrqmdWriter>(out);
#ifdef PARTICLIZE_WITH_HEPMC3
  if (s.output_format == "hepmc3") return std::make_unique<pz::HepMC3Writer>(out, s.beams, remark);
#endif
  return nullptr;
}

/// Brings the events that the other members of the team have made, or their spins, to its first member.
template <class Item>
void collect_events(const pz::Team& team, std::vector<std::vector<Item>>& events) {
  std::string bytes;
  for (std::size_t i = team.rank(); team.rank() != 0 && i < events.size(); i += team.size()) {
    const std::size_t count = events[i].size();
    bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
    bytes.append(reinterpret_cast<const char*>(events[i].data()), count * sizeof(Item));
  }
  const std::vector<std::string> all = team.collect(bytes);
  for (std::size_t member = 1; member < all.size(); ++member) {
    const char* next = all[member].data();
    for (std::size_t i = member; i < events.size(); i += team.size()) {
      std::size_t count = 0;
      std::memcpy(&count, next, sizeof count);
      events[i].resize(count);
      if (count > 0)
        std::memcpy(static_cast<void*>(events[i].data()), next + sizeof count, count * sizeof(Item));
      next += sizeof count + count * sizeof(Item);
    }
  }
}

struct Tally {
  double particles = 0;
  double latest_time = 0;  // fm
};

/// Makes the events a round at a time, so that memory stays flat.
Tally generate(const Job& job, const EventMaker& maker, pz::EventWriter* writer) {
  const Settings& s = job.settings;
  const std::size_t per_thread = maker.events_at_once();
  const auto threads =
      static_cast<std::size_t>(pz::largest_over(job.team, pz::thread_count(job.options.threads)));
  std::vector<pz::Event> events;
  std::vector<std::vector<pz::FourVector>> spins;
  Tally tally;
  job.console.stage("events");
  for (std::uint64_t done = 0; done < s.events; done += events.size()) {
    events.resize(std::min<std::uint64_t>(per_thread * threads * job.team.size(), s.events - done));
    spins.resize(events.size());
    pz::parallel_for(events.size(), job.options.threads, [&](std::size_t i) {
      pz::Event event = std::move(events[i]);
      event.clear();
      if (job.team.owns(i)) maker.make(s.first_event + done + i, event, spins[i]);
      events[i] = std::move(event);
    });
    for (const pz::Event& event : events) {
      tally.particles += static_cast<double>(event.size());
      for (std::size_t k = 0; s.target == "smash" && k < event.size(); ++k)
        tally.latest_time = std::max(tally.latest_time, event[k].position[0]);
    }
    if (job.team.size() > 1 && s.output_format != "none") collect_events(job.team, events);
    if (job.team.size() > 1 && !s.spin_terms.empty()) collect_events(job.team, spins);
    if (writer != nullptr && s.spin_terms.empty()) {
      writer->write(s.first_event + done, events.data(), events.size(), job.options.threads);
    } else if (writer != nullptr) {
      static_cast<pz::Oscar2013Writer&>(*writer).write_with_spins(
          s.first_event + done, events.data(), spins.data(), events.size(), job.options.threads);
    }
    if (writer == nullptr || !s.output.empty() || isatty(STDOUT_FILENO) == 0)
      job.console.progress(static_cast<double>(done) / static_cast<double>(s.events));
  }
  return {pz::sum_over(job.team, tally.particles), pz::largest_over(job.team, tally.latest_time)};
}

}  // namespace

void sample(const Job& job) {
  const std::vector<int> species = job.hadrons.select_sampled(job.settings.species);
  check_format(job, species);
  const std::uint64_t seed = agree_on_seed(job);
  Origin origin;
  const EventMaker maker(
      job.settings, job.hadrons, [&](const auto& take) { origin = job.stream(job.settings.files, take); },
      seed, job.options.progress, job.console.warner());
  const pz::CellReport& report = maker.report;
  if (job.settings.target == "smash") {
    const pz::HadronList written = written_species(job.hadrons, species);
    job.console.warn(pz::check_list(written, pz::Afterburner::smash));
    job.console.warn(sigma_warnings(job.hadrons.gas, written));
  }
  job.console.clear_bar();
  const auto writer = job.team.rank() == 0 ? open_writer(job, origin, seed, maker) : nullptr;
  if (writer) {  // an event file has no room for these
    job.console.note(pz::text("seed: ", seed, ", format: ", origin.format,
                              origin.boost_invariant ? ", (2+1)d" : ", (3+1)d", ", cells: ", report.cells,
                              ", fallback_cells: ", report.fallback_cells, ", with ",
                              100 * report.fallback_share(), " % of the volume"));
    if (job.settings.conserve) job.console.note("every event has B,S,Q = " + charges_of(maker));
    const double flat = job.options.rapidity - pz::slope_of_slices;
    if (job.settings.slice_width && origin.boost_invariant && flat > 0)
      job.console.note(pz::text("with slices, dN/dy is flat only in |y| < ", flat));
    if (!job.settings.spin_terms.empty())
      job.console.note(
          R"(SMASH needs Optional_Quantities: ["ID", "charge", "spin0", "spinx", "spiny", "spinz"])");
  }
  Tally tally;
  try {
    tally = generate(job, maker, writer.get());
    if (writer) writer->finish();
  } catch (const pz::OutputError&) {
    job.output.check();  // it knows the file and the reason
    throw;
  }
  if (writer && job.settings.target == "smash")
    job.console.note(pz::text("SMASH needs an End_Time above ", std::ceil(tally.latest_time),
                              " and Nevents of at most ", job.settings.events));
  if (writer) return job.console.warn(writer->warnings());
  if (job.team.rank() != 0) return;
  Table table = job.start_table(origin, report);
  table.note("seed", seed).note("first_event", job.settings.first_event).note("events", job.settings.events);
  if (origin.boost_invariant) table.note("rapidity", job.options.rapidity);
  if (job.settings.conserve) table.note("charges", charges_of(maker));
  if (job.settings.slice_width) table.note("slices", *job.settings.slice_width);
  Table(job.output.stream(), "").note("hadrons", static_cast<std::uint64_t>(tally.particles));
}

}  // namespace driver
