#include "io/exports/mat_file.hpp"

#include <fmt/format.h>
#include <matio.h>

#include <array>
#include <cstring>
#include <memory>
#include <stdexcept>

#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

using MatHandle = std::unique_ptr<mat_t, int (*)(mat_t*)>;
using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// Refers to `data`, which matio only reads.
MatVariable mat_variable(const char* name, matio_classes kind, matio_types type,
                         std::array<std::size_t, 2> shape, const void* data) {
  MatVariable variable(
      Mat_VarCreate(name, kind, type, 2, shape.data(), const_cast<void*>(data), MAT_F_DONT_COPY_DATA),
      Mat_VarFree);
  if (!variable) throw std::bad_alloc();
  return variable;
}

bool write_variables(const std::filesystem::path& path, const std::vector<MatVariable>& variables) {
  const std::string header = fmt::format("MATLAB 5.0 MAT-file, {}, version {}", export_mark, PHSTUDY_VERSION);
  const MatHandle file(Mat_CreateVer(path.c_str(), header.c_str(), MAT_FT_MAT5), Mat_Close);
  return file && std::all_of(variables.begin(), variables.end(), [&](const MatVariable& variable) {
           return Mat_VarWrite(file.get(), variable.get(), MAT_COMPRESSION_NONE) == 0;
         });
}

/// matio does not report a failed write, so the file is read back.
bool holds_variables(const std::filesystem::path& path, const std::vector<MatVariable>& variables) {
  const MatHandle file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  return file && std::all_of(variables.begin(), variables.end(), [&](const MatVariable& variable) {
           const MatVariable found(Mat_VarReadNext(file.get()), Mat_VarFree);
           if (!found || found->name == nullptr || std::strcmp(found->name, variable->name) != 0)
             return false;
           return variable->class_type != MAT_C_DOUBLE || variable->nbytes == 0 ||
                  (found->nbytes == variable->nbytes && found->data != nullptr &&
                   std::memcmp(found->data, variable->data, variable->nbytes) == 0);
         });
}

}  // namespace

void require_mat_holds(Index order) {
  // A variable of a level-5 file has less than 2^31 bytes.
  constexpr Index largest = 16'383;
  if (order <= largest) return;
  throw std::runtime_error(fmt::format(
      "a matrix of order {} takes {:.2f} GiB, and a MAT variable holds less than 2 GiB (order {}); "
      "read the matrices from the results file with h5read instead",
      order, std::ldexp(static_cast<double>(order) * static_cast<double>(order), -27), largest));
}

void write_mat_file(const std::filesystem::path& path, const ExportedModel& exported) {
  const PhModel& model = exported.model;
  const StateSpace system = state_space(model),
                   scattering = scattering_form(model, exported.form, exported.z0);
  std::vector<MatVariable> variables;
  const auto add_text = [&](const char* name, std::string_view text) {
    variables.push_back(mat_variable(name, MAT_C_CHAR, MAT_T_UINT8, {1, text.size()}, text.data()));
  };
  const auto add_numbers = [&](const char* name, const double* data, Index rows, Index columns) {
    variables.push_back(mat_variable(name, MAT_C_DOUBLE, MAT_T_DOUBLE,
                                     {static_cast<std::size_t>(rows), static_cast<std::size_t>(columns)},
                                     data));
  };
  // Programs disagree on how a MAT file encodes anything but ASCII.
  const std::string device = ascii_line(exported.device), band = ascii_line(exported.band);
  add_text("form", name_of(exported.form));
  add_text("device", device);
  add_text("band", band);
  add_text("status", exported.status);
  const auto add_matrices = [&](std::string_view names, std::initializer_list<const Matrix*> matrices) {
    for (const Matrix* matrix : matrices)
      add_numbers(std::string(take_word(names)).c_str(), matrix->data(), matrix->rows(), matrix->cols());
  };
  add_matrices("J R Q G P S N", {&model.J, &model.R, &model.Q, &model.G, &model.P, &model.S, &model.N});
  add_matrices("A B C D", {&system.A, &system.B, &system.C, &system.D});
  add_matrices("As Bs Cs Ds", {&scattering.A, &scattering.B, &scattering.C, &scattering.D});
  add_numbers("z0", exported.z0.data(), 1, exported.z0.size());
  add_numbers("f_min_hz", &exported.f_min_hz, 1, 1);
  add_numbers("f_max_hz", &exported.f_max_hz, 1, 1);
  add_numbers("rms_error", &exported.rms_error, 1, 1);

  // By default matio prints its errors, and aborts on some.
  Mat_LogInitFunc("phstudy", [](int, char*) {});
  AtomicFile place(path);
  if (!write_variables(place.temporary(), variables) || !holds_variables(place.temporary(), variables)) {
    throw std::runtime_error(fmt::format(
        "{}: cannot write: the file does not read back whole; the disk may be full", path.string()));
  }
  place.commit();
}

}  // namespace phstudy
