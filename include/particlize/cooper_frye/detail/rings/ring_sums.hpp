#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/rings/azimuths.hpp"
#include "particlize/cooper_frye/detail/rings/ring_plan.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"

// Tuned code: the trapezoid sum over eta of (p.sigma) f at each azimuth, for one cell and one SIMD register
// of momenta, and the types that describe such a *pass*. RingIntegrator takes the harmonics of the result.
// The nodes are evenly spaced in t, where sinh(eta - y) = width sinh t, and go outwards until they are
// negligible. The even and the odd nodes are summed apart, and their difference measures the error.
//   ring      all azimuths at one eta; a boost-invariant cell (a column) has many, a (3+1)d cell one
//   row       an array with one sum over eta for each azimuth
//   gross     the sum of the moduli of the terms; the *typical* gross is that of an average cell
//   comoving  in the frame that is boosted along z so that the flow is transverse
//   sigma     the comoving dsigma_mu, scaled so that |p.sigma| <= E
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The input of one pass. Its azimuths psi are counted from the direction (nx, ny).
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingPass {
  using Real = Batch<Scalar>;

  /// A factor on all terms, so that those of negligible lanes stay clear of the slow denormal numbers.
  static constexpr double lift = sizeof(Scalar) == 4 ? 0x1p30 : 0x1p150;
  /// Is added to divisors and to allowed errors, so that a sum that has underflowed to 0 does no harm.
  static constexpr double tiny = sizeof(Scalar) == 4 ? 1e-30 : 1e-290;

  const CellGeometry& cell;
  const EnvelopeShape& shape;
  const RingPlan<Scalar>& plan;
  const Azimuths<Scalar>& azimuths;
  double accuracy;                    // the error may be accuracy (gross + typical)
  bool is_even;                       // the integrand is even in pz, so that half of the column is enough
  int most_points;                    // the sum gives up at so many azimuths times rings
  double nx = cell.nx, ny = cell.ny;  // the direction of psi = 0 in the lab
  bool wants_halving = true;          // if false, a kernel may leave RingEstimate::halving out
  bool phi_is_at_half_step = false;   // psi = 0 lies half a step from the flow
  double eta_shift = 0;               // the first ring lies this part of a step from eta = y
};

/// The gross and the errors of one pass. The sums themselves are left in RingMemory::rows.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingEstimate {
  using Real = Batch<Scalar>;

  /// The cap on `typical`, which leaves room in a float for its product with the number of cells.
  static constexpr double largest_typical =
      5e21 * RingPass<Scalar>::lift;  // leaves room for a sum over all cells

  /// `weight` is the constant factor of f that the kernel leaves out of its terms.
  RingEstimate(const RingPass<Scalar>& pass, double weight)
      : unit(pass.cell.unit * weight / pass.lift),
        typical(load_scaled<Scalar>(pass.plan.typical, 1 / unit, pass.tiny, largest_typical)) {}

  /// The error that the cell may have.
  [[nodiscard]] Real allowed(double accuracy) const {
    return accuracy * (gross + typical) + RingPass<Scalar>::tiny;
  }

  double unit;   // of the rows and of the numbers below, in 1/GeV^2
  Real typical;  // Panel::typical(), held below overflow
  Real gross = 0;
  Real halving = 0;            // |what leaving out every other ring changes|, summed over the azimuths
  Real halving_deviation = 0;  // that change as a random error, which is smaller; only for a uniform shift
  Real tail = 0;               // an estimate of the gross beyond the last ring
  int rings = 0;               // the number of nodes in t that were summed
};

