# Lays out the whole Python package in python/hodo of the build folder. ../../setup.py packs that.
find_package(nlohmann_json REQUIRED)
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)
find_package(Threads REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/hodo)
pybind11_add_module(hodo_native MODULE NO_EXTRAS module.cpp programs.cpp splines.cpp)
hodo_configure(hodo_native)
target_link_libraries(hodo_native PRIVATE hodo::post nlohmann_json::nlohmann_json Threads::Threads)
# Its own code only passes values on.
target_compile_options(hodo_native PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)
set_target_properties(hodo_native PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB modules CONFIGURE_DEPENDS hodo/*.py hodo/*.pyi hodo/py.typed)
add_custom_command(OUTPUT ${package}/__init__.pyi
  COMMAND ${CMAKE_COMMAND} -E make_directory ${package}/bin
  COMMAND ${CMAKE_COMMAND} -E copy ${modules} ${PROJECT_SOURCE_DIR}/apps/freecad/hodo_post.py ${package}
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:hodo> ${package}/bin
  COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_stub.py ${package}
  DEPENDS hodo hodo_native write_stub.py ${modules} ${PROJECT_SOURCE_DIR}/apps/freecad/hodo_post.py
  VERBATIM)
add_custom_target(hodo_python ALL DEPENDS ${package}/__init__.pyi)

if(HODO_BUILD_TESTS)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
