#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/shared_vector.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/surface/conversion.hpp"
#include "particlize/surface/gradients.hpp"

namespace particlize {

/// Whether each cell stands for a whole column in eta, (2+1)d, or for itself, (3+1)d.
enum class Geometry { boost_invariant, three_dimensional };

/// What a reader has found out about the potentials of partial chemical equilibrium that belong to a surface.
struct ExpectedPotentials {
  std::string file;     ///< their table beside the surface, for read_potentials(); empty if there is none
  std::string warning;  ///< that a result gets if its gas has no such potentials
};

namespace detail {

/// The prefix of a message about the cell with this zero-based index.
inline std::string describe_cell(std::size_t index, const MilnePosition& at) {
  return text("cell ", index + 1, " (tau = ", at.tau, " fm, x = ", at.x, " fm, y = ", at.y,
              " fm, eta = ", at.eta, ")");
}

class SurfaceAccess;

}  // namespace detail

/// A freeze-out hypersurface, or a batch of its cells. Every cell in it has passed check(). Copies share
/// their cells until one is changed, so they cost next to nothing.
class Surface {
 public:
  /// An empty surface, or one with these cells.
  explicit Surface(Geometry geometry) : geometry_(geometry) {}
  Surface(Geometry geometry, const std::vector<Cell>& cells) : geometry_(geometry) {
    cells_.edit().reserve(cells.size());
    for (const Cell& cell : cells) add(cell);
  }

  /// Appends a cell. For a bad one it throws InputError, naming the cell and the quantity, and adds nothing.
  void add(const Cell& cell) {
    append([&] {
      check(cell);
      return cell;
    });
  }
  void add(const MilneCell& cell) { add_converted(cell, nullptr); }
  void add(const CartesianCell& cell) { add_converted(cell, nullptr); }
  void add(const OrthonormalCell& cell) { add_converted(cell, nullptr); }

  /// The same with gradients, which polarization needs. Either all cells of a surface have them, or none.
  void add(const Cell& cell, const Gradients& gradients) {
    append(
        [&] {
          check(cell);
          return cell;
        },
        [&](const Cell&) {
          check(gradients);
          return gradients.is_known ? gradients : Gradients::unknown();
        });
  }
  void add(const MilneCell& cell, const Derivatives& derivatives) { add_converted(cell, &derivatives); }
  void add(const CartesianCell& cell, const Derivatives& derivatives) { add_converted(cell, &derivatives); }

  /// The currents of S and Q of a cell, which are zero unless it was given some; and whether any cell was.
  [[nodiscard]] FlavourCurrents currents(std::size_t i) const {
    return i < currents_.read().size() ? currents_.read()[i] : FlavourCurrents();
  }
  [[nodiscard]] bool has_currents() const { return !currents_.read().empty(); }

  /// Gives them to a cell that was added as a Cell. Throws InputError if there is none, or they are not
  /// finite.
  void set_currents(std::size_t i, const FlavourCurrents& currents) {
    if (i >= size()) throw InputError(text("no cell ", i, " in a surface of ", size()));
    detail::require_finite(currents.strangeness, "the current of strangeness");
    detail::require_finite(currents.charge, "the current of electric charge");
    if (i >= currents_.read().size() && currents.is_zero()) return;
    if (i >= currents_.read().size()) currents_.edit().resize(i + 1);
    currents_.edit()[i] = currents;
  }

  /// By cell; empty if the surface has none.
  [[nodiscard]] const std::vector<Gradients>& gradients() const& { return gradients_.read(); }
  [[nodiscard]] std::vector<Gradients> gradients() const&& { return gradients_.read(); }

  /// The cells [first, last) as a batch. It keeps the warnings, and messages number the cells as before.
  [[nodiscard]] Surface slice(std::size_t first, std::size_t last) const {
    if (first > last || last > size()) {
      throw InputError(text("no cells ", first, " to ", last, " in a surface of ", size()));
    }
    Surface part(geometry_);
    part.cells_.edit().assign(cells_.read().data() + first, cells_.read().data() + last);
    if (!gradients_.read().empty())
      part.gradients_.edit().assign(gradients_.read().data() + first, gradients_.read().data() + last);
    for (std::size_t i = first; i < std::min(last, currents_.read().size()); ++i)
      part.set_currents(i - first, currents(i));
    part.first_index_ = first_index_ + first;
    part.expected_potentials_ = expected_potentials_;
    part.warnings_ = warnings_;
    part.expects_widths_ = expects_widths_;
    return part;
  }

  /// Removes all cells, and makes this the batch that starts at this index of the whole surface. A host that
  /// streams its cells can so use the same memory again.
  void start_batch(std::size_t first_index) {
    cells_.edit().clear();
    gradients_.edit().clear();
    currents_.edit().clear();
    first_index_ = first_index;
  }

  /// The index of this batch's first cell in the whole surface.
  [[nodiscard]] std::size_t first_index() const { return first_index_; }

  /// What a reader found legal but probably wrong. The report of every result has them too.
  [[nodiscard]] const std::vector<std::string>& warnings() const& { return warnings_; }
  [[nodiscard]] std::vector<std::string> warnings() const&& { return warnings_; }

  /// Whether its format says that the hydro code's equation of state has resonance widths, as osu-hydro's
  /// has. A gas without them then gets a warning.
  [[nodiscard]] bool expects_widths() const { return expects_widths_; }

