find_package(GTest REQUIRED)

# Open MPI's settings for tests: any user, more ranks than cores, shared memory and loopback only.
set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
    OMPI_MCA_btl_vader_single_copy_mechanism=none OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1)

phstudy_sources(support_sources tests/support)
add_library(test_support OBJECT ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC phstudy_library GTest::gtest GTest::gmock)
target_compile_definitions(test_support PUBLIC PHSTUDY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
phstudy_configure(test_support <gmock/gmock.h>)

# One program for each folder. Suites whose names end in "OnGrid" also run on 2, 3 and 4 ranks.
function(phstudy_test_folder folder library)
  phstudy_sources(sources tests/${folder})
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support ${library})
  phstudy_configure(test_${folder} <gmock/gmock.h>)
  add_test(NAME ${folder} COMMAND test_${folder})
  set_tests_properties(${folder} PROPERTIES TIMEOUT 600 ENVIRONMENT "${test_environment}" LABELS unit)
  if("ON_GRID" IN_LIST ARGN)
    foreach(ranks 2 3 4)
      add_test(NAME ${folder}_on_${ranks}_ranks
               COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:test_${folder}> --gtest_filter=*OnGrid.*)
      set_tests_properties(${folder}_on_${ranks}_ranks PROPERTIES TIMEOUT 300 PROCESSORS 2
                           ENVIRONMENT "${test_environment}" LABELS mpi)
    endforeach()
  endif()
endfunction()

phstudy_test_folder(parallel phstudy_library ON_GRID)
phstudy_test_folder(linalg phstudy_library ON_GRID)
phstudy_test_folder(model phstudy_library)
phstudy_test_folder(identify phstudy_library ON_GRID)
phstudy_test_folder(generate phstudy_pipeline)
phstudy_test_folder(io phstudy_pipeline)
phstudy_test_folder(study phstudy_pipeline)
phstudy_test_folder(report phstudy_pipeline)