/// The memory of a pass, which one thread reuses.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingMemory {
  using Real = Batch<Scalar>;

  /// Two rows, each by azimuth. A pass leaves its sums over eta in the first.
  std::array<std::vector<Real>, 2> rows{std::vector<Real>(1), std::vector<Real>(1)};
  std::array<std::vector<Scalar>, 5> waves;  // tables by azimuth, which all lanes share
  std::vector<Real> factors;                 // a table by azimuth and lane, for the kernel's own use

  /// Returns `factors`, with room for each azimuth of the pass.
  Real* factors_for(const RingPass<Scalar>& pass) {
    if (factors.size() < pass.azimuths.cos.size()) factors.resize(pass.azimuths.cos.size());
    return factors.data();
  }

  /// Sets waves[index] to function(cos psi, sin psi) at each azimuth, and returns that table.
  template <class Function>
  const Scalar* tabulate(int index, const RingPass<Scalar>& pass, const Function& function) {
    const Azimuths<Scalar>& psi = pass.azimuths;
    std::vector<Scalar>& values = waves[index];
    if (values.size() < psi.cos.size()) values.resize(psi.cos.size());
    for (int j = 0; j < psi.count; j += Real::size)
      function(Real::load(&psi.cos[j]), Real::load(&psi.sin[j])).store(&values[j]);
    return values.data();
  }

  /// Sets waves[index] to c cos(phi) + s sin(phi), where phi is the azimuth in the lab, and returns that
  /// table.
  const Scalar* wave(int index, const RingPass<Scalar>& pass, double c, double s) {
    const Real along = c * pass.nx + s * pass.ny;
    const Real across = s * pass.nx - c * pass.ny;
    return tabulate(index, pass, [&](Real cos, Real sin) { return along * cos + across * sin; });
  }
};

/// Steps through the nodes of the rule in eta, from eta = y outwards. A (3+1)d cell has only the first.
template <class Scalar>
class PARTICLIZE_SIMD_TAG EtaNodes {
 public:
  using Real = Batch<Scalar>;

  /// The first node is at t = first_step times the step.
  EtaNodes(const RingPass<Scalar>& pass, double first_step)
      : energy(pass.plan.energy),
        pz(pass.plan.pz),
        weight(pass.lift / pass.azimuths.count),
        plan_(pass.plan) {
    if (!pass.cell.boost_invariant) return;
    weight *= plan_.step * plan_.width;
    // In an even column every node but the one at eta = y stands for its mirror image too.
    measure_ = (pass.is_even ? 2 : 1) * weight;
    growth_ = fast_exp(plan_.step);
    if (first_step > 0) move_to(fast_exp(first_step * plan_.step));
  }

  void advance() {
    // Lanes that are long done must not overflow while the others go on.
    constexpr double largest_exp_t =
        1e6;  // lanes that are long done must not overflow while the others go on
    move_to(fast_min(exp_t_ * growth_, largest_exp_t));
  }

  Real energy, pz;  // of the node: comoving, in GeV
  Real weight;      // of each point of the ring: lift/azimuths, and in a column times step d eta/dt
  Real cosh_t = 1;

 private:
  void move_to(const Real& exp_t) {
    exp_t_ = exp_t;
    cosh_t = 0.5 * (exp_t_ + 1 / exp_t_);
    const Real sinh_eta = plan_.width * (exp_t_ - cosh_t);
    const Real cosh_eta = fast_sqrt(1 + sinh_eta * sinh_eta);
    energy = plan_.energy * cosh_eta;
    pz = plan_.energy * sinh_eta;
    weight = measure_ * cosh_t / cosh_eta;
  }

  const RingPlan<Scalar>& plan_;
  Real measure_ = 0, growth_ = 1, exp_t_ = 1;  // growth_ is e^step
};

/// Adds weight (p.sigma) f at each azimuth of one ring to `row`, and returns the sum of the moduli. `ring` is
/// what a kernel's ring() returns. At azimuth j, p.sigma = centre + pT slope[j], or 0 if that is cut as
/// inflow.
template <class Scalar, class Ring>
[[gnu::always_inline]] inline Batch<Scalar> sum_ring(const Ring& ring, const RingPass<Scalar>& pass,
                                                     const Scalar* slope, Batch<Scalar> centre,
                                                     Batch<Scalar> weight, Batch<Scalar>* __restrict row) {
  using Real = Batch<Scalar>;
  const Real flux = weight * centre;
  const Real flux_slope = weight * pass.plan.pt;
  const Real least_flux = pass.cell.least_flux;
  const int count = pass.azimuths.count;
  Real gross = 0;
  for (int j = 0; j < count; ++j) {
    const Real term = ring(j, fast_max(flux + flux_slope.values * slope[j], least_flux));
    row[j] += term;
    gross += abs(term);
  }
  return gross;
}

