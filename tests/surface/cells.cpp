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
