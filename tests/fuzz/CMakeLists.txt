# The libFuzzer program that scripts/fuzz.sh runs. It shares the sanitizer build, and is built with its tests so
# that it keeps compiling. tests/io replays the corpus in every build.
if(NOT (CMAKE_BUILD_TYPE STREQUAL Sanitize AND CMAKE_CXX_COMPILER_ID STREQUAL Clang))
  return()
endif()

target_compile_options(phstudy_pipeline PRIVATE -fsanitize=fuzzer-no-link)
add_executable(fuzz_readers main.cpp)
target_include_directories(fuzz_readers PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzz_readers PRIVATE phstudy_pipeline phstudy_options)
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
add_dependencies(unit_tests fuzz_readers)
