# Twins of the libraries and the command under AddressSanitizer and UndefinedBehaviorSanitizer, in sanitized/.
# The tests are compiled once, and linked against both. Clang compiles the twins, whatever compiles the rest,
# since only it can leave the dependencies' headers out of UndefinedBehaviorSanitizer.
find_program(HODO_CLANG clang++ REQUIRED)
set(folder ${PROJECT_BINARY_DIR}/sanitized)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
file(CONFIGURE OUTPUT ${folder}/ignored.txt CONTENT [[
[undefined|float-cast-overflow]
src:/usr/include/*
src:*/include/c\+\+/*
]])
# A launcher gets the usual compiler as its first word.
set(with_clang sh -c "shift && exec ${HODO_CLANG} \"$@\"" sh)
add_custom_target(sanitized)

# The objects <target>_twin, with assertions on. Warnings are left to the usual compiler and to the lint.
function(hodo_add_twin target level)
  get_target_property(sources ${target} SOURCES)
  get_target_property(source_dir ${target} SOURCE_DIR)
  list(TRANSFORM sources PREPEND ${source_dir}/ REGEX "^[^/]")
  add_library(${target}_twin OBJECT ${sources})
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS LINK_LIBRARIES)
    get_property(value TARGET ${target} PROPERTY ${property})
    set_property(TARGET ${target}_twin PROPERTY ${property} ${value})
  endforeach()
  hodo_configure(${target}_twin)
  target_compile_options(${target}_twin PRIVATE -w ${level} -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS ${sanitizers}
    -fsanitize-ignorelist=${folder}/ignored.txt)
  set_target_properties(${target}_twin PROPERTIES CXX_COMPILER_LAUNCHER "${with_clang}")
endfunction()

# hodo_link_sanitized(PROGRAM OBJECTS target... [LIBRARIES ...]). Name twins first: of an inline function that
# several objects hold, the linker keeps the first copy.
function(hodo_link_sanitized program)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "OBJECTS;LIBRARIES")
  list(TRANSFORM given_OBJECTS REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>")
  add_executable(${program}_sanitized ${given_OBJECTS})
  target_link_libraries(${program}_sanitized PRIVATE ${given_LIBRARIES} $<$<BOOL:${HODO_THREADS}>:TBB::tbb>)
  target_link_options(${program}_sanitized PRIVATE ${sanitizers})
  set_target_properties(${program}_sanitized PROPERTIES OUTPUT_NAME ${program} RUNTIME_OUTPUT_DIRECTORY ${folder}
    LINKER_LANGUAGE CXX CXX_LINKER_LAUNCHER "${with_clang}")
  add_dependencies(sanitized ${program}_sanitized)
endfunction()

# Imported targets belong to the folder that finds them.
foreach(package Boost CLI11 Eigen3 nlohmann_json spdlog Threads)
  find_package(${package} REQUIRED QUIET)
endforeach()
if(HODO_THREADS)
  find_package(TBB REQUIRED)
endif()

foreach(library core gcode feedrate post report_data)
  hodo_add_twin(hodo_${library} -O1)
  list(APPEND twins hodo_${library}_twin)
endforeach()
# The command's own code is never the hot path.
hodo_add_twin(hodo -O0)
hodo_add_twin(make_sample -O1)
hodo_link_sanitized(hodo OBJECTS ${twins} hodo_twin LIBRARIES hodo_report_page spdlog::spdlog Threads::Threads)
hodo_link_sanitized(make_sample OBJECTS make_sample_twin)

hodo_add_test_process(test_process_sanitized ${folder})
foreach(name core gcode feedrate apps cli release)
  hodo_link_sanitized(${name}_tests OBJECTS ${twins} ${name}_tests test_main test_promises LIBRARIES test_process_sanitized)
  add_test(NAME ${name}_sanitized COMMAND ${name}_tests_sanitized)
endforeach()
hodo_link_sanitized(library_examples OBJECTS ${twins} library_examples)
hodo_expect_examples(library_examples_sanitized)
# The longest go first.
set_tests_properties(apps_sanitized cli_sanitized PROPERTIES COST 2)
set_tests_properties(core_sanitized release_sanitized PROPERTIES COST 1)
