#include "io/inputs/reading.hpp"

namespace phstudy::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Every table that is passed here holds 3 + 4i at 1.5 kHz and 5 - 12i at 2.5 kHz.
void expect_one_port(const std::string& text, Parameter parameter = Parameter::Z, const Stated& stated = {}) {
  SCOPED_TRACE(text);
  ASSERT_EQ(refusal_of(".csv", text, stated), "no error");
  const FrequencyResponse response = read_as(".csv", text, stated).response;
  EXPECT_EQ(response.parameter, parameter);
  EXPECT_THAT(response.hertz, ElementsAre(1500.0, 2500.0));
  EXPECT_LT(gap(response.values, ComplexMatrix{{{3.0, 4.0}, {5.0, -12.0}}}), 1e-7);
}

const std::string cartesian_rows = "\n1500,3,4\n2500,5,-12\n";
const std::string polar_rows = "\n1500,5,53.130102354\n2500,13,-67.380135052\n";
const std::string decibel_rows = "\n1500,13.979400087,53.130102354\n2500,22.278867046,-67.380135052\n";

TEST(Csv, UnderstandsTheHeadersOfInstruments) {
  for (const std::string header :
       {"Frequency (Hz),Re(Z),Im(Z)", "freq/Hz,Zreal,Zimag", "f_hz,z_re,z_im", "Freq [Hz],Z',Z''",
        "FREQHZ,REZ11,IMZ11", "Frequency(Hz), R(Ohm)-data, X(Ohm)-data", "Frequenz (Hz),Real (Ω),Imag (Ω)",
        "Hz,Rs,Xs", "f（Ｈｚ）,R,X\n-,-,-", "# f (Hz),re(Z(1,1)),im(Z(1,1))",
        "Frequency (Hz),Trace 1: Impedance: Real (Ohm),Trace 1: Impedance: Imaginary (Ohm)",
        "Frequency,Re Z,Im Z\nHz,Ohm,Ohm"}) {
    expect_one_port(header + cartesian_rows);
  }
  for (const std::string header :
       {"Frequency (Hz),|Z| (Ω),θ (°)", "f (Hz),Z (Ohm),Phase (deg)", "f (Hz),Zmod,Zphz (deg)",
        "f/Hz,Impedance Magnitude,Impedance Phase [deg]", "f/Hz,mag(Z22) [],ang_deg(Z22) [deg]"}) {
    expect_one_port(header + polar_rows);
  }
  for (const std::string header :
       {"Freq(Hz),S11(DB),S11(DEG)", "f (Hz),S11 Log Mag(dB),S11 Phase(°)", "f (Hz),dBS11,degS11"}) {
    expect_one_port(header + decibel_rows, Parameter::S);
  }
  expect_one_port("f (Hz),G (S),B (S)" + cartesian_rows, Parameter::Y);
}

TEST(Csv, AppliesUnitsAndSigns) {
  expect_one_port("f (kHz),R (kOhm),X (mOhm)\n1.5,0.003,4000\n2.5,0.005,-12000");
  expect_one_port("f (mHz),Re Y (mS),Im Y (mS)\n1500000,3000,4000\n2500000,5000,-12000", Parameter::Y);
  expect_one_port("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm\n1500,3,-4\n2500,5,12");
  expect_one_port("f (Hz),|Z|,phase (rad)\n1500,5,0.927295218\n2500,13,-1.176005207");
  expect_one_port("Frequency,R,X\n1.5 kHz,3,4\n2500Hz,5,-12");
}

TEST(Csv, ReadsWhatSpreadsheetsSave) {
  expect_one_port("Frequency sweep, lot 7\nPoints,2\n\nf (Hz),R,X,,\n1500,3,4,,\n,,,,\n2500,5,-12,,\nEND\n");
  expect_one_port("Frequency (Hz),Level\n1000,0.5\n\nf (Hz),R,X" + cartesian_rows);
  expect_one_port("# frequency sweep, lot 7, 5\" probe\n# f (Hz),R,X" + cartesian_rows);
  expect_one_port("f (kHz);R;X\r\n1,5;3,0;4\r\n2,5;5;\u221212,0\r\n");
  expect_one_port("sep=;\nf (Hz);R;X\n1.500,0;3;4\n2.500;5;-12");
  expect_one_port("\"f (Hz)\",\"R\n(Ohm)\",\"X\"\n\"1,500\",\"3.0\",4\n\"2,500\",5,-12");
  expect_one_port("f (kHz),R,X\n\"1,5\",3,4\n\"2,5\",5,-12");
  expect_one_port("\tX\tf (Hz)\tR\r\t4\t1 500\t3\r\t-12\t2 500\t5");
  expect_one_port("% Freq (Hz)   ReZ   ImZ\n  2500   5  -12\n  1500   3   4");
  const auto extra = read_as(".csv", "No.,f (Hz),R,X,Temperature (°C)\n1,1500,3,4,25\nMean,,3,4,25");
  EXPECT_THAT(extra.warnings,
              ElementsAre(HasSubstr("left out: 'No.', 'Temperature (°C)'"), HasSubstr("line 3")));
}

