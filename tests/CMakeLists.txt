find_package(doctest REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(test_main OBJECT support/main.cpp)
hodo_configure(test_main)
target_link_libraries(test_main PUBLIC doctest::doctest)

# The program <folder>_tests, from every source below that folder.
function(hodo_add_tests folder library)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  hodo_configure(${folder}_tests)
  target_link_libraries(${folder}_tests PRIVATE test_main ${library} nlohmann_json::nlohmann_json)
  target_compile_definitions(${folder}_tests PRIVATE HODO_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  # The tests' own code compiles in half the time this way; the libraries keep their optimisation.
  target_compile_options(${folder}_tests PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)
  add_test(NAME ${folder} COMMAND ${folder}_tests)
endfunction()

hodo_add_tests(core hodo::core)
hodo_add_tests(gcode hodo::gcode)
hodo_add_tests(feedrate hodo::feedrate)
hodo_add_tests(apps hodo_report_data)
include(docs.cmake)

# Runs the commands that are in this folder.
function(hodo_add_test_process name folder)
  add_library(${name} STATIC support/process.cpp)
  hodo_configure(${name})
  target_compile_definitions(${name} PRIVATE HODO_SOURCE_DIR="${PROJECT_SOURCE_DIR}" HODO_BINARY_DIR="${folder}")
endfunction()
hodo_add_test_process(test_process ${PROJECT_BINARY_DIR})

# Random programs and their judges, for apps_tests and for the long runs of build/soak.
add_library(test_promises STATIC support/promises.cpp support/random_options.cpp support/random_program.cpp
  support/random_strokes.cpp support/rs274.cpp)
hodo_configure(test_promises)
target_link_libraries(test_promises PUBLIC hodo::post test_process)
target_link_libraries(apps_tests PRIVATE test_promises)
add_executable(soak soak/soak.cpp)
hodo_configure(soak)
target_link_libraries(soak PRIVATE test_promises)
set_target_properties(soak PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(HODO_BUILD_CLI)
  # These run the real commands.
  hodo_add_tests(cli test_process)
  add_dependencies(cli_tests hodo make_sample)

  # What the releases offered.
  hodo_add_tests(release "test_process;hodo::post")
  add_dependencies(release_tests hodo)
  if(HODO_INSTALL)
    target_compile_definitions(release_tests PRIVATE HODO_CMAKE="${CMAKE_COMMAND}"
      HODO_VERSION_FILE="${PROJECT_BINARY_DIR}/cmake/hodoConfigVersion.cmake")
  endif()
endif()

if(HODO_SANITIZED)
  include(sanitized.cmake)
endif()
