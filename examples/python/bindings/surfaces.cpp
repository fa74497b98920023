// Surfaces from files and from arrays.

#include <algorithm>
#include <optional>

#include "call.hpp"

namespace bindings {
namespace {

Cells read_cells(const std::vector<std::string>& files, const py::dict& keywords) {
  pz::ReadOptions options;
  take_reading(keywords, options);
  Call call;
  Cells cells;
  without_gil([&] {
    pz::SurfaceReader reader({files.begin(), files.end()}, options);
    for (pz::Surface batch(pz::Geometry::boost_invariant); reader.next(batch); call.progress()(0))
      cells.batches.push_back(std::exchange(batch, pz::Surface(pz::Geometry::boost_invariant)));
    cells.format = reader.format();
    cells.summary = reader.summary();
    cells.warnings = reader.warnings();
  });
  return cells;
}

/// The numbers of one field, `width` for each cell. It is empty if the field is not given.
class Field {
 public:
  Field(const py::dict& fields, const char* name, std::size_t cells, std::size_t width = 1) : width_(width) {
    if (!fields.contains(name)) return;
    array_ = fields[name].cast<Array>();
    if (static_cast<std::size_t>(array_.size()) != cells * width)
      throw pz::InputError(pz::text(name, " has the wrong size"));
    data_ = array_.data();
  }

  explicit operator bool() const { return data_ != nullptr; }

  [[nodiscard]] std::optional<double> number(std::size_t cell) const {
    return data_ != nullptr ? std::optional(data_[cell]) : std::nullopt;
  }

  /// Zero for a field that is not given. A tensor comes out transposed.
  template <class Vector>
  [[nodiscard]] Vector as(std::size_t cell, std::size_t offset = 0) const {
    return data_ != nullptr ? Vector(Eigen::Map<const Vector>(data_ + cell * width_ + offset))
                            : Vector(Vector::Zero());
  }

 private:
  using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;
  Array array_;
  const double* data_ = nullptr;
  std::size_t width_;
};

struct Fields {
  const py::dict& given;
  std::size_t size;
  Field position{given, "position", size, 4}, dsigma{given, "dsigma", size, 4}, flow{given, "flow", size, 3};
  Field shear{given, "shear", size, 16}, diffusion{given, "diffusion", size, 4};
  Field VS{given, "VS", size, 4}, VQ{given, "VQ", size, 4};
  Field temperature{given, "temperature", size}, bulk{given, "bulk", size};
  Field muB{given, "muB", size}, muS{given, "muS", size}, muQ{given, "muQ", size};
  Field energy_density{given, "energy_density", size}, pressure{given, "pressure", size};
  Field baryon_density{given, "baryon_density", size};
  Field du{given, "du", size, 12}, dT{given, "dT", size, 4}, dalpha{given, "dalpha", size, 4};

  template <class Cell>
  [[nodiscard]] Cell cell(std::size_t i, Cell c) const {
    const auto x = position.as<pz::FourVector>(i);
    c.position = {x[0], x[1], x[2], x[3]};
    c.dsigma = dsigma.as<pz::FourVector>(i);
    c.flow = flow.as<pz::Vector3>(i);
    c.shear = shear.as<pz::FourTensor>(i);
    c.diffusion = diffusion.as<pz::FourVector>(i);
    c.strangeness_diffusion = VS.as<pz::FourVector>(i);
    c.charge_diffusion = VQ.as<pz::FourVector>(i);
    c.temperature = temperature.number(i).value_or(0);
    c.bulk = bulk.number(i).value_or(0);
    c.mu = {muB.number(i).value_or(0), muS.number(i).value_or(0), muQ.number(i).value_or(0)};
    c.energy_density = energy_density.number(i);
    c.pressure = pressure.number(i);
    c.baryon_density = baryon_density.number(i);
    return c;
  }

  [[nodiscard]] pz::Derivatives derivatives(std::size_t i) const {
    pz::Derivatives d{du.as<pz::FourVector>(i), du.as<pz::FourVector>(i, 4), du.as<pz::FourVector>(i, 8),
                      dT.as<pz::FourVector>(i)};
    if (dalpha) d.alpha = dalpha.as<pz::FourVector>(i);
    return d;
  }
};

/// `blank` is a cell of the wanted kind.
template <class Cell>
void add_cells(const Fields& fields, const Cell& blank, bool completes_shear, pz::SurfaceBuilder& builder) {
  for (std::size_t i = 0; i < fields.size; ++i) {
    auto cell = fields.cell(i, blank);
    if (completes_shear && cell.flow.allFinite()) {
      Cell completed = cell;
      pz::with_context([&] { return pz::text("cell ", i + 1); }, [&] { pz::complete_stresses(completed); });
      cell.shear = completed.shear;
    }
    if constexpr (std::is_same_v<Cell, pz::OrthonormalCell>) {
      builder.add(cell);
    } else {
      builder.add(cell, fields.du ? std::optional(fields.derivatives(i)) : std::nullopt);
    }
  }
}

Cells cells_of(const py::dict& arrays, std::size_t size, bool boost_invariant, const std::string& coordinates,
               bool completes_shear, bool check_units) {
  const Fields fields{arrays, size};
  Cells cells;
  without_gil([&] {
    pz::SurfaceBuilder builder(boost_invariant ? pz::Geometry::boost_invariant
                                               : pz::Geometry::three_dimensional);
    if (coordinates == "milne") {
      add_cells(fields, pz::MilneCell(), completes_shear, builder);
    } else if (coordinates == "cartesian") {
      add_cells(fields, pz::CartesianCell(), completes_shear, builder);
    } else {
      pz::OrthonormalCell blank;
      blank.axes = coordinates == "lab" ? pz::TensorAxes::lab : pz::TensorAxes::milne;
      add_cells(fields, blank, completes_shear, builder);
    }
    const pz::Surface& surface = cells.batches.emplace_back(builder.finish(check_units));
    cells.summary = pz::SurfaceSummary(surface);
    cells.warnings = surface.warnings();
  });
  return cells;
}

py::dict info_of(const Cells& cells) {
  const pz::FluidScalars mean = cells.summary.mean();
  py::dict info;
  info["format"] = cells.format;
  info["boost_invariant"] = cells.batches.back().boost_invariant();
  info["gradients"] = !cells.batches.front().gradients().empty();
  info["cells"] = cells.summary.cells();
  info["inflow_cells"] = cells.summary.inflow_cells();
  info["volume"] = cells.summary.volume();
  info["mean_T"] = mean.temperature;
  info["mean_muB"] = mean.mu.baryon;
  info["mean_muS"] = mean.mu.strangeness;
  info["mean_muQ"] = mean.mu.charge;
  info["mean_Pi"] = mean.bulk;
  return info;
}

}  // namespace

void add_surfaces(py::module_& module) {
  unpicklable_class<Cells>(module, "Cells").def("info", &info_of).def("warnings", [](const Cells& cells) {
    return in_keywords(cells.warnings);
  });
  module.def("read_cells", &read_cells);
  module.def("cells_of", &cells_of);
}

}  // namespace bindings
