#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "call.hpp"

namespace bindings {

/// The cells of a frzout Surface, as the few numbers that it was given. They have no temperature yet, and
/// become cells of the library only a batch at a time, since a central event has a million of them.
class FrzoutCells {
 public:
  /// The columns are those of x, sigma and v; then pi's xx, xy, yy and in 3D also xz and yz; and Pi.
  FrzoutCells(const std::vector<py::array_t<double>>& columns, std::size_t size)
      : width_(columns.size()), size_(size) {
    std::vector<decltype(columns[0].unchecked<1>())> views;
    views.reserve(width_);
    for (const auto& column : columns) {
      if (views.emplace_back(column.unchecked<1>()).size() != static_cast<py::ssize_t>(size) ||
          (width_ != flat_width && width_ != full_width))
        throw pz::InputError("the columns of the surface do not match");
    }
    without_gil([&] {
      numbers_.reset(
          new double[size * width_]);  // NOLINT(modernize-make-unique): that would clear them first
      for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t k = 0; k < width_; ++k)
          numbers_[i * width_ + k] = views[k](static_cast<py::ssize_t>(i));
        pz::with_context([&] { return pz::text("cell ", i + 1); }, [&] { examine(row(i)); });
      }
    });
  }

  [[nodiscard]] bool boost_invariant() const { return width_ == flat_width; }

  /// The number of cells with a larger Pi.
  [[nodiscard]] std::size_t count_above(double bulk) const {
    std::size_t count = 0;
    for (std::size_t i = 0; largest_bulk_ > bulk && i < size_; ++i)
      count += row(i)[width_ - 1] > bulk ? 1 : 0;
    return count;
  }

  /// Passes the cells to `take` in batches, with this temperature and a Pi of at most `largest_bulk`.
  void pass(double temperature, double largest_bulk,
            const std::function<void(const pz::Surface&)>& take) const {
    constexpr std::size_t batch_size = 30000;  // with what is prepared of them, they stay in the cache
    pz::Surface batch(boost_invariant() ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional);
    for (std::size_t first = 0; first == 0 || first < size_; first += batch_size) {
      batch.start_batch(first);
      for (std::size_t i = first; i < std::min(first + batch_size, size_); ++i) {
        const auto add = [&](auto cell) {
          cell.temperature = temperature;
          cell.bulk = std::min(row(i)[width_ - 1], largest_bulk);
          pz::complete_stresses(cell);
          batch.add(cell);
        };
        boost_invariant() ? add(column_from(row(i))) : add(cell_from(row(i)));
      }
      take(batch);
    }
  }

  double volume = 0;  ///< the sum of u.sigma in fm^3, per unit of rapidity in 2D
  double delay = 0;   ///< fm; the library's cells lie inside the light cone, so its clock may be set ahead
  std::uint64_t checksum = 0;

 private:
  static constexpr std::size_t flat_width = 12, full_width = 17;

  [[nodiscard]] const double* row(std::size_t i) const { return &numbers_[i * width_]; }

  /// The normal of a 2D cell lacks the factor tau.
  static pz::OrthonormalCell column_from(const double* r) {
    pz::OrthonormalCell cell;
    cell.position = {r[0], r[1], r[2], 0};
    cell.dsigma = r[0] * pz::FourVector(r[3], r[4], r[5], 0);
    cell.flow = pz::flow_from_velocity({r[6], r[7], 0});
    set_transverse_shear(cell, r + 8);
    return cell;
  }

  [[nodiscard]] pz::CartesianCell cell_from(const double* r) const {
    pz::CartesianCell cell;
    cell.position = {r[0] + delay, r[1], r[2], r[3]};
    cell.dsigma = {r[4], r[5], r[6], r[7]};
    cell.flow = pz::flow_from_velocity({r[8], r[9], r[10]});
    set_transverse_shear(cell, r + 11);
    cell.shear(1, 3) = r[14];
    cell.shear(2, 3) = r[15];
    return cell;
  }

  static void set_transverse_shear(pz::FluidTensors& cell, const double* xx_xy_yy) {
    cell.shear(1, 1) = xx_xy_yy[0];
    cell.shear(1, 2) = xx_xy_yy[1];
    cell.shear(2, 2) = xx_xy_yy[2];
  }

  /// Checks a row, and adds it to the sums.
  void examine(const double* r) {
    const std::size_t dimensions = boost_invariant() ? 3 : 4;
    const double* const sigma = r + dimensions;
    const double* const v = sigma + dimensions;
    const pz::Vector3 velocity(v[0], v[1], boost_invariant() ? 0 : v[2]);
    const double gamma = std::sqrt(1 + pz::flow_from_velocity(velocity).squaredNorm());
    if (!std::all_of(r, r + width_, [](double x) { return std::isfinite(x); }))
      throw pz::InputError("x, sigma, pi or Pi is not a finite number");
    if (boost_invariant() && !(r[0] > 0))
      throw pz::InputError(pz::text("tau is ", r[0], " fm, expected tau > 0"));
    const double flux =
        sigma[0] + v[0] * sigma[1] + v[1] * sigma[2] + (boost_invariant() ? 0 : v[2] * sigma[3]);
    volume += gamma * flux * (boost_invariant() ? r[0] : 1);
    if (!boost_invariant() && r[0] <= std::abs(r[3])) delay = std::max(delay, 1 + std::abs(r[3]) - r[0]);
    largest_bulk_ = std::max(largest_bulk_, r[width_ - 1]);
    constexpr std::uint64_t fnv_prime = 0x100000001b3;
    for (const double number : {r[0], r[1], r[2], flux}) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &number, sizeof bits);
      checksum = (checksum ^ bits ^ bits >> 32U) * fnv_prime;
    }
  }

  std::size_t width_, size_;
  std::unique_ptr<double[]> numbers_;
  double largest_bulk_ = 0;
};

}  // namespace bindings
