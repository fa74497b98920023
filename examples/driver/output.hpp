#pragma once

#include <fstream>
#include <memory>
#include <ostream>
#include <string>

namespace driver {

class GzipBuffer;

/// Standard output, or a file that is replaced only by commit(). Until then the text goes to a temporary file
/// beside it, which an error or a signal removes. A device or a pipe is written directly. A name
/// that ends in .gz gets gzip data.
class Output {
 public:
  /// An empty path or "-" is standard output. Throws OutputError at once if the file cannot be made.
  explicit Output(const std::string& path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  std::ostream& stream() { return stream_; }

  /// Throws OutputError, with the system's reason, if anything so far could not be written.
  void check();

  void commit();

 private:
  std::string name_;
  std::string target_;
  std::string temporary_;
  std::ofstream file_;
  std::shared_ptr<GzipBuffer> gzip_;
  std::ostream stream_;  // into standard output, the file, or the gzip buffer
};

}  // namespace driver
