// The numbers that the paper quotes in its text, computed anew.

#include <functional>

#include "figures.hpp"

namespace figures {
namespace {

using Quantity =
    std::function<double(const pz::Moments& output, const pz::Moments& input, const pz::Coefficients&)>;

void row(const std::string& quantity, const std::string& paper, const std::string& ours) {
  std::printf("| %s | %s | %s |\n", quantity.c_str(), paper.c_str(), ours.c_str());
}

std::string rounded(double value) {
  std::string text;
  pz::append_number(text, value, std::chars_format::fixed, 2);
  return text;
}

/// The quantity in per cent, for each cell.
template <class Policy>
void percent_row(const std::string& name, const std::string& paper, const std::vector<TestCell>& cells,
                 const Quantity& quantity) {
  std::string ours;
  for (const TestCell& cell : cells) {
    pz::Options options;
    options.tolerance = 1e-7;
    ours += (ours.empty() ? "" : ", ") +
            rounded(100 * std::abs(quantity(pz::moments<Policy>(gas(), cell.state(), options), cell.input(),
                                            cell.equilibrium())));
  }
  row(name, paper, ours + " %");
}

Quantity error_of(int mu, int nu) {
  return [=](auto& output, auto& input, auto&) { return output.stress(mu, nu) / input.stress(mu, nu) - 1; };
}

std::vector<TestCell> at_freeze_out(double TestCell::*input, double value) {
  std::vector<TestCell> cells = freeze_out_points;
  for (TestCell& cell : cells) cell.*input = value;
  return cells;
}

/// -Pi/beta_Pi at which PTM first breaks down.
double largest_negative_bulk(TestCell cell) {
  double fine = 0;
  double broken = -1.1;
  for (int i = 0; i < 20; ++i) {
    cell.bulk = (fine + broken) / 2;
    (pz::PTM::prepare({gas(), cell.state()}).index() == 0 ? fine : broken) = cell.bulk;
  }
  return -fine * cell.equilibrium().P / cell.equilibrium().beta_Pi;
}

void breakdown_row(const std::string& name, const std::string& paper, const pz::Surface& surface,
                   const std::function<bool(const pz::LocalState&)>& breaks) {
  int count = 0;
  double latest = 0;
  for (const pz::Cell& cell : surface) {
    if (!breaks({gas(), cell.state})) continue;
    ++count;
    latest = std::max(latest, cell.position.tau);
  }
  row(name, paper, pz::text(count, ", until ", rounded(latest), " fm/c"));
}

void sign_change_row(const std::string& name, const std::string& paper, const pz::Spectra& spectra) {
  const std::vector<double>& pt = spectra.axes().pt;
  std::string ours;
  for (const int pdg : species) {
    std::size_t i = 1;
    while (i < pt.size() && spectra(pdg, i).value() > 0) ++i;
    ours += ours.empty() ? "" : ", ";
    if (i == pt.size()) {
      ours += "not below 3";
    } else {
      const double before = spectra(pdg, i - 1).value();
      ours += rounded(pt[i - 1] + (pt[i] - pt[i - 1]) * before / (before - spectra(pdg, i).value()));
    }
  }
  row(name + ": pT in GeV where pi+, K+, p turn negative", paper, ours);
}

}  // namespace

void quoted_closure_errors() {
  const auto shear = at_freeze_out(&TestCell::pi_zz, -0.5);
  percent_row<pz::PTM>("PTM at pi_zz = -P/2: error of P_L", "9.0 %", shear, error_of(3, 3));
  percent_row<pz::PTM>("of P_perp", "0.5 %", shear, error_of(1, 1));
  percent_row<pz::PTM>("of e", "0.8 %", shear, error_of(0, 0));
  const auto bulk = at_freeze_out(&TestCell::bulk, -0.5);
  const Quantity longitudinal = [](auto& output, auto& input, auto& c) {
    return (output.stress(3, 3) - input.stress(3, 3)) / c.P;
  };
  percent_row<pz::PTM>("PTM at Pi = -P/2: error of the pressure, over P", "below 10 %", bulk, longitudinal);
  percent_row<pz::PTM>("over P + Pi", "", bulk, error_of(3, 3));
  std::string limits;
  for (const TestCell& cell : freeze_out_points)
    limits += (limits.empty() ? "" : ", ") + rounded(largest_negative_bulk(cell));
  row("-Pi/beta_Pi at which a density turns negative", "about 2", limits);

  const auto strong = at_freeze_out(&TestCell::V, 2);
  const Quantity induced_bulk = [](auto& output, auto&, auto& c) {
    return (output.stress(1, 1) + output.stress(2, 2) + output.stress(3, 3)) / (3 * c.P) - 1;
  };
  percent_row<pz::PTM>("PTM at V = 2 beta_V: error of P_L", "5 %", strong, longitudinal);
  percent_row<pz::PTM>("its bulk part", "1.5 %", strong, induced_bulk);
  percent_row<pz::PTM>("its shear part", "3.5 %", strong, [&](auto& output, auto& input, auto& c) {
    return longitudinal(output, input, c) - induced_bulk(output, input, c);
  });
  const auto moderate = at_freeze_out(&TestCell::V, 1);
  percent_row<pz::PTM>("PTM at V = beta_V: error of V", "0.5 %", moderate,
                       [](auto& output, auto& input, auto&) {
                         return output.baryon_current[3] / input.baryon_current[3] - 1;
                       });
  percent_row<pz::PTM>("of P_L", "1.3 %", moderate, longitudinal);
  percent_row<pz::PTM>("of e", "0.2 %", moderate, error_of(0, 0));
  percent_row<pz::PTM>("Q_z/e", "about 0", moderate,
                       [](auto& output, auto&, auto& c) { return output.stress(0, 3) / c.e; });

  const std::vector<TestCell> transverse{{0.150, 0, -0.4, -0.4, -0.3}};
  percent_row<pz::PTMA>("PTMA at pi_perp = -0.3 P: error of P_x", "4.0 %", transverse, error_of(1, 1));
  percent_row<pz::PTMA>("of P_y", "1.5 %", transverse, error_of(2, 2));
  percent_row<pz::PTMA>("of P_L", "0.17 %", transverse, error_of(3, 3));
  percent_row<pz::PTMA>("of e", "0.47 %", transverse, error_of(0, 0));
  const std::vector<TestCell> mixed{{0.150, 0, -0.4, -0.4, 0, 0.3}};
  percent_row<pz::PTMA>("PTMA at W = 0.3 P: error of W", "1.6 %", mixed, error_of(1, 3));
  percent_row<pz::PTMA>("of P_x", "4.0 %", mixed, error_of(1, 1));
  percent_row<pz::PTMA>("of P_y", "0.55 %", mixed, error_of(2, 2));
  percent_row<pz::PTMA>("of P_L", "21 %", mixed, error_of(3, 3));
  percent_row<pz::PTMA>("of e", "0.84 %", mixed, error_of(0, 0));
}

/// The paper's numbers are for the central collision with large bulk viscosity.
void quoted_surface_numbers(const pz::Surface& surface) {
  row("cells", "about 68,000", std::to_string(surface.size()));
  breakdown_row("cells where PTM breaks down", "about 4,400, until 1.3 fm/c", surface,
                [](auto& cell) { return pz::PTM::prepare(cell).index() != 0; });
  breakdown_row("cells where PTB breaks down", "the same", surface,
                [](auto& cell) { return pz::PTB::prepare(cell).index() != 0; });
  breakdown_row("cells with P_L < 0", "about 7,800, until 2.3 fm/c", surface,
                [](auto& cell) { return cell.coefficients.P + cell.bulk + cell.shear(2, 2) < 0; });
  sign_change_row("14-moment, bulk only", "1.8, above 2, 2.4", spectra_of<pz::Grad14>(surface, false));
  sign_change_row("Chapman-Enskog, bulk only", "2 or more, 2 or more, not below 3",
                  spectra_of<pz::ChapmanEnskog>(surface, false));
  sign_change_row("14-moment, shear and bulk", "they do", spectra_of<pz::Grad14>(surface));
  sign_change_row("Chapman-Enskog, shear and bulk", "they do not", spectra_of<pz::ChapmanEnskog>(surface));
}

}  // namespace figures
