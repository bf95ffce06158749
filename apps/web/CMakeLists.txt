file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS *.ts *.css *.html ../report/*.ts ../report/*.css)
set(page ${PROJECT_BINARY_DIR}/index.html)
hodo_run_typescript(${page} build.ts ARGUMENTS ${PROJECT_BINARY_DIR}/npm/index.js
  DEPENDS hodo_npm ${PROJECT_BINARY_DIR}/npm/index.js ${page_sources} ${PROJECT_SOURCE_DIR}/samples/mould.nc)

set(archive ${PROJECT_BINARY_DIR}/hodo-${PROJECT_VERSION}-web.zip)
add_custom_command(OUTPUT ${archive}
  COMMAND ${CMAKE_COMMAND} -E tar cf ${archive} --format=zip index.html licenses
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
  DEPENDS ${page})
add_custom_target(hodo_web ALL DEPENDS ${archive})
