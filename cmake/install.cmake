# cmake --install, and the Debian package that cpack makes of it.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# On a cluster, the installed program must find the libraries of the modules that it was built with.
set_target_properties(phstudy PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS phstudy)
install(DIRECTORY configs slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/phstudy USE_SOURCE_PERMISSIONS
        PATTERN results EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The program describes itself, so these are made from the very parser that is installed.
function(phstudy_install_printed arguments file)
  set(printed ${PROJECT_BINARY_DIR}/share/${file})
  get_filename_component(folder ${file} DIRECTORY)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/${folder})
  install(CODE "execute_process(COMMAND \"$<TARGET_FILE:phstudy>\" ${arguments} OUTPUT_FILE \"${printed}\"
                                COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${printed} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder})
endfunction()
phstudy_install_printed("help --man" man/man1/phstudy.1)
phstudy_install_printed("completion bash" bash-completion/completions/phstudy)
# Debian's zsh looks in site-functions under /usr/local, and in vendor-completions under /usr.
phstudy_install_printed("completion zsh" zsh/site-functions/_phstudy)
phstudy_install_printed("completion zsh" zsh/vendor-completions/_phstudy)
# Where `phstudy init` finds the schema before the program is installed.
configure_file(configs/study.schema.json share/phstudy/configs/study.schema.json COPYONLY)

install(TARGETS phstudy_library EXPORT phstudy INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
configure_file(cmake/install_headers.cmake.in install_headers.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install_headers.cmake)
install(DIRECTORY ${PROJECT_BINARY_DIR}/include/phstudy TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/phstudy)
install(EXPORT phstudy NAMESPACE phstudy:: FILE phstudy-targets.cmake DESTINATION ${package_folder})
configure_file(cmake/phstudy-config.cmake.in phstudy-config.cmake @ONLY)
write_basic_package_version_file(phstudy-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/phstudy-config.cmake ${PROJECT_BINARY_DIR}/phstudy-config-version.cmake
        DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "phstudy developers" CACHE STRING "The package's maintainer")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Fits small, guaranteed-passive models to the S, Z or Y data of many devices,
and writes SPICE netlists and reports. Includes the C++ library.")
  # dpkg-shlibdeps adds what the program links. These are mpirun, and what a caller of the library links.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "openmpi-bin, libopenmpi-dev, libscalapack-openmpi-dev, libopenblas-dev, libeigen3-dev (>= 3.4), libfmt-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ngspice, python3-h5py")
  include(CPack)
endif()
