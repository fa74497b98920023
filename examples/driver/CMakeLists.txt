find_package(CLI11 2 REQUIRED)

# One translation unit, since the headers are most of the cost.
add_library(particlize_commands OBJECT advice.cpp analyze.cpp arguments.cpp chemistry.cpp emission.cpp ensemble.cpp event_maker.cpp
  event_output.cpp inspect.cpp integrate.cpp job.cpp observables.cpp output.cpp polarization.cpp rows.cpp sample.cpp selection.cpp settings.cpp)
set_target_properties(particlize_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(particlize_commands PUBLIC particlize_program particlize_hepmc3 CLI11::CLI11)

function(particlize_add_driver target name main)
  add_executable(${target} ${main})
  target_link_libraries(${target} PRIVATE particlize_commands ${ARGN})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  if(PARTICLIZE_INSTALL)
    install(TARGETS ${target} OPTIONAL)  # those that have been built
  endif()
endfunction()

particlize_add_driver(particlize_driver particlize main.cpp)
if(PARTICLIZE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  particlize_add_driver(particlize_driver_mpi particlize-mpi main_mpi.cpp MPI::MPI_CXX)
endif()
