#include "output.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <system_error>

#include "settings.hpp"

#ifdef PARTICLIZE_WITH_ZLIB
#include "gzip_buffer.hpp"
#endif

namespace driver {
namespace {

namespace fs = std::filesystem;

std::atomic<const char*> unfinished_file{nullptr};  // for the signal handler

extern "C" void remove_unfinished_file(int signal) {
  if (const char* path = unfinished_file.load()) unlink(path);
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

[[noreturn]] void fail_to_write(const std::string& name) {
  throw particlize::OutputError(name + ": cannot write: " + std::generic_category().message(errno));
}

/// The file that a link names, whether or not it exists yet.
std::string behind_links(fs::path path) {
  std::error_code ignored;
  for (int depth = 0; depth < 40 && fs::is_symlink(path, ignored); ++depth)
    path = path.parent_path() / fs::read_symlink(path);
  return path.string();
}

/// What a new file would get, or what the old one has.
mode_t permissions_for(const std::string& path) {
  struct stat old {};
  if (stat(path.c_str(), &old) == 0) return old.st_mode & 0777U;
  const mode_t mask = umask(0);
  umask(mask);
  return 0666U & ~mask;
}

}  // namespace

Output::Output(const std::string& path)
    : name_(path.empty() || path == "-" ? "standard output" : path), stream_(std::cout.rdbuf()) {
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));  // a size limit becomes an ordinary error
  if (path.empty() || path == "-") return;
  const bool is_gzipped = fs::path(path).extension() == ".gz";
#ifndef PARTICLIZE_WITH_ZLIB
  if (is_gzipped)
    throw UsageError("this build has no zlib, and cannot write " + path + "; pipe the output to gzip");
#endif
  std::error_code ignored;
  const bool is_descriptor = path == "/dev/stdout" || path == "/dev/stderr" || path.rfind("/dev/fd/", 0) == 0;
  if (!is_descriptor && (!fs::exists(path, ignored) || fs::is_regular_file(path, ignored))) {
    target_ = behind_links(path);
    std::string pattern = target_ + ".XXXXXX";
    const int descriptor = mkstemp(pattern.data());
    if (descriptor < 0) fail_to_write(name_);
    fchmod(descriptor, permissions_for(target_));
    close(descriptor);
    temporary_ = pattern;
    unfinished_file = temporary_.c_str();
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      if (std::signal(signal, remove_unfinished_file) == SIG_IGN)
        static_cast<void>(std::signal(signal, SIG_IGN));  // nohup
    }
  }
  file_.open(temporary_.empty() ? path : temporary_, std::ios::binary | std::ios::app);
  if (!file_) fail_to_write(name_);
  stream_.rdbuf(file_.rdbuf());
#ifdef PARTICLIZE_WITH_ZLIB
  if (is_gzipped) stream_.rdbuf((gzip_ = std::make_shared<GzipBuffer>(*file_.rdbuf())).get());
#endif
}

Output::~Output() {
  unfinished_file = nullptr;
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void Output::check() {
  if (!stream()) fail_to_write(name_);
}

void Output::commit() {
  stream().flush();
  check();
  if (!file_.is_open()) return;
#ifdef PARTICLIZE_WITH_ZLIB
  if (gzip_ && !gzip_->finish()) fail_to_write(name_);
#endif
  file_.close();
  if (!file_ || (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0))
    fail_to_write(name_);
  unfinished_file = nullptr;
  temporary_.clear();
}

}  // namespace driver
