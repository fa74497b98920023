#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"
#include "particlize/io/detail/text/rows.hpp"
#include "particlize/surface/gradients.hpp"

// Turns the further columns of MUSIC's long binary records into a cell's Gradients, for GradientReader. The
// derivative of beta = u/T is put together from its symmetric part, the thermal shear xi, and its
// antisymmetric part, the thermal vorticity w. A *branch* is a version of MUSIC's code; the branches write
// different quantities, and some a wrong term, which is corrected here. sigma is the velocity shear tensor.
// See "The gradients" in docs/polarization.md.
namespace particlize::detail {

/// The 38 floats that MUSIC appends to a record. They are Cartesian, with upper indices. Its branches differ:
///
///     branch             shear columns        Christoffel term of w^tz, in u^eta/T
///     main               xi                   -1/2, which is right
///     public_stable      sigma, in 1/fm       -1/4
///     JETSCAPE, XSCAPE   xi                   +1/2
///
/// public_stable also leaves (d_tau muB)/T out of the gradient of muB/T. The file cannot restore that.
class MusicGradients {
 public:
  static constexpr const char* remedy =
      "run MUSIC with output_vorticity 1 and freeze_surface_in_binary 1, and on its branch public_stable "
      "also "
      "with Include_vorticity_terms 1";

  /// Where the 38 values start in a long record; 0 if the layout has no long ones.
  static std::size_t first_column(const SurfaceLayout& layout) {
    return std::min(layout.shape.columns, layout.shape.other_columns);
  }

  explicit MusicGradients(const SurfaceLayout& layout)
      : first_(first_column(layout)),
        is_jetscape_(layout.format == "music-jetscape" || first_ == of_xscape) {}

  void start_file() { is_settled_ = false; }

  /// Finds the branch from the first rows that show it: sigma is traceless, and xi is not.
  void inspect(const std::vector<Rows>& parts) {
    if (is_settled_) return;
    long excess = 0;  // of traceless rows
    bool has_shear = false;
    for (const Rows& part : parts) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        const FourTensor t = from_upper_triangle(part[i] + first_ + shear, 1);
        if (is_zero(t)) continue;
        constexpr double rounding = 1e-6;  // of floats
        excess += std::abs(t(0, 0) - t(1, 1) - t(2, 2) - t(3, 3)) < rounding * sum_of_moduli(t) ? 1 : -1;
        has_shear = true;
      }
    }
    if (!has_shear) return;
    if (is_stable_ == (excess <= 0))
      throw InputError("the gradients are of another branch of MUSIC than those of the files before");
    is_stable_ = excess > 0;
    is_settled_ = true;
  }

  /// Nothing for a record that is short or holds zeros, as those of the initial time do.
  std::optional<Gradients> operator()(const double* row, const RawCell& raw, const Cell& cell) {
    const double* extra = row + first_;
    if (std::all_of(extra, extra + count, [](double x) { return x == 0; })) return std::nullopt;
    const bool is_stable = is_stable_.value_or(false);
    const double inverse_T = hbarc / max(raw.temperature, coldest_temperature);  // fm

    FourTensor w = FourTensor::Zero();
    const double* next = extra + vorticity;
    for (int i = 0; i < 4; ++i) {
      for (int j = i + 1; j < 4; ++j) {
        w(i, j) = *next++;
        has_vorticity_ = has_vorticity_ || (w(i, j) != 0 && !(i == 0 && j == 3));
      }
    }
    w(0, 3) -= (is_stable ? 0.25 : is_jetscape_ ? 1 : 0) * raw.flow.z() / raw.position.tau * inverse_T;
    const FourTensor xi = from_upper_triangle(extra + shear, is_stable ? inverse_T : 1);

    // Without diffusion, XSCAPE does not differentiate muB/T in space.
    const FourVector d_alpha = four_vector_at(extra + alpha);
    const bool lacks_space_part = is_jetscape_ && d_alpha[1] == 0 && d_alpha[2] == 0;
    const bool has_alpha = raw.mu.baryon == 0 || !(lacks_space_part || is_stable);
    lacks_alpha_ = lacks_alpha_ || !has_alpha;
    const FourTensor d_beta = xi - w + w.transpose();
    return in_rest_frame({with_metric(d_beta), hbarc * with_metric(d_alpha), has_alpha, !is_stable},
                         cell.frame, 0);
  }

  /// Whether any cell so far had more vorticity than the Christoffel term, which MUSIC always writes.
  [[nodiscard]] bool has_vorticity() const { return has_vorticity_; }

  /// The warning that says which branch of MUSIC was assumed and what was corrected, if one is needed.
  [[nodiscard]] std::optional<std::string> warning(bool is_format_given) const {
    if (is_stable_.value_or(false)) {
      return text(
          "the shear columns are traceless, as on MUSIC's branch public_stable: they give only the Liu-Yin "
          "term, and that branch's Christoffel term of the thermal vorticity is doubled to make it right",
          lacks_alpha_
              ? "; it gets the time derivative of muB/T wrong, so the term mu needs a run of the main branch"
              : "");
    }
    if (first_ == of_xscape)
      return "on MUSIC's branch XSCAPE, a Christoffel term of the thermal vorticity has the wrong sign; it "
             "is corrected";
    if (is_format_given) return std::nullopt;
    return "the gradients are taken as those of MUSIC's main branch; if they are from its branch JETSCAPE, "
           "say "
           "--format music-jetscape, and otherwise --format music (ReadOptions::format)";
  }

 private:
  static constexpr std::size_t count = 38;
  static constexpr std::size_t vorticity = 12, shear = 24, alpha = 34;  // where each starts among the 38
  static constexpr std::size_t of_xscape = 36;                          // XSCAPE's columns before the 38

  std::size_t first_;
  bool is_jetscape_;
  std::optional<bool> is_stable_;
  bool is_settled_ = false;  // for this file
  bool has_vorticity_ = false;
  bool lacks_alpha_ = false;
};

}  // namespace particlize::detail
