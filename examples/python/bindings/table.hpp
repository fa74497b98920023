#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "call.hpp"
#include "driver/rows.hpp"

namespace bindings {

/// Columns of numbers on a grid, whose last axis runs fastest.
struct Table {
  using Named = std::vector<std::pair<std::string, std::vector<double>>>;
  Named axes{}, columns{};
  pz::CellReport report{};
  double relative_error = 0;
  std::string request{};  ///< the same for results that may be averaged over events

  /// The axes that are not empty, in the order of the library's results.
  void set_axes(const pz::Axes& grid, const char* longitudinal = "y") {
    const Named all{{"pdg", {grid.species.begin(), grid.species.end()}},
                    {longitudinal, grid.y},
                    {"phi", grid.phi},
                    {"pT", grid.pt}};
    for (const auto& axis : all) {
      if (!axis.second.empty()) axes.push_back(axis);
    }
  }

  template <class Results>
  void set_report(const Results& results) {
    report = results.report();
    relative_error = results.relative_error();
  }

  /// A column with a number for each value.
  template <class Value, class Number>
  void add(const std::string& title, const std::vector<Value>& values, const Number& number_of) {
    std::vector<double>& column = columns.emplace_back(title, values.size()).second;
    for (std::size_t i = 0; i < values.size(); ++i) column[i] = std::invoke(number_of, values[i]);
  }

  /// Means are NaN where nothing is emitted, as the driver leaves their fields empty.
  template <class Value>
  void add_mean_pt(const std::vector<Value>& values, const char* suffix = "") {
    add(pz::text("mean_pT", suffix), values,
        [](const Value& value) { return driver::if_emitted(value, value.mean_pt()); });
  }

  template <class Value>
  void add_flow(const std::vector<Value>& values, const char* suffix = "") {
    for (int n = 1; n <= values.at(0).order(); ++n) {
      add(pz::text("v", n, suffix), values,
          [n](const Value& value) { return driver::if_emitted(value, value.vn(n)); });
      add(pz::text("v", n, "_sin", suffix), values,
          [n](const Value& value) { return driver::if_emitted(value, value.vn_sin(n)); });
    }
  }

  /// The axes, the columns and the report.
  py::tuple to_python(Call& call, const driver::Settings& settings) && {
    const auto dict_of = [](Named& named) {
      py::dict arrays;
      for (auto& [title, numbers] : named) arrays[title.c_str()] = to_array(std::move(numbers));
      return arrays;
    };
    call.warn()(settings.error_warnings(relative_error));
    py::dict described = call.describe(report);
    described["relative_error"] = relative_error;
    if (!request.empty()) described["request"] = in_keywords(request);
    return py::make_tuple(dict_of(axes), dict_of(columns), described);
  }
};

}  // namespace bindings