/// An estimate of how much the even and the odd rings differ in any one harmonic. With the difference d_j of
/// the two rows at azimuth j, it is sqrt((Sum d_j)^2 + Sum d_j^2): the second term is for the part of d_j
/// that changes at random from one azimuth to the next. Dividing by `size` keeps the squares in range.
template <class Real>
Real even_odd_deviation(const Real* even, const Real* odd, int count, Real size) {
  const Real per_size = 1 / size;
  Real sum = 0;
  Real squares = 0;
  for (int j = 0; j < count; ++j) {
    constexpr double least_difference = 1e-15;  // so that no square is denormal
    const Real difference = (even[j] - odd[j]) * per_size + least_difference;
    sum += difference;
    squares += difference * difference;
  }
  return size * fast_sqrt(sum * sum + squares);
}

/// Sums ring by ring with a kernel of ring_kernels.hpp, until the rings are negligible or the points run out.
/// It leaves the sum at each azimuth in memory.rows[0].
template <class Kernel, class Scalar, class Distribution>
[[gnu::flatten, gnu::noinline]] RingEstimate<Scalar> sum_rings(const Distribution& f,
                                                               const RingPass<Scalar>& pass,
                                                               RingMemory<Scalar>& memory) {
  using Real = Batch<Scalar>;
  const CellGeometry& cell = pass.cell;
  const RingPlan<Scalar>& plan = pass.plan;
  const int count = pass.azimuths.count;
  const Kernel kernel(f, pass, memory);
  const Scalar* slope = memory.wave(4, pass, cell.sigma[1], cell.sigma[2]);
  const Real sigma_t = cell.sigma[0];
  const Real sigma_z = pass.is_even ? 0 : cell.sigma[3];  // its term is odd in pz
  auto& rows = memory.rows;                               // the even and the odd rings
  for (int k = 0; k < (cell.boost_invariant ? 2 : 1); ++k) std::fill_n(rows[k].begin(), count, Real(0));

  RingEstimate<Scalar> e(pass, kernel.weight());
  // With a shift of 0 or half a step, the nodes are symmetric about eta = y, and one loop sums both sides.
  // With any other shift, one half of the column is summed after the other.
  const bool is_shifted = cell.boost_invariant && pass.eta_shift != 0 && pass.eta_shift != 0.5;
  const bool has_centre = !cell.boost_invariant || pass.eta_shift == 0;
  for (int half = 0; half < (is_shifted ? 2 : 1); ++half) {
    EtaNodes<Scalar> node(pass, half == 0 ? pass.eta_shift : 1 - pass.eta_shift);
    Real previous = 0;
    Real tail = 0;
    for (int k = 0; e.rings * count < pass.most_points; ++k) {
      Real ring = 0;
      Real pz = half == 0 ? node.pz : -node.pz;
      for (int side = (k == 0 && has_centre) || pass.is_even || is_shifted ? 1 : 2; side > 0;
           --side, pz = -pz) {
        ring += sum_ring(kernel.ring(node.energy, pz), pass, slope, sigma_t * node.energy + sigma_z * pz,
                         node.weight, rows[(k + half) % 2].data());
      }
      e.gross += ring;
      ++e.rings;
      if (!cell.boost_invariant) return e;
      // The rings fall faster than a geometric series, whose sum stands for the tail. The tail of a ring that
      // does not fall is a hundred times that ring.
      tail = ring * (ring / fast_max(previous - ring, 0.01 * ring + pass.tiny));
      previous = k == 0 && has_centre ? 2 * ring : ring;  // the later rings count both sides
      const bool is_falling = all_at_most(plan.last_cosh_eta * plan.energy, node.energy);
      node.advance();
      // Stop once the envelope is past its peak and negligible, and the measured tail is small too.
      if (k >= (has_centre ? 2 : 1) && is_falling &&
          all_at_most(tail, (is_shifted ? ring_tuning::tail_fraction / 2 : ring_tuning::tail_fraction) *
                                e.allowed(pass.accuracy)) &&
          all_at_most(plan.last_cosh_t, node.cosh_t))
        break;
    }
    e.tail += tail;
  }
  if (is_shifted)
    e.halving_deviation = even_odd_deviation(rows[0].data(), rows[1].data(), count, e.gross + pass.tiny);
  for (int j = 0; j < count; ++j) {
    e.halving += abs(rows[0][j] - rows[1][j]);
    rows[0][j] += rows[1][j];
  }
  return e;
}

}  // namespace particlize::detail
