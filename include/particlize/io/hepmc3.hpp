#pragma once

#include <HepMC3/GenEvent.h>
#include <HepMC3/GenHeavyIon.h>
#include <HepMC3/GenParticle.h>
#include <HepMC3/GenRunInfo.h>
#include <HepMC3/GenVertex.h>
#include <HepMC3/WriterAscii.h>

#include <climits>
#include <cmath>
#include <memory>
#include <sstream>
#include <vector>

#include "particlize/io/beams.hpp"
#include "particlize/io/event_writer.hpp"

// Optional: this header is not in particlize.hpp, and needs the HepMC3 library.
namespace particlize {

/// HepMC3 text. Two beams (status 4) meet in one vertex, from which all particles leave as final (status 1).
/// With an ancestry the primaries leave it, and each decay has a vertex with its position and its parent
/// (status 2). The heavy-ion record has what the Beams know.
class HepMC3Writer : public EventWriter {
 public:
  /// The remark, such as the seed, goes into the description of the tool.
  explicit HepMC3Writer(std::ostream& out, const Beams& beams = {},
                        const std::string& remark = "Cooper-Frye particlization")
      : EventWriter(out), beams_(beams), run_(run_info(remark)) {
    check(beams);
    flush();
  }

  void finish() override {
    writer_.reset();  // it ends the listing as it goes
    flush();
    EventWriter::finish();
  }

 protected:
  void write_events(std::uint64_t first_number, const Event* events, std::size_t count,
                    int /*threads*/) override {
    if (!writer_) throw OutputError("the HepMC3 file is already finished");
    if (first_number > INT_MAX - count) throw OutputError("HepMC3 cannot number events beyond 2147483647");
    for (std::size_t i = 0; i < count; ++i) {
      HepMC3::GenEvent record(run_, HepMC3::Units::GEV, HepMC3::Units::MM);
      record.set_event_number(static_cast<int>(first_number + i));
      const auto heavy_ion = std::make_shared<HepMC3::GenHeavyIon>();
      heavy_ion->impact_parameter = beams_.impact_parameter;
      heavy_ion->centrality = beams_.centrality;
      heavy_ion->Npart_proj = beams_.participants[0];
      heavy_ion->Npart_targ = beams_.participants[1];
      heavy_ion->Ncoll = beams_.collisions;
      record.set_heavy_ion(heavy_ion);
      const auto vertex = std::make_shared<HepMC3::GenVertex>();
      // HepMC3 cannot read back a vertex from which nothing leaves.
      for (const int side : {0, 1})
        events[i].empty() ? record.add_particle(beam(side)) : vertex->add_particle_in(beam(side));
      if (!events[i].empty()) {
        for (const auto& each : vertices(vertex, events[i], extras(i).ancestry)) record.add_vertex(each);
      }
      writer_->write_event(record);
      flush();
    }
  }

 private:
  static HepMC3::GenParticlePtr particle(int pdg, double mass, const FourVector& p, int status) {
    auto result =
        std::make_shared<HepMC3::GenParticle>(HepMC3::FourVector(p[1], p[2], p[3], p[0]), pdg, status);
    result->set_generated_mass(mass);
    return result;
  }

  [[nodiscard]] HepMC3::GenParticlePtr beam(int side) const {
    const double energy = beams_.nucleons(side) * beams_.energy(side);
    const double mass = beams_.nucleons(side) * Beams::nucleon_mass;
    return particle(beams_.code(side), mass,
                    {energy, 0, 0, (side == 0 ? 1 : -1) * std::sqrt(energy * energy - mass * mass)}, 4);
  }

  /// The vertex of the collision and then those of the decays, with all their particles.
  [[nodiscard]] std::vector<HepMC3::GenVertexPtr> vertices(const HepMC3::GenVertexPtr& collision,
                                                           const Event& event,
                                                           const Ancestry& ancestry) const {
    constexpr double mm_per_fm = 1e-12;
    const double shift = beams_.rapidity();
    std::vector<HepMC3::GenVertexPtr> all{collision};
    const auto add = [&](Particle p, int mother, int status) {
      if (shift != 0) p.boost_along_z(shift);
      auto added = particle(p.pdg, p.mass, p.momentum, status);
      all.at(mother + 1)->add_particle_out(added);
      return added;
    };
    for (const Ancestry::Parent& parent : ancestry.parents) {
      const FourVector x = mm_per_fm * boosted_along_z(parent.vertex, shift);
      const auto decayed = add(parent, parent.mother, 2);  // NOLINT(cppcoreguidelines-slicing)
      all.emplace_back(std::make_shared<HepMC3::GenVertex>(HepMC3::FourVector(x[1], x[2], x[3], x[0])))
          ->add_particle_in(decayed);
    }
    for (std::size_t k = 0; k < event.size(); ++k)
      add(event[k], ancestry.mothers.empty() ? Ancestry::none : ancestry.mothers[k], 1);
    return all;
  }

  static std::shared_ptr<HepMC3::GenRunInfo> run_info(const std::string& remark) {
    auto run = std::make_shared<HepMC3::GenRunInfo>();
    run->set_weight_names({"Default"});
    run->tools().push_back({"particlize", version, remark});
    return run;
  }

  /// HepMC3 would close a file stream that it is given, so it writes to a buffer.
  void flush() {
    put(buffer_.str());
    buffer_.str("");
  }

  Beams beams_;
  std::ostringstream buffer_;
  std::shared_ptr<HepMC3::GenRunInfo> run_;
  std::unique_ptr<HepMC3::WriterAscii> writer_ = std::make_unique<HepMC3::WriterAscii>(buffer_, run_);
};

}  // namespace particlize
