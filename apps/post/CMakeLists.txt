find_package(nlohmann_json REQUIRED)

hodo_add_library(post)
target_link_libraries(hodo_post PUBLIC hodo::core hodo::gcode hodo::feedrate
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

if(HODO_THREADS)
  find_package(TBB REQUIRED)
  target_link_libraries(hodo_post PRIVATE TBB::tbb)
  target_compile_definitions(hodo_post PRIVATE HODO_THREADS)
endif()
