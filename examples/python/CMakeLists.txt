# The extension modules of the Python package. setup.py runs this.
cmake_minimum_required(VERSION 3.18)
project(particlize_python CXX)

set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

set(PARTICLIZE_COMPILED ON CACHE BOOL "")
add_subdirectory(${PARTICLIZE_LIBRARY} library)
get_target_property(library_sources particlize_compiled SOURCES)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)
find_package(ZLIB REQUIRED)
# Not OpenMP, so that a wheel needs no runtime for it.
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)

# The library is built once for each width of the registers. bindings/cpu.cpp tests the same features.
set(flags_baseline "")
set(flags_avx2 -mavx2 -mfma -mbmi -mbmi2)
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512vl -mavx512bw)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(all_widths baseline avx2 avx512)
else()
  set(all_widths baseline)
endif()
set(PARTICLIZE_SIMD ${all_widths} CACHE STRING "The widths to build for: some of ${all_widths}")

add_library(flags INTERFACE)
target_compile_options(flags INTERFACE -Wall -Wextra -fno-math-errno $<$<BOOL:${PARTICLIZE_WERROR}>:-Werror>)
target_link_libraries(flags INTERFACE particlize::particlize)
pybind11_add_module(_cpu NO_EXTRAS bindings/cpu.cpp)
target_link_libraries(_cpu PRIVATE flags)

set(driver ${PARTICLIZE_LIBRARY}/examples/driver)
set(bindings bindings/analysis.cpp bindings/call.cpp bindings/events.cpp bindings/frzout.cpp bindings/module.cpp bindings/results.cpp
  bindings/surfaces.cpp ${driver}/advice.cpp ${driver}/chemistry.cpp ${driver}/ensemble.cpp ${driver}/event_maker.cpp ${driver}/event_output.cpp
  ${driver}/rows.cpp ${driver}/selection.cpp ${driver}/settings.cpp)
set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)  # the headers are most of the cost
foreach(width IN LISTS PARTICLIZE_SIMD)
  if(NOT width IN_LIST all_widths)
    message(FATAL_ERROR "PARTICLIZE_SIMD has '${width}', expected some of ${all_widths}")
  endif()
  set(core _core_${width})
  pybind11_add_module(${core} NO_EXTRAS ${bindings} ${library_sources})
  set_target_properties(${core} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_include_directories(${core} PRIVATE ${driver}/..)
  target_compile_definitions(${core} PRIVATE PARTICLIZE_COMPILED PARTICLIZE_WITH_ZLIB PARTICLIZE_MODULE=${core})
  target_compile_options(${core} PRIVATE ${flags_${width}})
  target_link_libraries(${core} PRIVATE flags Threads::Threads ZLIB::ZLIB)
  pybind11_strip(${core})
endforeach()
