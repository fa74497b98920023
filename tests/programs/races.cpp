// For ThreadSanitizer: the library's own threads, and a host's threads on shared objects. With an argument it
// makes a race on purpose, to show that one would be found.

#include <particlize.hpp>
#include <sstream>
#include <thread>

namespace pz = particlize;

int main(int argc, char** /*argv*/) {
  constexpr int threads = 3;
  if (argc > 1) {
    volatile std::size_t unguarded = 0;
    pz::parallel_for(100, threads, [&](std::size_t i) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      unguarded = i;
    });
    return unguarded < 100 ? 0 : 1;
  }
  const pz::HadronGas gas(pz::hadrons::urqmd());  // its tables are still empty
  pz::ReadOptions reading;
  reading.threads = threads;
  const pz::Surface flat = pz::read_surface("examples/data/vah_coarse.dat", reading);
  const pz::Surface dense = pz::read_surface("tests/data/music_3d.txt", reading);
  pz::SamplingOptions options;
  options.threads = threads;
  options.tolerance = 1e-2;
  const pz::CooperFrye<pz::PTMA> emission(gas, dense, options);
  const pz::Sampler<pz::PTMA> sampler(gas, flat, 1, options);
  std::array<double, 2> results{};
  const auto work = [&](std::size_t i) {
    std::vector<pz::Event> events(4);
    pz::parallel_for(events.size(), threads, [&](std::size_t k) { sampler.event(k, events[k]); });
    std::ostringstream file;
    pz::Oscar2013Writer(file).write(0, events.data(), events.size(), threads);
    results.at(i) =
        static_cast<double>(file.str().size()) + emission.yields({2212})(2212).value() +
        pz::CooperFrye<pz::PTMA>(gas, flat, options).spectra({211}, pz::linspace(0, 2, 20))(211, 3).value() +
        pz::conservation<pz::PTMA>(gas, dense.slice(0, 40), options).emitted.baryon;
  };
  std::thread other(work, 0);
  work(1);
  other.join();
  return results[0] == results[1] ? 0 : 1;
}
