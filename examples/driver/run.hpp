#pragma once

#include <particlize/core/team.hpp>

namespace driver {

/// The whole program, on every member of a team. Returns the exit status.
int run(int argc, const char* const* argv, const particlize::Team& team);

}  // namespace driver
