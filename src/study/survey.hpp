#pragma once

#include <string>
#include <vector>

#include "io/inputs.hpp"
#include "parallel/communicator.hpp"
#include "study/crash_record.hpp"
#include "study/input_files.hpp"

namespace phstudy {

/// One of `count` independent runs that together do a study.
struct Shard {
  /// From 0.
  std::size_t index = 0;
  std::size_t count = 1;
};

struct Survey {
  /// In the order of the inputs.
  std::vector<DeviceListing> devices;
  std::vector<std::string> warnings;
  /// Whether these are only one shard's devices. With few devices, shards split the cases instead.
  bool partial = false;
};

/// Lets a survey get past a file that crashes the library which reads it.
struct SurveyGuard {
  /// Of this rank.
  const WorkMarker* marker = nullptr;
  /// On the root.
  const CrashHistory* history = nullptr;
};

/// Checks every device of `files` and notes its shape and fingerprint, the ranks each reading a share.
/// Collective; `files` and the result are the root's.
Survey survey_devices(const Communicator& world, const Study& study, const std::vector<InputFile>& files,
                      Shard shard = {}, SurveyGuard guard = {});

}  // namespace phstudy
