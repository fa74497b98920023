# A separate project that uses particlize in the way that -DHOW names.
cmake_minimum_required(VERSION 3.18)
project(consumer CXX)

if(HOW STREQUAL "find_package")
  find_package(particlize 1.0 REQUIRED ${COMPONENTS})
elseif(HOW STREQUAL "FetchContent")
  include(FetchContent)
  FetchContent_Declare(particlize GIT_REPOSITORY ${SOURCE} GIT_TAG ${TAG})
  FetchContent_MakeAvailable(particlize)
else()
  add_subdirectory(${SOURCE} particlize)
endif()

set(SOURCES density.cpp CACHE STRING "The program")
if(TARGET particlize::compiled)  # as in a host that is a shared library
  add_library(host SHARED spectrum.cpp)
  target_link_libraries(host PUBLIC particlize::compiled)
  add_executable(consumer main.cpp)
  target_link_libraries(consumer PRIVATE host)
  return()
endif()
add_executable(consumer ${SOURCES})
target_link_libraries(consumer PRIVATE particlize::particlize)

# It must get nothing but the headers.
get_target_property(options particlize::particlize INTERFACE_COMPILE_OPTIONS)
get_target_property(definitions particlize::particlize INTERFACE_COMPILE_DEFINITIONS)
if(options OR definitions OR TARGET particlize_program OR DEFINED OpenMP_CXX_FOUND OR DEFINED ZLIB_FOUND OR CMAKE_BUILD_TYPE)
  message(FATAL_ERROR "particlize has leaked into its consumer")
endif()
