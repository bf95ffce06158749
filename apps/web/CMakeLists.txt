find_package(nlohmann_json REQUIRED)

add_executable(hodo_engine engine.cpp)
hodo_configure(hodo_engine)
target_link_libraries(hodo_engine PRIVATE hodo_report_data nlohmann_json::nlohmann_json)
target_link_options(hodo_engine PRIVATE --no-entry -sMODULARIZE -sEXPORT_ES6 -sUSE_ES6_IMPORT_META=0 -sSINGLE_FILE
  -sENVIRONMENT=worker -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0 -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB)

file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS *.ts *.css *.html ../report/*.ts ../report/*.css)
set(page ${PROJECT_BINARY_DIR}/index.html)
hodo_run_typescript(${page} build.ts ARGUMENTS $<TARGET_FILE:hodo_engine>
  DEPENDS hodo_engine ${page_sources} ${PROJECT_SOURCE_DIR}/samples/mould.nc)

# Of all that is compiled into the page. Those of its JavaScript are in the page itself.
configure_file(${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_BINARY_DIR}/licenses/hodo.txt COPYONLY)
foreach(package emscripten libboost-dev libeigen3-dev librange-v3-dev libtomlplusplus-dev nlohmann-json3-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    configure_file(/usr/share/doc/${package}/copyright ${PROJECT_BINARY_DIR}/licenses/${package}.txt COPYONLY)
  endif()
endforeach()

set(archive ${PROJECT_BINARY_DIR}/hodo-${PROJECT_VERSION}-web.zip)
add_custom_command(OUTPUT ${archive}
  COMMAND ${CMAKE_COMMAND} -E tar cf ${archive} --format=zip index.html licenses
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
  DEPENDS ${page})
add_custom_target(hodo_web ALL DEPENDS ${archive})
