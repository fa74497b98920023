#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include <filesystem>
#include <iostream>
#include <string_view>

int main(int argc, char** argv) {
  const bool needs_shared = argc > 1 && std::string_view(argv[1]) == "[shared]";
  if (needs_shared && !std::filesystem::exists(PARTICLIZE_SOURCE_DIR "/../shared/third_party")) {
    std::cout << "skipped, since there is no ../shared: the hadron and decay files of other codes\n";
    return 0;
  }
  return Catch::Session().run(argc, argv);
}
