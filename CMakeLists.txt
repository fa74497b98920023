cmake_minimum_required(VERSION 3.18)

file(STRINGS include/particlize/core/config.hpp version_line REGEX "const char\\* version")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(particlize VERSION ${version} DESCRIPTION "Cooper-Frye particlization, header-only" LANGUAGES CXX)

# The library: headers, Eigen and Boost. A project that includes this one gets nothing else.
include(GNUInstallDirs)
find_package(Eigen3 REQUIRED NO_MODULE)  # asking for 3.4 would refuse 5; the headers check the version
find_package(Boost 1.74 REQUIRED CONFIG)
add_library(particlize INTERFACE)
add_library(particlize::particlize ALIAS particlize)
target_compile_features(particlize INTERFACE cxx_std_17)
target_include_directories(particlize INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(particlize INTERFACE Eigen3::Eigen Boost::headers)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(PARTICLIZE_DRIVER "Build the particlize command" ${is_top_level})
option(PARTICLIZE_INSTALL "Add the install rules" ${is_top_level})
option(PARTICLIZE_COMPILED "Add the target particlize::compiled" OFF)
option(PARTICLIZE_MPI "Also build particlize-mpi" OFF)
option(PARTICLIZE_EXAMPLES "Build the examples" OFF)
option(PARTICLIZE_TESTS "Build the tests, with the driver and the examples" OFF)
option(PARTICLIZE_BENCHMARKS "Build the benchmarks" OFF)
option(PARTICLIZE_NATIVE "Build our own programs for this CPU only" OFF)
option(PARTICLIZE_WERROR "Treat warnings in our own programs as errors" OFF)

# The optional library with the built-in policies and the large functions. It is always built in the project that
# links it, with that project's compiler and flags, so the installed package holds this recipe and no binary.
set(add_compiled_target [=[
set(particlize_sources ${CMAKE_CURRENT_BINARY_DIR}/particlize_compiled)
file(CONFIGURE OUTPUT ${particlize_sources}/policies.cpp CONTENT [[
#include <particlize/cooper_frye/model.hpp>
#define INSTANTIATE(Policy, name) template struct particlize::detail::Steps<particlize::Policy>;
PARTICLIZE_FOR_EACH_POLICY(INSTANTIATE)
]])
file(CONFIGURE OUTPUT ${particlize_sources}/functions.cpp CONTENT [[
#define PARTICLIZE_DEFINITIONS
#include <particlize.hpp>
]])
add_library(particlize_compiled STATIC EXCLUDE_FROM_ALL ${particlize_sources}/functions.cpp ${particlize_sources}/policies.cpp)
add_library(particlize::compiled ALIAS particlize_compiled)
target_link_libraries(particlize_compiled PUBLIC particlize::particlize)
target_compile_definitions(particlize_compiled PUBLIC PARTICLIZE_COMPILED)
target_compile_options(particlize_compiled PRIVATE -fno-math-errno)
# So that it links into a host's shared library. Its own calls stay direct, and as fast as in a program.
set_target_properties(particlize_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON)
target_compile_options(particlize_compiled PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_CXX_FLAGS MATCHES "-O")
  target_compile_options(particlize_compiled PRIVATE -O2)
endif()
find_package(OpenMP QUIET)
if(OpenMP_CXX_FOUND)
  target_link_libraries(particlize_compiled PUBLIC OpenMP::OpenMP_CXX)
else()
  set(THREADS_PREFER_PTHREAD_FLAG ON)
  find_package(Threads REQUIRED)
  target_link_libraries(particlize_compiled PUBLIC Threads::Threads)
endif()
find_package(ZLIB QUIET)
if(ZLIB_FOUND)
  target_link_libraries(particlize_compiled PUBLIC ZLIB::ZLIB)
  target_compile_definitions(particlize_compiled PUBLIC PARTICLIZE_WITH_ZLIB)
endif()
]=])

if(PARTICLIZE_DRIVER OR PARTICLIZE_EXAMPLES OR PARTICLIZE_TESTS OR PARTICLIZE_BENCHMARKS)
  if(is_top_level AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  # -O3 takes much longer to compile, and the tuned code gains nothing from it.
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # the driver and the tests then compile beside the library

  # What our own programs are built with.
  cmake_language(EVAL CODE "${add_compiled_target}")
  if(PARTICLIZE_NATIVE)  # Apple's older compilers for ARM lack the flag, and have NEON without it
    include(CheckCXXCompilerFlag)
    check_cxx_compiler_flag(-march=native PARTICLIZE_HAS_MARCH_NATIVE)
  endif()
  add_library(particlize_flags INTERFACE)
  target_compile_options(particlize_flags INTERFACE -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno
    $<$<BOOL:${PARTICLIZE_WERROR}>:-Werror>
    $<$<AND:$<BOOL:${PARTICLIZE_NATIVE}>,$<BOOL:${PARTICLIZE_HAS_MARCH_NATIVE}>>:-march=native>)
  target_link_libraries(particlize_compiled PRIVATE particlize_flags)
  add_library(particlize_program INTERFACE)
  target_link_libraries(particlize_program INTERFACE particlize::compiled particlize_flags)
  # For programs that are optimized less, to compile faster. Of two copies of an inline function the linker keeps
  # the first, which must be the library's.
  add_library(particlize_library_first INTERFACE)
  target_link_options(particlize_library_first INTERFACE $<TARGET_OBJECTS:particlize_compiled>)
  find_path(HEPMC3_INCLUDE_DIR HepMC3/GenEvent.h)
  find_library(HEPMC3_LIBRARY HepMC3)
  add_library(particlize_hepmc3 INTERFACE)
  if(HEPMC3_INCLUDE_DIR AND HEPMC3_LIBRARY)
    target_include_directories(particlize_hepmc3 SYSTEM INTERFACE ${HEPMC3_INCLUDE_DIR})
    target_link_libraries(particlize_hepmc3 INTERFACE ${HEPMC3_LIBRARY})
    target_compile_definitions(particlize_hepmc3 INTERFACE PARTICLIZE_WITH_HEPMC3)
  endif()
elseif(PARTICLIZE_COMPILED)
  cmake_language(EVAL CODE "${add_compiled_target}")
endif()

if(PARTICLIZE_DRIVER OR PARTICLIZE_TESTS)
  add_subdirectory(examples/driver)
  add_subdirectory(examples/hosts)
endif()
if(PARTICLIZE_EXAMPLES OR PARTICLIZE_TESTS)
  add_subdirectory(examples)
endif()
if(PARTICLIZE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PARTICLIZE_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

if(PARTICLIZE_INSTALL)
  include(CMakePackageConfigHelpers)
  set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/particlize)
  file(CONFIGURE OUTPUT particlizeConfig.cmake @ONLY CONTENT [[
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
find_dependency(Boost 1.74 CONFIG)
include("${CMAKE_CURRENT_LIST_DIR}/particlizeTargets.cmake")
if("compiled" IN_LIST particlize_FIND_COMPONENTS AND NOT TARGET particlize::compiled)
@add_compiled_target@endif()
]])
  write_basic_package_version_file(particlizeConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
  file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  file(CONFIGURE OUTPUT particlize.pc @ONLY CONTENT [[
includedir=${pcfiledir}/@pkgconfig_to_include@

Name: particlize
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Requires: eigen3 >= 3.4
Cflags: -I${includedir}
]])
  install(TARGETS particlize EXPORT particlizeTargets)
  install(EXPORT particlizeTargets NAMESPACE particlize:: DESTINATION ${config_dir})
  install(DIRECTORY include/ TYPE INCLUDE)
  install(FILES ${PROJECT_BINARY_DIR}/particlizeConfig.cmake ${PROJECT_BINARY_DIR}/particlizeConfigVersion.cmake
    DESTINATION ${config_dir})
  install(FILES ${PROJECT_BINARY_DIR}/particlize.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
  install(FILES LICENSE TYPE DOC)
endif()

if(PARTICLIZE_INSTALL AND is_top_level)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_CONTACT "The particlize authors")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev, libboost-dev")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  include(CPack)
endif()