  /// Null, unless its files say that the hydro run was in partial chemical equilibrium.
  [[nodiscard]] std::shared_ptr<const ExpectedPotentials> expected_potentials() const {
    return expected_potentials_;
  }

  /// Its geometry, and access to the cells as to a vector.
  [[nodiscard]] Geometry geometry() const { return geometry_; }
  [[nodiscard]] bool boost_invariant() const { return geometry_ == Geometry::boost_invariant; }
  [[nodiscard]] std::size_t size() const { return cells_.read().size(); }
  [[nodiscard]] bool empty() const { return cells_.read().empty(); }
  [[nodiscard]] const Cell& operator[](std::size_t i) const& { return cells_.read()[i]; }
  [[nodiscard]] Cell operator[](std::size_t i) const&& { return cells_.read()[i]; }
  [[nodiscard]] std::vector<Cell>::const_iterator begin() const { return cells_.read().begin(); }
  [[nodiscard]] std::vector<Cell>::const_iterator end() const { return cells_.read().end(); }

 private:
  friend class detail::SurfaceAccess;

  [[nodiscard]] std::string next_cell() const { return text("cell ", first_index_ + size() + 1); }

  /// `derivatives` may be null.
  template <class GivenCell>
  void add_converted(const GivenCell& given, const Derivatives* derivatives) {
    FlavourCurrents currents;
    const auto make = [&] {
      const OrthonormalCell& fields = detail::orthonormal(given);
      Cell cell = detail::project(fields.position, fields, fields, fields.frame_rapidity());
      if (detail::has_flavour_currents(fields))
        currents = detail::project_currents(cell, fields, fields.frame_rapidity());
      return cell;
    };
    const auto differentiate = [&](const Cell& made) {
      return detail::gradients_of(made, *derivatives, std::is_same_v<GivenCell, MilneCell>);
    };
    derivatives != nullptr ? append(make, differentiate) : append(make);
    set_currents(size() - 1, currents);
  }

  template <class Make>
  void append(const Make& make) {
    if (!gradients_.read().empty())
      throw InputError(next_cell() + " has no gradients, but the cells before it have");
    cells_.edit().push_back(with_context([&] { return next_cell(); }, make));
  }

  template <class Make, class Differentiate>
  void append(const Make& make, const Differentiate& differentiate) {
    if (gradients_.read().size() != size())
      throw InputError(next_cell() + " has gradients, but the cells before it have none");
    const Cell cell = with_context([&] { return next_cell(); }, make);
    gradients_.edit().push_back(
        with_context([&] { return next_cell(); }, [&] { return differentiate(cell); }));
    cells_.edit().push_back(cell);
  }

  Geometry geometry_;
  detail::SharedVector<Cell> cells_;
  detail::SharedVector<Gradients> gradients_;
  detail::SharedVector<FlavourCurrents> currents_;  // up to the last cell that has any
  std::shared_ptr<const ExpectedPotentials> expected_potentials_;
  std::size_t first_index_ = 0;
  std::vector<std::string> warnings_;
  bool expects_widths_ = false;
};

namespace detail {

/// Lets readers, which have checked their cells, fill a surface in place.
class SurfaceAccess {
 public:
  static std::vector<Cell>& cells(Surface& surface) { return surface.cells_.edit(); }
  static std::vector<Gradients>& gradients(Surface& surface) { return surface.gradients_.edit(); }
  static std::vector<FlavourCurrents>& currents(Surface& surface) { return surface.currents_.edit(); }
  static auto& expected_potentials(Surface& surface) { return surface.expected_potentials_; }
  static bool& expects_widths(Surface& surface) { return surface.expects_widths_; }

  static void describe(Surface& surface, Geometry geometry, std::size_t first_index,
                       std::vector<std::string> warnings) {
    surface.geometry_ = geometry;
    surface.first_index_ = first_index;
    surface.warnings_ = std::move(warnings);
  }
};

}  // namespace detail

/// Sums over cells. Means are weighted with the signed u.dsigma. Summaries of separate batches add.
class SurfaceSummary {
 public:
  SurfaceSummary() = default;
  explicit SurfaceSummary(const Surface& surface) {
    for (const Cell& cell : surface) add(cell.state, cell.volume());
  }

  /// Adds a cell with this u.dsigma, in fm^3.
  void add(const FluidScalars& s, double volume) {
    ++cells_;
    inflow_cells_ += volume <= 0 ? 1 : 0;
    sums_.add(volume, {1, s.temperature, s.mu.baryon, s.mu.strangeness, s.mu.charge, s.bulk});
  }

  SurfaceSummary& operator+=(const SurfaceSummary& other) {
    cells_ += other.cells_;
    inflow_cells_ += other.inflow_cells_;
    sums_ += other.sums_;
    return *this;
  }

  /// All cells.
  [[nodiscard]] std::size_t cells() const { return cells_; }
  /// Cells with u.dsigma <= 0.
  [[nodiscard]] std::size_t inflow_cells() const { return inflow_cells_; }
  /// The sum of u.dsigma in fm^3.
  [[nodiscard]] double volume() const { return sums_[0]; }
  /// The means of T, mu and Pi; zero where there is no volume.
  [[nodiscard]] FluidScalars mean() const {
    const detail::Array<6> m = (volume() != 0 ? 1 / volume() : 0) * sums_;
    return {m[1], {m[2], m[3], m[4]}, m[5]};
  }

 private:
  std::size_t cells_ = 0;
  std::size_t inflow_cells_ = 0;
  detail::Array<6> sums_;
};

}  // namespace particlize
