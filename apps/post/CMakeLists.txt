hodo_add_library(post)
target_link_libraries(hodo_post PUBLIC hodo::core hodo::gcode hodo::feedrate)

# Only the front ends use the JSON of the results, so a program that takes the libraries alone needs no more.
find_package(nlohmann_json QUIET)
if(nlohmann_json_FOUND)
  target_link_libraries(hodo_post PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
else()
  set_source_files_properties(options/calls.cpp options/results.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()

if(HODO_THREADS)
  find_package(TBB REQUIRED)
  target_link_libraries(hodo_post PRIVATE TBB::tbb)
  target_compile_definitions(hodo_post PRIVATE HODO_THREADS)
endif()
