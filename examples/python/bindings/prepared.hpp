#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "bindings.hpp"
#include "call.hpp"

// The C++ side of particlize.Emission: a surface whose cells stay prepared from one call to the next.
namespace bindings {

/// The library keeps the functions for progress that it was first given. So those that it gets here pass on
/// to whichever call is in hand, and calls from several threads take turns.
class Prepared {
 public:
  Prepared(const Gas& gas, const Cells& cells, const py::dict& keywords, const py::object& show) {
    driver::Settings settings = settings_of(gas.settings, "", keywords);
    settings.options.progress = [this](double fraction) { progress_(fraction); };
    settings.options.checkpoint = [this] { checkpoint_(); };
    Call call(show);
    without_gil([&] {
      during(call, [&] {
        cells.pass(settings, [&](const pz::Surface& batch) {
          batches_.emplace_back(gas.hadrons.gas_for(batch, settings), batch, settings.options,
                                settings.chosen_model());
        });
      });
    });
    pz::CellReport sum;
    for (const pz::Emission& batch : batches_) sum += batch.report();
    report = call.describe(sum);
  }
  Prepared(const Prepared&) = delete;  // the batches refer to it
  Prepared& operator=(const Prepared&) = delete;

  /// Does some work on the batches for a call. The GIL must not be held.
  void during(Call& call, const std::function<void()>& work) {
    const std::lock_guard<std::mutex> lock(mutex_);
    progress_ = call.progress();
    checkpoint_ = call.checkpoint();
    work();
  }

  /// The thermal emission of each batch.
  [[nodiscard]] const std::vector<pz::Emission>& batches() const { return batches_; }

  py::dict report;

 private:
  std::vector<pz::Emission> batches_;
  std::mutex mutex_;
  std::function<void(double)> progress_;
  std::function<void()> checkpoint_;
};

}  // namespace bindings
