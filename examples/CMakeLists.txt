# The examples read examples/data, so they run from the project's root.
set(names first_spectrum hydro_loop afterburner chosen_model own_policy after_decays bayesian_table centrality_classes
  canonical_events lambda_polarization hbt_radii frozen_chemistry)
foreach(name IN LISTS names)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE particlize_program)
  if(name STREQUAL "first_spectrum")  # the others share its precompiled header
    target_precompile_headers(${name} PRIVATE <particlize.hpp>)
  else()
    target_precompile_headers(${name} REUSE_FROM first_spectrum)
  endif()
  if(NOT PARTICLIZE_EXAMPLES)  # they are then built only to be tested, and run for far less long than they compile
    target_compile_options(${name} PRIVATE -O0)
    target_link_libraries(${name} PRIVATE particlize_library_first)
  endif()
endforeach()
set(PARTICLIZE_EXAMPLE_NAMES ${names} PARENT_SCOPE)

file(GLOB figure_sources CONFIGURE_DEPENDS figures/*.cpp)
add_executable(figures ${figure_sources})
set_target_properties(figures PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXCLUDE_FROM_ALL ON)
target_link_libraries(figures PRIVATE particlize_program)
