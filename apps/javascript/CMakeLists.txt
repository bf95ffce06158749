# Lays out the npm package in npm/ of the build folder.
find_package(nlohmann_json REQUIRED)

# With no access to files or the network, the engine for the web runs in a worker and in Node.js as well.
add_executable(hodo_engine engine.cpp)
hodo_configure(hodo_engine)
target_link_libraries(hodo_engine PRIVATE hodo_report_data nlohmann_json::nlohmann_json)
target_link_options(hodo_engine PRIVATE --no-entry -sMODULARIZE -sEXPORT_ES6 -sUSE_ES6_IMPORT_META=0
  -sENVIRONMENT=web -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0 -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB)

# Of all that is compiled into the engine. Those of the web page's JavaScript are in the page itself.
configure_file(${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_BINARY_DIR}/licenses/hodo.txt COPYONLY)
foreach(package emscripten libboost-dev libeigen3-dev librange-v3-dev libtomlplusplus-dev nlohmann-json3-dev)
  if(EXISTS /usr/share/doc/${package}/copyright)
    configure_file(/usr/share/doc/${package}/copyright ${PROJECT_BINARY_DIR}/licenses/${package}.txt COPYONLY)
  endif()
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.ts)
hodo_run_typescript(${PROJECT_BINARY_DIR}/npm/index.js build.ts ARGUMENTS $<TARGET_FILE:hodo_engine> ${PROJECT_VERSION}
  DEPENDS hodo_engine ${sources} ${PROJECT_SOURCE_DIR}/docs/languages.md)
add_custom_target(hodo_npm ALL DEPENDS ${PROJECT_BINARY_DIR}/npm/index.js)
