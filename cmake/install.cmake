# What `cmake --install` puts where.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

function(hodo_install_libraries)
  foreach(name core gcode feedrate post)
    install(TARGETS hodo_${name} EXPORT hodoTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    get_target_property(folder hodo_${name} SOURCE_DIR)
    if(EXISTS ${folder}/include)
      install(DIRECTORY ${folder}/include/ TYPE INCLUDE)
    endif()
  endforeach()
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hodo)
  install(EXPORT hodoTargets NAMESPACE hodo:: DESTINATION ${config_dir})
  configure_file(cmake/hodoConfig.cmake.in cmake/hodoConfig.cmake @ONLY)
  # A release keeps all that the earlier ones offered, so it serves a request for any of them.
  write_basic_package_version_file(cmake/hodoConfigVersion.cmake COMPATIBILITY SameMajorVersion)
  install(FILES ${PROJECT_BINARY_DIR}/cmake/hodoConfig.cmake ${PROJECT_BINARY_DIR}/cmake/hodoConfigVersion.cmake
    DESTINATION ${config_dir})
endfunction()

# The program writes its own manual and completions, so they cannot fall behind its options.
function(hodo_install_help)
  set(help ${PROJECT_BINARY_DIR}/help)
  add_custom_command(OUTPUT ${help}/hodo.1.gz ${help}/hodo ${help}/_hodo ${help}/hodo.fish
    COMMAND ${CMAKE_COMMAND} -D HODO=$<TARGET_FILE:hodo> -D FOLDER=${help} -P ${PROJECT_SOURCE_DIR}/cmake/write_help.cmake
    DEPENDS hodo cmake/write_help.cmake
    COMMENT "Writing the manual page and shell completions"
    VERBATIM)
  add_custom_target(hodo_help ALL DEPENDS ${help}/hodo.1.gz)
  install(FILES ${help}/hodo.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${help}/hodo DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${help}/_hodo DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
  install(FILES ${help}/hodo.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
endfunction()

# The tarball brings the shared libraries that a system may lack. Other installs leave this component out.
function(hodo_bundle_shared_libraries)
  set(private_dir ${CMAKE_INSTALL_LIBDIR}/hodo)
  file(RELATIVE_PATH from_bin /${CMAKE_INSTALL_BINDIR} /${private_dir})
  set_target_properties(hodo PROPERTIES INSTALL_RPATH "$ORIGIN/${from_bin}")
  # A bundled library does not look beside itself for another, so the search path must be inherited.
  target_link_options(hodo PRIVATE LINKER:--disable-new-dtags)
  install(RUNTIME_DEPENDENCY_SET hodo_runtime DESTINATION ${private_dir} COMPONENT bundled EXCLUDE_FROM_ALL
    PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|dl|pthread|gcc_s|stdc\\+\\+)\\.so")
endfunction()

# Binaries hold code of these packages, whose licences ask for their notices to go along.
function(hodo_install_notices destination)
  foreach(package IN LISTS ARGN)
    install(FILES /usr/share/doc/${package}/copyright DESTINATION ${destination} RENAME ${package}.txt OPTIONAL)
  endforeach()
endfunction()

if(WIN32)
  set(HODO_DOC_DIR .)
  set(HODO_SAMPLES_DIR samples)
  set(HODO_FREECAD_DIR freecad)
else()
  set(HODO_DOC_DIR ${CMAKE_INSTALL_DOCDIR})
  set(HODO_SAMPLES_DIR ${CMAKE_INSTALL_DATADIR}/hodo/samples)
  set(HODO_FREECAD_DIR ${CMAKE_INSTALL_DATADIR}/hodo/freecad)
endif()

if(NOT HODO_HOST_HEADERS)
  hodo_install_libraries()
endif()
if(NOT HODO_BUILD_CLI)
  return()
endif()

if(WIN32)
  install(TARGETS hodo DESTINATION .)
  install(FILES LICENSE DESTINATION . RENAME LICENSE.txt)
  hodo_install_notices(licences mingw-w64-common gcc-mingw-w64-base)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT CMAKE_CROSSCOMPILING)
  install(TARGETS hodo RUNTIME_DEPENDENCY_SET hodo_runtime)
  hodo_bundle_shared_libraries()
  hodo_install_notices(${HODO_DOC_DIR}/licences libtbb12)
else()
  install(TARGETS hodo)
endif()
if(NOT WIN32)
  install(FILES LICENSE DESTINATION ${HODO_DOC_DIR} RENAME copyright)
endif()
if(UNIX AND NOT CMAKE_CROSSCOMPILING)
  hodo_install_help()
endif()
hodo_install_notices(${HODO_DOC_DIR}/licences libeigen3-dev libspdlog-dev libfmt-dev libcli11-dev nlohmann-json3-dev
  libtomlplusplus-dev)
install(DIRECTORY samples/ DESTINATION ${HODO_SAMPLES_DIR} PATTERN generator EXCLUDE PATTERN *.smooth.* EXCLUDE)
install(FILES apps/freecad/hodo_post.py DESTINATION ${HODO_FREECAD_DIR})
install(DIRECTORY docs DESTINATION ${HODO_DOC_DIR})
install(FILES README.md DESTINATION ${HODO_DOC_DIR} OPTIONAL)
