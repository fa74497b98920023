find_package(benchmark REQUIRED)
add_executable(micro_benchmarks micro.cpp)
target_include_directories(micro_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(micro_benchmarks PRIVATE particlize_program benchmark::benchmark)
