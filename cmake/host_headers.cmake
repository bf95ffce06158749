# Debian has no Windows or WebAssembly builds of our dependencies, but all of them except oneTBB also work as
# headers alone. This makes find_package() answer with the build machine's headers. They are linked into a folder
# of their own, because the rest of /usr/include belongs to the wrong C library.
if(CMAKE_VERSION VERSION_LESS 3.24)
  message(FATAL_ERROR "HODO_HOST_HEADERS needs CMake 3.24 or later")
endif()

set(HODO_HOST_INCLUDE_DIR ${PROJECT_BINARY_DIR}/host_headers)
file(MAKE_DIRECTORY ${HODO_HOST_INCLUDE_DIR})

function(hodo_link_host_headers folder)
  find_path(parent ${folder} PATHS /usr/local/include /usr/include PATH_SUFFIXES eigen3
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
  if(parent)
    file(CREATE_LINK ${parent}/${folder} ${HODO_HOST_INCLUDE_DIR}/${folder} SYMBOLIC)
  endif()
endfunction()

# hodo_host_package(PACKAGE TARGET FOLDER [DEFINITION...]). A package that is absent fails only where it is needed.
function(hodo_host_package package target folder)
  hodo_link_host_headers(${folder})
  if(EXISTS ${HODO_HOST_INCLUDE_DIR}/${folder})
    file(CONFIGURE OUTPUT ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${package}Config.cmake @ONLY CONTENT [[
if(NOT TARGET @target@)
  add_library(@target@ INTERFACE IMPORTED GLOBAL)
  target_include_directories(@target@ INTERFACE "@HODO_HOST_INCLUDE_DIR@")
  target_compile_definitions(@target@ INTERFACE @ARGN@)
endif()
]])
    file(WRITE ${CMAKE_FIND_PACKAGE_REDIRECTS_DIR}/${package}ConfigVersion.cmake "set(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
  endif()
endfunction()

hodo_host_package(Eigen3 Eigen3::Eigen Eigen)
hodo_host_package(Boost Boost::headers boost)
hodo_host_package(nlohmann_json nlohmann_json::nlohmann_json nlohmann)
hodo_host_package(CLI11 CLI11::CLI11 CLI)
hodo_host_package(spdlog spdlog::spdlog spdlog FMT_HEADER_ONLY)
hodo_link_host_headers(unsupported)
hodo_link_host_headers(fmt)
hodo_link_host_headers(toml++)
set(TOMLPLUSPLUS_INCLUDE_DIR ${HODO_HOST_INCLUDE_DIR})
