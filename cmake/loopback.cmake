# build/bin/on-loopback, under which the scripts and the tests start MPI, and the way of waiting that it shares with
# the program.

add_library(yield_by_sleeping OBJECT src/parallel/yield_by_sleeping.c)
target_link_libraries(phstudy PRIVATE yield_by_sleeping)

add_library(loopback MODULE cmake/bind_loopback.c)
target_link_libraries(loopback PRIVATE yield_by_sleeping ${CMAKE_DL_LIBS})
set_target_properties(loopback PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/loopback UNITY_BUILD OFF)

set(on_loopback ${PROJECT_BINARY_DIR}/bin/on-loopback)
configure_file(cmake/on-loopback.sh.in ${on_loopback} @ONLY)
