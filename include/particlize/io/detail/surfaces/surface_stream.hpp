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

#include "particlize/core/detail/large_array.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/io/detail/surfaces/gradient_reader.hpp"
#include "particlize/io/detail/surfaces/misread_checks.hpp"
#include "particlize/io/detail/surfaces/partial_equilibrium.hpp"
#include "particlize/io/detail/surfaces/surface_audit.hpp"
#include "particlize/io/detail/surfaces/surface_file.hpp"
#include "particlize/io/surface_reader.hpp"

// Defines SurfaceReader (io/surface_reader.hpp), which reads a surface from its files in batches of cells. A
// SurfaceFile gives blocks of rows. Each row is checked, converted by the file's layout, completed from the
// companions or the header, and taken to the rest frame.
//   - A *layout* is a hydro code's arrangement of columns. All files of a surface must agree on it.
//   - A *companion* is a further file with a row for each cell.
//   - The *audit* holds the statistics of the cells so far, which give the geometry and the warnings.
//   - *Twins* are two layouts of MUSIC whose one column after the shear stress is Pi or nB.
// See "Surfaces" in docs/formats.md.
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
    if (options_.gradients) gradients_.emplace();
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
    SurfaceAccess::gradients(batch).clear();
    SurfaceAccess::currents(batch).clear();
    while (out.size() < std::max<std::size_t>(cells, 1) && !finished_) {
      with_context([&] { return name_; }, [&] { read_block(batch); });
      constexpr std::size_t many_cells = 1000;
      const std::size_t room =
          std::min(cells, SurfaceReader::default_batch) * 5 / 4;  // untouched pages cost nothing
      if (out.size() <= many_cells || out.capacity() >= room) continue;
      std::vector<Cell> larger;
      larger.reserve(room);
      prefer_huge_pages(larger.data(), room * sizeof(Cell));
      larger.assign(out.begin(), out.end());
      out = std::move(larger);
    }
    with_context([&] { return name_; },
                 [&] {
                   settle_geometry();
                   if (!options_.format.empty()) return;
                   refuse_doubtful_variant(layout_, audit_);
                   audit_.check_temperature_unit(text("--format ", format(), " (ReadOptions::format)"));
                 });
    if (finished_) finish();
    SurfaceAccess::describe(batch, *geometry_, first, warnings_);
    SurfaceAccess::expected_potentials(batch) = potentials_;
    // With its e in the header, a file of osu-hydro is compared with the gas as any other is.
    SurfaceAccess::expects_widths(batch) =
        layout_ != nullptr && layout_->format == "osu" && !header_.energy_density;
    return true;
  }

  [[nodiscard]] std::string format() const { return layout_ != nullptr ? layout_->name : "empty"; }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] bool lacks_temperature() const { return lacks_temperature_; }

  [[nodiscard]] const SurfaceSummary& summary() const { return audit_.summary; }

 private:
  using Layout = SurfaceLayout;

  void read_block(Surface& batch) {
    if (!file_) open(inputs_[next_input_++]);
    if (file_->layout() != nullptr && file_->next(parts_)) return convert_block(batch);
    for (CompanionFile& companion : companions_) companion.expect_end();
    companions_.clear();
    if (gradients_) gradients_->end_file();
    file_.reset();
    mixed_surfaces_.end_file(layout_, audit_);
    finished_ = next_input_ == inputs_.size();
    if (finished_ && gradients_ && summary().cells() > 0)
      gradients_->finish(!options_.format.empty(), warnings_);
  }

  void open(Input input) {
    name_ = input.name();
    file_.emplace(input, allowed_, !options_.format.empty(), options_.threads);
    std::optional<Input> positions;
    if (file_->holds_positions()) {
      positions = input;
      input = beside(input, "decdat2.dat", "VISH2+1");
      name_ = input.name();
      file_.emplace(input, allowed_, !options_.format.empty(), options_.threads);
      if (file_->layout() == nullptr || file_->layout()->format != "vish")
        throw InputError("expected the cells of a VISH2+1 surface");
    }
    for (const std::string& warning : file_->warnings()) warnings_.push_back(text(name_, ": ", warning));
    has_header_ = has_header_ || header_temperature();
    if (file_->layout() == nullptr) return;
    adopt(*file_->layout());
    is_a_guess_ = is_a_guess_ || file_->is_a_guess();
    takes_header_ = layout_->lacks_temperature;
    positions ? void(companions_.emplace_back(*positions, vish_positions)) : open_companions(input);
    look_for_potentials(input);
    if (gradients_) gradients_->open(input, *file_);
    if (takes_header_) find_temperature();
  }

  void look_for_potentials(const Input& input) {
    const std::optional<ExpectedPotentials> found = expected_potentials(input, layout_->format);
    const auto file_of = [](const auto& potentials) { return potentials ? potentials->file : ""; };
    if (summary().cells() > 0 && file_of(found) != file_of(potentials_))
      throw InputError(
          "this part has another table of chemical potentials than those before it; run them one by one");
    if (summary().cells() > 0 && !file_of(found).empty() && layout_->format == "vish")
      throw InputError("the rows of " + found->file +
                       " belong to the cells of one file, and not to several parts");
    if (found && !potentials_) potentials_ = std::make_shared<const ExpectedPotentials>(*found);
  }

  void open_companions(const Input& input) {
    for (const Companion& kind : layout_->companions) {
      if (kind.role == Companion::required || file_beside(input, kind.name)) {
        companions_.emplace_back(beside(input, kind.name, layout_->format == "vish" ? "VISH2+1" : "CLVisc"),
                                 kind);
        takes_header_ = takes_header_ && kind.role != Companion::holds_temperature;
      } else if (kind.role == Companion::expected) {
        warnings_.push_back(
            text(name_, ": there is no ", kind.name, " beside it, so its values are taken as 0"));
      }
    }
  }

  static Input beside(const Input& input, const std::string& name, const std::string& code) {
    const auto path = file_beside(input, name);
    if (!path)
      throw InputError("this looks like one file of a " + code + " surface, but there is no " + name +
                       " beside it");
    return *path;
  }

  void adopt(const Layout& layout) {
    if (layout_ == nullptr) layout_ = &layout;
    // Twins differ only in whether muB occurs, which a part need not show.
    const bool twins = layout.baryon_potential != Layout::BaryonPotential::any &&
                       layout_->baryon_potential != Layout::BaryonPotential::any &&
                       layout.shape.columns == layout_->shape.columns;
    const bool mixes_records =
        layout.shape.other_columns != 0 && layout.shape.other_columns == layout_->shape.columns;
    if (&layout != layout_ && !twins && !mixes_records) {
      throw InputError(text("the file is ", layout.name, ", but the files before it are ", layout_->name));
    }
  }

  [[nodiscard]] std::optional<double> header_temperature() const {
    return file_->header_value("T") ? file_->header_value("T") : file_->header_value("Tfrz");
  }

  void find_temperature() {
    header_ = {header_temperature().value_or(options_.temperature.value_or(0)),
               {},
               0,
               file_->header_value("e"),
               file_->header_value("p")};
    lacks_temperature_ = !header_temperature();
    if (lacks_temperature_ && !options_.temperature && options_.needs_temperature) {
      throw InputError(text(
          layout_->format == "osu" ? "an osu-hydro file" : "this file",
          " does not hold its temperature; give it in GeV with --temperature (ReadOptions::temperature)"));
    }
  }

  void convert_block(Surface& batch) {
    std::vector<Cell>& out = SurfaceAccess::cells(batch);
    if (gradients_) gradients_->inspect(parts_);
    std::vector<std::size_t> offsets{out.size()};
    for (const Rows& part : parts_) offsets.push_back(offsets.back() + part.size());
    out.resize(offsets.back());
    std::vector<SurfaceAudit> audits(parts_.size());
    std::vector<std::vector<std::pair<std::size_t, FlavourCurrents>>> currents(
        parts_.size());  // with their cells
    const bool needs_order = !companions_.empty() || gradients_;
    parallel_for(parts_.size(), needs_order ? 1 : options_.threads, [&](std::size_t k) {
      SurfaceAudit audit;
      for (std::size_t i = 0; i < parts_[k].size(); ++i) {
        with_context([&] { return text(file_->unit(), parts_[k].places[i]); },
                     [&] {
                       const RawCell raw = convert(parts_[k], i);
                       out[offsets[k] + i] = project(raw.position, raw, raw, raw.observer);
                       if (has_flavour_currents(raw))
                         currents[k].emplace_back(offsets[k] + i,
                                                  project_currents(out[offsets[k] + i], raw, raw.observer));
                       if (gradients_)
                         SurfaceAccess::gradients(batch).push_back(
                             gradients_->read(parts_[k][i], raw, out[offsets[k] + i]));
                       audit.add(raw);
                     });
      }
      audits[k] = audit;
    });
    for (const auto& of_part : currents) {
      for (const auto& [cell, its_currents] : of_part) batch.set_currents(cell, its_currents);
    }
    for (const SurfaceAudit& audit : audits) {
      audit_ += audit;
      mixed_surfaces_.add(audit);
    }
  }

  RawCell convert(const Rows& rows, std::size_t index) {
    const double* row = rows[index];
    if (const std::optional<std::size_t> j = layout_->first_gap(row, rows.columns)) {
      const bool has_token = std::isnan(row[*j]) && !rows.first_bad_token.empty() && !layout_->word_column;
      throw InputError(text("column ", *j + 1, " (", layout_->quantity(*j), ") is ",
                            has_token ? rows.first_bad_token : text(row[*j]), ", expected a finite number"));
    }
    if (layout_->starts_with_tau) check_position({row[0]});
    if (const std::string objection = layout_->objection(row); !objection.empty())
      throw InputError(objection);
    RawCell raw = layout_ == &named_layout() ? file_->convert(row) : layout_->convert(row);
    if (takes_header_) {
      raw.temperature = header_.temperature;
      raw.energy_density = header_.energy_density;
      raw.pressure = header_.pressure;
    }
    for (CompanionFile& companion : companions_) companion.complete(raw);
    raw.temperature = max(raw.temperature, 0);  // it is then counted as cold
    if (layout_->baryon_potential == Layout::BaryonPotential::nowhere &&
        has_baryon_potential(raw.mu.baryon) && is_a_guess_) {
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
        return layout->format == "osu" || layout->is_of("music");
      };
      if (!options_.may_be_empty && !has_header_ && !options_.temperature &&
          !std::all_of(allowed_.begin(), allowed_.end(), writes_empty)) {
        throw InputError(
            name_ +
            ": the file is empty, expected rows of cells; if it is a run of osu-hydro or MUSIC without "
            "cells, say so with --format (ReadOptions::format)");
      }
    } else if (options_.temperature && !lacks_temperature_) {
      warnings_.emplace_back("the given temperature is not used, because the file has its own");
    }
    if (is_doubtful_variant(layout_, audit_)) warnings_.emplace_back(doubtful_variant);
    if (is_a_guess_ && (audit_.has_bulk || audit_.has_baryon_density))
      warnings_.push_back(guess_of_lone_column(*layout_));
    const bool boost_invariant = geometry_ == Geometry::boost_invariant;
    if (!boost_invariant && !options_.geometry && audit_.is_one_slice()) {
      warnings_.emplace_back(
          "the surface is taken as (3+1)d, though all cells have the same eta; if it is from a (2+1)d run, "
          "say --boost-invariant yes (ReadOptions::geometry)");
    }
    for (const std::string& warning :
         audit_.warnings(layout_ != nullptr ? layout_->format : "", boost_invariant))
      warnings_.push_back(summary().cells() == 0 ? text(name_, ": ", warning) : warning);
  }

  std::vector<Input> inputs_;
  ReadOptions options_;
  std::vector<const Layout*> allowed_;
  std::optional<Geometry> geometry_;

  std::size_t next_input_ = 0;
  std::string name_;
  std::optional<SurfaceFile> file_;
  std::vector<CompanionFile> companions_;
  std::optional<GradientReader> gradients_;
  bool takes_header_ = false;  // the rows lack T, e and P, so the cells get those of header_
  FluidScalars header_;
  std::vector<Rows> parts_;

  const Layout* layout_ = nullptr;
  std::shared_ptr<const ExpectedPotentials> potentials_;
  SurfaceAudit audit_;
  MixedSurfaceCheck mixed_surfaces_;
  bool is_a_guess_ = false;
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
