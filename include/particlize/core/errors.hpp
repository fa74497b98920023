#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

#include "particlize/core/config.hpp"

namespace particlize {

/// The base of every exception that the library throws. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file, a cell, a hadron list or an option is not valid.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input is valid, but the chosen model does not apply to it.
class ModelError : public Error {
 public:
  using Error::Error;
};

/// A solver or a quadrature did not reach its tolerance. Please report it with the input.
class ConvergenceError : public Error {
 public:
  using Error::Error;
};

/// A result could not be written.
class OutputError : public Error {
 public:
  using Error::Error;
};

namespace detail {

/// A reference to anything that a stream can print. With it, text() is compiled only once.
class Printable {
 public:
  template <class Value>
  Printable(const Value& value)
      : value_(&value),
        print_([](std::ostream& out, const void* v) { out << *static_cast<const Value*>(v); }) {}
  Printable(const char* value)
      : value_(value), print_([](std::ostream& out, const void* v) { out << static_cast<const char*>(v); }) {}

  void print(std::ostream& out) const { print_(out, value_); }

 private:
  const void* value_;
  void (*print_)(std::ostream&, const void*);
};

[[gnu::cold, gnu::noinline]] inline std::string joined(std::initializer_list<Printable> parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  for (const Printable& part : parts) part.print(out);
  return out.str();
}

}  // namespace detail

/// Joins its arguments into a string, whatever the host program's locale.
template <class... Parts>
std::string text(const Parts&... parts) {
  return detail::joined({detail::Printable(parts)...});
}

/// Runs `action`; an error in it is thrown again, with its type, behind the prefix `where()`.
template <class Where, class Action>
decltype(auto) with_context(const Where& where, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(where() + ": " + error.what());
  } catch (const ModelError& error) {
    throw ModelError(where() + ": " + error.what());
  } catch (const ConvergenceError& error) {
    throw ConvergenceError(where() + ": " + error.what());
  }
}

namespace detail {
// The driver of release 1.0 has them from here.
using particlize::text;
using particlize::with_context;
}  // namespace detail

}  // namespace particlize
