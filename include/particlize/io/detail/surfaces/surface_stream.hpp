#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/parallel.hpp"
#include "particlize/io/detail/surfaces/surface_audit.hpp"
#include "particlize/io/detail/surfaces/surface_file.hpp"
#include "particlize/io/detail/surfaces/vish_positions.hpp"
#include "particlize/io/surface_reader.hpp"

namespace particlize {
namespace detail {

/// What a SurfaceReader does: it goes through the files of a surface and turns their rows into cells.
class SurfaceStream {
 public:
  explicit SurfaceStream(std::vector<Input> inputs, ReadOptions options)
      : inputs_(std::move(inputs)),
        options_(std::move(options)),
        allowed_(layouts_named(options_.format)),
        geometry_(options_.geometry) {
    if (inputs_.empty()) throw InputError("no surface file was given");
    check(options_);
    std::set<std::filesystem::path> seen;  // a file under two names would be counted twice
    for (const Input& input : inputs_) {
      std::error_code missing;
      const std::filesystem::path path = std::filesystem::canonical(input.name(), missing);
      if (input.is_file() && !seen.insert(missing ? input.name() : path.string()).second)
        throw InputError(input.name() + ": the file is given twice");
    }
  }

  bool next(Surface& batch, std::size_t cells) {
    if (finished_) return false;
    const std::size_t first = summary().cells();
    std::vector<Cell>& out = SurfaceAccess::cells(batch);
    out.clear();
    out.reserve(std::min(cells, SurfaceReader::default_batch) * 5 / 4);  // untouched pages cost nothing
    while (out.size() < std::max<std::size_t>(cells, 1) && !finished_) {
      with_context([&] { return name_; }, [&] { read_block(out); });
    }
    with_context([&] { return name_; }, [&] { settle_geometry(); });
    if (finished_) finish();
    SurfaceAccess::describe(batch, *geometry_, first, warnings_);
    return true;
  }

  [[nodiscard]] std::string format() const { return layout_ != nullptr ? layout_->name : "empty"; }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] bool lacks_temperature() const { return lacks_temperature_; }

  [[nodiscard]] const SurfaceSummary& summary() const { return audit_.summary; }

 private:
  using Layout = SurfaceLayout;

  void read_block(std::vector<Cell>& out) {
    if (!file_) open(inputs_[next_input_++]);
    if (file_->layout() != nullptr && file_->next(parts_)) return convert_block(out);
    if (positions_) positions_->expect_end();
    positions_.reset();
    file_.reset();
    finished_ = next_input_ == inputs_.size();
  }

  void open(Input input) {
    name_ = input.name();
    file_.emplace(input, allowed_, options_.threads);
    std::optional<Input> positions;
    if (file_->holds_positions()) {
      positions = input;
      input = beside(input, "decdat2.dat");
      name_ = input.name();
      file_.emplace(input, allowed_, options_.threads);
      if (file_->layout() == nullptr || !file_->layout()->needs_positions)
        throw InputError("expected the cells of a VISH2+1 surface");
    }
    for (const std::string& warning : file_->warnings()) warnings_.push_back(text(name_, ": ", warning));
    has_header_ = has_header_ || file_->header_value('T');
    if (file_->layout() == nullptr) return;
    adopt(*file_->layout());
    if (layout_->needs_positions) {
      positions_.emplace(positions ? *positions : beside(input, "surface.dat"));
      if (const auto potentials = file_beside(input, "decdat_mu.dat")) {
        warnings_.push_back(*potentials +
                            " holds the potentials of partial chemical equilibrium, which are not used: "
                            "the yields are those of full equilibrium");
      }
    }
    if (layout_->lacks_temperature) find_temperature();
  }

  static Input beside(const Input& input, const std::string& name) {
    const auto path = file_beside(input, name);
    if (!path)
      throw InputError("this looks like one file of a VISH2+1 surface, but there is no " + name +
                       " beside it");
    return *path;
  }

  void adopt(const Layout& layout) {
    if (layout_ == nullptr) layout_ = &layout;
    // Twins differ only in whether muB occurs, which a part need not show.
    const bool twins = layout.baryon_potential != Layout::BaryonPotential::any &&
                       layout_->baryon_potential != Layout::BaryonPotential::any &&
                       layout.shape.columns == layout_->shape.columns;
    if (&layout != layout_ && !twins) {
      throw InputError(text("the file is ", layout.name, ", but the files before it are ", layout_->name));
    }
  }

  void find_temperature() {
    header_ = {file_->header_value('T').value_or(options_.temperature.value_or(0)),
               {},
               0,
               file_->header_value('e'),
               file_->header_value('p')};
    lacks_temperature_ = !file_->header_value('T');
    if (lacks_temperature_ && !options_.temperature && options_.needs_temperature) {
      throw InputError(
          "an osu-hydro file does not hold its temperature; give it in GeV with --temperature "
          "(ReadOptions::temperature)");
    }
  }

  void convert_block(std::vector<Cell>& out) {
    std::vector<std::size_t> offsets{out.size()};
    for (const Rows& part : parts_) offsets.push_back(offsets.back() + part.size());
    out.resize(offsets.back());
    std::vector<SurfaceAudit> audits(parts_.size());
    parallel_for(parts_.size(), positions_ ? 1 : options_.threads, [&](std::size_t k) {
      SurfaceAudit audit;
      for (std::size_t i = 0; i < parts_[k].size(); ++i) {
        with_context([&] { return text(file_->unit(), parts_[k].places[i]); },
                     [&] {
                       const RawCell raw = convert(parts_[k], i);
                       out[offsets[k] + i] = project(raw.position, raw, raw, raw.observer);
                       audit.add(raw);
                     });
      }
      audits[k] = audit;
    });
    for (const SurfaceAudit& audit : audits) audit_ += audit;
  }

