#include "study/run/run_study.hpp"

#include <thread>

#include "study/scratch_study.hpp"

namespace phstudy {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;
using testing::ThrowsMessage;
using testing::UnorderedElementsAre;
using RunStudyOnGrid = test::ScratchStudy;

TEST_F(RunStudyOnGrid, ComputesEveryCaseOnceAndLeavesOneFile) {
  write_resistors(20);
  const RunOutcome outcome =
      run("bands: [{name: a}, {name: b, to: 3 Hz, devices: r101}]\nfit: {order: [1, 2]}");
  EXPECT_EQ(outcome.stopped, "");
  EXPECT_EQ(outcome.failures, 0U);
  EXPECT_THAT(fitted, SizeIs(42));
  const ResultsReader reader(output());
  ASSERT_THAT(reader.cases(), SizeIs(42));
  EXPECT_EQ(reader.cases()[3].id, "r101@b,order=2");
  EXPECT_EQ(reader.cases()[3].samples, 3);
  const CaseRecord record = reader.read(reader.find("r117@a,order=2"));
  EXPECT_EQ(record.model.value().S(0, 0), 17.0);
  EXPECT_EQ(record.model.value().order(), 2);
  EXPECT_FALSE(std::filesystem::exists(parts_folder(output())));
}

TEST_F(RunStudyOnGrid, EveryRankComputes) {
  write_resistors(40);
  bool computed = false;
  during_fit = [&](double, const FitContext& context) {
    computed = true;
    std::this_thread::sleep_for(std::chrono::milliseconds(world.size() > 1 ? 10 : 0));
    context.should_stop();
  };
  run();
  EXPECT_TRUE(computed);
}

TEST_F(RunStudyOnGrid, PutsEveryCaseOnAGridOfTheSizeAsked) {
  write_resistors(3);
  options.restart = true;
  for (const int size : {2, 3, 5}) {
    during_fit = [&](double, const FitContext& context) {
      EXPECT_EQ(context.ranks.sum(1.0), std::min(size, world.size()));
    };
    run("parallel: {ranks_per_case: " + std::to_string(size) + "}");
    EXPECT_THAT(fitted, UnorderedElementsAre(1, 2, 3));
    EXPECT_EQ(cases().at(2).ranks, std::min(size, world.size()));
  }
}

TEST_F(RunStudyOnGrid, RecomputesExactlyWhatAChangeTouches) {
  write_devices({{"a", 1}, {"b", 2}});
  run("fit: {order: 1}");
  run("fit: {order: 1}");
  EXPECT_THAT(fitted, IsEmpty());
  write_devices({{"a", 1}, {"b", 5}, {"c", 3}});
  run("fit: {order: 1}");
  EXPECT_THAT(fitted, UnorderedElementsAre(5, 3));
  run("fit: {order: [1, 2]}");
  EXPECT_THAT(fitted, UnorderedElementsAre(1, 5, 3));
  run("fit: {order: 2}\nbands: [{name: renamed}, {name: low, to: 4 Hz, devices: c}]");
  EXPECT_THAT(fitted, UnorderedElementsAre(3));

  lot = "B";
  write_devices({{"a", 1}, {"z", 5}});
  run("fit: {order: 2}");
  EXPECT_THAT(fitted, IsEmpty());
  const auto rows = cases();
  ASSERT_THAT(rows, SizeIs(2));
  EXPECT_EQ(rows[1].id, "z@full");
  EXPECT_EQ(rows[1].metrics.rms_error, 5.0);
  EXPECT_EQ(rows[1].parameters.at("lot"), ParameterValue("B"));
}

TEST_F(RunStudyOnGrid, ShardsTogetherDoEveryCaseOnce) {
  // Few devices are shared out case by case, and many device by device.
  for (const int devices : {2, 25}) {
    write_resistors(devices);
    const std::string keys = "fit: {order: [1, 2, 3], seed: " + std::to_string(devices) + "}";
    std::size_t computed = 0;
    for (std::size_t index = 0; index < 3; ++index) {
      options.shard = Shard{index, 3};
      run(keys);
      EXPECT_NEAR(static_cast<double>(fitted.size()), devices, 2);
      computed += fitted.size();
    }
    EXPECT_EQ(computed, 3U * devices);
    EXPECT_THAT(cases(), SizeIs(computed));
    options.shard.reset();
    run(keys);
    EXPECT_THAT(fitted, IsEmpty());
    EXPECT_THAT(cases(), SizeIs(computed));
  }
}

TEST_F(RunStudyOnGrid, ACaseCutShortIsComputedAgainOnlyWithMoreTime) {
  write_resistors(3);
  // The second resistor has a rough model after 10 s and a good one after 100 s.
  amend = [](FitResult& result, const FitContext& context) {
    if (result.metrics.rms_error != 2.0 || context.time_limit >= 100.0) return;
    result.diagnosis = "noisy,time-limit";
    result.status = context.time_limit >= 10.0 ? Status::inaccurate : Status::failed;
  };
  const auto fitted_within = [&](const std::string& limit) {
    run("parallel: {ranks_per_case: 2}\n" + (limit.empty() ? "" : "case_time_limit: " + limit));
    return fitted;
  };
  EXPECT_THAT(fitted_within("5 s"), SizeIs(3));
  EXPECT_THAT(fitted_within("5 s"), IsEmpty());
  EXPECT_EQ(cases().at(1).status, Status::failed);
  EXPECT_THAT(fitted_within("20 s"), UnorderedElementsAre(2));
  EXPECT_THAT(fitted_within("1 s"), IsEmpty());
  EXPECT_EQ(cases().at(1).status, Status::inaccurate);
  EXPECT_EQ(cases().at(1).time_limit, 20.0);
  EXPECT_THAT(fitted_within(""), UnorderedElementsAre(2));
  EXPECT_THAT(fitted_within("20 s"), IsEmpty());
  EXPECT_EQ(cases().at(1).status, Status::ok);
  EXPECT_FALSE(std::filesystem::exists(kept_folder(output())));
}

TEST_F(RunStudyOnGrid, ALongCaseShowsItsStageOrderAndError) {
  write_resistors(1);
  options.progress = ProgressStyle::bar;
  during_fit = [](double, const FitContext& context) {
    context.on_progress({"refinement", 120, 2.5e-3});
    for (int step = 0; step < 150 && !context.should_stop(); ++step)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
  };
  testing::internal::CaptureStderr();
  run();
  std::string shown = testing::internal::GetCapturedStderr();
  world.broadcast(shown);
  EXPECT_THAT(shown, HasSubstr("r101@full: refinement, order 120, error 2.5e-03"));
}

// test_resume.py runs this with PHSTUDY_TEST_STRAND set: the other ranks then wait for the one that threw.
TEST_F(RunStudyOnGrid, AnExceptionOnOneRankFailsItsCaseForThisRunOnly) {
  write_resistors(3);
  const bool strand = std::getenv("PHSTUDY_TEST_STRAND") != nullptr;
  if (strand) options.grid_patience_seconds = 0.2;
  during_fit = [&](double ohm, const FitContext& context) {
    if (ohm == 2 && context.ranks.rank() == context.ranks.size() - 1) throw std::bad_alloc();
    if (strand) context.ranks.barrier();
  };
  EXPECT_EQ(run("parallel: {ranks_per_case: 4}").failures, 1U);
  EXPECT_EQ(cases().at(1).message, "out of memory");
  during_fit = {};
  EXPECT_EQ(run().failures, 0U);
  EXPECT_THAT(fitted, UnorderedElementsAre(2));
}

TEST_F(RunStudyOnGrid, NeverReplacesAnotherStudyOrAnInputUnasked) {
  write_resistors(1);
  run("name: first");
  EXPECT_THAT([&] { run("name: second"); },
              ThrowsMessage<std::runtime_error>(HasSubstr("the study 'first'")));
  options.force = true;
  run("name: second");
  write_devices({{"a", 1}}, "out.h5");
  EXPECT_THAT([&] { run("", "'*.h5'"); }, ThrowsMessage<std::runtime_error>(HasSubstr("also an input")));
  options.force = false;
  EXPECT_THAT([&] { run(); }, ThrowsMessage<std::runtime_error>(HasSubstr("not a results file")));
  EXPECT_TRUE(is_device_file(output()));
}

TEST_F(RunStudyOnGrid, FindsInputsByPatternFolderAndDeviceName) {
  write_devices({{"a1", 1}, {"a2", 2}, {"b", 3}}, "top[1].h5");
  write_devices({{"a1", 4}}, "x/y/deep.h5");
  options.restart = true;
  const auto fitted_from = [&](const std::string& inputs) {
    run("", inputs);
    return fitted;
  };
  EXPECT_THAT(fitted_from("'top[1].h5'"), UnorderedElementsAre(1, 2, 3));
  EXPECT_THAT(fitted_from("['**/*.h5', x/y]"), UnorderedElementsAre(1, 2, 3, 4));
  EXPECT_THAT(cases(), SizeIs(4));
  EXPECT_THAT(fitted_from("[{files: t*.h5, devices: a2}, {files: t*.h5, devices: b*}]"),
              UnorderedElementsAre(2, 3));
  EXPECT_THAT([&] { run("", "[{files: t*.h5, devices: c}]"); },
              ThrowsMessage<std::runtime_error>(HasSubstr("a1, a2, b")));
  EXPECT_THAT([&] { run("bands: [{name: a, devices: c}]", "x/y"); },
              ThrowsMessage<std::runtime_error>(HasSubstr("study.yaml:3")));
  EXPECT_THAT([&] { run("", "none/*.h5"); }, ThrowsMessage<std::runtime_error>(HasSubstr("study.yaml:1")));
}

TEST_F(RunStudyOnGrid, RefusesMoreCasesThanTheLimit) {
  write_resistors(101);
  std::string values = "1";
  for (int k = 2; k <= 316; ++k) values += ", " + std::to_string(k);
  EXPECT_THAT([&] { run("fit: {order: [" + values + "], seed: [" + values + "]}"); },
              ThrowsMessage<std::runtime_error>(HasSubstr("10085456 cases are above the limit")));
}

}  // namespace
}  // namespace phstudy
