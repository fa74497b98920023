#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/report/cell_sums.hpp"
#include "particlize/cooper_frye/detail/report/eta_ripple.hpp"
#include "particlize/cooper_frye/detail/report/regulation.hpp"
#include "particlize/core/detail/hash.hpp"
#include "particlize/core/detail/large_array.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/distributions/detail/local_properties.hpp"
#include "particlize/surface/surface.hpp"

// Prepares a surface: calls the policy once for each cell, and keeps the *local distribution* that it
// returns, whose of(hadron) is the f of a species. On the way it handles breakdown, measures each cell's
// Extent in momentum, and fills in the CellReport. Steps<Policy>::prepare builds it. All other code sees only
// the base class PreparedSurface, and reaches a local distribution through the steps, which call visit().
//   stand-in:   the simpler policy that serves in a cell where a policy breaks down
//   envelope:   the deformed thermal distribution with which a policy bounds its f
//   regulation: holding a linear delta f within -f0 and f0
//   team:       the processes that share the cells; each prepares those that it owns
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// The warning for a surface that expects_widths() with a gas that has none. The percentages are those of the
/// UrQMD list at 150 MeV.
inline constexpr const char* lacking_widths =
    "osu-hydro's equation of state has resonance widths, and this gas has none, which costs about 6 % of the "
    "energy density and 11 % of the final pions; add --widths (with_widths)";

/// The prepared cells with their local distributions. It owns all that it needs. It cannot be copied or
/// moved, since PreparedSurface::cells points into it.
template <class Policy>
class Emitters : public PreparedSurface {
  using StandIn = StandInOf<Policy>;
  static_assert(!can_break_down<StandIn>, "a stand-in must not break down itself");

  /// Which model made a cell's local distribution.
  enum Source : std::size_t { from_policy, from_stand_in, from_equilibrium };

 public:
  using Locals = std::variant<LocalOf<Policy>, LocalOf<StandIn>, LocalOf<Equilibrium>>;  // by Source

  /// All members of the team must construct it together. Throws ModelError, naming the cell, if one is
  /// refused.
  Emitters(const HadronGas& hadron_gas, const Surface& surface, const Options& chosen, const Policy& policy)
      : PreparedSurface{hadron_gas, chosen, surface.geometry(),
                        std::is_same_v<LocalOf<Policy>, LinearizedLocal<>>},
        policy_(policy) {
    if (options.team == nullptr) check(options);  // throws
    const Team& team = *options.team;
    team.all_or_none([&] {
      check(options);
      require_chemistry<Policy>(gas.chemistry());
      if (gas.chemistry().potentials && !options.chemical_potentials)
        throw InputError(
            "--no-mu (Options::chemical_potentials) does not go with partial chemical equilibrium");
      if (options.regulate) regulable_hadrons_.resize(surface.size());
      prepare_all(surface);
    });
    if (options.regulate) estimate_regulation(surface);
    if (!surface.empty()) report.geometry = geometry;
    report.models.insert(label_of(policy_) + switches_label(options, gas.chemistry()));
    report.hadron_lists.insert(gas.tables().label());
    report.surface_warnings.insert(surface.warnings().begin(), surface.warnings().end());
    for (const std::string& warning : gas.warnings()) report.decay_warnings.insert(warning);
    if (surface.expects_widths() && !gas.hadrons().has_widths())
      report.surface_warnings.insert(lacking_widths);
    if (surface.expected_potentials() && !gas.chemistry().potentials && options.chemical_potentials)
      report.surface_warnings.insert(surface.expected_potentials()->warning);
    report.sum_over(team);
    estimate_eta_ripple(surface, *this);
    // A charge tells species apart if it does so in the cells of any member of the team.
    for (bool* any :
         {&distinctions.baryon, &distinctions.strangeness_and_charge, &distinctions.flavour_terms})
      *any = sum_over(team, *any ? 1 : 0) > 0;
    if (sum_over(team, distinctions.own != nullptr ? 1 : 0) > 0)
      distinctions.own = gas.chemistry().potentials.get();
  }
  Emitters(const Emitters&) = delete;
  Emitters& operator=(const Emitters&) = delete;

