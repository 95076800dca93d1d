#include "study/journal/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/results/part_file.hpp"

namespace phstudy {
namespace {

constexpr std::size_t parts_to_join = 8;
/// Keeps the clock's integer from overflowing.
constexpr double longest_wait_seconds = 1e6;
/// A part this large is worth a file of its own, and is not copied again.
constexpr std::uint64_t settled_part_size = std::uint64_t{32} << 20;

void append_files(const PosixFile& target, const std::vector<std::filesystem::path>& sources) {
  std::string buffer;
  std::uint64_t written = 0;
  for (const auto& path : sources) {
    const PosixFile source(path, O_RDONLY);
    for (std::uint64_t done = 0, size = source.size(); done < size; done += buffer.size()) {
      buffer.resize(std::min<std::uint64_t>(size - done, std::uint64_t{1} << 18));
      source.read_at(done, buffer.data(), buffer.size());
      target.write_at(written, buffer);
      written += buffer.size();
    }
  }
}

std::filesystem::path as_part(std::filesystem::path temporary) {
  return temporary.replace_extension(".part");
}

}  // namespace

Journal::Journal(std::filesystem::path folder, std::string writer, double interval_seconds)
    : folder_(std::move(folder)),
      writer_(std::move(writer)),
      interval_seconds_(interval_seconds),
      publisher_([this] { publish_when_due(); }) {}

Journal::~Journal() {
  {
    const std::lock_guard lock(open_mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  publisher_.join();
}

std::filesystem::path Journal::next_name(std::string_view extension) {
  return folder_ / fmt::format("{}-{:07}{}", writer_, sequence_++, extension);
}

void Journal::add(const CaseRecord& record, double within_seconds) {
  const std::lock_guard lock(open_mutex_);
  if (failure_) std::rethrow_exception(failure_);
  if (!open_) {
    open_ = std::make_unique<PosixFile>(next_name(".tmp"), O_WRONLY | O_CREAT | O_EXCL);
    open_size_ = 0;
  }
  open_size_ = write_part_record(*open_, open_size_, record);
  const std::chrono::duration<double> wait(
      std::min({within_seconds, interval_seconds_, longest_wait_seconds}));
  const auto due = Clock::now() + std::chrono::duration_cast<Clock::duration>(wait);
  if (due_ && *due_ <= due) return;
  due_ = due;
  wake_.notify_one();
}

void Journal::publish() {
  const std::lock_guard publishing(publish_mutex_);
  std::unique_lock lock(open_mutex_);
  const std::unique_ptr<PosixFile> file = std::move(open_);
  const std::uint64_t size = open_size_;
  const std::exception_ptr earlier_failure = failure_;
  lock.unlock();
  if (file && size == 0) {
    std::filesystem::remove(file->path());
  } else if (file) {
    // A failed write may have left the start of a record.
    if (file->size() != size) file->truncate(size);
    file->publish_as(as_part(file->path()));
    if (size < settled_part_size) parts_by_level_[0].push_back(as_part(file->path()));
  }
  if (earlier_failure) std::rethrow_exception(earlier_failure);
}

void Journal::join_parts() {
  const std::lock_guard publishing(publish_mutex_);
  for (std::size_t level = 0; level < parts_by_level_.size(); ++level) {
    if (parts_by_level_[level].size() < parts_to_join) return;
    const auto sources = std::exchange(parts_by_level_[level], {});
    std::unique_lock lock(open_mutex_);
    const auto temporary = next_name(".tmp");
    lock.unlock();
    std::error_code ignored;
    try {
      PosixFile joined(temporary, O_WRONLY | O_CREAT | O_EXCL);
      append_files(joined, sources);
      const bool settled = joined.size() >= settled_part_size;
      joined.publish_as(as_part(temporary));
      parts_by_level_.resize(std::max(parts_by_level_.size(), level + 2));
      if (!settled) parts_by_level_[level + 1].push_back(as_part(temporary));
    } catch (const std::system_error&) {
      // Joining only saves files; without room for it the parts stay as they are.
      std::filesystem::remove(temporary, ignored);
      return;
    }
    for (const auto& source : sources) std::filesystem::remove(source, ignored);
  }
}

void Journal::publish_when_due() {
  std::unique_lock lock(open_mutex_);
  while (!closing_) {
    if (!due_) {
      wake_.wait(lock);
      continue;
    }
    if (const Clock::time_point due = *due_; Clock::now() < due) {
      wake_.wait_until(lock, due);
      continue;
    }
    due_.reset();
    lock.unlock();
    try {
      publish();
      join_parts();
    } catch (const std::exception&) {
      lock.lock();
      failure_ = std::current_exception();
      return;
    }
    lock.lock();
  }
}

}  // namespace phstudy
