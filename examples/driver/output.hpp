#pragma once

#include <fstream>
#include <ostream>
#include <string>

namespace driver {

/// Standard output, or a file that is replaced only by commit(). Until then the text goes to a temporary file
/// beside it, which an error or a signal removes. A device or a pipe is written directly.
class Output {
 public:
  /// An empty path or "-" is standard output. Throws OutputError at once if the file cannot be made.
  explicit Output(const std::string& path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  std::ostream& stream();

  /// Throws OutputError, with the system's reason, if anything so far could not be written.
  void check();

  void commit();

 private:
  std::string name_;
  std::string target_;
  std::string temporary_;
  std::ofstream file_;
};

}  // namespace driver
