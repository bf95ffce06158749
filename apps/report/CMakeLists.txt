find_package(nlohmann_json REQUIRED)

# hodo_run_typescript(OUTPUT SCRIPT [ARGUMENTS ...] [DEPENDS ...]). The script gets its own folder and OUTPUT first.
function(hodo_run_typescript output script)
  cmake_parse_arguments(PARSE_ARGV 2 given "" "" "ARGUMENTS;DEPENDS")
  set(runner ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/run_typescript.cmake)
  string(JOIN $<SEMICOLON> arguments ${CMAKE_CURRENT_SOURCE_DIR} ${output} ${given_ARGUMENTS})
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -D SCRIPT=${CMAKE_CURRENT_SOURCE_DIR}/${script} -D ARGUMENTS=${arguments} -P ${runner}
    DEPENDS ${given_DEPENDS} ${runner} ${PROJECT_SOURCE_DIR}/package-lock.json
    VERBATIM)
endfunction()

# What a report shows, as JSON. The web page links this too.
file(GLOB sources CONFIGURE_DEPENDS data/*.cpp)
add_library(hodo_report_data STATIC ${sources})
hodo_configure(hodo_report_data)
target_link_libraries(hodo_report_data PUBLIC hodo::post PRIVATE nlohmann_json::nlohmann_json)

# The page, bundled and embedded.
file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS *.ts *.css *.html)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp)
hodo_run_typescript(${embedded} embed.ts DEPENDS ${page_sources})
add_library(hodo_report_page STATIC EXCLUDE_FROM_ALL ${embedded})
hodo_configure(hodo_report_page)
