# The extension module phstudy._core. pip installs it beside the sources in python/. Any other build puts the whole
# package into its folder python, for PYTHONPATH.

phstudy_sources(python_sources src/python)
Python_add_library(phstudy_python MODULE WITH_SOABI ${python_sources})
target_link_libraries(phstudy_python PRIVATE phstudy_pipeline pybind11::headers $<BUILD_INTERFACE:phstudy_options>)
# Nothing of ours may stand in for a symbol of another extension.
target_link_options(phstudy_python PRIVATE LINKER:--exclude-libs,ALL)
# pybind11's headers take longer to compile than the binding does, so it is always one file.
set_target_properties(phstudy_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON
                      UNITY_BUILD_MODE GROUP INSTALL_RPATH_USE_LINK_PATH ON
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/phstudy)

if(SKBUILD)
  install(TARGETS phstudy_python DESTINATION phstudy)
else()
  file(GLOB package_files CONFIGURE_DEPENDS python/phstudy/*.py* python/phstudy/py.typed)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/phstudy)
  foreach(file IN LISTS package_files)
    get_filename_component(name ${file} NAME)
    file(CREATE_LINK ${file} ${PROJECT_BINARY_DIR}/python/phstudy/${name} SYMBOLIC)
  endforeach()
endif()
