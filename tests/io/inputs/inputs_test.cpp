#include <fmt/format.h>

#include "io/files/text.hpp"
#include "io/files/text_pieces.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/name_pattern.hpp"
#include "io/inputs/reading.hpp"

namespace phstudy::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

constexpr std::string_view one_port_file = "# Hz S RI\n1 0.5 0\n2 0.25 0\n";

Device numbered_device(int number) {
  FrequencyResponse response{Parameter::Y, Vector{{0.0, 2.0}}, ComplexMatrix(4, 2), Vector{{50.0, 75.0}},
                             Matrix{{1.0, 2.0}, {3.0, 4.0}}};
  for (Index k = 0; k < 8; ++k) response.values(k) = Complex(static_cast<double>(k), number);
  return {fmt::format("d{}", number), response, {{"lot", "µ/7"}, {"volts", 0.5 * number}}};
}

void write_numbered_devices(const std::filesystem::path& path, std::initializer_list<int> numbers) {
  DeviceFileWriter writer(path);
  for (const int number : numbers) writer.add(numbered_device(number));
  writer.commit();
}

std::vector<DeviceListing> listings_of(const std::vector<std::filesystem::path>& files,
                                       const Stated& stated = {},
                                       std::vector<std::string>* warnings = nullptr) {
  std::vector<DeviceListing> listings;
  for (const auto& file : files) {
    for (DeviceListing& listing : listed_in(file)) listings.push_back(std::move(listing));
  }
  const auto remarks = complete_listings(listings, options_from(stated));
  if (warnings != nullptr) *warnings = remarks;
  return listings;
}

TEST(Inputs, ADeviceFileReadsBackInParts) {
  const FilesFolder folder;
  write_numbered_devices(folder.path() / "a.h5", {0, 1, 2, 3, 4});
  const auto part = listed_in(folder.path() / "a.h5", {}, 1, 2);
  ASSERT_EQ(part.size(), 2U);
  const Device device = DeviceLoader({}).load(part[1]), expected = numbered_device(3);
  EXPECT_EQ(device.name, "d3");
  EXPECT_EQ(device.parameters, expected.parameters);
  EXPECT_EQ(gap(device.response.values, expected.response.values), 0.0);
  EXPECT_TRUE(device.response.feedthrough == expected.response.feedthrough);
  EXPECT_EQ(part[1].fingerprint, fingerprint(expected.response));
  EXPECT_NE(part[0].fingerprint, part[1].fingerprint);
}

TEST(Inputs, TheFingerprintFollowsTheSamplesAlone) {
  const FilesFolder folder;
  const auto file = folder.write("a.s1p", one_port_file);
  const DeviceListing listing = listed_in(file).at(0);
  folder.write("a.s1p", "! edited\n" + std::string(one_port_file));
  EXPECT_EQ(DeviceLoader({}).load(listing).response.samples(), 2);
  folder.write("a.s1p", "# Hz S RI R 75\n1 0.5 0\n2 0.25 0\n");
  EXPECT_THAT(error_of([&] { DeviceLoader({}).load(listing); }), HasSubstr("has changed"));
}

TEST(Inputs, EqualNamesAreToldApartInAnyOrder) {
  const FilesFolder folder;
  write_numbered_devices(folder.path() / "lot1.h5", {0});
  write_numbered_devices(folder.path() / "lot2.h5", {0});
  std::vector files{folder.write("a/raw/dut.s1p", one_port_file),
                    folder.write("b/raw/dut.s1p", one_port_file),
                    folder.write("b/raw/dut.csv", "f (Hz),R,X\n1,2,3"),
                    folder.write("a_dut.s1p", one_port_file),
                    folder.path() / "lot1.h5",
                    folder.path() / "lot2.h5"};
  const auto names = [&] {
    std::vector<std::string> found;
    for (const DeviceListing& listing : listings_of(files)) found.push_back(listing.name);
    return found;
  };
  const auto forward = names();
  EXPECT_THAT(forward, ElementsAre("a_dut_2", "b_dut_s1p", "b_dut_csv", "a_dut", "lot1_d0", "lot2_d0"));
  std::reverse(files.begin(), files.end());
  EXPECT_THAT(names(), testing::ElementsAreArray(forward.rbegin(), forward.rend()));
}

