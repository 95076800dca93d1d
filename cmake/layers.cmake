# The library holds the mathematics; the pipeline adds files, studies and reports; the program adds the commands.

add_library(phstudy_options INTERFACE)
target_compile_options(phstudy_options INTERFACE -Wall -Wextra -Wshadow -Wpedantic
                       $<$<BOOL:${PHSTUDY_WERROR}>:-Werror>)
# GCC reports this of std::variant and std::optional where it is false. Clang has its own checks for it.
target_compile_options(phstudy_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
# Limited-range complex arithmetic lets the compiler inline products; values are scaled to about 1.
target_compile_options(phstudy_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
target_compile_options(phstudy_options INTERFACE -fopenmp-simd $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
target_compile_options(phstudy_options INTERFACE $<$<BOOL:${PHSTUDY_NATIVE}>:-march=native>)
target_compile_definitions(phstudy_options INTERFACE PHSTUDY_VERSION="${PROJECT_VERSION}")

# The sources in the given folders. Each folder is one file of a unity build.
function(phstudy_sources result)
  set(sources "")
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${found} PROPERTIES UNITY_GROUP ${group})
    list(APPEND sources ${found})
  endforeach()
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

function(phstudy_configure target)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:phstudy_options>)
  if(PHSTUDY_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  else()
    target_precompile_headers(${target} PRIVATE <Eigen/Core> <fmt/format.h> <algorithm> <chrono> <filesystem>
                              <functional> <map> <optional> <string> <variant> <vector> ${ARGN})
  endif()
endfunction()

phstudy_sources(library_sources src/parallel src/linalg src/model src/identify src/synthesis)
add_library(phstudy_library STATIC ${library_sources})
target_include_directories(phstudy_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
target_compile_features(phstudy_library PUBLIC cxx_std_20)
target_link_libraries(phstudy_library PUBLIC Eigen3::Eigen MPI::MPI_CXX fmt::fmt
                      PRIVATE ${SCALAPACK_LIBRARY} LAPACK::LAPACK Threads::Threads ${CMAKE_DL_LIBS})
phstudy_configure(phstudy_library)
set_target_properties(phstudy_library PROPERTIES OUTPUT_NAME phstudy EXPORT_NAME phstudy)
add_library(phstudy::phstudy ALIAS phstudy_library)
# Fixed, so that a caller built for other vector instructions allocates and frees matrices in the same way.
target_compile_definitions(phstudy_library PUBLIC EIGEN_MAX_ALIGN_BYTES=64)

# The Python package needs files and fit settings, but neither runs nor reports.
if(SKBUILD)
  phstudy_sources(pipeline_sources src/generate src/io src/study/config)
else()
  phstudy_sources(pipeline_sources src/generate src/io src/study src/report)
endif()
add_library(phstudy_pipeline STATIC ${pipeline_sources})
target_link_libraries(phstudy_pipeline PUBLIC phstudy_library ${hdf5_target} ${yaml_target} nlohmann_json::nlohmann_json
                      PkgConfig::MATIO PkgConfig::XXHASH PkgConfig::LIBZIP ZLIB::ZLIB Threads::Threads)
phstudy_configure(phstudy_pipeline)
if(SKBUILD)
  return()
endif()

file(GLOB page_files CONFIGURE_DEPENDS src/report/page/*)
set(page_source ${PROJECT_BINARY_DIR}/page_files.cpp)
add_custom_command(OUTPUT ${page_source} DEPENDS ${page_files} cmake/embed.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DPAGE=${PROJECT_SOURCE_DIR}/src/report/page -DOUTPUT=${page_source}
                           -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
set_source_files_properties(${page_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
target_sources(phstudy_pipeline PRIVATE ${page_source})

phstudy_sources(program_sources src/cli)
add_executable(phstudy ${program_sources})
target_link_libraries(phstudy PRIVATE phstudy_pipeline CLI11::CLI11)
phstudy_configure(phstudy <CLI/CLI.hpp>)