TEST(Csv, PlacesSeveralPortsByTheirHeaders) {
  const ComplexMatrix expected{{{1.0, 2.0}, {5.0, 6.0}}, {{3.0, 4.0}, {7.0, 8.0}}};
  for (const std::string header : {"f (GHz),S11 re,S11 im,S21 re,S21 im,S12 re,S12 im,S22 re,S22 im",
                                   "f (GHz),S11,,S21,,S12,,S22,\n,Re,Im,Re,Im,Re,Im,Re,Im",
                                   "f (GHz),\"re(S(1,1))\",\"im(S(1,1))\",re S[2][1],im "
                                   "S[2][1],re_s1_2,im_s1_2,re:Trc4_S22,im:Trc4_S22"}) {
    const auto reading = read_as(".csv", header + "\n1,1,2,3,4,5,6,7,8", {{"z0", "50, 75"}});
    EXPECT_EQ(gap(reading.response.sample(0), expected), 0.0) << header;
    EXPECT_THAT(reading.response.z0, ElementsAre(50.0, 75.0));
  }
}

TEST(Csv, SaysWhatIsMissingAndTakesItAsAnOption) {
  struct Open {
    std::string text, flag;
    Stated stated;
  };
  const std::vector<Open> tables{
      {"Frequency,R,X" + cartesian_rows, "--frequency-unit", {{"frequency_unit", "Hz"}}},
      {"f (Hz),Real,Imag" + cartesian_rows, "--parameter", {{"parameter", "Z"}}},
      {"f (Hz),R,X,G,B\n1500,3,4,0,0\n2500,5,-12,0,0", "--parameter", {{"parameter", "Z"}}},
      {"f (Hz),Trace A,Trace B" + decibel_rows,
       "--value-format",
       {{"value_format", "dB"}, {"parameter", "z"}, {"angle_unit", "deg"}}},
      {"f (Hz),|Z|,Phase\n1500,5,0.927295218\n2500,13,-1.176005207", "--angle-unit", {{"angle_unit", "rad"}}},
      {"f (Hz);R;X\n1.500;3;4\n2.500;5;-12", "--decimal", {{"decimal", "comma"}}},
      {"7,1500,3,4\n7,2500,5,-12", "--columns", {{"columns", "-, freq Hz, re Z(1,1), im Z(1,1)"}}},
      {"a,b,c" + cartesian_rows,
       "--columns",
       {{"value_format", "RI"}, {"parameter", "Z"}, {"frequency_unit", "Hz"}}}};
  for (const Open& table : tables) {
    EXPECT_THAT(refusal_of(".csv", table.text), HasSubstr(table.flag)) << table.text;
    expect_one_port(table.text, Parameter::Z, table.stated);
  }
  expect_one_port("f (Hz),R,X" + cartesian_rows, Parameter::Z,
                  {{"frequency_unit", "GHz"}, {"parameter", "S"}});
  EXPECT_THAT(read_as(".csv", "f (Hz),|S11|,Phase" + polar_rows).warnings,
              ElementsAre(HasSubstr("read as degrees"), HasSubstr("50 ohm")));
}

TEST(Csv, NamesTheLineAndTheCause) {
  const std::vector<std::array<std::string, 2>> faults{
      {"just words", "no samples"},
      {"f (Hz),R,X\n1,2,3\n2,oops,3", "line 3: 'oops' in column 2 ('R') is not a number"},
      {"f (Hz),R,X\n1,2\n2,2,3", "line 2: column 3 ('X') is empty"},
      {"f (Hz),R,X\n1,NaN,3", "line 2: 'R' or 'X' is NaN"},
      {"f (Hz),R,X\n-1,2,3", "line 2: the frequency is negative"},
      {"f (Hz),R,X\n#N/A,2,3\n2,2,3", "line 2: the frequency '#N/A'"},
      {"f (Hz),R,X\n1,2,3\nsecond sweep\n2,2,3", "line 3: the frequency 'second sweep'"},
      {"f (Hz),R,X\n1,2,5,3,5", "decimal commas need quotes"},
      {"f (Hz);R;X\n1;2,5;3.5", "needs a decimal comma"},
      {"f (Hz),|Z|\n1,2", "there is only '|Z|'"},
      {"f (Hz),R,X,R\n1,2,3,4", "name the same quantity"},
      {"f (Hz),S21 dB,S21 deg\n1,2,3", "S(1,1) is missing"},
      {"f (Hz),S11,S11 deg\n1,2,3", "may be a magnitude (MA) or decibels (DB)"},
      {"f (Hz),S11 mag,S11 deg\n1,-20,3", "decibels"},
      {"f (Hz),R,X\n#DIV/0!,2,3\n2,2,3", "line 2: the frequency '#DIV/0!'"},
      {"f (Hz),log |Z| (Ohm),Phase (deg)\n1,2,30", "the unit 'log'"},
      {"f (1e9 Hz),R,X\n1,2,3", "the unit '1'"},
      {"f (Hz),Re(Z/Z0),Im(Z/Z0)\n1,2,3", "the unit 'Z'"},
      {"f (Hz),|Z|,Phase (grad)\n1,2,30", "the unit 'grad'"},
      {"F (HZ),R (MOHM),X (MOHM)\n1,2,3", "the unit 'MOHM'"},
      {"f (Hz),re Z(9999 9999),im Z(1 1)\n1,2,3", "above the limit"},
      {"PK\x03\x04....", "workbook"}};
  for (const auto& [text, cause] : faults) EXPECT_THAT(refusal_of(".csv", text), HasSubstr(cause)) << text;
}

}  // namespace
}  // namespace phstudy::test