  RawCell convert(const Rows& rows, std::size_t index) {
    const double* row = rows[index];
    for (std::size_t j = 0; j < rows.columns; ++j) {
      if (std::isfinite(row[j])) continue;
      const bool has_token = std::isnan(row[j]) && !rows.first_bad_token.empty();
      throw InputError(text("column ", j + 1, " (", layout_->quantity(j), ") is ",
                            has_token ? rows.first_bad_token : text(row[j]), ", expected a finite number"));
    }
    check_position({row[0]});
    if (const std::string objection = layout_->objection(row); !objection.empty())
      throw InputError(objection);
    RawCell raw = layout_->convert(row);
    if (positions_) raw.position = positions_->next(raw.position.tau);
    if (layout_->lacks_temperature) {
      raw.temperature = header_.temperature;
      raw.energy_density = header_.energy_density;
      raw.pressure = header_.pressure;
    }
    if (layout_->baryon_potential == Layout::BaryonPotential::nowhere && raw.mu.baryon != 0 &&
        allowed_.size() > 1) {
      throw InputError(text("muB is not zero here, though it is in the first rows, which made the file ",
                            layout_->name, "; name the layout with --format (ReadOptions::format)"));
    }
    return raw;
  }

  void settle_geometry() {
    const bool three_dimensional =
        audit_.three_dimensional_cells > 0 || (layout_ != nullptr && layout_->always_three_dimensional);
    if (!geometry_) geometry_ = three_dimensional ? Geometry::three_dimensional : Geometry::boost_invariant;
    if (three_dimensional && geometry_ == Geometry::boost_invariant && !options_.geometry) {
      throw InputError(
          "the first cells are boost invariant and later ones are not; say which is meant with "
          "--boost-invariant (ReadOptions::geometry)");
    }
  }

  void finish() {
    if (summary().cells() == 0) {
      const auto writes_empty = [](const Layout* layout) {
        return layout->format == "osu" || layout->format == "music";
      };
      if (!has_header_ && !options_.temperature &&
          !std::all_of(allowed_.begin(), allowed_.end(), writes_empty)) {
        throw InputError(
            name_ +
            ": the file is empty, expected rows of cells; if it is a run of osu-hydro or MUSIC without "
            "cells, say so with --format (ReadOptions::format)");
      }
    } else if (options_.temperature && !lacks_temperature_) {
      warnings_.emplace_back("the given temperature is not used, because the file has its own");
    }
    const bool boost_invariant = geometry_ == Geometry::boost_invariant;
    if (boost_invariant && audit_.three_dimensional_cells > 0) {
      warnings_.push_back(text("the surface is taken as boost invariant, though ",
                               audit_.three_dimensional_cells, " cells have eta, u^eta or dsigma_eta"));
    }
    if (!boost_invariant && !options_.geometry && audit_.is_one_slice()) {
      warnings_.emplace_back(
          "the surface is taken as (3+1)d, though all cells have the same eta; if it is from a (2+1)d run, "
          "say --boost-invariant yes (ReadOptions::geometry)");
    }
    for (std::string& warning : audit_.warnings(layout_ != nullptr ? layout_->format : "", boost_invariant))
      warnings_.push_back(std::move(warning));
  }

  std::vector<Input> inputs_;
  ReadOptions options_;
  std::vector<const Layout*> allowed_;
  std::optional<Geometry> geometry_;

  std::size_t next_input_ = 0;
  std::string name_;
  std::optional<SurfaceFile> file_;
  std::optional<VishPositions> positions_;
  FluidScalars header_;
  std::vector<Rows> parts_;

  const Layout* layout_ = nullptr;
  SurfaceAudit audit_;
  std::vector<std::string> warnings_;
  bool has_header_ = false;
  bool lacks_temperature_ = false;
  bool finished_ = false;
};

}  // namespace detail

PARTICLIZE_INLINE void check(const ReadOptions& options) {
  static_cast<void>(detail::layouts_named(options.format));
  if (options.temperature && !(*options.temperature > 0 && *options.temperature < 1))
    throw InputError(text("the temperature is ", *options.temperature, ", expected 0 < T < 1 GeV"));
}

PARTICLIZE_INLINE SurfaceReader::SurfaceReader(std::vector<Input> inputs, ReadOptions options)
    : stream_(std::make_shared<detail::SurfaceStream>(std::move(inputs), std::move(options))) {}

PARTICLIZE_INLINE bool SurfaceReader::next(Surface& batch, std::size_t cells) {
  return stream_->next(batch, cells);
}
PARTICLIZE_INLINE std::string SurfaceReader::format() const { return stream_->format(); }
PARTICLIZE_INLINE const std::vector<std::string>& SurfaceReader::warnings() const& {
  return stream_->warnings();
}
PARTICLIZE_INLINE bool SurfaceReader::lacks_temperature() const { return stream_->lacks_temperature(); }
PARTICLIZE_INLINE const SurfaceSummary& SurfaceReader::summary() const& { return stream_->summary(); }

}  // namespace particlize
