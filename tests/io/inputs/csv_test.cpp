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

TEST(Csv, ReadsCellsThatHoldAComplexNumber) {
  expect_one_port(
      "Freq.\tV(z)/"
      "I(I1)\n1.5e+003\t(13.979400087dB,53.130102354\xB0)\n2.5e+003\t(22.278867046dB,-67.380135052\xB0)");
  expect_one_port(
      "Freq.\tV(f)\t-V(in)/I(V1)\nStep Information: R=1K  (Run: "
      "1/1)\n1.5e+03\t1.0e+00,0.0e+00\t3.0e+00,4.0e+00\n"
      "2.5e+03\t1.0e+00,0.0e+00\t5.0e+00,-1.2e+01");
  expect_one_port("Freq.\tI(V1)/V(in)\n1500\t3.0,4.0\n2500\t5.0,-12.0", Parameter::Y);
  expect_one_port("Freq.,S11(v1)\n1500,(5,53.130102354°)\n2500,(13,-67.380135052°)", Parameter::S);
  expect_one_port(
      "# f_hz Z\n (1.5e+03+0.0e+00j)  (3.0e+00+4.0e+00j)\n (2.5e+03+0.0e+00j)  (5.0e+00+-1.2e+01j)");
  expect_one_port(",f (Hz),Z (kOhm)\n0,1500,(3e-3+4e-3j)\n1,2500,(5e-3-0.012j)");
  expect_one_port("f (Hz);Z\n1500;3,0 + 4i\n2500;5 - 12,0i");
  expect_one_port("1500,(3+4j)\n2500,(5-12j)", Parameter::Z, {{"frequency_unit", "Hz"}, {"parameter", "Z"}});
  EXPECT_EQ(gap(read_as(".csv", "f (Hz),Z\n0,7\n1,2j\n2,-1e-2j").response.values,
                ComplexMatrix{{{7.0, 0.0}, {0.0, 2.0}, {0.0, -0.01}}}),
            0.0);
  expect_one_port("Zin(v1)\tFREQ.\tnote\n3.0,4.0\t1500\ta\n5.0,-12.0\t2500\tb");
  EXPECT_THAT(refusal_of(".csv", "f (Hz),Z\n#DIV/0!,(1+2j)\n2,(1+2j)"), HasSubstr("line 2"));
  EXPECT_THAT(refusal_of(".txt", "Freq.\tV(out)\n1\t1.0,2.0"), HasSubstr("--parameter"));
  EXPECT_THAT(refusal_of(".txt", "Freq.\tZin(v1)\nStep 1\n1\t1.0,2.0\nStep 2\n1\t2.0,2.0"),
              HasSubstr("line 4"));
  EXPECT_THAT(refusal_of(".csv", "f (Hz),Z\n1,(1+2j)\n2,(1+2)"), HasSubstr("line 3: '(1+2)' in column 2"));
}

TEST(Csv, TakesTheMeasuredTraceAndThePlainestColumns) {
  expect_one_port(
      "Frequency(Hz), R(Ohm)-data, R(Ohm)-mem, X(Ohm)-data, X(Ohm)-mem\n1500,3,0,4,0\n2500,5,0,-12,0");
  expect_one_port(
      "Frequency (Hz);Memory 1: Real (Ω);Memory 1: Imaginary (Ω);Trace 1: Real (Ω);Trace 1: Imaginary (Ω)\n"
      "1500;;;3;4\n2500;;;5;-12");
  expect_one_port(
      "f (Hz),Trace 1 Re Z,Trace 1 Im Z,Trace 2 Re Y,Trace 2 Im Y\n1500,3,4,NaN,NaN\n2500,5,-12,NaN,NaN");
  expect_one_port("f (Hz),R,X,f (Hz),R,X\n1500,3,4,1500,3,4\n2500,5,-12,2500,5,-12");
  expect_one_port(
      "Time(s),f (Hz),E Real,E Imag,|Z|,Phase (deg)\n1,1500,9,9,5,53.130102354\n2,2500,9,9,13,-67.380135052");
  const std::string rivals = "f (Hz),Z2 Real,R,Re Z,Im Z\n1500,0,9,3,4\n2500,0,9,5,-12";
  expect_one_port(rivals);
  EXPECT_THAT(read_as(".csv", rivals).warnings, ElementsAre("columns left out: 'Z2 Real', 'R'"));
}

TEST(Csv, FindsTheSweepAmongAPotentiostatsOtherRecords) {
  const std::string gamry =
      "EXPLAIN\nMODE\tTOGGLE\tF\tAuto\nRANGE\tIQUANT\t10\tRange\nOCVCURVE\tTABLE\t1\n\tPt\tT\tVf\n\t#"
      "\ts\tV\n\t0\t0,25\t0,3\n"
      "ZCURVE\tTABLE\n\tPt\tTime\tFreq\tZreal\tZimag\tZsig\n\t#\ts\tHz\tohm\tohm\tV\n"
      "\t0\t1\t2500\t5,0\t-12\t1\n\t1\t2\t1500\t3,0\t4\t1\n";
  const std::string aborted =
      gamry + "EXPERIMENTABORTED\tTOGGLE\tT\nFRACURVE\tTABLE\n\tPt\tT\tV\n\t0\t2,1\t0,5\n";
  for (const std::string& text : {gamry, aborted, gamry + "\t2\t3\t90"}) expect_one_port(text);
  EXPECT_THAT(read_as(".dta", gamry).warnings, testing::IsEmpty());
  EXPECT_THAT(read_as(".dta", aborted).warnings, ElementsAre(HasSubstr("EXPERIMENTABORTED")));
  EXPECT_THAT(read_as(".dta", gamry + "\t2\t3\t90").warnings, ElementsAre(HasSubstr("ends within this row")));

  expect_one_port(
      "ZPLOT2 ASCII\n  Freq(Hz)\tAmpl\tZ'(a)\tZ''(b)\nEnd Comments\n1500\t1\t3\t4\n2500\t1\t5\t-12");
  expect_one_port(
      "\"Frequency\"\n0,3,0,1\n2\n\"  Freq (Hz)   Time(Sec)   Z'(a)  Z''(b)\"\n1500, 1, 3, 4\n2500, 2, 5, "
      "-12");
  expect_one_port("FREQUENCY,ZRE,ZIMG\n-,-,-" + cartesian_rows);
  expect_one_port("Frequency\t Zre\t Zimg\r\r\n1500\t 3\t 4\r\r\n2500\t 5\t -12\r\r\n");
  expect_one_port(
      "Ns   0   1   2\nfi   1   2   3\nff   1   2   3\nfreq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\tcycle "
      "number\tRe(Y)/Ohm-1\tIm(Y)/Ohm-1\n"
      "1500\t3\t-4\t1\t0,12\t-0,16\n2500\t5\t12\t1\t0,03\t0,07");
  expect_one_port(
      "<Segment1>\nDefinition=Segment #, Time(s), Frequency(Hz), E Real, Z Real, Z Imag, Z2 Real, Z2 Imag, "
      "0\n"
      "0,1,1500,9,3,4,0,0\n0,2,2500,9,5,-12,0,0\n</Segment1>\n<Graph1>\nColor=1,2,3\n");
  EXPECT_THAT(refusal_of(".csv", "f (Hz),R,X\n1,2,3\nTrace B\nf (Hz),|Z|,deg,Q\n1,2,3,4"),
              HasSubstr("one table"));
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
