#pragma once

#include <unistd.h>

#include <chrono>
#include <iostream>
#include <particlize/io/numbers.hpp>
#include <set>
#include <string>
#include <vector>

#include "steady_progress.hpp"

namespace driver {

/// Standard error: each message once, and a progress bar if it is a terminal.
class Console {
 public:
  /// Of the members of a team, only one need speak.
  explicit Console(bool speaks) : speaks_(speaks) {}
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_bar(); }

  void set_speaking(bool speaks) { speaks_ = speaks; }

  void note(const std::string& message) {
    if (!speaks_ || !said_.insert(message).second) return;
    clear_bar();
    std::cerr << "particlize: " + particlize::printable(message) + "\n";
  }

  void warn(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) note("warning: " + warning);
  }

  /// That as a function, for as long as this object lives.
  auto warner() {
    return [this](const std::vector<std::string>& warnings) { warn(warnings); };
  }

  /// Names what the bar counts.
  void stage(std::string name) { stage_ = std::move(name); }

  /// Takes the fraction of each pass.
  void progress(double of_pass) {
    constexpr std::size_t width = 30;
    const auto now = std::chrono::steady_clock::now();
    const double fraction = whole_(of_pass);
    if (!speaks_ || !is_terminal_ || now < next_drawing_) return;
    next_drawing_ = now + std::chrono::milliseconds(80);
    const auto done = static_cast<std::size_t>(fraction * width);
    std::cerr << particlize::text("\r[", std::string(done, '#'), std::string(width - done, '.'), "] ",
                                  static_cast<int>(100 * fraction), "% ", stage_, "\x1b[K");
    has_bar_ = true;
  }

  void clear_bar() {
    if (has_bar_) std::cerr << "\r\x1b[K";
    has_bar_ = false;
  }

 private:
  bool speaks_;
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  bool has_bar_ = false;
  std::string stage_;
  std::chrono::steady_clock::time_point next_drawing_;

  SteadyProgress whole_;
  std::set<std::string> said_;
};

}  // namespace driver
