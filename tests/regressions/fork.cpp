#include <sys/wait.h>
#include <unistd.h>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("a child made by fork has threads too, after its parent has used some", "[regression]") {
  const auto pions = [] {
    pz::Options options;
    options.threads = 2;
    return pz::CooperFrye<pz::Equilibrium>(support::urqmd(), support::sample_2d(), options)
        .yields({211})(211)
        .value();
  };
  const double expected = pions();
  const pid_t child = fork();
  if (child == 0) {
    constexpr unsigned patience = 120;  // seconds, after which a child that hangs is killed
    alarm(patience);
    _exit(pions() == expected ? 0 : 1);
  }
  int status = -1;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(status == 0);
}
