cmake_minimum_required(VERSION 3.22)
project(phstudy VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Passive port-Hamiltonian models from frequency-response data")

option(PHSTUDY_NATIVE "Use every instruction of this processor; the program may not run on others" OFF)
option(PHSTUDY_UNITY "Compile each folder as one file: quickest from scratch, slowest after an edit" OFF)
option(PHSTUDY_PYTHON "Also build the Python package, into the folder python of the build" OFF)
option(PHSTUDY_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# The build type "Sanitize", for Clang, keeps assertions and stops at the first finding.
set(CMAKE_CXX_FLAGS_SANITIZE "-O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all \
-fsanitize-ignorelist=\"${PROJECT_SOURCE_DIR}/cmake/sanitize_ignore.txt\" -D_GLIBCXX_ASSERTIONS")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Lets the layers compile side by side instead of waiting for each other.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/dependencies.cmake)
include(cmake/layers.cmake)
if(PHSTUDY_PYTHON OR SKBUILD)
  include(cmake/python.cmake)
endif()
# pip wants only the package.
if(SKBUILD)
  return()
endif()
include(cmake/numerics_digest.cmake)
include(cmake/loopback.cmake)
include(cmake/install.cmake)

if(PHSTUDY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
