#pragma once

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <optional>
#include <particlize.hpp>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "../driver/run.hpp"

// A stand-in takes the place of another chain's sampler. It turns that program's keys into a call of
// `particlize sample`. See docs/hosts.md.
namespace hosts {

namespace pz = particlize;

inline std::string lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

inline std::vector<std::string> words_of(const std::string& line) {
  std::istringstream in(line);
  std::vector<std::string> words;
  for (std::string word; in >> word;) words.push_back(word);
  return words;
}

/// Passes each line of a file to `take` without its comment, unless nothing is left. Errors name the line.
template <class Take>
void for_each_line(const std::filesystem::path& file, const char* comment_signs, const Take& take) {
  std::ifstream in(file);
  if (!in || std::filesystem::is_directory(file))
    throw pz::InputError(file.string() + ": cannot open the file");
  std::string line;
  for (int number = 1; std::getline(in, line); ++number) {
    line.erase(std::min(line.find_first_of(comment_signs), line.size()));
    if (!words_of(line).empty())
      pz::with_context([&] { return pz::text(file.string(), ", line ", number); }, [&] { take(line); });
  }
}

/// The keys of a host. Their case is ignored, and the last value wins. It remembers which were looked at, so
/// that no key can be ignored unnoticed.
class Keys {
 public:
  void set(const std::string& key, const std::string& value) { entries_[lower_case(key)] = {key, value}; }

  /// Each of these throws InputError for a missing key that has no usual value.
  std::string text(const std::string& key, const std::optional<std::string>& usual = {}) {
    const auto entry = entries_.find(lower_case(key));
    if (entry == entries_.end() && !usual) throw pz::InputError("the key " + key + " is missing");
    if (entry == entries_.end()) return *usual;
    entry->second.is_known = true;
    return entry->second.value;
  }

  double number(const std::string& key, std::optional<double> usual = {}) {
    if (usual && entries_.count(lower_case(key)) == 0) return *usual;
    if (const std::optional<double> value = pz::parse_number(text(key))) return *value;
    throw pz::InputError(key + " is " + pz::quoted_token(text(key)) + ", expected a number");
  }

  /// A whole number of 0 or more, as text for a flag.
  std::string count(const std::string& key) {
    const double value = number(key);
    constexpr double largest_exact = 9007199254740992.0;  // 2^53
    if (!(value >= 0 && value <= largest_exact && value == std::round(value)))
      throw pz::InputError(key + " is " + text(key) + ", expected a whole number of 0 or more");
    return std::to_string(static_cast<long long>(value));
  }

  bool is_on(const std::string& key, std::optional<double> usual = {}) {
    const double value = number(key, usual);
    if (value != 0 && value != 1) throw pz::InputError(key + " is " + text(key) + ", expected 0 or 1");
    return value == 1;
  }

  /// Throws InputError if the key has another value than this one.
  void require(const std::string& key, double value, const std::string& otherwise) {
    if (number(key, value) != value)
      throw pz::InputError(
          pz::text(key, " = ", text(key), " asks for ", otherwise, "; this stand-in takes only ", value));
  }

  /// For keys, with blanks between them, that do not change the host's events.
  void ignore(const std::string& keys) {
    for (const std::string& key : words_of(keys)) text(key, "");
  }

  /// Those that were never looked at.
  [[nodiscard]] std::vector<std::string> unknown() const {
    std::vector<std::string> keys;
    for (const auto& entry : entries_) {
      if (!entry.second.is_known) keys.push_back(entry.second.key);
    }
    return keys;
  }

 private:
  struct Entry {
    std::string key, value;
    bool is_known = false;
  };
  std::map<std::string, Entry> entries_;
};

/// The model of the environment variable PARTICLIZE_DF, or nothing.
inline std::string own_model() {
  const char* const name = std::getenv("PARTICLIZE_DF");  // NOLINT(concurrency-mt-unsafe): no threads yet
  if (name == nullptr || *name == 0) return "";
  pz::with_context([] { return std::string("PARTICLIZE_DF"); },
                   [&] { static_cast<void>(pz::Model::named(name)); });
  return name;
}

inline void warn(const std::string& message) {
  std::cerr << "particlize: warning: " + pz::printable(message) + "\n";
}

/// A call of `particlize sample`.
class SampleCall {
 public:
  /// A path that starts with a dash would be taken for a flag.
  static std::string as_word(const std::filesystem::path& path) {
    return (path.string().rfind('-', 0) == 0 ? "./" : "") + path.string();
  }

  explicit SampleCall(const std::filesystem::path& surface)
      : words_{"particlize", "sample", as_word(surface)} {}

  void add(const std::vector<std::string>& words) { words_.insert(words_.end(), words.begin(), words.end()); }

  /// Prints the line as a shell takes it, and runs it. Returns the exit status, which is 0 or 1.
  [[nodiscard]] int run() const {
    std::vector<const char*> argv;
    for (const std::string& word : words_) {
      argv.push_back(word.c_str());
      std::cout << quoted(word) << (argv.size() < words_.size() ? ' ' : '\n') << std::flush;
    }
    return driver::run(static_cast<int>(argv.size()), argv.data(), pz::Team::alone()) == 0 ? 0 : 1;
  }

 private:
  static std::string quoted(const std::string& word) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 ||
             std::string_view("+,-./:=_").find(static_cast<char>(c)) != std::string_view::npos;
    };
    if (std::all_of(word.begin(), word.end(), is_plain)) return word;
    std::string safe = "'";
    for (const char c : word) safe += c == '\'' ? std::string("'\\''") : std::string(1, c);
    return safe + "'";
  }

  std::vector<std::string> words_;
};

/// The main() of a stand-in, whose work takes the arguments and returns the exit status.
inline int run_stand_in(int argc, const char* const* argv, int (*work)(const std::vector<std::string>&)) {
  try {
    return work({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "particlize: error: " + pz::printable(error.what()) + "\n";
    return 1;
  }
}

}  // namespace hosts
