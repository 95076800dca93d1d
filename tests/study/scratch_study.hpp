#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "io/inputs/device_file.hpp"
#include "io/results/part_file.hpp"
#include "io/results/results_file.hpp"
#include "io/results/results_reader.hpp"
#include "io/results/stored_cases.hpp"
#include "parallel/agreement.hpp"
#include "study/config/study_file.hpp"
#include "study/run/run_study.hpp"

namespace phstudy::test {

/// A folder that all ranks share, and a stand-in for the fit that records what it is asked.
class ScratchStudy : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "phstudy-test-XXXXXX";
    on_root(world, [&] { ASSERT_NE(mkdtemp(name.data()), nullptr); });
    world.broadcast(name);
    folder = name;
    options.progress = ProgressStyle::none;
    options.fit = [this](const FrequencyResponse& data, const FitSettings& settings, const Band&,
                         const FitContext& context) {
      EXPECT_EQ(data.values.size() > 0, context.ranks.is_root());
      if (context.ranks.is_root()) fitted.push_back(data.values(0, 0).real());
      const double ohm = context.ranks.sum(context.ranks.is_root() ? fitted.back() : 0.0);
      if (during_fit) during_fit(ohm, context);
      FitResult result = resistor(ohm, settings.order.value_or(1));
      if (amend) amend(result, context);
      return result;
    };
  }

  void TearDown() override {
    world.barrier();
    on_root(world, [&] { std::filesystem::remove_all(folder); });
  }

  static FitResult resistor(double ohm, Index order) {
    FitResult result;
    result.status = Status::ok;
    const Matrix eye = Matrix::Identity(order, order), none = Matrix::Zero(order, 1);
    result.model = PhModel{0.0 * eye, eye, eye, none, none, Matrix::Constant(1, 1, ohm), Matrix::Zero(1, 1)};
    result.metrics.rms_error = ohm;
    return result;
  }

  /// Resistors, by name.
  void write_devices(const std::map<std::string, double>& ohms,
                     const std::string& file = "devices.h5") const {
    on_root(world, [&] {
      std::filesystem::create_directories((folder / file).parent_path());
      DeviceFileWriter writer(folder / file);
      for (const auto& [name, ohm] : ohms) {
        writer.add({name,
                    {Parameter::Z, Vector::LinSpaced(8, 1.0, 8.0), ComplexMatrix::Constant(1, 8, ohm),
                     Vector::Constant(1, 50.0), std::nullopt},
                    {{"lot", lot}}});
      }
      writer.commit();
    });
  }

  void write_resistors(int count) const {
    std::map<std::string, double> ohms;
    for (int k = 1; k <= count; ++k) ohms["r" + std::to_string(100 + k)] = k;
    write_devices(ohms);
  }

  /// `keys` are added to the study file. Afterwards `fitted` holds the resistances that any rank fitted.
  RunOutcome run(const std::string& keys = "", const std::string& inputs = "devices.h5") {
    fitted.clear();
    const Study study = parse_study("inputs: " + inputs + "\noutput: out.h5\n" + keys, folder / "study.yaml");
    RunOutcome outcome = run_study(world, study, options);
    fitted = world.concatenate(fitted);
    return outcome;
  }

  [[nodiscard]] std::filesystem::path output() const { return folder / "out.h5"; }
  [[nodiscard]] std::vector<CaseSummary> cases() const {
    std::vector<CaseSummary> rows = ResultsReader(output()).cases();
    world.barrier();
    return rows;
  }

  Communicator world = Communicator::world();
  std::filesystem::path folder;
  RunOptions options;
  std::string lot = "A";
  std::vector<double> fitted;
  std::function<void(double ohm, const FitContext&)> during_fit;
  std::function<void(FitResult&, const FitContext&)> amend;
};

}  // namespace phstudy::test
