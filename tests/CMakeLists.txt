find_package(Catch2 REQUIRED)
find_package(Threads REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# The policies' templates are most of the cost, so the tests are compiled as few units. Only those of the integrator
# run long enough to repay -O2.
file(GLOB integrator_tests CONFIGURE_DEPENDS cooper_frye/*.cpp core/*.cpp hadrons/*.cpp surface/*.cpp thermal/*.cpp)
file(GLOB other_tests CONFIGURE_DEPENDS distributions/*.cpp regressions/*.cpp sampling/*.cpp io/*.cpp)
file(GLOB decay_tests CONFIGURE_DEPENDS decays/*.cpp observables/*.cpp)
set(units integrator_tests other_tests decay_tests)
foreach(unit IN LISTS units)
  add_library(${unit} OBJECT ${${unit}})
  set_target_properties(${unit} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()
target_compile_options(other_tests PRIVATE -O1)
target_include_directories(other_tests PRIVATE support/xscape)
target_compile_options(decay_tests PRIVATE -O1)
add_executable(particlize_tests main.cpp)
target_link_libraries(particlize_tests PRIVATE ${units} particlize_library_first)
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# With driver_platform, the quick set for another CPU or standard library.
add_executable(platform_tests EXCLUDE_FROM_ALL core/batch_math.cpp core/numerics.cpp io/text_files.cpp main.cpp)
set_target_properties(platform_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

foreach(target ${units} particlize_tests platform_tests)
  target_include_directories(${target} PRIVATE .)
  target_compile_definitions(${target} PRIVATE CATCH_CONFIG_FAST_COMPILE PARTICLIZE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${target} PRIVATE particlize_program particlize_hepmc3 Catch2::Catch2 Threads::Threads)
endforeach()

# The tests with the label "long" run only with tests/run.sh --all. In each list the longest start first.
set(others "[long]")
foreach(tag sampling cooper_frye many-cells max-entropy widths)
  add_test(NAME long_${tag} COMMAND particlize_tests "[long][${tag}]")
  set_tests_properties(long_${tag} PROPERTIES LABELS long)
  string(APPEND others "~[${tag}]")
endforeach()
add_test(NAME long_others COMMAND particlize_tests "${others}")
set_tests_properties(long_others PROPERTIES LABELS long)
foreach(name reference analyze warnings ensembles polarization commands cases chemistry decays failures handover hosts mpi platform slips)
  add_test(NAME driver_${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/driver)
  set_tests_properties(driver_${name} PROPERTIES ENVIRONMENT "PARTICLIZE_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
foreach(tag feed-down cooper_frye distributions feed-down-sampled weights canonical sampling many-cells max-entropy widths
    observables polarization core hadrons surface thermal decays io regression)
  add_test(NAME ${tag} COMMAND particlize_tests "[${tag}]~[long]")
endforeach()
add_test(NAME shared COMMAND particlize_tests "[shared]")

set_tests_properties(driver_reference PROPERTIES LABELS long)
# All of each of these is skipped, or none.
set_tests_properties(shared driver_mpi driver_reference PROPERTIES SKIP_REGULAR_EXPRESSION "skipped, since")
add_test(NAME project COMMAND Python3::Interpreter -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/project)
foreach(example IN LISTS PARTICLIZE_EXAMPLE_NAMES)
  add_test(NAME example_${example} COMMAND ${example} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(example_${example} PROPERTIES LABELS long)  # to compile
endforeach()

# What the other tests need.
add_custom_target(quick_tests)
add_dependencies(quick_tests particlize_tests particlize_driver particlize_iss particlize_hybrid)
if(PARTICLIZE_MPI)
  add_dependencies(quick_tests particlize_driver_mpi)
endif()
