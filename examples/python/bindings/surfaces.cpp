// Surfaces from files and from arrays.

#include <algorithm>
#include <optional>

#include "call.hpp"

namespace bindings {
namespace {

Cells read_cells(const std::vector<std::string>& files, const py::dict& keywords) {
  pz::ReadOptions options;
  std::optional<bool> boost_invariant;
  take(keywords, "format", options.format);
  take(keywords, "temperature", options.temperature);
  take(keywords, "boost_invariant", boost_invariant);
  take(keywords, "gradients", options.gradients);
  take(keywords, "threads", options.threads);
  if (boost_invariant)
    options.geometry = *boost_invariant ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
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
  Field temperature{given, "temperature", size}, bulk{given, "bulk", size};
  Field muB{given, "muB", size}, muS{given, "muS", size}, muQ{given, "muQ", size};
  Field energy_density{given, "energy_density", size}, pressure{given, "pressure", size};
  Field baryon_density{given, "baryon_density", size};
  Field du{given, "du", size, 12}, dT{given, "dT", size, 4}, dalpha{given, "dalpha", size, 4};

  template <class Cell>
  [[nodiscard]] Cell cell(std::size_t i) const {
    Cell c;
    const auto x = position.as<pz::FourVector>(i);
    c.position = {x[0], x[1], x[2], x[3]};
    c.dsigma = dsigma.as<pz::FourVector>(i);
    c.flow = flow.as<pz::Vector3>(i);
    c.shear = shear.as<pz::FourTensor>(i);
    c.diffusion = diffusion.as<pz::FourVector>(i);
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

/// How far the given components of a stress are from those that its constraints demand.
struct Misfit {
  double difference = 0, size = 0;

  template <class Tensor>
  void add(const Tensor& given, const Tensor& completed) {
    difference += (given - completed).norm();
    size += given.norm();
  }
  [[nodiscard]] bool is_large() const {
    constexpr double numerical = 0.1;  // hydro codes keep the constraints better than this
    return difference > numerical * size;
  }
};

template <class Cell>
void add_cells(const Fields& fields, bool completes_shear, Cells& cells) {
  pz::Surface& surface = cells.batches.at(0);
  Misfit shear, diffusion;
  for (std::size_t i = 0; i < fields.size; ++i) {
    auto cell = fields.cell<Cell>(i);
    Cell completed = cell;
    pz::with_context([&] { return pz::text("cell ", i + 1); }, [&] { pz::complete_stresses(completed); });
    if (completes_shear && cell.flow.allFinite()) cell.shear = completed.shear;
    shear.add(cell.shear, completed.shear);
    diffusion.add(cell.diffusion, completed.diffusion);
    fields.du ? surface.add(cell, fields.derivatives(i)) : surface.add(cell);
  }
  cells.summary = pz::SurfaceSummary(surface);
  const auto is_off_centre = [](const pz::Cell& cell) {
    return cell.position.eta != 0 || cell.frame.rapidity != 0 || cell.dsigma[3] != 0;
  };
  if (const auto count = std::count_if(surface.begin(), surface.end(), is_off_centre);
      count > 0 && surface.boost_invariant())
    cells.warnings.push_back(pz::text("the surface is taken as boost invariant, though ", count,
                                      " cells have eta, u^eta or dsigma_eta; each counts as a whole column"));
  if (shear.is_large())
    cells.warnings.emplace_back(
        "the shear stress is far from transverse to the flow and traceless, and the rest is projected out; "
        "check its components");
  if (diffusion.is_large())
    cells.warnings.emplace_back(
        "the diffusion current is far from transverse to the flow, and the rest is projected out; check its "
        "components");
  if (cells.summary.volume() < 0)
    cells.warnings.emplace_back(
        "the total freeze-out volume is negative; dsigma has a lower index, and points from hot to cold");
}

Cells cells_of(const py::dict& arrays, std::size_t size, bool boost_invariant, bool is_milne,
               bool completes_shear) {
  const Fields fields{arrays, size};
  Cells cells{
      {pz::Surface(boost_invariant ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional)}};
  without_gil([&] {
    is_milne ? add_cells<pz::MilneCell>(fields, completes_shear, cells)
             : add_cells<pz::CartesianCell>(fields, completes_shear, cells);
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
  py::class_<Cells>(module, "Cells").def("info", &info_of).def("warnings", [](const Cells& cells) {
    return in_keywords(cells.warnings);
  });
  module.def("read_cells", &read_cells);
  module.def("cells_of", &cells_of);
}

}  // namespace bindings
