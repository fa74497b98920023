#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/input.hpp"
#include "particlize/surface/surface.hpp"

namespace particlize {
namespace detail {
class SurfaceStream;
}

/// What a file cannot say itself, or what should overrule the detection.
struct ReadOptions {
  /// A family or a layout of docs/formats.md, such as music or vhlle-cartesian; empty to detect it.
  std::string format{};
  std::optional<double> temperature{};  ///< GeV, for osu-hydro files, which do not hold it
  std::optional<Geometry> geometry{};   ///< detected if empty
  int threads = 0;                      ///< 0 means all
  bool needs_temperature = true;        ///< false gives T = 0 where there is none, for a look at the geometry
  bool gradients = false;  ///< also read them, for polarization; it is an error if they are missing or empty
  bool may_be_empty = false;  ///< take a file without cells, of any format, for an event that emits nothing
};

/// Throws InputError for an unknown format, or a temperature out of range.
PARTICLIZE_INLINE void check(const ReadOptions& options);

/// Reads a surface in batches, so that its size does not matter. Several inputs are parts of one surface,
/// such as MUSIC's per-thread files. Errors are InputError and name the file, the line or record, and the
/// quantity.
class SurfaceReader {
 public:
  /// The batch size at which the driver streams; it needs about 130 MB.
  static constexpr std::size_t default_batch = 120000;

  /// Throws InputError if a file is given twice, under any name.
  PARTICLIZE_INLINE explicit SurfaceReader(std::vector<Input> inputs, ReadOptions options = {});

  /// Replaces `batch` by the next cells, a little over `cells` of them. There is always a first batch, which
  /// may be empty; after the last it returns false.
  PARTICLIZE_INLINE bool next(Surface& batch, std::size_t cells = default_batch);

  /// The name of the detected layout, such as music_binary_34, once a batch has been read.
  [[nodiscard]] PARTICLIZE_INLINE std::string format() const;

  /// What is legal but probably wrong. Each batch carries what is known by then, and the last one all.
  [[nodiscard]] PARTICLIZE_INLINE const std::vector<std::string>& warnings() const&;
  [[nodiscard]] std::vector<std::string> warnings() const&& { return warnings(); }

  /// Whether the file holds no temperature.
  [[nodiscard]] PARTICLIZE_INLINE bool lacks_temperature() const;

  /// Sums over the cells so far, as the file has them: with its own u^0, and not a normalized one.
  [[nodiscard]] PARTICLIZE_INLINE const SurfaceSummary& summary() const&;
  [[nodiscard]] SurfaceSummary summary() const&& { return summary(); }

 private:
  std::shared_ptr<detail::SurfaceStream> stream_;
};

/// Reads a whole surface from several files, in any format that docs/formats.md lists. See its warnings().
inline Surface read_surface_parts(std::vector<Input> inputs, const ReadOptions& options = {}) {
  Surface surface(Geometry::boost_invariant);
  SurfaceReader(std::move(inputs), options).next(surface, std::numeric_limits<std::size_t>::max());
  return surface;
}

/// The same for one file.
inline Surface read_surface(const Input& input, const ReadOptions& options = {}) {
  return read_surface_parts({input}, options);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/surfaces/surface_stream.hpp"
#endif
