#pragma once

#include <memory>
#include <string>

#include "particlize/io/input.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {
namespace detail {
class ParticleFile;
}

/// Reads a particle file event by event, so that its size does not matter: OSCAR2013, SMASH's binary output,
/// and the outputs of UrQMD and urqmd-afterburner. Errors are InputError and name the file, the line or byte,
/// and the cause.
class EventReader {
 public:
  /// Opens the input, and detects its format.
  PARTICLIZE_INLINE explicit EventReader(Input input);

  /// Replaces `event` by the final particles of the next event, which may be none. Returns false at the end.
  /// Positions that the file lacks are zero. After an error, every call throws that error again.
  PARTICLIZE_INLINE bool next(Event& event);

  /// The name of the detected layout, such as oscar2013 or smash_binary; docs/formats.md lists them.
  [[nodiscard]] PARTICLIZE_INLINE std::string format() const;

 private:
  std::shared_ptr<detail::ParticleFile> file_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/events/particle_file.hpp"
#endif
