#include "io/hdf5/hdf5.hpp"

#include <hdf5.h>
#include <sys/resource.h>

#include <csignal>

#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/reading.hpp"

// Present only under the leak sanitizer.
extern "C" [[gnu::weak]] void __lsan_disable();
extern "C" [[gnu::weak]] void __lsan_enable();

namespace phstudy::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Makes writes past `bytes` fail, as on a full disk. HDF5 does not free a file whose closing fails, so what
/// is allocated meanwhile does not count as leaked.
class CappedFileSize {
 public:
  explicit CappedFileSize(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit capped{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &capped);
    // Otherwise it would reuse, and then lose, blocks that were allocated before.
    H5garbage_collect();
    if (__lsan_disable != nullptr) __lsan_disable();
  }
  CappedFileSize(const CappedFileSize&) = delete;
  CappedFileSize& operator=(const CappedFileSize&) = delete;
  ~CappedFileSize() {
    if (__lsan_enable != nullptr) __lsan_enable();
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

TEST(Hdf5, ValuesSurviveTheFile) {
  const Matrix matrix{{1.0, 2.0, 3.0}, {4.0, 5.0, 6.0}};
  const ComplexMatrix complex = Complex(1.0, -2.0) * matrix;
  const FilesFolder folder;
  const std::string path = folder.path() / "values.h5";
  auto source = hdf5::File::create(path);
  const hdf5::Group group = source.create_group("g");
  group.set_attribute("text", "old");
  group.set_attribute("text", "µ\n");
  group.set_attribute("seed", std::int64_t{9007199254740993});
  group.write_matrix("matrix", matrix);
  group.write_matrix("empty", Matrix(0, 2));
  group.write_complex_matrix("complex", complex);
  group.write_strings("strings", std::vector<std::string>{"", "b"});

  source.close();
  const auto reopened = hdf5::File::open(path);
  const hdf5::Group copy = reopened.group("g");
  EXPECT_EQ(copy.string_attribute("text"), "µ\n");
  EXPECT_EQ(copy.integer_attribute("seed"), 9007199254740993);
  EXPECT_THAT(copy.read_reals("matrix"), ElementsAre(1, 2, 3, 4, 5, 6));
  EXPECT_TRUE(copy.read_matrix("matrix") == matrix);
  EXPECT_EQ(copy.read_matrix("empty").cols(), 2);
  EXPECT_EQ(gap(copy.read_complex_matrix("complex"), complex), 0.0);
  EXPECT_THAT(copy.read_strings("strings"), ElementsAre("", "b"));
  EXPECT_EQ(error_of([&] { return copy.read_vector("strings"); }),
            path + ": /g/strings: it must hold real numbers");
  EXPECT_EQ(error_of([&] { return copy.group("none"); }), path + ": /g: 'none' is missing");
}

TEST(Hdf5, AnyTextBecomesOneName) {
  const FilesFolder folder;
  const auto file = hdf5::File::create(folder.path() / "names.h5");
  const std::vector<std::string> texts{"",     ".", "..", "a/b", "%", "%2F", "a\nb", std::string("a\0b", 3),
                                       "µ 1.5"};
  for (const std::string& text : texts) file.create_group(hdf5::escape_name(text));
  std::vector<std::string> found;
  for (const std::string& name : file.names()) found.push_back(hdf5::unescape_name(name));
  EXPECT_THAT(found, testing::UnorderedElementsAreArray(texts));
}

TEST(Hdf5, AFullDiskIsReportedAtAnyPointAndKeepsTheOldFile) {
  const FilesFolder folder;
  const auto path = folder.path() / "devices.h5";
  const auto write = [&] {
    DeviceFileWriter writer(path);
    for (const Index samples : {4, 300, 5}) {
      writer.add({std::to_string(samples),
                  {Parameter::S,
                   Vector::LinSpaced(samples, 1.0, 2.0),
                   ComplexMatrix::Zero(1, samples),
                   Vector::Ones(1),
                   {}},
                  {}});
    }
    writer.commit();
  };
  write();
  const std::string whole = read_bytes(path, 1 << 20);
  for (std::size_t room = 0; room < whole.size(); room += 499) {
    const std::string message = error_of([&] {
      const CappedFileSize cap(room);
      write();
    });
    EXPECT_THAT(message, testing::AllOf(HasSubstr("devices.h5: "), HasSubstr("File too large"))) << room;
    EXPECT_EQ(read_bytes(path, 1 << 20), whole);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  }
  write();
  EXPECT_EQ(read_bytes(path, 1 << 20), whole);
}

TEST(AtomicFile, ReplacesOnlyOnCommitAndThroughALink) {
  const FilesFolder folder;
  const auto path = folder.write("file", "old"), link = folder.path() / "link";
  std::filesystem::create_symlink(path, link);
  AtomicFile place(link);
  place.append("new");

  EXPECT_EQ(read_bytes(path, 10), "old");
  place.commit();
  EXPECT_EQ(read_bytes(path, 10), "new");
  EXPECT_TRUE(std::filesystem::is_symlink(link));
  EXPECT_THAT(error_of([&] { write_file_atomically(folder.path(), ""); }), HasSubstr("it is a folder"));
}

}  // namespace
}  // namespace phstudy::test