  /// Returns action(local) for the local distribution of a cell, which must belong to an Emitters<Policy>.
  template <class Action>
  static decltype(auto) visit(const EmittingCell& cell, const Action& action) {
    return visit(static_cast<const Emitter&>(cell).local, action);
  }
  template <class Action>
  static decltype(auto) visit(const Locals& local, const Action& action) {
    if constexpr (can_break_down<Policy>) {
      if (local.index() == from_stand_in) return action(*std::get_if<from_stand_in>(&local));
      if (local.index() == from_equilibrium) return action(*std::get_if<from_equilibrium>(&local));
    }
    return action(std::get<from_policy>(local));
  }

  /// Hands over each cell with its local distribution, in their order, and frees the cells.
  template <class Take>
  void drain(const Take& take) {
    cells = std::vector<const EmittingCell*>();
    for (Emitter* emitter : emitters_->objects()) {
      if (emitter != nullptr) take(std::as_const(*emitter), std::move(emitter->local));
    }
    emitters_.reset();
  }

 private:
  struct Emitter : EmittingCell {
    Locals local;
  };

  /// What one thread gathers from a chunk of consecutive cells. The parts are added in a fixed order, so that
  /// the report does not depend on the threads.
  struct Part {
    CellReport report;
    Distinctions distinctions;
    std::size_t index = 0;  // of the cell in hand
    /// The last T and mu, with the gas's coefficients there. Many surfaces have the same in all cells.
    double temperature = 0;
    SpeciesPotentials mu;
    Coefficients coefficients{};
  };

