#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <thread>
#include <type_traits>
#include <vector>

#include "bindings.hpp"
#include "driver/steady_progress.hpp"

namespace bindings {

bool is_boolean(const py::object& value);

/// Sets the target if the keyword is given. Raises TypeError, naming the keyword, for a value of another
/// type.
template <class Value>
void take(const py::dict& keywords, const char* name, Value& target) {
  if (!keywords.contains(name)) return;
  // Python would take bulk=-0.005 for True, and True for 1.
  constexpr bool is_switch = std::is_same_v<Value, bool> || std::is_same_v<Value, std::optional<bool>>;
  if (is_boolean(keywords[name]) != is_switch)
    throw py::type_error(
        pz::text(name, is_switch ? " takes True or False, and not " : " is no switch, and does not take ",
                 std::string(py::repr(keywords[name]))));
  try {
    target = keywords[name].cast<Value>();
  } catch (const py::cast_error&) {
    throw py::type_error(pz::text(name, "=", std::string(py::repr(keywords[name])),
                                  " has the wrong type, or is out of range"));
  }
}

/// A message for Python, with keywords in place of the driver's flags.
py::str in_keywords(const std::string& message);
py::list in_keywords(const std::vector<std::string>& messages);

/// The settings of a gas, with those of one command added and checked.
driver::Settings settings_of(const driver::Settings& of_gas, const std::string& command,
                             const py::dict& keywords);

/// Sets the options for which keywords are given.
void take_reading(const py::dict& keywords, pz::ReadOptions& options);

void without_gil(const std::function<void()>& work);

/// One call from Python: it notices Ctrl-C, shows progress and collects the warnings.
class Call {
 public:
  /// `show` is None, or is told the fraction that is done.
  explicit Call(py::object show = py::none()) : show_(std::move(show)) {}

  /// For Options and the driver's parts, while this object lives. The first two throw what Python has raised,
  /// on every thread.
  std::function<void(double)> progress();
  std::function<void()> checkpoint();
  driver::Warn warn();

  /// What happened to the cells, with the warnings so far and those of the report.
  py::dict describe(const pz::CellReport& report);

  std::vector<std::string> warnings;

 private:
  void look_at_python();

  py::object show_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::exception_ptr raised_;
  std::atomic<bool> has_raised_{false};
  double fraction_ = 0;  // of the whole call
  driver::SteadyProgress whole_;

  std::chrono::steady_clock::time_point next_look_;
};

}  // namespace bindings
