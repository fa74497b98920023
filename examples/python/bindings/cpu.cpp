// The module that says which builds of the library this CPU can run. CMakeLists.txt has their flags.

#include <pybind11/pybind11.h>

PYBIND11_MODULE(_cpu, module) {
  pybind11::list widths;
  widths.append("baseline");
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2")) {
    widths.append("avx2");
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
      widths.append("avx512");
  }
#endif
  module.attr("widths") = widths;
}
