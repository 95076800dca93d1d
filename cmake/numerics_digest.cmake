# Defines `numerics_digest` of src/study/plan/numerics_digest.hpp as a hash of the sources that decide what a fit
# returns. Included, it adds the generated file to the pipeline; the build runs it as a script to write that file.

get_filename_component(numerics_root ${CMAKE_CURRENT_LIST_DIR}/../src ABSOLUTE)
set(numerics_patterns linalg/*pp model/*pp identify/*pp)
list(TRANSFORM numerics_patterns PREPEND ${numerics_root}/)

if(CMAKE_SCRIPT_MODE_FILE)
  file(GLOB_RECURSE numerics_sources ${numerics_patterns})
  set(hashes "")
  foreach(source IN LISTS numerics_sources)
    file(SHA256 ${source} hash)
    list(APPEND hashes ${hash})
  endforeach()
  # Moving a file changes nothing.
  list(SORT hashes)
  string(SHA256 digest "${hashes}")
  file(WRITE ${OUTPUT} "#include \"study/plan/numerics_digest.hpp\"\n"
                       "const char* const phstudy::numerics_digest = \"${digest}\";\n")
  return()
endif()

file(GLOB_RECURSE numerics_sources CONFIGURE_DEPENDS ${numerics_patterns})
set(numerics_digest_source ${PROJECT_BINARY_DIR}/numerics_digest.cpp)
add_custom_command(OUTPUT ${numerics_digest_source} DEPENDS ${numerics_sources} ${CMAKE_CURRENT_LIST_FILE} VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT=${numerics_digest_source} -P ${CMAKE_CURRENT_LIST_FILE})
set_source_files_properties(${numerics_digest_source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
target_sources(phstudy_pipeline PRIVATE ${numerics_digest_source})
