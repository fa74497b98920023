#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("the rest-frame basis is orthonormal, with Z in the t-z plane", "[surface]") {
  const pz::FourTensor basis = pz::RestFrame{0.7, -1.9, 1.3}.basis();
  const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
  CHECK((basis.transpose() * metric * basis - metric).norm() < 1e-13);
  const pz::FourVector u = basis.col(0);
  CHECK((basis.col(3) - pz::FourVector(u[3], 0, 0, u[0]) / std::sqrt(1 + u[1] * u[1] + u[2] * u[2])).norm() <
        1e-14);
}

TEST_CASE("a Milne cell has the u.dsigma and the invariants of its coordinates", "[surface]") {
  pz::MilneCell milne;
  milne.position = {5, 1, 2, 1};
  milne.temperature = 0.15;
  milne.dsigma = {2, -0.3, 0.4, 1.5};
  milne.flow = {0.6, -0.2, 0.07};
  milne.shear(1, 1) = 0.01;
  milne.shear(1, 2) = 0.003;
  milne.shear(1, 3) = 0.0004;
  milne.shear(2, 2) = -0.002;
  milne.shear(2, 3) = -0.0007;
  milne.diffusion = {0, 0.01, 0.02, 0.003};
  pz::complete_stresses(milne);
  const pz::FourTensor metric = pz::FourVector(1, -1, -1, -25).asDiagonal();
  const pz::FourVector u(std::sqrt(1.4 + 25 * 0.0049), 0.6, -0.2, 0.07);
  CHECK((milne.shear * metric * u).norm() < 1e-16);
  CHECK(std::abs((milne.shear * metric).trace()) < 1e-16);

  const pz::Cell cell = pz::to_cell(milne);
  CHECK(relative(cell.volume(), u.dot(milne.dsigma)) < 1e-14);
  CHECK(relative(cell.state.shear.squaredNorm(), (milne.shear * metric * milne.shear * metric).trace()) <
        1e-13);
  CHECK(relative(cell.state.diffusion.dot(cell.dsigma.tail<3>()), milne.diffusion.dot(milne.dsigma)) < 1e-13);
}

TEST_CASE("what is not transverse or traceless is projected out", "[surface]") {
  pz::CartesianCell input;
  input.temperature = 0.15;
  input.flow = {0.3, 0.4, 1.2};
  const pz::FourVector u(std::sqrt(2.69), 0.3, 0.4, 1.2);
  input.shear = 0.1 * u * u.transpose() + pz::FourTensor(pz::FourVector(0.2, -0.2, -0.2, -0.2).asDiagonal());
  input.diffusion = 0.3 * u;
  CHECK(pz::to_cell(input).state.shear.norm() < 1e-15);
  CHECK(pz::to_cell(input).state.diffusion.norm() < 1e-15);
}

TEST_CASE("a bad cell in memory is refused by its number and quantity", "[surface]") {
  const auto refusal = [](const std::function<void(pz::MilneCell&)>& spoil) {
    pz::Surface surface(pz::Geometry::three_dimensional);
    pz::MilneCell cell;
    cell.temperature = 0.15;
    surface.add(cell);
    spoil(cell);
    std::string message = message_of([&] { surface.add(cell); });
    CHECK(surface.size() == 1);
    return message;
  };
  const double nan = std::nan("");
  CHECK_SAYS(refusal([](auto& c) { c.position.tau = 0; }), "cell 2: tau is 0");
  CHECK_SAYS(refusal([](auto& c) { c.temperature = 150; }), "temperature is 150");
  CHECK_SAYS(refusal([&](auto& c) { c.temperature = nan; }), "temperature");
  CHECK_SAYS(refusal([&](auto& c) { c.flow[1] = nan; }), "flow velocity");
  CHECK_SAYS(refusal([&](auto& c) { c.dsigma[2] = nan; }), "dsigma");
  CHECK_SAYS(refusal([&](auto& c) { c.mu.strangeness = nan; }), "muS");
  CHECK_SAYS(refusal([&](auto& c) { c.diffusion[1] = nan; }), "diffusion");
  CHECK_SAYS(refusal([](auto& c) { c.shear(1, 2) = 0.01; }), "not symmetric");
  CHECK_SAYS(message_of([] { return pz::flow_from_velocity({0.8, 0.6, 0.1}); }), "expected |v| < 1");
  pz::CartesianCell outside;
  outside.position = {1, 0, 0, 2};
  CHECK_SAYS(message_of([&] { return pz::to_cell(outside); }), "t > |z|");
}

TEST_CASE("tensors in an orthonormal frame give the cell that Milne components give", "[surface]") {
  const double tau = 2.5;
  const double eta = 0.7;
  pz::MilneCell milne;
  milne.position = {tau, 1, -2, eta};
  milne.temperature = 0.15;
  milne.dsigma = {3, -0.4, 0.2, 1.1};
  milne.flow = {0.3, -0.5, 0.1};
  milne.shear(1, 1) = 0.004;
  milne.shear(1, 3) = 0.001;
  milne.shear(2, 3) = -0.002;
  milne.diffusion = {0, 0.001, 0, 0.003};
  pz::complete_stresses(milne);
  const pz::Cell expected = pz::to_cell(milne);
  const pz::FourVector u(std::sqrt(1 + 0.34 + 0.01 * tau * tau), 0.3, -0.5, 0.1);

  for (const pz::TensorAxes axes : {pz::TensorAxes::milne, pz::TensorAxes::lab}) {
    const double boost = axes == pz::TensorAxes::lab ? eta : 0;
    pz::FourTensor jacobian = pz::FourTensor::Identity();  // of the frame's coordinates by Milne's
    jacobian.col(0) << std::cosh(boost), 0, 0, std::sinh(boost);
    jacobian.col(3) << tau * std::sinh(boost), 0, 0, tau * std::cosh(boost);
    pz::OrthonormalCell cell;
    cell.axes = axes;
    cell.position = milne.position;
    cell.temperature = milne.temperature;
    cell.dsigma = jacobian.inverse().transpose() * milne.dsigma;
    cell.flow = (jacobian * u).tail<3>();
    cell.shear = jacobian * milne.shear * jacobian.transpose();
    cell.diffusion = jacobian * milne.diffusion;
    pz::SurfaceBuilder builder(pz::Geometry::three_dimensional);
    builder.add(cell);
    const pz::Surface surface = builder.finish();
    CHECK(surface.warnings().empty());
    CHECK(std::abs(surface[0].frame.rapidity - expected.frame.rapidity) < 1e-13);
    CHECK((surface[0].dsigma - expected.dsigma).norm() < 1e-13);
    CHECK((surface[0].state.shear - expected.state.shear).norm() < 1e-15);
    CHECK((surface[0].state.diffusion - expected.state.diffusion).norm() < 1e-15);
  }
}

TEST_CASE("copies of a surface share their cells until one is changed", "[surface]") {
  pz::MilneCell cell;
  cell.temperature = 0.15;
  pz::Surface surface(pz::Geometry::boost_invariant);
  surface.add(cell);
  const pz::Surface copy = surface;
  CHECK(&copy[0] == &surface[0]);
  surface.add(cell);
  CHECK(copy.size() == 1);
  const pz::Surface moved = std::exchange(surface, pz::Surface(pz::Geometry::boost_invariant));
  CHECK(moved.size() == 2);
  CHECK(surface.begin() == surface.end());
}