  /// Prepares this process's cells in parallel, and sets `cells`, `distinctions` and the sums of the report.
  void prepare_all(const Surface& surface) {
    // Empirical: these two only divide the work among the threads.
    constexpr std::size_t least_cells_in_a_chunk = 16;
    constexpr std::size_t most_chunks = 128;
    const Chunks chunks(surface.size(), least_cells_in_a_chunk, most_chunks);
    std::vector<Part> parts(chunks.count());
    drag_stride_ = surface.size() / cells_for_drag + 1;
    emitters_.emplace(surface.size() / options.team->size() + 1);
    const auto prepare_chunk = [&](std::size_t k) {
      Part part;
      for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
        if (!options.team->owns(i)) continue;
        part.index = i;
        with_context([&] { return describe_cell(surface.first_index() + i, surface[i].position); },
                     [&] { prepare(surface, part); });
      }
      parts[k] = std::move(part);
    };
    parallel_for(chunks.count(), options.threads, prepare_chunk, options.progress);
    distinctions = {!is_flavour_blind<Policy>, !gas.tables().mass_sums({}).symmetric()};
    distinctions.is_smooth_in_mass =
        declares<DeclaredMassSmoothness, Policy> && declares<DeclaredMassSmoothness, StandIn>;
    cells.reserve(surface.size());
    for (const Part& part : parts) {
      report += part.report;
      distinctions |= part.distinctions;
    }
    for (const Emitter* emitter : emitters_->objects()) {
      if (emitter != nullptr) cells.push_back(emitter);
    }
  }

  /// Admits one cell, adds it to the report, and stores its local distribution unless it is skipped or
  /// dropped.
  void prepare(const Surface& surface, Part& part) {
    const std::optional<AdmittedState> fluid = admit(gas, surface, part.index, options, part.report);
    if (!fluid) return;
    const Cell& cell = surface[part.index];
    if (!(fluid->temperature == part.temperature && fluid->potentials == part.mu)) {
      part.coefficients = gas.coefficients(fluid->temperature, fluid->potentials);
      part.temperature = fluid->temperature;
      part.mu = fluid->potentials;
    }
    const LocalState state = local_state(*fluid, &part.coefficients);
    add_to_report(cell, *fluid, state, part.report);
    if (fluid->is_unmatched) {
      count_fallback(cell, "rematching has no solution", part.report);
      if (options.on_breakdown == OnBreakdown::drop) return;
    }
    part.distinctions |= distinctions_of(state);

    if constexpr (can_break_down<Policy>) {
      auto outcome = std::as_const(policy_).prepare(state);
      if (const auto* breakdown = std::get_if<Breakdown>(&outcome)) {
        if (!fluid->is_unmatched) count_fallback(cell, breakdown->reason, part.report);
        return fall_back(cell, state, part);
      }
      emit<from_policy, Policy>(cell, state, std::get<0>(std::move(outcome)), part);
    } else {
      emit<from_policy, Policy>(cell, state, std::as_const(policy_).prepare(state), part);
    }
  }

  /// The state with the gas's coefficients, as a policy takes it. If rematching failed and the options ask
  /// for equilibrium on breakdown, the stresses and the diffusion are set to zero.
  [[nodiscard]] LocalState local_state(AdmittedState fluid, const Coefficients* known = nullptr) const {
    if (fluid.is_unmatched && options.on_breakdown == OnBreakdown::equilibrium) {
      fluid.bulk = 0;
      fluid.shear.setZero();
      fluid.diffusion.setZero();
      fluid.currents = {};
    }
    return {gas, fluid, fluid.currents, fluid.potentials, geometry, options.tolerance, known};
  }

  /// Counts a breakdown in the report, or throws ModelError if the options ask for that.
  void count_fallback(const Cell& cell, std::string_view reason, CellReport& counts) const {
    if (options.on_breakdown == OnBreakdown::fail) throw ModelError(text("the model breaks down: ", reason));
    ++counts.fallback_cells;
    ++counts.fallback_reasons[std::string(reason)];
    counts.fallback_volume += std::abs(cell.volume());
  }

  /// Stores what Options::on_breakdown puts in the place of a policy that broke down; nothing for `drop`.
  void fall_back(const Cell& cell, const LocalState& state, Part& part) {
    if (options.on_breakdown == OnBreakdown::stand_in)
      emit<from_stand_in, StandIn>(cell, state, StandIn().prepare(state), part);
    if (options.on_breakdown == OnBreakdown::equilibrium)
      emit<from_equilibrium, Equilibrium>(cell, state, Equilibrium::prepare(state), part);
  }

  /// Stores a cell with its local distribution, regulated if that is asked for. `Maker` is the policy that
  /// made the distribution, and whose declarations hold for it.
  template <Source source, class Maker, class Local>
  void emit(const Cell& cell, const LocalState& state, Local local, Part& part) {
    if constexpr (is_linearized<Local> && declares<DeclaredSmoothness, Maker>) local.declare_smooth();
    if constexpr (can_regulate<Local>) {
      if (options.regulate) {
        local.regulate();
        regulable_hadrons_[part.index] = std::abs(cell.volume()) * state.coefficients.n;
      }
    }
    EmittingCell head{cell.dsigma, cell.frame, cell.position, part.index, state.temperature, state.alpha};
    head.is_even_in_pz = is_even_in_pz<Maker>(local, state);
    head.has_fallen_back = source != from_policy;
    measure(std::as_const(local), head);
    if (has_flavour_terms(local, state))
      part.distinctions.baryon = part.distinctions.strangeness_and_charge = part.distinctions.flavour_terms =
          true;
    if (may_drag_charges(state) && is_chosen_in_its_block(part.index, drag_stride_))
      add_drag(first_order_form(local, state), state, cell.dsigma, static_cast<double>(drag_stride_),
               part.report);
    emitters_->fill(part.index / options.team->size(),
                    {head, Locals(std::in_place_index<source>, std::move(local))});
  }

  /// A species' envelope, whose height may be wrong: the Z of a deformed shape can take long to compute.
  template <class Local>
  static Envelope shape_of(const Local& local, const Hadron& hadron) {
    if constexpr (is_deformed<Local>) {
      return local.with(1, hadron).envelope();
    } else {
      return local.of(hadron).envelope();
    }
  }

  /// Sets a cell's extent, heavy_alpha and is_analytic from the envelopes. In the two ready-made shapes,
  /// deformed and linear, all species share the map, the temperature and the kinks, so that one speaks for
  /// all. Of any other shape, every species is asked.
  template <class Local>
  void measure(const Local& local, EmittingCell& cell) const {
    const auto cover = [&](const Hadron& hadron) {
      const Envelope envelope = shape_of(local, hadron);
      cell.extent.cover(envelope.thermal);
      cell.extent.excess_alpha =
          max(cell.extent.excess_alpha, envelope.thermal.alpha - cell.alpha.of(hadron));
      cell.is_analytic = cell.is_analytic && envelope.analytic;
      return envelope.thermal.alpha;
    };
    cell.heavy_alpha =
        cover(*heaviest_) - Potentials{0, cell.alpha.strangeness, cell.alpha.charge}.of(*heaviest_);
    if constexpr (is_deformed<Local> || is_linearized<Local>) {
      const SpeciesPotentials& own = local.alpha();
      if (own.own.piece != cell.alpha.own.piece)
        throw ModelError(
            "the policy loses the species' own potentials; pass on LocalState::alpha as a SpeciesPotentials");
      cell.extent.excess_alpha = gas.tables().mass_sums(own).largest_alpha(
          {own.baryon - cell.alpha.baryon, own.strangeness - cell.alpha.strangeness,
           own.charge - cell.alpha.charge});
    } else {
      for (const Hadron& hadron : gas.tables().extremes()) cover(hadron);
    }
  }

  /// Estimates CellReport::regulated_hadrons, as regulation.hpp describes. Cells are drawn in proportion to
  /// their hadrons, the same ones for any team, and each process handles the draws that fall on its own
  /// cells.
  void estimate_regulation(const Surface& surface) {
    std::vector<double> cumulated = std::exchange(regulable_hadrons_, {});
    options.team->sum(cumulated);
    std::partial_sum(cumulated.begin(), cumulated.end(), cumulated.begin());
    if (cumulated.empty() || cumulated.back() == 0) return;
    options.team->all_or_none([&] {
      for (int draw = 0; draw < regulation_draws; ++draw) {
        const std::size_t index = item_at(cumulated, (draw + 0.5) / regulation_draws);
        if (!options.team->owns(index)) continue;
        const auto cell = std::partition_point(cells.begin(), cells.end(),
                                               [&](const EmittingCell* c) { return c->index < index; });
        CellReport ignored;
        const LocalState state = local_state(*admit(gas, surface, index, options, ignored));
        const double change = with_context(
            [&] { return describe_cell(surface.first_index() + index, surface[index].position); },
            [&] { return changed_density(static_cast<const Emitter&>(**cell), state, draw); });
        report.regulated_hadrons += cumulated.back() / regulation_draws * change / state.coefficients.n;
      }
    });
  }

  /// One draw's estimate of the density of hadrons that regulation adds or removes in a cell, in 1/fm^3. It
  /// prepares the cell again without regulation, compares one random species, and divides by that one's
  /// chance.
  double changed_density(const Emitter& cell, const LocalState& state, int draw) const {
    const auto compare = [&](const auto& regulated, const auto& plain) {
      const auto drawn = draw_species(gas.hadrons(), state.temperature, state.alpha, draw);
      const Hadron hadron = drawn.first->at_mass(drawn.first->mass);
      const auto with = regulated.of(hadron);
      const auto without = plain.of(hadron);
      const double density = rough_density([&](const Momentum<double>& p) { return with(p) - without(p); },
                                           with.envelope().thermal, draw);
      if (!std::isfinite(density)) refuse_non_finite(drawn.first->pdg);
      return density / drawn.second;
    };
    if constexpr (can_break_down<Policy> && can_regulate<LocalOf<StandIn>>) {
      if (const auto* local = std::get_if<from_stand_in>(&cell.local))
        return compare(*local, StandIn().prepare(state));
    }
    if constexpr (can_regulate<LocalOf<Policy>>) {
      const OrBreakdown<LocalOf<Policy>> plain = policy_.prepare(state);
      return compare(std::get<from_policy>(cell.local), std::get<0>(plain));
    }
    return 0;
  }

  Policy policy_;
  std::size_t drag_stride_ = 1;  // one in so many cells estimates the dragged charges
  /// The heaviest baryon, or the heaviest species if the list has no baryons.
  const Hadron* heaviest_ = &*std::max_element(
      gas.tables().extremes().begin(), gas.tables().extremes().end(), [](const Hadron& a, const Hadron& b) {
        return std::pair(a.baryon > 0, a.mass) < std::pair(b.baryon > 0, b.mass);
      });
  /// One place for each cell that this process owns; that of a skipped cell stays empty.
  std::optional<Places<Emitter>> emitters_;
  /// Volume times density for each regulated cell of the surface, and else 0. estimate_regulation() frees it.
  std::vector<double> regulable_hadrons_;
};

}  // namespace particlize::detail
