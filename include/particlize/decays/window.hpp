#pragma once

#include "particlize/cooper_frye/window.hpp"
