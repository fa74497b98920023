#pragma once

#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

// As much of X-SCAPE's interface as our module calls, so that it can be tested without that framework.
#define JSINFO JetScapeLogger::stream()
#define JSWARN JetScapeLogger::stream()

namespace Jetscape {

struct JetScapeLogger {
  static std::ostream& stream() { return std::clog; }
};

struct SurfaceCellInfo {
  float tau, x, y, eta, d3sigma_mu[4], energy_density, temperature, baryon_density, mu_B, mu_Q, mu_S, umu[4],
      pi[10], bulk_Pi;
};

struct FourVector {
  FourVector(double along_x, double along_y, double along_z, double time)
      : x(along_x), y(along_y), z(along_z), t(time) {}
  double x, y, z, t;
};

struct Hadron {
  Hadron(int /*label*/, int code, int its_status, const FourVector& momentum, const FourVector& position,
         double its_mass)
      : pdg(code), status(its_status), p(momentum), x(position), mass(its_mass) {}
  int pdg, status;
  FourVector p, x;
  double mass;
};

struct JetScapeWriter {
  void WriteComment(const std::string& comment) { text += "# " + comment + "\n"; }
  void WriteWhiteSpace(const std::string& words) { text += words + " "; }
  void Write(const std::shared_ptr<Hadron>& hadron) { text += std::to_string(hadron->pdg) + "\n"; }
  std::string text;
};

class SoftParticlization {
 public:
  virtual ~SoftParticlization() = default;
  virtual void InitTask() = 0;
  virtual void ExecuteTask() = 0;
  virtual void CalculateTime() = 0;
  virtual void WriteTask(std::weak_ptr<JetScapeWriter> writer) = 0;

  void SetId(const std::string& id) { id_ = id; }
  [[nodiscard]] std::string GetId() const { return id_; }
  std::mt19937* GetMt19937Generator() { return &generator_; }
  void GetHydroHyperSurface(std::vector<SurfaceCellInfo>& cells) const { cells = surface; }
  [[nodiscard]] std::string GetXMLElementText(std::initializer_list<const char*> path) const {
    return xml.at(path.end()[-1]);
  }
  [[nodiscard]] int GetXMLElementInt(std::initializer_list<const char*> path) const {
    return std::stoi(GetXMLElementText(path));
  }

  std::vector<std::vector<std::shared_ptr<Hadron>>> Hadron_list_;
  bool boost_invariance = false;

  // What the framework would hold.
  std::map<std::string, std::string> xml;
  std::vector<SurfaceCellInfo> surface;

 private:
  std::string id_;
  std::mt19937 generator_;
};

inline auto& registered_modules() {
  static std::map<std::string, std::function<std::unique_ptr<SoftParticlization>()>> makers;
  return makers;
}

template <class Module>
struct RegisterJetScapeModule {
  explicit RegisterJetScapeModule(const std::string& tag) {
    registered_modules()[tag] = [] { return std::make_unique<Module>(); };
  }
};

}  // namespace Jetscape