TEST(Inputs, ParametersComeFromAPatternAndATable) {
  const FilesFolder folder;
  const auto table = folder.write(
      "table.csv", "Lot list; March\nsupply;File;lot\n3,3;007\\lp_-40C.s1p;override\n1,8;hp_x_25.5C;\n");
  std::vector<std::string> warnings;
  const auto listings = listings_of(
      {folder.write("007/lp_-40C.s1p", one_port_file), folder.write("12/hp_x_25.5C.s1p", one_port_file),
       folder.write("other.s1p", one_port_file), table},
      {{"name_pattern", "{lot}/{part}_*{celsius}C"}, {"parameter_table", table.string()}}, &warnings);
  ASSERT_EQ(listings.size(), 3U);
  EXPECT_EQ(listings[0].parameters,
            (DeviceParameters{{"celsius", "-40"}, {"lot", "override"}, {"part", "lp"}, {"supply", 3.3}}));
  EXPECT_EQ(listings[1].parameters,
            (DeviceParameters{{"celsius", "x_25.5"}, {"lot", "12"}, {"part", "hp"}, {"supply", 1.8}}));
  EXPECT_THAT(warnings,
              ElementsAre(HasSubstr("'celsius' is taken as text"), HasSubstr("'lot' is taken as text"),
                          HasSubstr("no parameters for 'other'"), HasSubstr("no parameters for 'other'")));
  EXPECT_EQ(listings_of({listings[0].file}, {{"name_pattern", "*_{celsius}C"}}).at(0).parameters,
            (DeviceParameters{{"celsius", -40.0}}));

  folder.write("table.csv", "device,lot\na,1\na,2");
  EXPECT_THAT(error_of([&] {
                listings_of({}, {{"parameter_table", table.string()}});
              }),
              HasSubstr("table.csv: line 3: 'a' has a second row"));
  folder.write("table.csv", "device,lot\na,1\n,2");
  EXPECT_THAT(error_of([&] {
                listings_of({}, {{"parameter_table", table.string()}});
              }),
              HasSubstr("table.csv: line 3: column 1 names no device"));
}

TEST(Inputs, AMissingValueLeavesAColumnNumeric) {
  const FilesFolder folder;
  const auto table =
      folder.write("table.csv", "device,celsius,volts,coating\na,25,NaN,none\nb,N/A,3,gold\nc,,-,n/a\n");
  std::vector<std::string> warnings;
  const auto listings =
      listings_of({folder.write("a.s1p", one_port_file), folder.write("b.s1p", one_port_file),
                   folder.write("c.s1p", one_port_file)},
                  {{"parameter_table", table.string()}}, &warnings);
  EXPECT_EQ(listings.at(0).parameters, (DeviceParameters{{"celsius", 25.0}, {"coating", "none"}}));
  EXPECT_EQ(listings.at(1).parameters, (DeviceParameters{{"volts", 3.0}, {"coating", "gold"}}));
  EXPECT_THAT(listings.at(2).parameters, testing::IsEmpty());
  EXPECT_THAT(warnings, testing::IsEmpty());
}

TEST(Inputs, TextComesInPiecesOfWholeLines) {
  const FilesFolder folder;
  const auto file = folder.write("a.txt", "\uFEFFone\r\ntw\u00A0o\r\r\n\nthree \xB5\rfour");
  for (std::size_t piece_bytes = 1; piece_bytes < 40; ++piece_bytes) {
    std::vector<std::string> lines;
    const auto take = [&](std::string_view piece) {
      LineReader reader(piece);
      while (const auto line = reader.next()) lines.emplace_back(*line);
    };
    read_text_pieces(file, take, piece_bytes);
    EXPECT_THAT(lines, ElementsAre("one", "tw o", "", "", "three µ", "four")) << piece_bytes;
  }
}

TEST(Inputs, PatternsAndOptionsAreChecked) {
  EXPECT_THAT(*NamePattern("{a}_{b}.s2p").match("/x/p_q_r.s2p"),
              ElementsAre(Pair("a", "p"), Pair("b", "q_r")));
  EXPECT_FALSE(NamePattern("{a}_{b}").match("x_y/z"));
  for (const char* pattern : {"plain", "{a", "a}", "{}", "{a}{b}", "{a}_{a}"})
    EXPECT_THROW(NamePattern{pattern}, std::invalid_argument);
  for (const InputOptionKey& known : input_option_keys) {
    EXPECT_THAT(error_of([&] {
                  options_from({{std::string(known.key), ""}});
                }),
                testing::Not(testing::AnyOf("no error", HasSubstr("unknown"))));
  }
  EXPECT_THAT(error_of([] { options_from({{"unit", "Hz"}}); }), HasSubstr("frequency_unit, parameter"));
}

}  // namespace
}  // namespace phstudy::test
